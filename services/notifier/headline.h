#pragma once

#include <string>

#include "bdawatch/v1/notice.pb.h"

namespace bdawatch::notifier {

// What a notice says in one line, for someone who reads no further.
std::string Headline(const v1::Notice& notice);

// Whether every alarm of an outage is reckoned, and none was seen.
bool IsPresumed(const v1::Notice& notice);

// Planned work has taken coverage down, or was declared to.
bool IsDownForWork(const v1::Notice& notice);

// It tells dispatch that something has ended, though coverage is not known to be up.
bool IsUnconfirmed(const v1::Notice& notice);

// The highest among its alarms; a reminder is major.
std::string SeverityOf(const v1::Notice& notice);

}  // namespace bdawatch::notifier
