#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <tuple>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "lib/domain/jurisdictions/duties.h"
#include "lib/domain/reports/pdf/log_book_parts.h"
#include "lib/domain/reports/standing.h"
#include "lib/model/vocabulary.h"

namespace bdawatch::reports {
namespace {

Row DeadlineRow(const LogBook& book, const v1::Incident& incident, const v1::Deadline& deadline) {
  const absl::Duration spare = FromProto(deadline.due_at()) - FromProto(deadline.met_at());
  TableCell result = book.account.over ? "Still running at the period's end" : "Still running";
  const char* not_done =
      book.account.over ? "MISSED; not done by the period's end" : "MISSED; not done";
  switch (DeadlineOutcomeOf(incident, deadline, book.context.now)) {
    case DeadlineOutcome::kMet:
      result = {"Met, with " + FormatSpan(spare) + " to spare", kGreen};
      break;
    case DeadlineOutcome::kMissed:
      result = {deadline.has_met_at() ? "MISSED by " + FormatSpan(-spare) : not_done, kRed};
      break;
    case DeadlineOutcome::kWaived:
      result = "No longer owed";
      break;
    case DeadlineOutcome::kRunning:
      break;
  }
  for (const std::string& remark :
       jurisdictions::RemarksOn(deadline, book.context.jurisdiction.zone))
    result.text += "; " + remark;
  return {LabelOf(deadline.duty()) +
              (deadline.signal().empty() ? "" : ": " + LabelOf(deadline.signal())),
          LocalTime(book, deadline.due_at()),
          deadline.has_met_at() ? LocalTime(book, deadline.met_at()) : "", result,
          deadline.source()};
}

std::string WorkText(const v1::Work& work) {
  std::string text = LabelOf(work.duty());
  if (work.duty() == duty::kRepair) text = "Repaired";
  if (work.duty() == jurisdictions::kStartEntry) text = "Start corrected";
  if (work.duty() == duty::kEvaluate) text = "Evaluated";
  if (work.duty() == duty::kNotify) text = LabelOf(work.role()) + " told";
  text = work.withdraws() ? "Withdrawn" : fmt::format("{} by {}", text, work.by());
  return work.note().empty() ? text : text + ": " + work.note();
}

// The work that was done by the period's end, and the corrections of it, whenever they were
// entered.
std::vector<Row> WorkRows(const LogBook& book, const v1::Incident& incident) {
  std::vector<Row> rows;
  std::set<uint32_t> printed;
  uint32_t number = 0;
  for (const v1::Work& work : incident.work()) {
    ++number;
    if (book.account.over && FromProto(work.at()) >= book.account.period.to &&
        !printed.contains(work.corrects()))
      continue;
    printed.insert(number);
    const std::vector<std::string> remarks =
        jurisdictions::RemarksOn(work, book.context.jurisdiction.zone);
    const Color color = work.corrected_by() != 0 ? kGray : kInk;
    rows.push_back(
        {std::to_string(number),
         {work.withdraws() ? "" : LocalTime(book, work.at()), color},
         {WorkText(work), color},
         fmt::format("{}, by {}", LocalTime(book, work.recorded_at()), work.recorded_by()),
         {absl::StrJoin(remarks, "; "), kAmber}});
  }
  return rows;
}

std::string WayOf(const v1::Acknowledgment& given) {
  if (given.via() == via::kLink) return "through the message's link";
  if (given.via() == via::kKeypad) return "on the telephone's keypad";
  return given.via() == via::kHand ? "in a call that was logged" : "signed in to bdawatch";
}

// By incident. Only the last attempt of each delivery is listed.
std::map<std::string, std::vector<Row>> ProofsOfNotice(const LogBook& book) {
  std::map<std::string, std::vector<Row>> proofs;
  std::map<std::tuple<std::string, std::string, std::string, std::string>, size_t> places;
  for (const v1::LogEntry& entry : book.past.log) {
    if (const v1::Acknowledgment& given = entry.incident_acknowledged();
        entry.has_incident_acknowledged()) {
      proofs[given.incident()].push_back(
          {LocalTime(book, given.at()), "Answer", given.role().empty() ? "" : LabelOf(given.role()),
           fmt::format("Acknowledged by {}, {}", given.by(), WayOf(given)),
           std::to_string(entry.sequence())});
    }
    const v1::DeliveryAttempt& attempt = entry.delivery_attempted();
    if (attempt.kind() != notice_kind::kOutage && attempt.kind() != notice_kind::kRestored)
      continue;
    std::string outcome = fmt::format("{} by {}", LabelOf(attempt.outcome()),
                                      attempt.channel() == "sms" ? "SMS" : attempt.channel());
    if (attempt.attempt() > 1) outcome += fmt::format(", at try {}", attempt.attempt());
    if (!attempt.reply().empty() && attempt.reply() != attempt.outcome())
      outcome += fmt::format(" ({})", attempt.reply());
    if (attempt.only_counted()) outcome += "; in a digest that did not name the building";
    for (const std::string& incident : attempt.incidents()) {
      std::vector<Row>& rows = proofs[incident];
      const size_t place =
          places
              .try_emplace({incident, attempt.notice(), attempt.recipient(), attempt.channel()},
                           rows.size())
              .first->second;
      rows.resize(std::max(rows.size(), place + 1));
      rows[place] = {
          LocalTime(book, attempt.at()),
          LabelOf(absl::AsciiStrToLower(attempt.kind())),
          fmt::format("{} ({})", LabelOf(attempt.role()), attempt.recipient()),
          {outcome, attempt.outcome() == outcome::kFailed || attempt.outcome() == outcome::kRetrying
                        ? kRed
                        : kInk},
          std::to_string(entry.sequence())};
    }
  }
  return proofs;
}

// What an agent's backlog has shown of an outage that was presumed; empty if it has shown nothing.
std::string DisproofText(const LogBook& book, const v1::Incident& incident,
                         const coverage::Spans& up) {
  if (incident.deficiency()) return "";
  const coverage::Span whole = coverage::SpanOf(incident, book.account.period);
  if (coverage::IsDisproved(incident, up, book.account.period))
    return "It was presumed while the building was silent. The agent's own log has since shown "
           "that coverage was up throughout, so it is not counted as an outage.";
  absl::Duration down;
  for (const coverage::Span& span : coverage::DownSpans(incident, up, book.account.period))
    down += span.to - span.from;
  if (down >= whole.to - whole.from) return "";
  return fmt::format(
      "The agent's own log has since shown that coverage was up for part of it. Only {} is counted "
      "as an outage.",
      FormatSpan(down));
}

TableCell MarkOf(const LogBook& book, const v1::Incident& incident, const coverage::Spans& up) {
  if (std::ranges::any_of(incident.deadlines(), [&](const v1::Deadline& deadline) {
        return DeadlineOutcomeOf(incident, deadline, book.context.now) == DeadlineOutcome::kMissed;
      }))
    return {"DEADLINE MISSED", kRed};
  if (coverage::IsDisproved(incident, up, book.account.period)) return {"DISPROVED", kGray};
  if (incident.has_ended_at()) return "";
  return {book.account.over ? "OPEN AT PERIOD'S END" : "OPEN", kRed};
}

void AddIncident(const LogBook& book, const v1::Incident& incident,
                 const std::vector<v1::Alarm>& alarms, const coverage::Spans& up,
                 Document& document) {
  document.Heading(
      fmt::format("{} of {}: {}", incident.deficiency() ? "Deficiency" : "Outage",
                  LocalTime(book, incident.started_at()), LabelsOf(incident.signals())),
      MarkOf(book, incident, up));
  std::vector<Row> facts = {
      {"Incident", fmt::format("{}; known to the county from {}", incident.id(),
                               LocalTime(book, incident.recorded_at()))}};
  if (incident.has_ended_at()) {
    facts.push_back(
        {incident.closed_because().empty() ? "Ended" : "Closed",
         fmt::format("{}, after {}{}{}", LocalTime(book, incident.ended_at()),
                     FormatSpan(FromProto(incident.ended_at()) - FromProto(incident.started_at())),
                     incident.closed_because().empty() ? "" : ": ", incident.closed_because())});
  }
  for (const v1::Alarm& alarm : alarms) {
    if (std::ranges::count(incident.alarms(), alarm.id()) > 0)
      facts.push_back({"Alarm", AlarmText(alarm)});
  }
  facts.push_back({"Found afterward", DisproofText(book, incident, up)});
  document.Facts(facts);
  std::vector<Row> deadlines;
  for (const v1::Deadline& deadline : incident.deadlines())
    deadlines.push_back(DeadlineRow(book, incident, deadline));
  document.Table(
      {{"Duty", 56}, {"Due", kTimeWidth}, {"Done", kTimeWidth}, {"Result"}, {"Set by", 124}},
      deadlines, "The policy sets no deadline for this.");
  document.Table({{"Entry", 30},
                  {"Done", kTimeWidth},
                  {"Work"},
                  {"Entered", kTimeWidth + 4},
                  {"Remarks", 110}},
                 WorkRows(book, incident));
}

}  // namespace

void AddIncidents(const LogBook& book, Document& document) {
  document.Section("Outages and deficiencies");
  const coverage::Span& period = book.account.period;
  const std::vector<v1::Alarm> alarms = AlarmsIn(book);
  const coverage::Spans up = coverage::UpSpans(book.past.days);
  std::map<std::string, std::vector<Row>> proofs = ProofsOfNotice(book);
  bool any = false;
  for (const v1::Incident& incident : book.account.incidents) {
    if (!coverage::Overlap(coverage::SpanOf(incident, period), period)) continue;
    AddIncident(book, incident, alarms, up, document);
    document.Table({{"Proof of notice", kTimeWidth},
                    {"Message", 56},
                    {"To", 130},
                    {"Outcome"},
                    {"Log entry", 46, Align::kRight}},
                   proofs[incident.id()],
                   incident.deficiency() ? "" : "No notice of it is on record.");
    any = true;
  }
  if (!any) document.Paragraph("None is on record for this period.");
}

}  // namespace bdawatch::reports
