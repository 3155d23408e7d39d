#pragma once

#include <vector>

#include "bdawatch/storage/rollup.pb.h"
#include "lib/domain/reports/account.h"

// Condenses a site's log and days, so that a question about the whole fleet reads a few kilobytes
// of each site and not all of its history. Coverage and standing come out the same from either.
namespace bdawatch::reports {

// Adds what has been written since the roll-up was made, in order.
void AddToRollup(const std::vector<v1::LogEntry>& log, const std::vector<v1::Period>& days,
                 storage::Rollup& rollup);

// Its days and incidents. With no state, and no log, that is enough for WasUp().
Stored StoredFrom(const storage::Rollup& rollup);

// Adds the state, with the day that is in progress, and the roll-up's entries as the log.
void CompleteFrom(const storage::Rollup& rollup, storage::SiteState state, Stored& stored);

// A roll-up has only the outline of each incident. AccountOf() needs the whole records of these.
std::vector<std::string> IncidentsNeeded(const Stored& stored, const v1::DateRange& range);

// Whether AccountOf() also needs the whole log, to undo what happened to one of those incidents
// after the range.
bool NeedsWholeLog(const Stored& stored, const v1::DateRange& range, absl::Time now);

}  // namespace bdawatch::reports
