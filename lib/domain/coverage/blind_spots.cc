#include "lib/domain/coverage/blind_spots.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <ranges>

#include "lib/domain/coverage/coverage.h"
#include "lib/domain/coverage/evidence.h"
#include "lib/domain/coverage/sighting.h"
#include "lib/model/floors.h"
#include "lib/model/vocabulary.h"

namespace bdawatch::coverage {
namespace {

constexpr char kNotReporting[] = "not_reporting";
constexpr char kOutageSignals[] = "outage_signals";
constexpr char kOtherSignals[] = "other_signals";
constexpr std::array<std::string_view, 4> kWorstKindFirst = {kUnmonitored, kNotReporting,
                                                             kOutageSignals, kOtherSignals};

// What the site's coverage would be with no alarm, since a known outage ends and the blind spot
// stays.
Coverage CoverageWithoutAlarms(storage::SiteState state,
                               const jurisdictions::Jurisdiction& jurisdiction, bool fresh) {
  state.clear_alarms();
  state.clear_window();
  state.clear_controls();
  return CoverageOf(state, jurisdiction, fresh);
}

}  // namespace

std::optional<v1::BlindSpot> BlindSpotOf(const storage::SiteState& state,
                                         const jurisdictions::Jurisdiction& jurisdiction,
                                         bool fresh) {
  v1::BlindSpot spot;
  spot.set_site(state.site().id());
  spot.set_name(state.site().name());
  if (const auto floors = bdawatch::FloorsOf(state.site()); floors.ok())
    spot.set_floors(floors->size());
  const Coverage seen = CoverageWithoutAlarms(state, jurisdiction, fresh);
  if (seen.word == kUnmonitored || !seen.unseen.empty()) {
    spot.set_kind(seen.word == kUnmonitored ? kUnmonitored : kNotReporting);
    spot.set_because(seen.because);
    return spot;
  }
  *spot.mutable_signals() = SightingOf(state, jurisdiction).unmonitored();
  if (spot.signals().empty()) return std::nullopt;
  const bool hides_outage = std::ranges::any_of(spot.signals(), [&](const std::string& signal) {
    return jurisdiction.SeverityOf(signal) == severity::kCritical;
  });
  spot.set_kind(hides_outage ? kOutageSignals : kOtherSignals);
  spot.set_because(fmt::format("Nothing reports: {}",
                               fmt::join(std::views::transform(spot.signals(), LabelOf), ", ")));
  return spot;
}

bool IsWorseBlindSpot(const v1::BlindSpot& a, const v1::BlindSpot& b) {
  const auto weight = [](const v1::BlindSpot& spot) {
    return std::tuple(kWorstKindFirst.end() - std::ranges::find(kWorstKindFirst, spot.kind()),
                      spot.outages(), spot.floors());
  };
  return weight(a) > weight(b);
}

}  // namespace bdawatch::coverage
