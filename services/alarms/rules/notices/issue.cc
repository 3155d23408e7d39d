#include "services/alarms/rules/notices/issue.h"

#include "lib/base/times.h"
#include "lib/crypto/crypto.h"
#include "lib/domain/coverage/standby.h"
#include "services/alarms/rules/notices/dispatch_view.h"

namespace bdawatch::rules {

storage::Notice& AddNotice(Effects& effects, absl::Time now, const char* kind, Audience audience,
                           const Topic& topic) {
  storage::Notice& notice = effects.notices.emplace_back();
  v1::NoticeIssued& issued = *NewLogEntry(effects, now, "").mutable_notice_issued();
  std::string cause = topic.occasion;
  for (const v1::Incident& incident : topic.incidents) {
    cause += "/" + incident.id() + "+" + std::to_string(incident.continued());
    issued.add_incidents(incident.id());
    *notice.add_incidents() = incident;
  }
  for (const v1::Alarm& alarm : topic.alarms) {
    cause += "/" + alarm.id();
    issued.add_alarms(alarm.id());
    (*notice.add_alarms() = alarm).clear_readings();
  }
  notice.set_id(DerivedId({kind, cause}));
  notice.set_kind(kind);
  notice.set_for_dispatch(audience == Audience::kEveryone);
  *notice.mutable_caused_at() = ToProto(now);
  issued.set_id(notice.id());
  issued.set_kind(kind);
  issued.set_for_dispatch(notice.for_dispatch());
  return notice;
}

void SetAgencyOfLastNotice(const std::string& agency, Effects& effects) {
  effects.notices.back().set_agency(agency);
  effects.log.back().mutable_notice_issued()->set_agency(agency);
}

storage::Notice& Issue(Step& step, const char* kind, Audience audience, const Topic& topic) {
  storage::Notice& notice = AddNotice(step.effects, step.context.now, kind, audience, topic);
  notice.set_time_zone(step.context.jurisdiction.spec.time_zone());
  *notice.mutable_caused_at() = ToProto(step.at);
  *notice.mutable_site() = step.state.site();
  notice.mutable_site()->clear_devices();
  notice.mutable_site()->clear_papers();
  notice.mutable_site()->clear_fields();
  notice.set_site_coverage(CoverageNow(step).word);
  for (v1::Alarm& alarm : *notice.mutable_alarms()) {
    if (const v1::Device* device = FindDevice(step.state.site(), alarm.device()))
      alarm.set_booster(coverage::RowOf(step.state.site(), *device));
  }
  const absl::Time dark = coverage::FirstBatteryEnd(step.state, step.context.jurisdiction).at;
  if (dark != absl::InfiniteFuture()) *notice.mutable_battery_ends_at() = ToProto(dark);
  if (notice.for_dispatch()) {
    DescribeCoverage(step.state, BoostersAffected(step.state.site(), topic.alarms), notice);
    step.state.set_last_dispatch_notice(notice.id());
  }
  return notice;
}

storage::Notice& IssueOutage(Step& step, const char* kind, const std::string& occasion) {
  Topic topic{.incidents = {step.state.incident()}, .occasion = occasion};
  std::ranges::copy_if(step.state.alarms(), std::back_inserter(topic.alarms), TakesCoverageDown);
  return Issue(step, kind, Audience::kEveryone, topic);
}

void DescribeCoverage(const storage::SiteState& state, const std::set<std::string>& boosters,
                      storage::Notice& notice) {
  notice.clear_coverage();
  for (const v1::Device& booster : state.site().devices()) {
    const std::string& id = booster.id();
    if (!boosters.contains(id)) continue;
    storage::Coverage& coverage = *notice.add_coverage();
    coverage.set_booster(id);
    coverage.set_floors(coverage::FloorsOf(state.site(), booster));
    for (const v1::BandBaseline& band : booster.baseline().bands()) coverage.add_bands(band.band());
    if (!coverage.bands().empty()) continue;
    for (const v1::BandValues& band : coverage::StateOf(state, id).values().bands())
      coverage.add_bands(band.band());
  }
}

}  // namespace bdawatch::rules
