// What ApplyFleet refuses, and in which words.

#include <functional>

#include "absl/strings/escaping.h"
#include "absl/strings/str_replace.h"
#include "tests/services/api/api_fixture.h"

namespace bdawatch {
namespace {

constexpr char kFleet[] = R"(settings:
  poll_interval: 5s
  unreachable_after: 90s
smtp: {url: "smtp://127.0.0.1:9", tls: none, from: bdawatch@example.org}
credentials:
  - {id: lab, snmp: {version: 2c, community: s3cret}}
donor_sites:
  - {id: north-ridge}
recipients:
  - {id: shop, role: radio_shop, email: {to: shop@example.org}}
  - {id: desk, role: owner, webhook: {url: "http://127.0.0.1:9"}}
sites:
  - id: harbor-tower
    name: Harbor Tower
    location: {latitude: 34.05, longitude: -118.25}
    jurisdiction: la-county
    donor_site: north-ridge
    devices:
      - id: bda
        role: bda
        endpoint: snmp://127.0.0.1:9
        credential: lab
        baseline:
          accepted_on: 2025-03-14
          bands:
            - {band: "800", uplink_gain_db: 60}
            - band: "700"
              isolation_db: 102
)";

constexpr char kWebhook[] = R"(webhook: {url: "http://127.0.0.1:9"})";

TEST_F(ApiTest, AMistakeInAFleetNamesItsLineAndCauseAndStoresNothing) {
  const std::vector<std::array<std::string, 3>> mistakes = {
      {"jurisdiction: la-county", "jurisdicton: la-county", R"(did you mean "jurisdiction"?)"},
      {"jurisdiction: la-county", "jurisdiction: la-conty", R"(did you mean "la-county"?)"},
      {"donor_site: north-ridge", "donor_site: south", R"(unknown donor site "south")"},
      {"donor_site: north-ridge", "name: Again", R"("name" is given twice)"},
      {"role: bda", "role: amplifier", R"(unknown role "amplifier")"},
      {"id: harbor-tower", "id: Harbor Tower", "not a valid id"},
      {"snmp://127.0.0.1:9", "127.0.0.1", "write snmp://"},
      {"isolation_db: 102", "isolation_db: 102,5", "use a point for decimals"},
      {"isolation_db: 102", "isolation_db: .nan", "is not a number"},
      {"isolation_db: 102", "isolation_db: -102", "not between 0 and 200"},
      {"2025-03-14", "3/4/2025", "write YYYY-MM-DD"},
      {"poll_interval: 5s", "poll_interval: 5", "give a number and a unit"},
      {"unreachable_after: 90s", "unreachable_after: 20s", "longer than heartbeat_interval"},
      {"s3cret", R"("${NO_SUCH_VARIABLE}")", R"("NO_SUCH_VARIABLE" is not set)"},
      {"to: shop@example.org", R"(to: "a@example.org\nBcc: b@example.org")",
       "not one plain address"},
      {"    name: Harbor Tower", "\tname: Harbor Tower", "indented with a tab"},
      {"name: Harbor Tower", "name: Harbor: Tower", "put quotes around"},
      {"latitude: 34.05", "latitude: -118.25", "swapped with longitude"},
      {kWebhook, "sms: {to: 555-0101}", "with its country code"},
      {kWebhook, R"(voice: {to: "+12135550101"})", "add a twilio entry"},
      {kWebhook, R"(pagerduty: {routing_key: s3cret, base_url: "http://127.0.0.1:9"})",
       "32 characters"},
      {kWebhook, R"(webhook: {url: "http://127.0.0.1:9", signing_key: s3cret})", "whsec_"},
      {kWebhook, "slack: {url: s3cret}", "slack.url"},
      {kWebhook, "syslog: {url: 127.0.0.1}", "write udp://"},
  };
  for (const auto& [right, wrong, cause] : mistakes) {
    SCOPED_TRACE(wrong);
    std::string text = kFleet;
    const std::string before = text.substr(0, text.find(right));
    const absl::Status status = Apply(text.replace(before.size(), right.size(), wrong));
    EXPECT_TRUE(absl::IsInvalidArgument(status));
    EXPECT_THAT(Message(status),
                HasSubstr(fmt::format("fleet.yaml:{}: ", std::ranges::count(before, '\n') + 1)));
    EXPECT_THAT(Message(status), HasSubstr(cause));
    EXPECT_THAT(Message(status), Not(HasSubstr("s3cret")));
  }
  EXPECT_THAT(SitesOf(admin()), IsEmpty());
  EXPECT_EQ(Apply(kFleet), absl::OkStatus());
  EXPECT_THAT(SitesOf(admin()), ElementsAre("harbor-tower"));
}

// Makes the part of a fleet that a limit is about, in a given size.
using Sized = std::function<std::string(int)>;

std::string Number(int n) { return std::to_string(n); }

Sized Padded(const std::string& start = "") {
  return [start](int n) { return start + std::string(n - start.size(), 'a'); };
}

// `item`, n times, with "#" counting from 1.
Sized Repeated(const std::string& item) {
  return [item](int n) {
    std::string list;
    for (int i = 1; i <= n; ++i) list += absl::StrReplaceAll(item, {{"#", Number(i)}}) + ",";
    return list;
  };
}

std::string SigningKey(int n) { return "whsec_" + absl::Base64Escape(std::string(n, '\0')); }

std::string SiteWith(const std::string& keys) {
  return "sites: [{id: a, jurisdiction: denver, state: commissioning, " + keys + "}]";
}

constexpr char kNumberedDevice[] = "{id: d#, role: bda}";

// Sites that share one agent, with n devices in all.
std::string Campus(int n) {
  std::string sites;
  for (int i = 0; i < n; i += 250) {
    sites += fmt::format(
        "{{id: s{}, jurisdiction: denver, state: commissioning, agent: campus, devices: [{}]}},", i,
        Repeated(kNumberedDevice)(std::min(250, n - i)));
  }
  return sites;
}

TEST_F(ApiTest, AFleetIsAcceptedAtEachLimitAndRefusedJustPastIt) {
  constexpr int kDay = 86400;
  const std::string recipient = R"(recipients: [{id: shop, role: radio_shop,
      webhook: {url: "http://127.0.0.1/", signing_key: "@"}}])";
  const struct {
    // "@" stands for the part.
    std::string fleet;
    Sized part;
    int limit;
    int past;
    std::string words;
  } limits[] = {
      {"settings: {clear_after: @s}", Number, kDay, kDay + 1, "24h"},
      {"settings: {longest_mute: @s}", Number, 900, 901, "15m"},
      {"settings: {hunt_at_once: @}", Number, 10, 11, "and 10"},
      {"settings: {noise_rise_db: @}", Number, 1, 0, "1 and 30"},
      {"settings: {noise_after: @s}", Number, 1, 0, "1s and 24h"},
      {"settings: {certificate_lifetime: @s}", Number, 3650 * kDay, 3650 * kDay + 1, "3650"},
      {"settings: {retention: @s}", Number, 400 * kDay, 400 * kDay - 1, "400d"},
      {"sites: [{id: @, jurisdiction: denver}]", Padded(), 63, 64, "up to 63"},
      {SiteWith("name: @"), Padded(), 200, 201, "200 bytes"},
      {SiteWith("address: @"), Padded(), 200, 201, "200 bytes"},
      {SiteWith("access_notes: @"), Padded(), 800, 801, "800 bytes"},
      {SiteWith("contacts: [@]"), Repeated("{name: Al}"), 20, 21, "limit is 20"},
      {SiteWith("devices: [@]"), Repeated(kNumberedDevice), 256, 257, "limit is 256"},
      {"sites: [@]", Campus, 2000, 2001, "2000 devices"},
      {SiteWith("devices: [{id: bda, role: bda, baseline: {bands: [@]}}]"), Repeated("{band: b#}"),
       16, 17, "limit is 16"},
      {SiteWith(R"(devices: [{id: bda, role: bda},
           {id: relays, role: contacts, endpoint: "http://127.0.0.1", inputs: [@]}])"),
       Repeated("{input: #, signal: oscillation, alarm_when: open}"), 64, 65, "limit is 64"},
      {"notifications: {escalation: {steps: [@]}}", Repeated("{after: #m, to: radio_shop}"), 10, 11,
       "10 steps"},
      {R"(notifications: {links: {public_url: "@"}})", Padded("https://127.0.0.1/"), 80, 81,
       "80 bytes"},
      {R"(notifications: {links: {public_url: "https://127.0.0.1/", valid_for: @s}})", Number,
       7 * kDay, 7 * kDay + 1, "7d"},
      {R"(notifications: {wording: {outage: {subject: "@"}}})", Padded("{building}"), 200, 201,
       "200 bytes"},
      {R"(notifications: {wording: {outage: {body: "@"}}})", Padded("{building}"), 2000, 2001,
       "2000 bytes"},
      {"credentials: [{id: v3, snmp: {user: @}}]", Padded(), 32, 33, "32 bytes"},
      {"credentials: [{id: v3, snmp: {user: ana, context: @}}]", Padded(), 32, 33, "32 bytes"},
      {"credentials: [{id: v3, snmp: {user: ana, auth_password: @}}]", Padded(), 8, 7, "8 to 255"},
      {recipient, SigningKey, 64, 65, "24 to 64"},
      {recipient, SigningKey, 24, 23, "24 to 64"},
  };
  for (const auto& [fleet, part, limit, past, words] : limits) {
    SCOPED_TRACE(fleet);
    EXPECT_EQ(Apply(absl::StrReplaceAll(fleet, {{"@", part(limit)}}), /*dry_run=*/true),
              absl::OkStatus());
    const absl::Status refused = Apply(absl::StrReplaceAll(fleet, {{"@", part(past)}}));
    EXPECT_TRUE(absl::IsInvalidArgument(refused));
    EXPECT_THAT(Message(refused), HasSubstr(words));
  }
  EXPECT_THAT(SitesOf(admin()), IsEmpty());
}

}  // namespace
}  // namespace bdawatch
