#pragma once

#include <optional>
#include <vector>

#include "bdawatch/v1/logbook.pb.h"
#include "lib/domain/coverage/timeline.h"
#include "lib/domain/inspections/site_context.h"

// Reconstructs a site's record as of the end of a reporting period. Later events are left out, so
// no later edit changes a report. What was learned later about the period itself, from an agent's
// backlog or from a person, is kept.
namespace bdawatch::reports {

// Everything that is stored about a site.
struct Stored {
  storage::SiteState state;
  // Whole, or as rollup.h condenses it.
  inspections::Past past;
  std::vector<v1::Incident> incidents;
};

struct Account {
  // Its `now` is the period's last moment. It refers to this object, and is invalid after a move.
  inspections::Subject context() const {
    return {state, *jurisdiction, *settings, over ? period.to - absl::Milliseconds(1) : period.to};
  }

  const jurisdictions::Jurisdiction* jurisdiction = nullptr;
  const v1::Settings* settings = nullptr;
  coverage::Span period;
  // The period ended before now.
  bool over = false;
  // The parts of the period in which the site was live, or had an outage.
  coverage::Spans in_service;
  // The same, of all time until the period's end; and when it had no agent.
  coverage::Spans ever_in_service;
  coverage::Spans unmonitored;
  // If `over`, it has only the site, its open incidents and its failed tests.
  storage::SiteState state;
  inspections::Past past;
  std::vector<v1::Incident> incidents;
  // What the site was reporting at the end. Null if it was not reporting, or if that was not
  // stored.
  std::optional<v1::Sighting> sighting;
  // It was reporting at the end, but no sighting was stored.
  bool reported_without_detail = false;
  // It was in service with no agent at the end.
  bool had_no_agent = false;
};

// `range` is in the time zone that the site had then. With no `from`, it begins with the site's
// first record. `all` and `settings` must outlive the result.
Account AccountOf(Stored stored, const v1::DateRange& range,
                  const jurisdictions::Jurisdictions& all, const v1::Settings& settings,
                  absl::Time now);

// One version of a site's configuration, and when it was in effect. The last has no end.
struct SiteVersion {
  const v1::Site* site;
  coverage::Span span;
};

// Oldest first. They point into `log`.
std::vector<SiteVersion> VersionsIn(const std::vector<v1::LogEntry>& log);

// Until when an `agent_optional` version of the site had no agent; InfiniteFuture() if it still has
// none.
absl::Time WatchedSince(const storage::SiteState& state);

// When the site was live.
coverage::Spans ServiceSpans(const std::vector<SiteVersion>& versions);

}  // namespace bdawatch::reports
