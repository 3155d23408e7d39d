#include "lib/domain/reports/rollup.h"

#include <algorithm>

#include "lib/base/times.h"
#include "lib/domain/coverage/sighting.h"

namespace bdawatch::reports {
namespace {

// As long as the days themselves are kept.
constexpr int64_t kKeptSeconds = int64_t{5} * 366 * 86'400;
// No time zone is further from UTC.
constexpr absl::Duration kWidestOffset = absl::Hours(14);

// Null for an entry that no report of the fleet reads.
std::optional<v1::LogEntry> Condensed(const v1::LogEntry& entry) {
  v1::LogEntry kept;
  if (entry.has_site_configured()) {
    v1::Site& site = *kept.mutable_site_configured() = entry.site_configured();
    site.clear_access_notes();
    site.clear_contacts();
    site.clear_fields();
    site.clear_other_names();
    for (v1::Paper& paper : *site.mutable_papers()) paper.clear_reference();
    for (v1::Device& device : *site.mutable_devices()) {
      if (device.has_baseline()) device.mutable_baseline()->clear_bands();
    }
  } else if (entry.has_test_signed()) {
    const v1::JudgedTest& whole = entry.test_signed();
    v1::JudgedTest& test = *kept.mutable_test_signed();
    test.set_verdict(whole.verdict());
    *test.mutable_signed_at() = whole.signed_at();
    test.mutable_record()->set_kind(whole.record().kind());
    test.mutable_record()->set_tested_on(whole.record().tested_on());
  } else if (entry.has_window_started() || entry.has_window_ended()) {
    kept = entry;
  } else {
    return std::nullopt;
  }
  *kept.mutable_recorded_at() = entry.recorded_at();
  return kept;
}

void PutOutline(const v1::Incident& incident, storage::Rollup& rollup) {
  auto& outlines = *rollup.mutable_incidents();
  const auto old = std::find_if(outlines.rbegin(), outlines.rend(), [&](const v1::Incident& each) {
    return each.id() == incident.id();
  });
  v1::Incident& outline = old != outlines.rend() ? *old : *outlines.Add();
  outline.Clear();
  outline.set_id(incident.id());
  outline.set_deficiency(incident.deficiency());
  *outline.mutable_signals() = incident.signals();
  *outline.mutable_started_at() = incident.started_at();
  if (incident.has_ended_at()) *outline.mutable_ended_at() = incident.ended_at();
}

using Pairs = google::protobuf::RepeatedField<uint32_t>;

void AppendPairs(uint32_t start, const Pairs& pairs, Pairs& all) {
  for (int i = 0; i + 1 < pairs.size(); i += 2) {
    if (all.empty() || *all.rbegin() != start + pairs[i]) {
      all.Add(start + pairs[i]);
      all.Add(0);
    }
    *all.rbegin() = start + pairs[i + 1];
  }
  int old = 0;
  while (old < all.size() && all[old + 1] + kKeptSeconds < start) old += 2;
  all.erase(all.begin(), all.begin() + old);
}

// `all` starts at 0, so its offsets are seconds since 1970.
void AppendDay(const v1::Period& day, v1::Period& all) {
  AppendPairs(day.start(), day.up(), *all.mutable_up());
  AppendPairs(day.start(), day.planned(), *all.mutable_planned());
  auto& kept = *all.mutable_sightings();
  for (const v1::Sighting& each : day.sightings()) {
    if (kept.empty() || kept.rbegin()->to() != day.start() + each.from() ||
        !coverage::IsSameSighting(*kept.rbegin(), each))
      (*kept.Add() = each).set_from(day.start() + each.from());
    kept.rbegin()->set_to(day.start() + each.to());
  }
  kept.erase(kept.begin(), std::ranges::find_if(kept, [&](const v1::Sighting& each) {
               return each.to() + kKeptSeconds >= day.start();
             }));
}

// Wide enough for the range in any time zone.
coverage::Span WidestSpanOf(const v1::DateRange& range) {
  const auto midnight = [](absl::CivilDay day) {
    return absl::FromCivil(day, absl::UTCTimeZone());
  };
  const auto first = ParseDate(range.from());
  const auto last = ParseDate(range.to());
  return {first ? midnight(*first) - kWidestOffset : absl::InfinitePast(),
          last ? midnight(*last + 1) + kWidestOffset : absl::InfiniteFuture()};
}

}  // namespace

void AddToRollup(const std::vector<v1::LogEntry>& log, const std::vector<v1::Period>& days,
                 storage::Rollup& rollup) {
  for (const v1::LogEntry& entry : log) {
    if (const std::optional<v1::LogEntry> kept = Condensed(entry))
      rollup.add_entries(kept->SerializeAsString());
    for (const v1::Incident* incident :
         {&entry.incident_opened(), &entry.incident_updated(), &entry.incident_ended()}) {
      if (!incident->id().empty()) PutOutline(*incident, rollup);
    }
  }
  for (const v1::Period& day : days) AppendDay(day, *rollup.mutable_days());
}

Stored StoredFrom(const storage::Rollup& rollup) {
  return {.past = {.days = {rollup.days()}},
          .incidents = {rollup.incidents().begin(), rollup.incidents().end()}};
}

void CompleteFrom(const storage::Rollup& rollup, storage::SiteState state, Stored& stored) {
  stored.past.days.push_back(state.today());
  stored.state = std::move(state);
  for (const std::string& bytes : rollup.entries()) {
    if (!stored.past.log.emplace_back().ParseFromString(bytes)) stored.past.log.pop_back();
  }
}

std::vector<std::string> IncidentsNeeded(const Stored& stored, const v1::DateRange& range) {
  const coverage::Span period = WidestSpanOf(range);
  std::vector<std::string> ids;
  for (const v1::Incident& incident : stored.incidents) {
    if (coverage::Overlap(coverage::SpanOf(incident, period), period)) ids.push_back(incident.id());
  }
  return ids;
}

bool NeedsWholeLog(const Stored& stored, const v1::DateRange& range, absl::Time now) {
  const absl::Time latest_end = WidestSpanOf(range).to;
  const absl::Time earliest_end = latest_end - 2 * kWidestOffset;
  const auto was_extended_after = [&](const v1::Deadline& deadline) {
    return FromProto(deadline.extension_recorded_at()) >= earliest_end;
  };
  return earliest_end <= now &&
         std::ranges::any_of(stored.incidents, [&](const v1::Incident& each) {
           return FromProto(each.started_at()) < latest_end &&
                  (!each.has_ended_at() || FromProto(each.ended_at()) >= earliest_end ||
                   std::ranges::any_of(each.deadlines(), was_extended_after));
         });
}

}  // namespace bdawatch::reports
