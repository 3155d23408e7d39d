#pragma once

#include <array>
#include <vector>

#include "absl/time/time.h"
#include "bdawatch/v1/history.pb.h"
#include "bdawatch/v1/incident.pb.h"

// Interval arithmetic over a site's history: when it had coverage, had none, or was not observed.
namespace bdawatch::coverage {

struct Span {
  absl::Time from;
  absl::Time to;
};

// Sorted and disjoint.
using Spans = std::vector<Span>;

// Union, intersection and difference. Only Joined() accepts unsorted or overlapping spans.
Spans Joined(Spans spans);
Spans Common(const Spans& a, const Spans& b);
Spans Without(const Spans& spans, const Spans& cut);

// When a live report or the agent's backlog showed the site to be up; and when it was in planned
// work.
Spans UpSpans(const std::vector<v1::Period>& days);
Spans PlannedSpans(const std::vector<v1::Period>& days);

// The union of those two.
Spans WatchedSpans(const std::vector<v1::Period>& days);

// An incident that is open ends with `period`.
Span SpanOf(const v1::Incident& incident, const Span& period);

bool Overlap(const Span& a, const Span& b);

// When an incident had coverage down. Empty for a deficiency. An outage overrides `up`, since it
// can be reported late, but `up` overrides an outage that was only presumed.
Spans DownSpans(const v1::Incident& incident, const Spans& up, const Span& period);

// True if the outage was presumed, and coverage was later shown to be up throughout.
bool IsDisproved(const v1::Incident& incident, const Spans& up, const Span& period);

// Divides the time in `periods` into up, down, planned and unknown. `unmonitored` is when the site
// had no agent.
v1::Availability AvailabilityOf(const std::vector<v1::Period>& days,
                                const std::vector<v1::Incident>& incidents, const Spans& periods,
                                const Spans& unmonitored = {});

void AddAvailability(const v1::Availability& part, v1::Availability& sum);

// Up, down, planned and unknown, to three decimal places. Up is rounded down and the others are
// rounded up, so 100 and 0 are shown only when they are exact.
std::array<double, 4> Percentages(const v1::Availability& time);

}  // namespace bdawatch::coverage
