#include "lib/profiles/manager.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "lib/base/status.h"
#include "lib/profiles/decode.h"

namespace bdawatch::profiles {
namespace {

using testing::HasSubstr;

// 1.1.1 is a table of sites, and 1.2.1 a list of active alarms.
constexpr char kManagerProfile[] = R"(
name: m
manager: {column: [1.1.1.1, 1.2.1.1]}
signals:
  - {signal: signal_booster_failure, any_row_of: 1.1.1.2, normal: 0, alarm: 1}
  - {signal: ac_power_loss, any_row_of: 1.2.1.2, alarm: mains, count: 1.3.0}
)";

class Manager {
 public:
  Manager() { all.values[{1, 3, 0}] = 0.0; }

  void AddSite(uint32_t row, const RawValue& key, bool failed) {
    all.values[{1, 1, 1, 1, row}] = key;
    all.values[{1, 1, 1, 2, row}] = failed ? 1.0 : 0.0;
  }

  void AddAlarm(const std::string& key) {
    const auto row = static_cast<uint32_t>(++std::get<double>(all.values[{1, 3, 0}]));
    all.values[{1, 2, 1, 1, row}] = key;
    all.values[{1, 2, 1, 2, row}] = "mains";
  }

  std::string Read(const std::string& key, const std::string& signal) const {
    const RawValues own = SelectRows(profile, all, key);
    const absl::Status listed = FindKey(profile.spec, own, key).status();
    return listed.ok() ? Decode(profile, own).signals().at(signal) : Message(listed);
  }

  RawValues all;
  Profile profile = ParseProfile(kManagerProfile, "m").value();
};

RC_GTEST_PROP(ManagerRows, EachSiteShowsItsOwnFaultsAndNoOthers,
              (const std::vector<std::pair<bool, bool>>& faults)) {
  Manager manager;
  for (uint32_t i = 0; i < faults.size(); ++i) {
    manager.AddSite(i, static_cast<double>(i), faults[i].first);
    if (faults[i].second) manager.AddAlarm(std::to_string(i));
  }
  for (uint32_t i = 0; i < faults.size(); ++i) {
    const std::string key = std::to_string(i);
    RC_ASSERT(manager.Read(key, "signal_booster_failure") ==
              (faults[i].first ? "ALARM" : "NORMAL"));
    RC_ASSERT(manager.Read(key, "ac_power_loss") == (faults[i].second ? "ALARM" : "NORMAL"));
  }
}

TEST(ManagerRows, AKeyIsMatchedWholeAndByCase) {
  Manager manager;
  manager.AddSite(1, "Harbor", false);
  for (const char* key : {"harbor", "Harb", "*"})
    EXPECT_THAT(manager.Read(key, "ac_power_loss"), HasSubstr("no row of 1.1.1.1 has the key"));
}

TEST(ManagerRows, AnAlarmThatMayBeAnySitesLeavesNoneNormal) {
  const auto after = [](const std::function<void(Manager&)>& change) {
    Manager manager;
    manager.AddSite(1, "a", false);
    manager.AddAlarm("b");
    change(manager);
    return manager.Read("a", "ac_power_loss");
  };
  EXPECT_EQ(after([](Manager&) {}), "NORMAL");
  EXPECT_EQ(after([](Manager& m) { m.AddAlarm(""); }), "UNKNOWN");
  EXPECT_EQ(after([](Manager& m) { m.all.values.erase({1, 2, 1, 1, 1}); }), "UNKNOWN");
  EXPECT_EQ(after([](Manager& m) { m.all.values[{1, 3, 0}] = 2.0; }), "UNKNOWN");
  EXPECT_EQ(after([](Manager& m) { m.all.unreadable[{1, 2, 1, 1}] = "cut off"; }), "UNKNOWN");
}

TEST(ManagerRows, ATableOfBandsThatIsWalkedWholeIsSplitToo) {
  const Profile profile = ParseProfile(R"(
name: m
manager: {column: 1.1.1.1}
bands: {table: 1.1.1, name: 1.1.1.2, readings: {reading: uplink_gain_db, at: 1.1.1.3}}
)",
                                       "m")
                              .value();
  RawValues all;
  for (const uint32_t row : {1U, 2U}) {
    all.values[{1, 1, 1, 1, row}] = row == 1 ? "a" : "b";
    all.values[{1, 1, 1, 2, row}] = "800";
    all.values[{1, 1, 1, 3, row}] = 60.0 + row;
  }
  const v1::DeviceValues values = Decode(profile, SelectRows(profile, all, "b"));
  ASSERT_EQ(values.bands_size(), 1);
  EXPECT_EQ(values.bands(0).readings().at("uplink_gain_db"), 62);
}

TEST(ManagerProfile, RefusesWhatWouldMixSites) {
  const std::string table =
      "signals: {signal: oscillation, any_row_of: 1.1.1.2, normal: 0, alarm: 1}\n";
  const std::string trap = "traps: {signal: low_battery, trap: 1.9.1, cleared_by: 1.9.2}\n";
  for (const auto& [yaml, complaint] : std::vector<std::pair<std::string, std::string>>{
           {"manager: {column: 1.2.1.1}\n" + table, "keys of the table of 1.1.1.2"},
           {"manager: {column: 1.1.1.1}\n" + table + trap, "give trap_value or trap_position"},
           {"manager: {column: 1.1.1.1, trap_position: 1}\n" + table + trap, "keep_alive: missing"},
           {"manager: {trap_position: 0}\nkeep_alive: 1.9.3\n" + trap, "counts from 1"},
           {"manager: {column: nonsense}\n" + table, "manager.column"},
           {"manager: {column: 1.1.1.1}\nmatch: {answers: 1.1.0}\n" + table, "does not go with"},
           {"manager: {column: 1.1.1.1}\nreadings: {reading: fuel_percent, at: 1.1.1.2.5}\n",
            "the same for all"}}) {
    EXPECT_THAT(Message(ParseProfile("name: m\n" + yaml, "m").status()), HasSubstr(complaint));
  }
}

}  // namespace
}  // namespace bdawatch::profiles
