#pragma once

#include <map>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "lib/model/protocols/oid.h"
#include "lib/profiles/drafting/mib_parser.h"

// Resolves the names in vendors' MIB files to OIDs and base types.
namespace bdawatch::drafting {

struct MibObject : MibDefinition {
  bool writable() const { return access == "read-write" || access == "read-create"; }
  bool readable() const { return access == "read-only" || writable(); }

  Oid oid;
  bool is_column = false;
};

struct Mib {
  // The name of the first file's module.
  std::string module;
  // What the files themselves define, in OID order. Each `syntax.type` is "INTEGER", "TimeTicks",
  // "OCTET", "OBJECT", "BITS", "SEQUENCE", or empty.
  std::vector<MibObject> objects;
  // By name, the values that notifications carry, including imported ones.
  std::map<std::string, MibObject> trap_values;
  // What was skipped or repaired, as "FILE:LINE: cause".
  std::vector<std::string> warnings;
};

// The first `chosen` modules, of which there must be one, are the subject, and the rest are
// imports. What cannot be resolved is a warning, or INVALID_ARGUMENT if no object is left.
absl::StatusOr<Mib> ResolveMibs(std::vector<MibModule> modules, size_t chosen);

// Reads and resolves MIB files, looking for their imports in their own folders.
absl::StatusOr<Mib> ReadMibs(const std::vector<std::string>& files);

}  // namespace bdawatch::drafting
