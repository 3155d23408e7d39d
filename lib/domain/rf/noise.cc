#include "lib/domain/rf/noise.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "absl/strings/ascii.h"
#include "lib/base/status.h"
#include "lib/base/text.h"
#include "lib/domain/coverage/evidence.h"
#include "lib/domain/jurisdictions/limits.h"
#include "lib/model/control.h"
#include "lib/model/distance.h"
#include "lib/model/gain.h"
#include "lib/model/vocabulary.h"

namespace bdawatch::rf {
namespace {

// -174 dBm in each hertz, at 290 K.
constexpr double kThermalDbm = -134;

// Defaults for figures that are not configured.
constexpr double kNoiseFigureDb = 9;
constexpr double kAntennaGainDbi = 10;
constexpr double kCableLossDb = 2;
constexpr double kReceiverNoiseFigureDb = 5;

double Milliwatts(double dbm) { return std::pow(10, dbm / 10); }
double Tenths(double value) { return std::round(value * 10) / 10; }

std::optional<double> FrequencyMhz(const v1::UplinkPath& path, const std::string& band) {
  if (path.has_frequency_mhz()) return path.frequency_mhz();
  const std::string name = BandKey(band);
  if (name.starts_with("vhf")) return 155;
  if (name.starts_with("uhf")) return 460;
  const std::optional<double> number = ParseNumber(name.substr(0, 3));
  return number.value_or(0) >= 100 ? number : std::nullopt;
}

absl::StatusOr<double> PathLoss(const v1::Site& site, const v1::UplinkPath& path,
                                const std::string& band, const v1::DonorSite& donor,
                                v1::NoiseShare& share) {
  if (path.has_path_loss_db()) return path.path_loss_db();
  const std::optional<double> km = DistanceKm(site, donor);
  if (!km) return NotFound("it has no path_loss_db, and it or the donor site has no location");
  const std::optional<double> mhz = FrequencyMhz(path, band);
  if (!mhz)
    return NotFound("it has no path_loss_db, and band {} has no frequency_mhz", Quote(band));
  share.add_assumed(fmt::format("free space over {:.1f} km at {:g} MHz", *km, *mhz));
  return 32.45 + 20 * std::log10(std::max(*km, 0.01) * *mhz);
}

bool IsUplinkOff(const v1::BandValues& band) {
  return std::ranges::any_of(std::array{switches::kUplink, switches::kBoth}, [&](const char* name) {
    return band.switches().contains(name) && !band.switches().at(name);
  });
}

void AddShare(const Building& building, const v1::Device& device, const v1::BandValues& band,
              const v1::DonorSite& donor, v1::NoiseBudget& budget) {
  const v1::Site& site = building.state.site();
  absl::StatusOr<v1::NoiseShare> share = IsUplinkOff(band)
                                             ? FailedPrecondition("its uplink is switched off")
                                             : EstimateNoise(site, device, band, donor);
  if (!share.ok()) {
    budget.add_left_out(fmt::format("{}/{}: {}", site.id(), device.id(), Message(share.status())));
    return;
  }
  const v1::NoiseLimit& limit = building.jurisdiction->spec.uplink_noise();
  if (limit.has_max_at_donor_dbm() && share->noise_dbm() > limit.max_at_donor_dbm())
    share->set_over_limit(fmt::format("{:g} dBm ({})", limit.max_at_donor_dbm(), limit.section()));
  *budget.add_shares() = *std::move(share);
}

void TotalBudget(double floor_dbm, v1::NoiseBudget& budget) {
  double total = 0;
  for (const v1::NoiseShare& share : budget.shares()) total += Milliwatts(share.noise_dbm());
  for (v1::NoiseShare& share : *budget.mutable_shares())
    share.set_percent(Tenths(100 * Milliwatts(share.noise_dbm()) / total));
  std::stable_sort(budget.mutable_shares()->begin(), budget.mutable_shares()->end(),
                   [](const v1::NoiseShare& a, const v1::NoiseShare& b) {
                     return a.noise_dbm() > b.noise_dbm();
                   });
  budget.set_floor_dbm(floor_dbm);
  budget.set_rise_db(RoundDb(10 * std::log10(1 + total / Milliwatts(floor_dbm))));
}

}  // namespace

std::vector<v1::BandValues> BandsToward(const storage::SiteState& state, const v1::Device& device,
                                        const std::string& donor) {
  if (device.role() != "bda") return {};
  const auto& reported = coverage::StateOf(state, device.id()).values().bands();
  std::vector<v1::BandValues> bands(reported.begin(), reported.end());
  if (bands.empty()) {
    for (const v1::BandBaseline& accepted : device.baseline().bands()) {
      v1::BandValues& band = bands.emplace_back();
      band.set_band(accepted.band());
      if (accepted.has_uplink_gain_db())
        (*band.mutable_readings())[readings::kUplinkGain] = accepted.uplink_gain_db();
    }
  }
  // A BDA with no known band can still make noise.
  if (bands.empty()) bands.emplace_back();
  std::erase_if(bands, [&](const v1::BandValues& band) {
    return !jurisdictions::IsInService(device, band.band()) ||
           jurisdictions::DonorOf(state.site(), device, band.band()) != donor;
  });
  return bands;
}

std::optional<double> DistanceKm(const v1::Site& site, const v1::DonorSite& donor) {
  if (!site.has_location() || !donor.has_location()) return std::nullopt;
  return KilometersBetween(site.location(), donor.location());
}

absl::StatusOr<v1::NoiseShare> EstimateNoise(const v1::Site& site, const v1::Device& device,
                                             const v1::BandValues& band,
                                             const v1::DonorSite& donor) {
  const v1::BandBaseline& baseline = jurisdictions::BaselineOf(device, band.band());
  const v1::UplinkPath& path = baseline.uplink_path();
  ASSIGN_OR_RETURN(const std::optional<double> gain,
                   jurisdictions::SystemGain(baseline, band, true));
  if (!gain) return NotFound("its uplink gain is not known");
  v1::NoiseShare share;
  share.set_site(site.id());
  share.set_device(device.id());
  share.set_uplink_gain_db(*gain);
  const auto figure = [&](bool known, double value, const char* name, double usual) {
    if (!known) share.add_assumed(fmt::format("{} {:g}", name, usual));
    return known ? value : usual;
  };
  double dbm = kThermalDbm + *gain + donor.antenna_gain_dbi();
  dbm +=
      figure(path.has_noise_figure_db(), path.noise_figure_db(), "noise_figure_db", kNoiseFigureDb);
  dbm += figure(path.has_antenna_gain_dbi(), path.antenna_gain_dbi(), "antenna_gain_dbi",
                kAntennaGainDbi);
  dbm -= figure(path.has_cable_loss_db(), path.cable_loss_db(), "cable_loss_db", kCableLossDb);
  dbm -= figure(path.has_squelch_db(), path.squelch_db(), "squelch_db", 0);
  ASSIGN_OR_RETURN(const double loss, PathLoss(site, path, band.band(), donor, share));
  share.set_path_loss_db(Tenths(loss));
  share.set_noise_dbm(Tenths(dbm - loss));
  return share;
}

v1::GetNoiseBudgetResponse NoiseBudgetOf(const v1::DonorSite& donor,
                                         const std::vector<Building>& buildings) {
  std::map<std::string, v1::NoiseBudget> by_band;
  for (const Building& building : buildings) {
    for (const v1::Device& device : building.state.site().devices()) {
      for (const v1::BandValues& band : BandsToward(building.state, device, donor.id()))
        AddShare(building, device, band, donor, by_band[absl::AsciiStrToUpper(band.band())]);
    }
  }
  const double receiver_db =
      donor.has_noise_figure_db() ? donor.noise_figure_db() : kReceiverNoiseFigureDb;
  v1::GetNoiseBudgetResponse response;
  for (auto& [band, budget] : by_band) {
    budget.set_band(band);
    TotalBudget(kThermalDbm + receiver_db, budget);
    *response.add_budgets() = std::move(budget);
  }
  response.add_assumptions(
      fmt::format("Levels are in 10 kHz, where thermal noise is {:g} dBm", kThermalDbm));
  response.add_assumptions(
      "Every BDA is idle, and its antenna and the tower's point at each other");
  if (!donor.has_antenna_gain_dbi()) response.add_assumptions("The tower's antenna_gain_dbi is 0");
  if (!donor.has_noise_figure_db())
    response.add_assumptions(fmt::format("The tower's noise_figure_db is {:g}", receiver_db));
  return response;
}

}  // namespace bdawatch::rf
