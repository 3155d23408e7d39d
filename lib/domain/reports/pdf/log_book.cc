#include "lib/domain/reports/pdf/log_book.h"

#include <fmt/format.h>

#include "absl/strings/str_join.h"
#include "lib/domain/inspections/calendar.h"
#include "lib/domain/reports/pdf/figures.h"
#include "lib/domain/reports/pdf/log_book_parts.h"
#include "lib/domain/reports/standing.h"
#include "lib/model/vocabulary.h"

namespace bdawatch::reports {
namespace {

std::string PeriodText(const LogBook& book) {
  return fmt::format("{} to {}", LocalDay(book, book.account.period.from),
                     LocalDay(book, book.context.now));
}

std::string StateText(const std::string& state) {
  if (state.empty()) return "not yet on record; shown as it was first recorded";
  if (state == site_state::kLive) return "in service";
  return state == site_state::kRetired ? "retired" : "not in service";
}

void AddIdentity(const LogBook& book, Document& document) {
  const v1::Site& site = book.context.state.site();
  const v1::Jurisdiction& spec = book.context.jurisdiction.spec;
  std::vector<Row> facts = {
      {"Period", PeriodText(book)},
      {"Authority", spec.policy().empty() ? spec.name() : spec.policy()},
      {"Site", fmt::format("{}, {}", site.id(), StateText(site.state()))},
      {"Location", site.has_location() ? fmt::format("{}, {}", site.location().latitude(),
                                                     site.location().longitude())
                                       : ""},
      {"Donor site", book.donor_site},
      {"Standby power", site.standby().generator() ? "Battery and generator" : "Battery"},
      {"Access", site.access_notes()}};
  for (const v1::Contact& contact : site.contacts()) {
    std::vector<std::string> parts = {contact.name(), contact.phone(), contact.email()};
    std::erase(parts, "");
    facts.push_back(
        {contact.role().empty() ? "Contact" : LabelOf(contact.role()), absl::StrJoin(parts, ", ")});
  }
  facts.push_back(
      {"Printed", fmt::format("{}, by {}", LocalTime(book, book.printed_at), book.printed_by)});
  document.Facts(facts);
}

void AddSummary(const LogBook& book, Document& document) {
  const v1::Standing standing = StandingOf(book.account);
  const v1::Availability& time = standing.availability();
  document.Section("Summary");
  document.Banner(standing.shortfalls().empty()
                      ? AsOf(book) +
                            ", the building was reporting every required signal, and nothing was "
                            "open or overdue."
                      : fmt::format("{}: {}.", AsOf(book), fmt::join(standing.shortfalls(), ". ")),
                  standing.shortfalls().empty() ? kGreen : kRed);
  Row row = StandingCells(standing);
  size_t column = 0;
  for (const double seconds :
       {time.up_seconds(), time.down_seconds(), time.planned_seconds(), time.unknown_seconds()})
    row[column++].text +=
        seconds > 0 ? fmt::format(" ({})", FormatSpan(absl::Seconds(seconds))) : "";
  document.Table({{"Coverage up"},
                  {"Outage", 88},
                  {"Planned work", 88},
                  {"Unknown", 88},
                  {"Outages", 44},
                  {"Deadlines met", 52},
                  {"Deadlines missed", 52}},
                 {row});
  document.Note(
      "Only time in service is counted. Time is up if the building reported so, or if its agent's "
      "own log showed it afterward. Time with no data is unknown, never up.");
}

void AddCalendar(const LogBook& book, Document& document) {
  const v1::Site& site = book.context.state.site();
  std::vector<Row> rows;
  for (const v1::Obligation& each : inspections::ObligationsOf(
           book.context.state, book.context.jurisdiction, book.context.today())) {
    const v1::Paper* paper = inspections::FindPaper(site, each.item());
    const Color unless_owed = each.state() == obligation_state::kDueSoon ? kAmber : kInk;
    std::vector<std::string> notes = {
        paper != nullptr ? paper->reference() : "",
        each.because().empty()
            ? ""
            : (inspections::IsOwed(each) ? "Owed: " : "Note: ") + each.because()};
    std::erase(notes, "");
    rows.push_back({LabelOf(each.item()),
                    each.last_on(),
                    each.due_on(),
                    {LabelOf(each.state()), inspections::IsOwed(each) ? kRed : unless_owed},
                    absl::StrJoin(notes, "; "),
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

void AddIntegrity(const LogBook& book, Document& document) {
  document.Section("Integrity and endorsement");
  if (!book.verified.intact()) {
    document.Paragraph("The log failed its check: " + book.verified.problem() + ".",
                       {.color = kRed, .bold = true});
  } else {
    document.Paragraph(
        fmt::format("This book draws on the building's log up to entry {}. Each entry is chained "
                    "to the one before it by a keyed hash. The chain was checked for this "
                    "printing, and is intact. Its hash at that entry is:",
                    book.verified.sound_entries()));
    document.Paragraph(book.verified.chain_hash(), {.size = 9, .bold = true, .fixed_width = true});
    document.Paragraph(
        fmt::format("For as long as none of those entries is altered, this prints the same hash: "
                    "bdawatch audit verify {} --entry {}",
                    book.context.state.site().id(), book.verified.sound_entries()));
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
  const inspections::Subject& context = book.context;
  const v1::Site& site = context.state.site();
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
  AddEquipment(book, document);
  AddTests(book, document);
  AddIncidents(book, document);
  AddRemoteChanges(book, document);
  AddOtherEvents(book, document);
  AddFilings(book, document);
  AddIntegrity(book, document);
  return std::move(document).Finish(
      fmt::format("{}{}: log book, {}", site.simulated() ? "[SIMULATED] " : "", site.name(),
                  PeriodText(book)),
      book.verified.intact()
          ? fmt::format("Chain hash at entry {}: {}", book.verified.sound_entries(),
                        book.verified.chain_hash())
          : "The log failed its check.");
}

}  // namespace bdawatch::reports
