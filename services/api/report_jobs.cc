#include "services/api/report_jobs.h"

#include <algorithm>
#include <optional>

#include "lib/base/catching.h"
#include "lib/base/log.h"
#include "lib/crypto/crypto.h"
#include "lib/domain/messaging/routing.h"
#include "lib/domain/reports/pdf/monthly_report.h"
#include "lib/model/vocabulary.h"
#include "lib/platform/store/events.h"
#include "services/api/queries/fleet_reports.h"
#include "services/api/queries/site_rollups.h"

namespace bdawatch::api {
namespace {

constexpr int kMailingHour = 7;
// Encoded, that is about the 10 MB which many mail servers allow.
constexpr size_t kMaxMailedBytes = 7 << 20;
constexpr absl::Duration kRollupEvery = absl::Hours(1);

// The last month whose report is due. It stays due until the next one is, so one whose day fell
// while the server was off is still sent.
absl::CivilMonth MonthDue(const v1::Recipient& recipient, const store::FleetConfig& config,
                          absl::Time now) {
  std::optional<absl::CivilHour> local;
  for (const auto& [id, site] : config.sites) {
    if (!messaging::IsOwnSite(recipient, site)) continue;
    const absl::CivilHour there = absl::ToCivilHour(now, config.JurisdictionOf(site).zone);
    local = std::min(there, local.value_or(there));
  }
  const absl::CivilDay day(local.value_or(absl::ToCivilHour(now, absl::UTCTimeZone())) -
                           kMailingHour);
  return absl::CivilMonth(day - (recipient.monthly_report_on() - 1)) - 1;
}

// A report that cannot be made is said to be so, or nobody would miss it.
absl::StatusOr<storage::Memo> MemoOfReport(const Backend& backend, v1::Recipient recipient,
                                           const std::string& month) {
  const auto jurisdictions = std::exchange(*recipient.mutable_jurisdictions(), {});
  v1::GetFleetReportRequest request;
  request.set_month(month);
  request.set_pdf(true);
  const auto report = BuildFleetReport(
      backend, request, "bdawatch", [&](const v1::Site& site, const std::string& then) {
        return messaging::IsOwnSite(recipient, site) &&
               (jurisdictions.empty() || std::ranges::count(jurisdictions, then) > 0);
      });
  if (absl::IsUnavailable(report.status())) return report.status();
  storage::Memo memo;
  if (!report.ok()) {
    memo.set_headline(fmt::format("The monthly report of {} could NOT be made", month));
    memo.add_lines(Message(report.status()));
    return memo;
  }
  memo.set_headline("Monthly report of radio coverage: " + reports::MonthTitle(*report));
  for (const std::string& line : reports::MonthSummary(*report)) memo.add_lines(line);
  if (report->pdf().size() > kMaxMailedBytes) {
    memo.add_lines(
        fmt::format("It is too large to mail: bdawatch report --month {} --pdf FILE", month));
  } else {
    memo.set_file_name(fmt::format("bdawatch-{}.pdf", month));
    memo.set_file(report->pdf());
  }
  return memo;
}

absl::Status IssueIfDue(const Backend& backend, const store::FleetConfig& config,
                        const v1::Recipient& recipient) {
  const std::string month = absl::FormatCivilTime(MonthDue(recipient, config, backend.clock.Now()));
  ASSIGN_OR_RETURN(const auto stored, backend.store.Get(store::kReportsSent, recipient.id()));
  const storage::ReportSent last = stored.value_or(storage::ReportSent());
  if (last.month() >= month) return absl::OkStatus();
  storage::Event event = store::NewEvent("", backend.clock.Now());
  storage::Notice& notice = *event.mutable_report_ready();
  notice.set_id(DerivedId({notice_kind::kReport, recipient.id(), month}));
  notice.set_kind(notice_kind::kReport);
  notice.set_agency(recipient.agency());
  notice.add_to(recipient.id());
  ASSIGN_OR_RETURN(*notice.mutable_memo(), MemoOfReport(backend, recipient, month));
  storage::ReportSent sent;
  sent.set_month(month);
  store::Transaction transaction = backend.store.BeginWithoutReplica();
  transaction.RequireUnchanged(store::kReportsSent, recipient.id(), last);
  transaction.Put(store::kReportsSent, recipient.id(), sent);
  transaction.Append(store::kEvents, event);
  const absl::Status committed = transaction.Commit();
  return absl::IsAborted(committed) ? absl::OkStatus() : committed;
}

}  // namespace

absl::Status IssueDueReports(const Backend& backend) {
  ASSIGN_OR_RETURN(const auto config, backend.config.Current());
  absl::Status status;
  for (const auto& [id, recipient] : config->recipients) {
    if (recipient.monthly_report_on() > 0) status.Update(IssueIfDue(backend, *config, recipient));
  }
  return status;
}

ReportJobs::ReportJobs(const Backend& backend)
    : backend_(backend), worker_(std::bind_front(&ReportJobs::Run, this)) {}

void ReportJobs::Run(const std::stop_token& stop) const {
  log::FailureLogger mail_failures("issuing the monthly reports");
  log::FailureLogger rollup_failures("refreshing the roll-ups");
  absl::Duration next_rollup = backend_.clock.Uptime();
  do {
    if (backend_.clock.Uptime() >= next_rollup) {
      const absl::Status refreshed = Catching([&]() -> absl::Status {
        ASSIGN_OR_RETURN(const size_t count, RefreshRollups(backend_, stop));
        if (count > 0) log::Info("refreshed the roll-ups", {{"sites", count}});
        return absl::OkStatus();
      });
      if (stop.stop_requested()) return;
      next_rollup = backend_.clock.Uptime() +
                    (rollup_failures.Note(refreshed) ? kRollupEvery : absl::Minutes(1));
    }
    mail_failures.Note(Catching([&] { return IssueDueReports(backend_); }));
  } while (Pause(stop, absl::Seconds(10)));
}

}  // namespace bdawatch::api
