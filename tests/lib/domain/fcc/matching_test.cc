#include "lib/domain/fcc/matching.h"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "tests/support/basics.h"

namespace bdawatch::fcc {
namespace {

// That many meters north of one point.
std::string North(double meters) {
  return fmt::format(" location {{ latitude: {} longitude: -118 }} ", 34 + meters / 111'195);
}

struct Town {
  void Build(const std::string& id, const std::string& address, const std::string& more = "") {
    sites[id] = FromText<v1::Site>(
        fmt::format(R"(id: "{0}" name: "{0}" address: "{1}" {2})", id, address, more));
  }

  void Register(const std::string& address, const std::string& more = "") {
    *registry.add_boosters() = FromText<v1::RegisteredBooster>(
        fmt::format(R"(booster_id: "B{}" address: "{}" city: "Exampleton" state: "CA" {})",
                    registry.boosters_size() + 1, address, more));
  }

  // What it would be if it were the only booster.
  std::string Judged(const std::string& address, const std::string& more = "") {
    registry.Clear();
    Register(address, more);
    const auto matches = MatchRegistry(registry, sites);
    return matches.known().empty() ? matches.unknown(0).because()
                                   : "known " + matches.known(0).site();
  }

  RecordMap<v1::Site> sites;
  v1::Registry registry;
};

class RegistryMatchTest : public testing::Test, public Town {};

TEST_F(RegistryMatchTest, AnAddressNeedsAPositionOrATownToBearItOut) {
  Build("bare", "100 Main Street");
  Build("placed", "200 Exampleton Road", North(0));
  Build("full", "300 Oak Avenue, Exampleton, CA", North(9000));
  Build("namesake", "400 Elm Street, Exampleton, OR");
  EXPECT_THAT(Judged("100 MAIN ST."), HasSubstr("no position, city or ZIP"));
  EXPECT_EQ(Judged("200 Exampleton Rd", North(1500)), "known placed");
  EXPECT_EQ(Judged("200 Exampleton Rd", North(5000)),
            "the street address of placed, but 5.0 km away");
  EXPECT_EQ(Judged("300 Oak Ave", R"(address2: "Suite 4")"), "known full");
  EXPECT_EQ(Judged("300 Oak Ave", North(4000)), "known full");
  EXPECT_THAT(Judged("300 Oak Ave", North(900'000)), HasSubstr("km away"));
  EXPECT_EQ(Judged("400 Elm St"), "no site is at its address or near it");
}

TEST_F(RegistryMatchTest, APositionSettlesATownWithTwoNames) {
  Build("hall", "100 Main Street, Old Town", North(0));
  EXPECT_EQ(Judged("100 Main St", North(50)), "known hall");
  EXPECT_EQ(Judged("100 Main St"), "no site is at its address or near it");
}

TEST_F(RegistryMatchTest, TheBuildingNextDoorIsNotOurs) {
  Build("hall", "100 Main Street", North(0));
  EXPECT_EQ(Judged("102 Main St", North(10)), "10 m from hall, at another address");
  EXPECT_EQ(Judged("", North(20)), "known hall");
  EXPECT_EQ(Judged("", North(60)), "60 m from hall, with no address to compare");
  Build("annex", "", North(70));
  EXPECT_EQ(Judged("", North(20)), "20 m from hall, with no address to compare");
}

TEST_F(RegistryMatchTest, BuildingsThatShareAnAddressAreKeptApart) {
  Build("a", "1 Campus Drive Bldg A, Exampleton", North(0));
  EXPECT_THAT(Judged("1 Campus Dr", R"(address2: "Building B")"), StartsWith("no site"));
  Build("b", "1 Campus Drive Bldg B, Exampleton", North(200));
  EXPECT_EQ(Judged("1 Campus Dr", R"(address2: "Building B")"), "known b");
  EXPECT_EQ(Judged("1 Campus Dr", North(190)), "known b");
  EXPECT_THAT(Judged("1 Campus Dr", North(100)), HasSubstr("other sites have it too"));
}

TEST_F(RegistryMatchTest, OnlyABuildingThatMayHaveAClassBBoosterCounts) {
  Build("class-a", "1 Elm St, Exampleton", R"(devices { role: "bda" booster_class: "A" })");
  Build("class-b", "2 Elm St, Exampleton", R"(devices { role: "bda" booster_class: "B" })");
  Build("retired", "3 Elm St, Exampleton", R"(state: "retired")");
  Build("tower", "4 Elm St, Exampleton", R"(devices { role: "receiver" })");
  EXPECT_EQ(Judged("1 Elm St"), "at class-a, whose boosters are all Class A");
  EXPECT_THAT(Judged("3 Elm St"), StartsWith("no site"));
  EXPECT_THAT(Judged("4 Elm St"), StartsWith("no site"));
  const auto matches = MatchRegistry(registry, sites);
  EXPECT_THAT(TextsOf(matches.unregistered(), &v1::RegistryMatch::site), ElementsAre("class-b"));
}

TEST_F(RegistryMatchTest, SuspectsAreTheUnknownBuildingsInReachAndInBandNearestFirst) {
  Build("ours", "1 Elm St", North(100));
  Register("1 Elm St", North(100));
  Register("2 Far St", North(9000) + R"(frequencies: "806-824 MHz")");
  Register("2 Far St", North(9000));
  Register("4 Near St", North(1000));
  Register("5 Other St", North(2000) + R"(frequencies: "450-470 MHz")");
  Register("6 Distant St", North(26'000));
  Register("7 Unplaced St");
  const auto suspects = [&](const std::string& donor, const char* band) {
    return TextsOf(UnknownSuspects(registry, sites, FromText<v1::DonorSite>(donor), band),
                   &v1::Suspect::device);
  };
  EXPECT_THAT(suspects(North(0), "800"), ElementsAre("B4", "B2"));
  EXPECT_THAT(suspects(North(0), ""), ElementsAre("B4", "B5", "B2"));
  EXPECT_THAT(suspects("", ""), IsEmpty());
}

RC_GTEST_PROP(RegistryProperty, NothingIsLostAndAKnownBoosterHasItsSitesAddress, ()) {
  const auto below = [](int limit) { return *rc::gen::resize(100, rc::gen::inRange(0, limit)); };
  const auto address = [&] {
    return fmt::format("{} {} St", 100 + below(3), below(2) == 0 ? "Elm" : "Elk");
  };
  const auto place = [&] { return below(4) == 0 ? "" : North(below(300)); };
  Town town;
  for (int left = below(5); left > 0; --left) town.Build(std::to_string(left), address(), place());
  for (int left = below(8); left > 0; --left) town.Register(address(), place());
  const auto matches = MatchRegistry(town.registry, town.sites);
  int boosters = 0;
  for (const v1::RegistryMatch& match : matches.unknown()) boosters += match.boosters_size();
  for (const v1::RegistryMatch& match : matches.known()) {
    boosters += match.boosters_size();
    for (const v1::RegisteredBooster& booster : match.boosters())
      RC_ASSERT(booster.address() == town.sites.at(match.site()).address());
  }
  RC_ASSERT(boosters == town.registry.boosters_size());
  RC_ASSERT(matches.known_size() + matches.unregistered_size() ==
            static_cast<int>(town.sites.size()));
}

}  // namespace
}  // namespace bdawatch::fcc
