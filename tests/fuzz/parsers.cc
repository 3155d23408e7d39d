// libFuzzer's entry point for each parser that we wrote. BDAWATCH_PARSER selects one, and
// tests/fuzz/run.py runs them all.

#include <sodium.h>
#include <zlib.h>

#include <array>
#include <cstdlib>
#include <cstring>

#include <boost/algorithm/hex.hpp>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "agents/drivers/http/document.h"
#include "agents/drivers/modbus/rtu_frame.h"
#include "agents/drivers/snmp/trap_message.h"
#include "agents/drivers/sweep/floor_meter.h"
#include "agents/simulator/bda_model.h"
#include "agents/site/spool/segment.h"
#include "agents/site/spool/spool.h"
#include "lib/base/log.h"
#include "lib/config/yaml_message.h"
#include "lib/crypto/crypto.h"
#include "lib/domain/fcc/matching.h"
#include "lib/domain/fcc/registry_file.h"
#include "lib/domain/icalendar/turns.h"
#include "lib/domain/inspections/survey/coverage.h"
#include "lib/domain/inspections/survey/survey.h"
#include "lib/domain/inventory/inventory.h"
#include "lib/domain/messaging/wording.h"
#include "lib/model/join_token.h"
#include "lib/model/settings.h"
#include "lib/model/vocabulary.h"
#include "lib/platform/backup/file.h"
#include "lib/platform/store/events.h"
#include "lib/profiles/catalog.h"
#include "lib/profiles/decode.h"
#include "lib/profiles/drafting/draft.h"
#include "lib/profiles/drafting/recording.h"
#include "lib/profiles/source.h"
#include "lib/profiles/traps.h"
#include "services/alarms/rules/rules.h"
#include "services/api/fleet/fleet_merge.h"
#include "services/api/validation/fleet_check.h"
#include "services/collector/split_report.h"
#include "tests/support/temp_dir.h"

namespace bdawatch {
namespace {

constexpr absl::Time kNow = absl::FromUnixSeconds(1'803'916'800);

const store::FleetConfig& EmptyConfig() {
  static const store::FleetConfig kConfig{.settings = DefaultSettings(),
                                          .jurisdictions = jurisdictions::Load().value()};
  return kConfig;
}

const std::filesystem::path& Scratch() {
  static const TempDir kDir;
  return kDir.path();
}

v1::SheetFile AsSheet(const std::string& bytes) {
  v1::SheetFile file;
  file.set_content(bytes);
  return file;
}

void RtuReply(const std::string& bytes) {
  modbus::FindRtuReply({bytes.begin(), bytes.end()}, /*unit=*/1, /*function=*/3, /*data_size=*/3);
}

void Sweeps(const std::string& bytes) {
  sweep::FloorMeter meter({.from_hz = 806e6, .to_hz = 807e6}, kNow);
  meter.Add(bytes);
  meter.Floor().IgnoreError();
}

void Profile(const std::string& bytes) {
  const absl::StatusOr<profiles::Profile> profile = profiles::ParseProfile(bytes, "file");
  if (!profile.ok()) return;
  profiles::RawValues raw;
  for (const Point& point : profile->plan.objects) raw.values[point] = 2.0;
  for (const auto& [oid, value] : simulator::BdaModel().ReadAll()) raw.values[oid] = value;
  profiles::Decode(*profile, raw);
}

void Jurisdiction(const std::string& bytes) {
  jurisdictions::Load({{"file", bytes}}).IgnoreError();
}

void FleetFile(const std::string& bytes) {
  v1::Fleet fleet;
  const auto source =
      YamlFile::Read(bytes, "file", fleet, [](const std::string& name) { return name; });
  if (!source.ok()) return;
  store::FleetConfig after = EmptyConfig();
  v1::ApplyFleetRequest request;
  *request.mutable_fleet() = std::move(fleet);
  fleet = api::MergeFleet(request, after, {}, kNow).fleet;
  for (const v1::Site& site : fleet.sites()) after.sites[site.id()] = site;
  for (const v1::Credential& each : fleet.credentials()) after.credentials[each.id()] = each;
  source->Locate(api::CheckFleet(fleet, EmptyConfig(), after, kNow)).IgnoreError();
}

void Inventory(const std::string& bytes) {
  const store::FleetConfig& config = EmptyConfig();
  v1::ImportSitesRequest request;
  *request.mutable_file() = AsSheet(bytes);
  const inventory::Inventory inventory(
      request, {config.jurisdictions, config.sites, config.donor_sites, kNow});
  if (inventory.ok()) inventory::InventoryCsv(inventory.fleet().sites());
}

void Survey(const std::string& bytes) {
  sheets::Remarks remarks;
  const std::vector<v1::Floor> floors = inspections::ReadSurvey(AsSheet(bytes), remarks);
  if (!remarks.problems.empty()) return;
  // One is enough for each input, since the fuzzer varies the length.
  const auto& all = EmptyConfig().jurisdictions;
  const auto chosen = std::next(all.begin(), std::ssize(bytes) % std::ssize(all));
  inspections::JudgeCoverage(chosen->second.spec, floors).IgnoreError();
}

void Calendar(const std::string& bytes) {
  std::vector<v1::Recipient> people(2);
  people[0].set_id("ana");
  people[1].set_id("ben");
  people[1].mutable_email()->set_to("b@example.org");
  const auto turns = icalendar::ReadTurns(bytes, people, ZoneNamed("America/Denver"), kNow);
  for (const v1::Turn& turn : turns.value_or(std::vector<v1::Turn>())) {
    if (turn.recipients().empty() || turn.to().seconds() <= turn.from().seconds()) std::abort();
  }
}

void FccRegistry(const std::string& bytes) {
  v1::ImportRegistryRequest request;
  *request.mutable_file() = AsSheet(bytes);
  sheets::Remarks remarks;
  v1::Registry registry;
  for (v1::RegisteredBooster& booster : fcc::ReadRegistry(request, remarks))
    *registry.add_boosters() = std::move(booster);
  RecordMap<v1::Site> sites;
  sites["a"].set_id("a");
  sites["a"].set_address("100 Example Avenue, Exampleton");
  v1::DonorSite donor;
  donor.mutable_location()->set_latitude(34);
  donor.mutable_location()->set_longitude(-118);
  fcc::MatchRegistry(registry, sites);
  fcc::UnknownSuspects(registry, sites, donor, "800");
}

template <typename Integer>
std::string LittleEndian(size_t value) {
  std::string bytes;
  for (size_t i = 0; i < sizeof(Integer); ++i) bytes += static_cast<char>(value >> (8 * i));
  return bytes;
}

// The files of an XLSX or ODS, each a name on one line and then its text, separated by "NEXT". They
// are zipped here, since damage to a zip fails its checksum and never reaches the XML.
void Workbook(const std::string& bytes) {
  constexpr auto kShort = LittleEndian<uint16_t>;
  constexpr auto kLong = LittleEndian<uint32_t>;
  std::string files;
  std::string directory;
  size_t count = 0;
  for (const absl::string_view part : absl::StrSplit(bytes, "NEXT")) {
    const std::pair<std::string, std::string> file = absl::StrSplit(part, absl::MaxSplits('\n', 1));
    const auto& [name, text] = file;
    const std::string header =
        kShort(10) + std::string(8, '\0') +
        kLong(crc32_z(0, reinterpret_cast<const Bytef*>(text.data()), text.size())) +
        kLong(text.size()) + kLong(text.size()) + kShort(name.size()) + kShort(0);
    absl::StrAppend(&directory, "PK\1\2", kShort(10), header, std::string(10, '\0'),
                    kLong(files.size()), name);
    absl::StrAppend(&files, "PK\3\4", header, name, text);
    ++count;
  }
  Inventory(absl::StrCat(files, directory, "PK\5\6", kLong(0), kShort(count), kShort(count),
                         kLong(directory.size()), kLong(files.size()), kShort(0)));
}

// Null unless it is a trap or inform of version 1 or 2c.
std::optional<profiles::Trap> DecodeTrap(std::string datagram) {
  std::array<u_char, COMMUNITY_MAX_LEN> community{};
  size_t community_size = community.size();
  size_t left = datagram.size();
  const snmp::Pdu pdu(snmp_pdu_create(0));
  u_char* const body = snmp_comstr_parse(reinterpret_cast<u_char*>(datagram.data()), &left,
                                         community.data(), &community_size, &pdu->version);
  if (body == nullptr || snmp_pdu_parse(pdu.get(), body, &left) != 0) return std::nullopt;
  return snmp::ToTrap(*pdu);
}

const std::vector<std::shared_ptr<const profiles::Profile>>& ProfilesWithTraps() {
  static const auto kProfiles = [] {
    const profiles::Catalog catalog = profiles::Catalog::BuiltIn().value();
    std::vector<std::shared_ptr<const profiles::Profile>> all;
    for (const std::string& name : catalog.Names()) all.push_back(catalog.Find(name).value());
    std::erase_if(all, [](const auto& profile) { return profile->spec.traps().empty(); });
    return all;
  }();
  return kProfiles;
}

// One unit's datagrams, separated by "NEXT". Whatever they hold, its memory must stay bounded and
// fit to save.
void Traps(const std::string& bytes) {
  storage::DeviceMemory memory;
  for (const absl::string_view datagram : absl::StrSplit(bytes, "NEXT")) {
    snmp::PeekUsmHeader(std::string(datagram));
    const std::optional<profiles::Trap> trap = DecodeTrap(std::string(datagram));
    if (!trap) continue;
    for (const auto& [oid, value] : trap->values) profiles::ToRawPoint(oid, value);
    for (const auto& profile : ProfilesWithTraps()) {
      if (profiles::KindOf(profile->spec, trap->name) != profiles::TrapKind::kSignal) continue;
      profiles::LatchTrap(profile->spec, *trap, memory);
      v1::DeviceValues values;
      profiles::ApplyLatches(*profile, {}, {}, state::kNormal, memory, values);
    }
  }
  if (memory.latches_size() > 2 * profiles::kMaxLatches ||
      !memory.ParseFromString(memory.SerializeAsString()))
    std::abort();
}

// Whatever the file holds, what is appended after it must be read back.
void Spool(const std::string& bytes) {
  WriteUserFile(Scratch() / "id", "log\n").IgnoreError();
  WriteUserFile(Scratch() / "00000000000000000001.log", agent::EncodeRecord(1, bytes) + bytes)
      .IgnoreError();
  agent::Spool spool = agent::Spool::Open(Scratch(), {.file_bytes = 1 << 20}).value();
  spool.Read(0, SIZE_MAX);
  if (spool.last_sequence() == UINT64_MAX) return;  // Only a forged checksum gets here.
  if (!spool.Append({}).ok() || spool.Read(spool.last_sequence() - 1, SIZE_MAX).empty())
    std::abort();
}

void JoinToken(const std::string& bytes) {
  DecodeJoinToken(bytes).IgnoreError();
  if (v1::JoinToken token; token.ParseFromString(bytes))
    DecodeJoinToken(EncodeJoinToken(token)).IgnoreError();
}

// The checksum is corrected and the cipher is stubbed out below, so that damage reaches the parser.
void Backup(const std::string& bytes) {
  WriteUserFile(Scratch() / "backup",
                bytes + boost::algorithm::unhex<std::string>(Sha256Hex(bytes)))
      .IgnoreError();
  backup::VerifiedFile::Open(Scratch() / "backup", "").IgnoreError();
}

void DeviceReply(const std::string& bytes) { http::ReadDocument("/", bytes).IgnoreError(); }

void Recording(const std::string& bytes) {
  if (const auto walk = drafting::ParseRecording(bytes, "file"); walk.ok())
    drafting::FormatScrubbed(*walk);
}

// Whatever the MIB holds, a draft of it must load as a profile.
void Mib(const std::string& bytes) {
  const auto module = drafting::ParseMib(bytes, "file");
  if (!module.ok()) return;
  const auto mib = drafting::ResolveMibs({*module}, 1);
  if (mib.ok() && absl::IsInvalidArgument(drafting::DraftProfile(*mib, nullptr).status()))
    std::abort();
}

storage::SiteState ConfiguredSite(const rules::Context& context) {
  storage::SiteState state;
  storage::Event event = store::NewEvent("a", kNow);
  YamlFile::Read(
      "{id: a, state: live, devices: [{id: b, role: bda, endpoint: x, baseline: {bands: [{band: c, "
      "uplink_gain_db: 60}]}}]}",
      "site", *event.mutable_site_configured())
      .value();
  rules::Apply(state, event, context);
  return state;
}

// One agent's reports, separated by "NEXT". None may crash the alarms leader.
void Reports(const std::string& bytes) {
  storage::FleetState fleet = rules::InitialFleetState();
  rules::Context context{fleet, EmptyConfig().jurisdictions.at("la-county"), kNow};
  static const storage::SiteState kConfigured = ConfiguredSite(context);
  storage::SiteState state = kConfigured;
  storage::Event event = store::NewEvent("a", kNow);
  const auto word = [](const rules::Effects& effects) {
    for (const storage::Notice& notice : effects.notices)
      messaging::Word(notice, messaging::Medium::kFull, {});
  };
  uint64_t through = 0;
  for (const absl::string_view part : absl::StrSplit(bytes, "NEXT")) {
    v1::Report report;
    if (!report.ParseFromString(std::string(part))) return;
    context.now += absl::Seconds(61);
    *event.mutable_at() = *fleet.mutable_listening()->mutable_through() = ToProto(context.now);
    for (auto& [site, share] :
         collector::Split(report, "log", std::exchange(through, report.through()), {"a"}).shares) {
      *event.mutable_report() = std::move(share);
      word(rules::Apply(state, event, context));
    }
    if (rules::NextWake(state, context) <= context.now + absl::Seconds(1))
      word(rules::Wake(state, context));
  }
}

}  // namespace
}  // namespace bdawatch

// NOLINTBEGIN(readability-identifier-naming): libFuzzer's and libsodium's own.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static void (*const parse)(const std::string&) = [] {
    bdawatch::log::SetLevel("off").IgnoreError();
    netsnmp_register_loghandler(NETSNMP_LOGHANDLER_NONE, LOG_DEBUG);
    const std::map<std::string, void (*)(const std::string&)> parsers = {
        {"backup", bdawatch::Backup},
        {"device-reply", bdawatch::DeviceReply},
        {"fleet-file", bdawatch::FleetFile},
        {"inventory", bdawatch::Inventory},
        {"join-token", bdawatch::JoinToken},
        {"jurisdiction", bdawatch::Jurisdiction},
        {"profile", bdawatch::Profile},
        {"recording", bdawatch::Recording},
        {"reports", bdawatch::Reports},
        {"spool", bdawatch::Spool},
        {"survey", bdawatch::Survey},
        {"trap", bdawatch::Traps},
        {"workbook", bdawatch::Workbook},
        {"calendar", bdawatch::Calendar},
        {"fcc-registry", bdawatch::FccRegistry},
        {"rtu-reply", bdawatch::RtuReply},
        {"sweeps", bdawatch::Sweeps},
        {"mib", bdawatch::Mib}};
    return parsers.at(bdawatch::ProcessEnvironment("BDAWATCH_PARSER").value());
  }();
  parse(std::string(data, data + size));
  return 0;
}

// NOLINTBEGIN(google-runtime-int)
extern "C" int crypto_pwhash(unsigned char* /*key*/, unsigned long long /*key_size*/,
                             const char* /*passphrase*/, unsigned long long /*passphrase_size*/,
                             const unsigned char* /*salt*/, unsigned long long /*passes*/,
                             size_t /*memory*/, int /*algorithm*/) {
  return 0;
}

extern "C" int crypto_secretstream_xchacha20poly1305_pull(
    crypto_secretstream_xchacha20poly1305_state* /*state*/, unsigned char* message,
    unsigned long long* /*size*/, unsigned char* tag, const unsigned char* cipher,
    unsigned long long clen, const unsigned char* /*more*/, unsigned long long /*more_size*/) {
  *tag = cipher[0];
  std::memcpy(message, cipher + 1, clen - crypto_secretstream_xchacha20poly1305_ABYTES);
  return 0;
}
// NOLINTEND(google-runtime-int)
// NOLINTEND(readability-identifier-naming)
