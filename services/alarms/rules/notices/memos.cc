#include <fmt/format.h>

#include <ranges>

#include "absl/strings/ascii.h"
#include "lib/base/times.h"
#include "lib/domain/messaging/facts.h"
#include "lib/domain/messaging/log_summary.h"
#include "lib/model/vocabulary.h"
#include "services/alarms/rules/incidents/incidents.h"
#include "services/alarms/rules/notices/issue.h"
#include "services/alarms/rules/notices/notices.h"

namespace bdawatch::rules {
namespace {

storage::Notice& IssueToCompany(Step& step, const char* kind, const std::string& company,
                                const Topic& topic) {
  storage::Notice& notice = Issue(step, kind, Audience::kShop, topic);
  notice.add_also_for(role::kContractor);
  notice.mutable_memo()->set_company(company);
  return notice;
}

void HandOver(Step& step, const std::string& company, const std::string& note,
              v1::Incident& incident) {
  const std::string last = std::exchange(*incident.mutable_company(), company);
  LogIncidentUpdate(step, incident);
  const std::string what = fmt::format("{} at {}", incident.deficiency() ? "deficiency" : "outage",
                                       step.state.site().name());
  const std::string occasion = fmt::format("{} {}", incident.id(), absl::ToUnixMillis(step.at));
  if (!last.empty() && last != company) {
    storage::Memo& memo =
        *IssueToCompany(step, notice_kind::kAssignment, last, {.occasion = occasion})
             .mutable_memo();
    memo.set_headline("NO LONGER YOURS: " + what);
    memo.add_lines(fmt::format("Incident {} is no longer assigned to you.", incident.id()));
  }
  if (company.empty()) return;
  storage::Notice& notice = IssueToCompany(step, notice_kind::kAssignment, company,
                                           {.incidents = {incident}, .occasion = occasion});
  storage::Memo& memo = *notice.mutable_memo();
  memo.set_headline("ASSIGNED TO YOU: " + what);
  memo.add_lines(fmt::format("Incident {}: {}, since {}", incident.id(),
                             fmt::join(std::views::transform(incident.signals(), LabelOf), ", "),
                             messaging::LocalTime(notice, incident.started_at())));
  if (incident.has_ended_at())
    memo.add_lines("It ended " + messaging::LocalTime(notice, incident.ended_at()));
  if (!note.empty()) memo.add_lines(fmt::format("From {}: {}", step.actor, note));
}

}  // namespace

void AssignIncident(Step& step, const storage::IncidentUpdate& update) {
  v1::Incident& incident = IncidentToUpdate(step, update);
  incident.set_assigned_by(step.actor);
  *incident.mutable_assigned_at() = ToProto(step.at);
  HandOver(step, update.assignment().company(), update.assignment().note(), incident);
}

void FollowCompanyOfSite(Step& step) {
  const v1::Site& site = step.state.site();
  if (site.state() != site_state::kLive) return;
  ForEachIncident(step.state, [&](v1::Incident& incident) {
    if (!incident.has_ended_at() && !incident.has_assigned_at() &&
        incident.company() != site.company())
      HandOver(step, site.company(), "", incident);
  });
}

void NoteSubmission(Step& step, const v1::Submission& submission) {
  *step.Log().mutable_submission() = submission;
  const Topic topic{.occasion = submission.id() + " " + submission.state()};
  const bool is_new = submission.state() == submission_state::kSubmitted;
  storage::Notice& notice =
      is_new ? Issue(step, notice_kind::kSubmission, Audience::kShop, topic)
             : IssueToCompany(step, notice_kind::kSubmission, submission.company(), topic);
  storage::Memo& memo = *notice.mutable_memo();
  memo.set_headline(fmt::format("TEST {}: {}", absl::AsciiStrToUpper(submission.state()),
                                step.state.site().name()));
  memo.add_lines(messaging::SummarizeSubmission(submission));
  if (!is_new) return;
  memo.add_lines("To review it: bdawatch submissions show " + submission.id());
  notice.add_also_for(role::kFireMarshal);
  notice.add_also_for(role::kRadioShop);
}

}  // namespace bdawatch::rules
