#include "lib/domain/fcc/registry_file.h"

#include "tests/support/basics.h"

namespace bdawatch::fcc {
namespace {

class RegistryFileTest : public testing::Test {
 protected:
  std::vector<v1::RegisteredBooster> Read(const std::string& content) {
    remarks_ = {};
    request_.mutable_file()->set_content(content);
    return ReadRegistry(request_, remarks_);
  }

  std::string ProblemWith(const std::string& content) {
    Read(content);
    return Message(remarks_.ToStatus("file"));
  }

  v1::ImportRegistryRequest request_;
  sheets::Remarks remarks_;
};

TEST_F(RegistryFileTest, EveryFormatGivesTheSameBoosterAndNoPerson) {
  const auto expected = FromText<v1::RegisteredBooster>(R"(
      booster_id: "B1" location { latitude: 34.05 longitude: -118.25 } address: "1 Elm St"
      frequencies: ["758-775 MHz", "788-805 MHz"] submitted: "2023-11-14")");
  const std::string attributes = R"("booster_id": "B1", "address": "1 Elm St", "city": null,
      "frequencies": "[758-775 MHz], [788-805 MHz]", "submitted": 1700000000000,
      "email": "pat@example.org", "contact_address": "9 Home Rd")";
  const std::string csv =
      "X,Y,booster_id,Latitude,Longitude,address,frequencies,contact_name,phone,submitted\n"
      "-13163530,4035518,B1,34.05,-118.25,1 Elm St,\"[758-775 MHz], [788-805 MHz]\",Pat,555-0100,";
  for (
      const std::string& file :
      {csv + "1700000000000", csv + "2023-11-14T22:13:20.000Z", csv + "2023/11/14 22:13:20+00",
       csv + "11/14/2023 10:13:20 PM",
       R"({"features": [{"geometry": {"coordinates": [-118.25, 34.05]}, "properties": {)" +
           attributes + "}}]}",
       R"({"features": [{"geometry": {"x": 1, "y": 2}, "attributes": {"LAT": 34.05, "LON": -118.25, )" +
           attributes + "}}]}",
       R"({"spatialReference": {"wkid": 102100}, "features": [{"geometry": {"x": -13163529.786, "y": 4035517.778}, "attributes": {)" +
           attributes + "}}]}"}) {
    EXPECT_THAT(TextsOf(Read(file), &v1::RegisteredBooster::DebugString),
                ElementsAre(expected.DebugString()))
        << file;
    EXPECT_THAT(TextsOf(remarks_.problems, sheets::Describe), IsEmpty());
    EXPECT_THAT(TextsOf(remarks_.warnings, sheets::Describe), IsEmpty());
  }
}

TEST_F(RegistryFileTest, ABadPositionOrAGuessedEncodingIsAWarning) {
  const auto boosters = Read(
      "booster_id,lat,lon,address\nB1,-118,34,1 Pe\xF1"
      "a St\nB2,0,0,2 Elm St\n");
  EXPECT_THAT(TextsOf(boosters, &v1::RegisteredBooster::address),
              ElementsAre("1 Peña St", "2 Elm St"));
  EXPECT_THAT(TextsOf(remarks_.warnings, sheets::Describe),
              ElementsAre(HasSubstr("Windows-1252"), HasSubstr("not a position"),
                          HasSubstr("no row has a latitude")));
}

TEST_F(RegistryFileTest, KeepsOnlyTheCountyAskedForAndNoRowTwice) {
  const std::string file =
      "booster_id,address,county,state\n1,a,ORANGE COUNTY,CA\n1,a,ORANGE "
      "COUNTY,CA\n2,b,Orange,FL\n3,c,Kern,CA\n";
  request_.add_counties("Orange");
  request_.set_state("ca");
  EXPECT_THAT(TextsOf(Read(file), &v1::RegisteredBooster::booster_id), ElementsAre("1"));
  request_.set_state("California");
  EXPECT_THAT(ProblemWith(file), HasSubstr("spell them as the file does"));
}

TEST_F(RegistryFileTest, WhatIsNotAWholeExportIsRefused) {
  const std::string page =
      R"({"exceededTransferLimit": true, "features": [{"attributes": {"booster_id": 1, "address": "a"}}]})";
  EXPECT_THAT(ProblemWith(page), HasSubstr("one page of a longer export"));
  EXPECT_THAT(ProblemWith(page.substr(0, 60)), HasSubstr("cut short"));
  EXPECT_THAT(ProblemWith(R"({"error": {"message": "Invalid token"}})"),
              HasSubstr("Invalid token"));
  EXPECT_THAT(ProblemWith(R"({"features": []})"), HasSubstr("no `features`"));
  EXPECT_THAT(ProblemWith("{\"a\":" + std::string(100'000, '[')), HasSubstr("nests more than"));
  EXPECT_THAT(ProblemWith("booster_id,city\n1,a\n"), HasSubstr("neither an address nor"));
  EXPECT_THAT(ProblemWith("booster_id,address\n,a\n"), HasSubstr("missing"));
  request_.set_add(true);
  EXPECT_EQ(ProblemWith(page), "");
}

}  // namespace
}  // namespace bdawatch::fcc
