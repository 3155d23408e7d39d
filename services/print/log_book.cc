#include "services/print/log_book.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "absl/strings/ascii.h"
#include "lib/gain.h"
#include "lib/vocabulary.h"
#include "services/jurisdictions/limits.h"
#include "services/panel/panel.h"
#include "services/print/figures.h"
#include "services/print/log_book_parts.h"
#include "services/records/calendar.h"
#include "services/records/findings.h"
#include "services/records/standing.h"

namespace bdawatch::print {
namespace {

std::string Db(std::optional<double> db) { return db ? fmt::format("{:g} dB", *db) : "–"; }

std::string Day(const LogBook& book, absl::Time time) {
  return absl::FormatTime("%Y-%m-%d", time, book.subject.jurisdiction.zone);
}

std::string PeriodText(const LogBook& book) {
  return fmt::format("{} to {}", Day(book, book.period.from),
                     Day(book, book.period.to - absl::Milliseconds(1)));
}

void AddIdentity(const LogBook& book, Document& document) {
  const v1::Site& site = book.subject.state.site();
  const v1::Jurisdiction& spec = book.subject.jurisdiction.spec;
  std::vector<Row> facts = {
      {"Period", PeriodText(book)},
      {"Authority", spec.policy().empty() ? spec.name() : spec.policy()},
      {"Site", fmt::format("{}, {}", site.id(),
                           site.state() == site_state::kLive ? "in service" : site.state())},
      {"Location", site.has_location() ? fmt::format("{}, {}", site.location().latitude(),
                                                     site.location().longitude())
                                       : ""},
      {"Donor site", site.donor_site()},
      {"Standby power", site.standby().generator() ? "Battery and generator" : "Battery"},
      {"Access", site.access_notes()}};
  for (const v1::Contact& contact : site.contacts()) {
    std::vector<std::string> parts = {contact.name(), contact.phone(), contact.email()};
    std::erase(parts, "");
    facts.push_back({contact.role().empty() ? "Contact" : LabelOf(contact.role()),
                     fmt::format("{}", fmt::join(parts, ", "))});
  }
  facts.push_back(
      {"Printed", fmt::format("{}, by {}", LocalTime(book, book.subject.now), book.printed_by)});
  document.Facts(facts);
}

void AddSummary(const LogBook& book, Document& document) {
  const v1::Standing standing =
      records::StandingOf(book.subject, book.past.days, book.incidents, book.period);
  const v1::Availability& time = standing.availability();
  document.Section("Summary");
  document.Banner(
      standing.shortfalls().empty()
          ? "When this was printed, the building was reporting, and nothing was open or overdue."
          : fmt::format("When this was printed: {}.", fmt::join(standing.shortfalls(), ". ")),
      standing.shortfalls().empty() ? kGreen : kRed);
  Row row = AvailabilityCells(time);
  size_t column = 0;
  for (const double seconds :
       {time.up_seconds(), time.down_seconds(), time.planned_seconds(), time.unknown_seconds()})
    row[column++].text +=
        seconds > 0 ? fmt::format(" ({})", FormatSpan(absl::Seconds(seconds))) : "";
  row.insert(row.end(), {std::to_string(standing.outages()),
                         std::to_string(standing.deadlines_met()),
                         {std::to_string(standing.deadlines_missed()),
                          standing.deadlines_missed() > 0 ? kRed : kInk}});
  document.Table({{"Coverage up"},
                  {"Outage", 88},
                  {"Planned work", 88},
                  {"Unknown", 88},
                  {"Outages", 44},
                  {"Deadlines met", 52},
                  {"Deadlines missed", 52}},
                 {row});
  document.Note(
      "Counted from when the building was first in service. Time with no data is unknown, never "
      "up.");
}

void AddCalendar(const LogBook& book, Document& document) {
  const v1::Site& site = book.subject.state.site();
  std::vector<Row> rows;
  for (const v1::Obligation& each :
       records::ObligationsOf(site, book.subject.jurisdiction, book.subject.today())) {
    const v1::Paper* paper = records::FindPaper(site, each.item());
    const Color unless_owed = each.state() == obligation_state::kDueSoon ? kAmber : kInk;
    rows.push_back({LabelOf(each.item()),
                    each.last_on(),
                    each.due_on(),
                    {LabelOf(each.state()), records::IsOwed(each) ? kRed : unless_owed},
                    paper != nullptr ? paper->reference() : "",
                    each.source()});
  }
  document.Section("Tests and papers due");
  document.Table({{"Item", 98},
                  {"Last done", 52},
                  {"Next due", 52},
                  {"Standing", 52},
                  {"Reference"},
                  {"Required by", 120}},
                 rows, "The policy sets none.");
}

void AddSettings(const LogBook& book, const v1::SiteStatus& status, Document& document) {
  std::vector<Row> devices;
  std::vector<Row> gains;
  for (const v1::Device& device : book.subject.state.site().devices()) {
    const auto found = book.subject.state.devices().find(device.id());
    const v1::DeviceState& known = found != book.subject.state.devices().end()
                                       ? found->second
                                       : v1::DeviceState::default_instance();
    devices.push_back({device.id(), device.role() == "bda" ? "BDA" : LabelOf(device.role()),
                       device.booster_class(), device.covers(), known.values().profile(),
                       known.values().serial()});
    for (const v1::BandValues& band : known.values().bands()) {
      const v1::BandBaseline& accepted = jurisdictions::BaselineOf(device, band.band());
      gains.push_back(
          {device.id(), band.band(), Db(ReadingOf(band, readings::kUplinkGain)),
           Db(FIELD_OF(accepted, uplink_gain_db)), Db(ReadingOf(band, readings::kDownlinkGain)),
           Db(FIELD_OF(accepted, downlink_gain_db)), LocalTime(book, known.answered_at())});
    }
  }
  document.Section("Equipment and settings");
  document.Table({{"Device", 80},
                  {"Role", 55},
                  {"Class", 34},
                  {"Covers"},
                  {"Read as", 95},
                  {"Serial number", 110}},
                 devices, "No device is on record.");
  document.Table({{"Device"},
                  {"Band", 50},
                  {"Uplink gain", 66},
                  {"Accepted", 60},
                  {"Downlink gain", 72},
                  {"Accepted", 60},
                  {"Last read", kTimeWidth}},
                 gains, "No gain has been read.");
  std::vector<Row> lamps;
  for (const v1::PanelRow& booster : status.boosters()) {
    for (const std::string& signal :
         book.subject.jurisdiction.RequiredSignals(book.subject.state.site())) {
      const std::string& lamp = booster.lamps().at(signal);
      const Color unless_normal = lamp == state::kAlarm ? kRed : kAmber;
      lamps.push_back(
          {booster.device(),
           LabelOf(signal),
           {LabelOf(absl::AsciiStrToLower(lamp)), lamp == state::kNormal ? kInk : unless_normal}});
    }
  }
  document.Table({{"Booster", 80},
                  {fmt::format("Supervisory signal ({})",
                               book.subject.jurisdiction.spec.required_signals().section())},
                  {"When printed", 110}},
                 lamps);
}

void AddBaselines(const LogBook& book, Document& document) {
  std::vector<Row> rows;
  for (const v1::LogEntry& entry : book.past.log) {
    const v1::BaselineVersion& version = entry.baseline_recorded();
    for (const v1::BandBaseline& band : version.baseline().bands()) {
      rows.push_back(
          {fmt::format("{}, no. {}", version.device(), version.version()),
           version.baseline().accepted_on(), band.band(), Db(FIELD_OF(band, uplink_gain_db)),
           Db(FIELD_OF(band, downlink_gain_db)),
           fmt::format("{} / {}", Db(FIELD_OF(band, max_uplink_gain_db)),
                       Db(FIELD_OF(band, max_downlink_gain_db))),
           Db(FIELD_OF(band, isolation_db)),
           fmt::format("{}, by {}", Day(book, FromProto(entry.recorded_at())), entry.actor())});
    }
  }
  std::vector<Row> leaves;
  for (const v1::Device& device : book.subject.state.site().devices()) {
    for (const v1::GainException& each : device.gain_exceptions())
      leaves.push_back({fmt::format("{}: uplink gain of {:g} dB on band {}", device.id(),
                                    each.uplink_gain_db(), each.band()),
                        each.approved_by(), each.reference(), each.until()});
    for (const v1::ChangeApproval& each : device.change_approvals())
      leaves.push_back(
          {device.id() + ": changes of gain", each.approved_by(), each.reference(), each.until()});
  }
  document.Section("Acceptance baselines");
  document.Table({{"Baseline", 66},
                  {"Accepted", 54},
                  {"Band", 36},
                  {"Uplink", 44},
                  {"Downlink", 48},
                  {"Maximums", 70},
                  {"Isolation", 48},
                  {"Recorded"}},
                 rows, "No baseline is on record.");
  document.Table({{"Allowed in writing"}, {"By", 120}, {"Reference", 120}, {"Until", 54}}, leaves);
}

void AddGainCharts(const LogBook& book, Document& document) {
  GainChart chart{.period = book.period, .zone = book.subject.jurisdiction.zone};
  for (const v1::Incident& incident : book.incidents) {
    const records::Span span = records::SpanOf(incident, book.period);
    if (!incident.deficiency() && records::Overlap(span, book.period))
      chart.outages.push_back(span);
  }
  document.Section("Gain");
  document.Note(
      "Each day's least and greatest setting. A dashed line is the baseline, a shaded stripe is an "
      "outage, and a gap is a day with no reading.");
  for (const v1::Device& device : book.subject.state.site().devices()) {
    // By its name in lowercase.
    std::map<std::string, std::string> bands;
    for (const v1::BandBaseline& band : device.baseline().bands())
      bands.emplace(BandKey(band.band()), band.band());
    for (const v1::Period& day : book.past.days) {
      for (const v1::Readings& read : day.readings()) {
        if (read.device() == device.id() && !read.band().empty())
          bands.emplace(BandKey(read.band()), read.band());
      }
    }
    for (const auto& [key, band] : bands) {
      const v1::BandBaseline& accepted = jurisdictions::BaselineOf(device, band);
      chart.device = device.id();
      chart.band = band;
      chart.uplink_db = FIELD_OF(accepted, uplink_gain_db);
      chart.downlink_db = FIELD_OF(accepted, downlink_gain_db);
      DrawGains(chart, book.past.days, document);
    }
  }
}

void AddIntegrity(const LogBook& book, Document& document) {
  document.Section("Integrity and endorsement");
  if (!book.verified.intact()) {
    document.Paragraph("The log failed its check: " + book.verified.problem() + ".",
                       {.color = kRed, .bold = true});
  } else {
    document.Paragraph(
        fmt::format("The building's log has {} entries, each chained to the one before it by a "
                    "keyed hash. The chain was checked "
                    "for this printing, and is intact. Its hash at the last entry is:",
                    book.verified.sound_entries()));
    document.Paragraph(book.verified.chain_hash(), {.size = 9, .bold = true, .fixed_width = true});
    document.Paragraph(
        fmt::format("For as long as none of those entries is altered, this prints the same hash: "
                    "bdawatch audit verify {} --entry {}",
                    book.subject.state.site().id(), book.verified.sound_entries()));
  }
  document.Note(
      "bdawatch supplements the listed fire alarm path that the code requires, and does not "
      "replace it.");
  for (const char* who : {"Technician, and license number", "Fire code official"}) {
    const Box room = document.Reserve(38);
    for (const auto& [label, at] : {std::pair(who, Box{room.x, room.y + 28, 370, 0}),
                                    {"Date", {room.x + 400, room.y + 28, room.width - 400, 0}}}) {
      document.canvas().Line(at, kInk, 0.5);
      document.canvas().Write(label, {at.x, at.y + 2, at.width}, {.size = 7, .color = kGray});
    }
  }
}

}  // namespace

absl::StatusOr<std::string> PrintLogBook(const LogBook& book) {
  const records::Subject& subject = book.subject;
  const v1::Site& site = subject.state.site();
  Document document;
  document.Title("EMERGENCY RESPONDER RADIO COVERAGE SYSTEM: MAINTENANCE AND TEST LOG BOOK",
                 site.name(), site.address());
  if (site.simulated())
    document.Banner("SIMULATED. This is no real building, and none of this took place.", kAmber);
  if (!book.verified.intact())
    document.Banner("THE LOG HAS BEEN ALTERED OR DAMAGED: " + book.verified.problem() +
                        ". Do not rely on this book.",
                    kRed);
  AddIdentity(book, document);
  AddSummary(book, document);
  AddCalendar(book, document);
  AddSettings(book,
              panel::StatusOf(subject.state, subject.settings, subject.jurisdiction, subject.now),
              document);
  AddBaselines(book, document);
  AddGainCharts(book, document);
  AddTests(book, document);
  AddIncidents(book, document);
  AddRemoteChanges(book, document);
  AddOtherEvents(book, document);
  AddIntegrity(book, document);
  return std::move(document).Finish(
      fmt::format("{}{}: log book, {}", site.simulated() ? "[SIMULATED] " : "", site.name(),
                  PeriodText(book)),
      book.verified.intact()
          ? fmt::format("Chain hash at entry {}: {}", book.verified.sound_entries(),
                        book.verified.chain_hash())
          : "The log failed its check.");
}

}  // namespace bdawatch::print
