#include "lib/domain/reports/past_coverage.h"

#include <algorithm>
#include <map>

#include "lib/base/times.h"
#include "lib/domain/coverage/coverage.h"
#include "lib/domain/coverage/panel.h"
#include "lib/domain/reports/standing.h"
#include "lib/model/vocabulary.h"

namespace bdawatch::reports {
namespace {

// An open incident has no end.
constexpr coverage::Span kAllTime{absl::InfinitePast(), absl::InfiniteFuture()};

const coverage::Span* SpanContaining(const coverage::Spans& spans, absl::Time at) {
  const auto found = std::ranges::find_if(
      spans, [&](const coverage::Span& span) { return span.from <= at && at < span.to; });
  return found != spans.end() ? &*found : nullptr;
}

// Assigns a coverage word to each moment. The first claim on a moment wins.
class CoverageTimeline {
 public:
  void Claim(const std::string& word, coverage::Spans spans) {
    spans = coverage::Common(coverage::Joined(std::move(spans)), left_);
    left_ = coverage::Without(left_, spans);
    coverage::Spans& all = by_word_[word];
    all.insert(all.end(), spans.begin(), spans.end());
    all = coverage::Joined(std::move(all));
  }

  const std::map<std::string, coverage::Spans>& by_word() const { return by_word_; }

 private:
  std::map<std::string, coverage::Spans> by_word_;
  coverage::Spans left_ = {kAllTime};
};

std::map<std::string, coverage::Spans> SightingsByWord(const Stored& stored, bool fresh) {
  std::map<std::string, coverage::Spans> seen;
  coverage::Span* last = nullptr;
  for (const v1::Period& day : stored.past.days) {
    const absl::Time start = absl::FromUnixSeconds(day.start());
    for (const v1::Sighting& each : day.sightings()) {
      last = &seen[each.coverage().empty() ? coverage::kUp : each.coverage()].emplace_back(
          coverage::Span{start + absl::Seconds(each.from()), start + absl::Seconds(each.to())});
    }
  }
  if (fresh && last != nullptr &&
      absl::ToUnixSeconds(last->to) >= stored.state.last_contact().seconds())
    last->to = absl::InfiniteFuture();
  // Outages come from incidents instead, which have more exact times.
  seen.erase(coverage::kLost);
  return seen;
}

CoverageTimeline ObservedTimeline(const Stored& stored, const v1::Settings& settings,
                                  absl::Time now) {
  const coverage::Spans up = coverage::UpSpans(stored.past.days);
  coverage::Spans down;
  for (const v1::Incident& incident : stored.incidents)
    std::ranges::copy(coverage::DownSpans(incident, up, kAllTime), std::back_inserter(down));
  CoverageTimeline timeline;
  timeline.Claim(coverage::kLost, std::move(down));
  for (auto& [word, spans] :
       SightingsByWord(stored, coverage::IsFresh(stored.state, settings, now)))
    timeline.Claim(word, std::move(spans));
  timeline.Claim(coverage::kPlanned, coverage::PlannedSpans(stored.past.days));
  timeline.Claim(coverage::kUp, up);
  return timeline;
}

// Claims the remaining time with the coverage of a site that is not reporting, in and out of
// planned work.
void ClaimSilence(const SiteVersion& version, const jurisdictions::Jurisdiction& jurisdiction,
                  bool has_agent, const coverage::Spans& work, CoverageTimeline& timeline) {
  storage::SiteState state;
  *state.mutable_site() = *version.site;
  if (has_agent) state.mutable_site()->clear_agent_optional();
  const std::string usual = coverage::CoverageOf(state, jurisdiction, /*fresh=*/false).word;
  state.mutable_window()->set_coverage_down(true);
  timeline.Claim(coverage::CoverageOf(state, jurisdiction, /*fresh=*/false).word,
                 coverage::Common(work, {version.span}));
  timeline.Claim(usual, {version.span});
}

// When work was declared to take coverage down.
coverage::Spans WorkIn(const std::vector<v1::LogEntry>& log, absl::Time now) {
  std::map<std::string, coverage::Span> windows;
  for (const v1::LogEntry& entry : log) {
    const v1::Window& window =
        entry.has_window_ended() ? entry.window_ended() : entry.window_started();
    const absl::Time end = FromProto(window.ends_at());
    if (window.coverage_down())
      windows[window.id()] = {FromProto(window.started_at()), end > now ? kAllTime.to : end};
  }
  coverage::Spans spans;
  for (const auto& [id, span] : windows) spans.push_back(span);
  return coverage::Joined(std::move(spans));
}

std::string WhyNotUp(const Stored& stored, const std::string& word, const coverage::Spans& work,
                     absl::Time at) {
  if (word == coverage::kReduced) return "Its gain was cut far below the baseline";
  if (word == coverage::kUnmonitored) return "Nothing was set up to watch it";
  if (word == coverage::kPlanned)
    return SpanContaining(work, at) != nullptr ? "A test or maintenance" : "A mute";
  if (word != coverage::kUnknown) return "";
  const auto seen = SightingsByWord(stored, /*fresh=*/false);
  const bool was_reporting = seen.contains(word) && SpanContaining(seen.at(word), at) != nullptr;
  return was_reporting ? "Its reports did not show whether it worked" : "It was not reporting";
}

}  // namespace

bool WasUp(const Stored& stored, const v1::Settings& settings, absl::Time at, absl::Time now) {
  return SpanContaining(ObservedTimeline(stored, settings, now).by_word().at(coverage::kUp), at) !=
         nullptr;
}

std::optional<CoverageThen> CoverageAt(const Stored& stored,
                                       const jurisdictions::Jurisdictions& all,
                                       const v1::Settings& settings, absl::Time at,
                                       absl::Time now) {
  std::vector<SiteVersion> versions = VersionsIn(stored.past.log);
  std::erase_if(versions,
                [&](const SiteVersion& each) { return !all.contains(each.site->jurisdiction()); });
  if (versions.empty()) return std::nullopt;
  CoverageTimeline timeline = ObservedTimeline(stored, settings, now);
  const coverage::Spans work = WorkIn(stored.past.log, now);
  const v1::Site* site = versions.front().site;
  for (const SiteVersion& version : versions) {
    if (version.span.from <= at) site = version.site;
    const jurisdictions::Jurisdiction& jurisdiction = all.at(version.site->jurisdiction());
    const absl::Time watched =
        std::clamp(WatchedSince(stored.state), version.span.from, version.span.to);
    if (watched > version.span.from) {
      ClaimSilence({version.site, {version.span.from, watched}}, jurisdiction, /*has_agent=*/false,
                   work, timeline);
    }
    ClaimSilence(version, jurisdiction, /*has_agent=*/true, work, timeline);
  }

  CoverageThen then{.site = *site};
  v1::PastCoverage& found = then.coverage;
  for (const auto& [word, spans] : timeline.by_word()) {
    // A person can report an outage from before the site was configured.
    const coverage::Spans counted =
        word == coverage::kLost ? spans : coverage::Common(spans, ServiceSpans(versions));
    const coverage::Span* span = SpanContaining(counted, at);
    if (span == nullptr) continue;
    found.set_coverage(word);
    *found.mutable_since() = ToProto(span->from);
    if (span->to != absl::InfiniteFuture()) *found.mutable_until() = ToProto(span->to);
  }
  if (found.coverage().empty() || !coverage::IsBuilding(*site)) return std::nullopt;
  found.set_because(WhyNotUp(stored, found.coverage(), work, at));
  for (const v1::Incident& incident : stored.incidents) {
    if (found.coverage() != coverage::kLost || incident.deficiency() ||
        SpanContaining({coverage::SpanOf(incident, kAllTime)}, at) == nullptr)
      continue;
    found.set_incident(incident.id());
    found.set_because(LabelsOf(incident.signals()));
  }
  found.set_site(site->id());
  found.set_name((site->simulated() ? "[SIMULATED] " : "") + site->name());
  found.set_address(site->address());
  found.set_jurisdiction(site->jurisdiction());
  found.set_time_zone(all.at(site->jurisdiction()).zone.name());
  return then;
}

}  // namespace bdawatch::reports
