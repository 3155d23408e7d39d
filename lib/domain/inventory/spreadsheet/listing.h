#pragma once

#include <array>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "absl/time/civil_time.h"
#include "bdawatch/v1/site.pb.h"
#include "lib/model/vocabulary.h"
#include "lib/sheets/entry.h"

// Gathers a spreadsheet's rows into one listing for each building.
namespace bdawatch::inventory {

inline constexpr int kMaxOtherNames = 20;
// Each separates a site's other names within one cell. A comma may be part of an address.
inline constexpr char kOtherNameSeparators[] = ";|";

// The figures of a band that have a column of the same name, and the papers whose date has one.
inline constexpr std::array kBandFigures = {"uplink_gain_db",     "downlink_gain_db",
                                            "max_uplink_gain_db", "max_downlink_gain_db",
                                            "isolation_db",       "downlink_input_dbm"};
inline constexpr std::array kDatedPapers = {
    paper_kind::kInstallation,         paper_kind::kAnnualTest,
    paper_kind::kFiveYearTest,         paper_kind::kLicenseeConsent,
    paper_kind::kRetransmissionLetter, paper_kind::kClassBRegistration};

// The values that a spreadsheet gives for one building. What it leaves out is unset.
struct Listing {
  sheets::Entry first_row;
  // Its jurisdiction and donor sites are still as they were typed, and a device may have no id or
  // role.
  v1::Site site;
  std::optional<bool> generator;
  std::optional<bool> p25;
  std::optional<bool> agent_optional;
  // The first row of each device.
  std::vector<sheets::Entry> device_rows;

  // See contact_units.h.
  struct ContactUnit {
    sheets::Entry row;
    v1::Device device;
    // The index of its row's own device.
    int booster;
  };
  std::vector<ContactUnit> contact_units;

  struct SourceCell {
    sheets::Entry row;
    std::string field;
  };
  // By CellKey(), where each date and each part of a contact was read.
  std::map<std::string, SourceCell> cells;
  // The stored bands that its rows replace, each as a device id and a BandKey().
  std::set<std::pair<std::string, std::string>> replaced_bands;
};

inline std::string CellKey(const std::string& kind, const std::string& value) {
  return kind + "=" + value;
}

// The id that a cell gives, or that its words make.
std::string IdIn(const sheets::Entry& row, const char* field);

// The endpoint that the `text` of a cell gives. With no scheme it is SNMP, and "DHCP" is none.
std::string EndpointIn(const sheets::Entry& row, const char* field, std::string text);

// "800" for "800 MHz", "UHF" for "uhf", and two for "700/800".
std::vector<std::string> BandsNamed(const std::string& text);

// Adds a row to its building's listing. It is a problem if the row contradicts an earlier one.
// `today` is the latest date that is not in the future for any building.
void ReadRow(const sheets::Entry& row, const std::string& default_band, absl::CivilDay today,
             Listing& listing);

}  // namespace bdawatch::inventory
