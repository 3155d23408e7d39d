#pragma once

#include <string_view>

#include "lib/profiles/drafting/mib_parser.h"

// The standard names that vendors' MIBs import, so that a vendor's file is enough.
namespace bdawatch::drafting {

// The OID roots and textual conventions of RFCs 1155, 1213, 2578, 2579, 2863, 3411, 3418 and 4001,
// and a few of RFCs 3877 and 6933, as one module.
MibModule StandardMib();

// Whether `module` defines the language itself. StandardMib() replaces any file of that name.
bool IsLanguageModule(std::string_view module);

}  // namespace bdawatch::drafting
