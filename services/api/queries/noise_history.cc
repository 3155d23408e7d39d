#include "services/api/queries/noise_history.h"

#include <algorithm>

#include "lib/base/times.h"
#include "lib/domain/coverage/evidence.h"
#include "lib/domain/coverage/panel.h"
#include "lib/model/gain.h"
#include "lib/model/vocabulary.h"
#include "services/api/queries/site_snapshot.h"

namespace bdawatch::api {
namespace {

void AddPeriod(const v1::Period& period, v1::NoiseHistory& history) {
  for (const v1::Readings& readings : period.readings()) {
    if (readings.device() != history.device() || readings.noise_floor_dbm().empty()) continue;
    v1::NoisePeriod& added = *history.add_periods();
    added.mutable_start()->set_seconds(period.start());
    added.set_least_dbm(RoundDb(readings.noise_floor_dbm(0)));
    added.set_greatest_dbm(RoundDb(*readings.noise_floor_dbm().rbegin()));
  }
}

v1::NoiseHistory PresentOf(const storage::SiteState& state, const std::string& device, bool fresh) {
  v1::NoiseHistory history;
  history.set_site(state.site().id());
  history.set_device(device);
  const storage::DeviceState& receiver = coverage::StateOf(state, device);
  const std::optional<double> dbm = ReadingOf(receiver.values(), readings::kNoiseFloor);
  if (dbm && fresh && coverage::IsAnswering(receiver)) history.set_now_dbm(*dbm);
  if (receiver.noise().has_usual_dbm()) history.set_usual_dbm(receiver.noise().usual_dbm());
  if (const auto rose = NoiseRoseAt(state, device)) *history.mutable_risen_at() = ToProto(*rose);
  return history;
}

}  // namespace

std::optional<absl::Time> NoiseRoseAt(const storage::SiteState& state, const std::string& device) {
  std::optional<absl::Time> earliest;
  for (const v1::Alarm& alarm : state.alarms()) {
    if (alarm.signal() == signals::kNoiseFloorRisen && (device.empty() || alarm.device() == device))
      earliest = std::min(earliest.value_or(absl::InfiniteFuture()), FromProto(alarm.raised_at()));
  }
  return earliest;
}

absl::Status AddNoiseHistories(const Backend& backend, const storage::SiteState& state,
                               const v1::Settings& settings, bool daily,
                               v1::GetNoiseHistoryResponse& response) {
  const absl::Time now = backend.clock.Now();
  // A site that has long been silent still has older periods stored.
  const absl::Time oldest = daily ? absl::InfinitePast() : now - absl::Hours(48);
  for (const v1::Device& device : state.site().devices()) {
    if (device.role() != "receiver") continue;
    v1::NoiseHistory& history = *response.add_receivers() =
        PresentOf(state, device.id(), coverage::IsFresh(state, settings, now));
    ASSIGN_OR_RETURN(const auto periods, HistoryOf(backend.store, state, daily));
    for (const v1::Period& period : periods) {
      if (absl::FromUnixSeconds(period.start()) > oldest) AddPeriod(period, history);
    }
  }
  return absl::OkStatus();
}

}  // namespace bdawatch::api
