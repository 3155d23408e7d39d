#include "lib/domain/coverage/timeline.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "lib/base/times.h"
#include "lib/model/vocabulary.h"

namespace bdawatch::coverage {
namespace {

void Add(const v1::Period& day, const google::protobuf::RepeatedField<uint32_t>& pairs,
         Spans& spans) {
  const absl::Time start = absl::FromUnixSeconds(day.start());
  for (int i = 0; i + 1 < pairs.size(); i += 2)
    spans.push_back({start + absl::Seconds(pairs[i]), start + absl::Seconds(pairs[i + 1])});
}

double SecondsIn(const Spans& spans) {
  absl::Duration sum;
  for (const Span& span : spans) sum += span.to - span.from;
  return absl::ToDoubleSeconds(sum);
}

// An agent's log cannot disprove a fault that a person reported.
bool IsPresumed(const v1::Incident& incident) {
  return !incident.deficiency() &&
         std::ranges::count(incident.signals(), signals::kStandbyExhausted) > 0 &&
         std::ranges::none_of(incident.signals(),
                              [](const std::string& signal) { return IsReportedByHand(signal); });
}

}  // namespace

Spans Joined(Spans spans) {
  std::ranges::sort(spans, {}, &Span::from);
  Spans joined;
  for (const Span& span : spans) {
    if (!joined.empty() && span.from <= joined.back().to) {
      joined.back().to = std::max(joined.back().to, span.to);
    } else if (span.from < span.to) {
      joined.push_back(span);
    }
  }
  return joined;
}

Spans Common(const Spans& a, const Spans& b) {
  Spans common;
  for (auto one = a.begin(), other = b.begin(); one != a.end() && other != b.end();) {
    const Span both{std::max(one->from, other->from), std::min(one->to, other->to)};
    if (both.from < both.to) common.push_back(both);
    ++(one->to < other->to ? one : other);
  }
  return common;
}

Spans Without(const Spans& spans, const Spans& cut) {
  Spans rest = {{absl::InfinitePast(), absl::InfiniteFuture()}};
  for (const Span& span : cut) {
    rest.back().to = span.from;
    rest.push_back({span.to, absl::InfiniteFuture()});
  }
  return Common(spans, rest);
}

Spans UpSpans(const std::vector<v1::Period>& days) {
  Spans spans;
  for (const v1::Period& day : days) Add(day, day.up(), spans);
  return Joined(std::move(spans));
}

Spans PlannedSpans(const std::vector<v1::Period>& days) {
  Spans spans;
  for (const v1::Period& day : days) Add(day, day.planned(), spans);
  return Joined(std::move(spans));
}

Spans WatchedSpans(const std::vector<v1::Period>& days) {
  Spans spans;
  for (const v1::Period& day : days) {
    Add(day, day.up(), spans);
    Add(day, day.planned(), spans);
  }
  return Joined(std::move(spans));
}

Span SpanOf(const v1::Incident& incident, const Span& period) {
  return {FromProto(incident.started_at()),
          incident.has_ended_at() ? FromProto(incident.ended_at()) : period.to};
}

bool Overlap(const Span& a, const Span& b) { return a.from < b.to && b.from <= a.to; }

Spans DownSpans(const v1::Incident& incident, const Spans& up, const Span& period) {
  if (incident.deficiency()) return {};
  Spans down = Joined({SpanOf(incident, period)});
  if (!IsPresumed(incident)) return down;
  down = Without(down, up);
  // Up time is kept in whole seconds, which leaves a sliver at its end.
  std::erase_if(down, [&](const Span& span) {
    return span.to - span.from < absl::Seconds(1) &&
           std::ranges::count(up, span.from, &Span::to) > 0;
  });
  return down;
}

bool IsDisproved(const v1::Incident& incident, const Spans& up, const Span& period) {
  const Span whole = SpanOf(incident, period);
  return IsPresumed(incident) && whole.from < whole.to && DownSpans(incident, up, period).empty();
}

v1::Availability AvailabilityOf(const std::vector<v1::Period>& days,
                                const std::vector<v1::Incident>& incidents, const Spans& periods,
                                const Spans& unmonitored) {
  v1::Availability availability;
  if (periods.empty()) return availability;
  const Spans up = UpSpans(days);
  Spans down;
  for (const v1::Incident& incident : incidents)
    std::ranges::copy(DownSpans(incident, up, periods.back()), std::back_inserter(down));
  // In order of precedence: each kind takes its share of the time that is left.
  Spans left = periods;
  const auto take = [&](const Spans& kind) {
    return SecondsIn(Common(std::exchange(left, Without(left, kind)), kind));
  };
  availability.set_down_seconds(take(Joined(std::move(down))));
  availability.set_planned_seconds(take(PlannedSpans(days)));
  availability.set_up_seconds(take(up));
  availability.set_unknown_seconds(SecondsIn(left));
  availability.set_unmonitored_seconds(SecondsIn(Common(left, unmonitored)));
  return availability;
}

void AddAvailability(const v1::Availability& part, v1::Availability& sum) {
  sum.set_up_seconds(sum.up_seconds() + part.up_seconds());
  sum.set_down_seconds(sum.down_seconds() + part.down_seconds());
  sum.set_planned_seconds(sum.planned_seconds() + part.planned_seconds());
  sum.set_unknown_seconds(sum.unknown_seconds() + part.unknown_seconds());
  sum.set_unmonitored_seconds(sum.unmonitored_seconds() + part.unmonitored_seconds());
}

std::array<double, 4> Percentages(const v1::Availability& time) {
  const double total =
      time.up_seconds() + time.down_seconds() + time.planned_seconds() + time.unknown_seconds();
  const auto percent = [&](double seconds, bool round_up) {
    if (seconds < 0.001) return 0.0;
    const double thousandths = seconds / total * 100'000;
    return (round_up ? std::ceil(thousandths - 1e-7) : std::floor(thousandths + 1e-7)) / 1000;
  };
  return {percent(time.up_seconds(), false), percent(time.down_seconds(), true),
          percent(time.planned_seconds(), true), percent(time.unknown_seconds(), true)};
}

}  // namespace bdawatch::coverage
