#include "lib/base/times.h"
#include "lib/domain/inspections/calendar.h"
#include "lib/model/vocabulary.h"
#include "services/alarms/rules/notices/issue.h"
#include "services/alarms/rules/notices/notices.h"

namespace bdawatch::rules {
namespace {

constexpr absl::Duration kSettling = absl::Hours(24);
constexpr int kHour = 9;
// A license belongs to no time zone. This is morning in each of the built-in ones.
constexpr int kLicenseHourUtc = 16;

// The date, with the day changing at `hour` and not at midnight.
absl::CivilDay DayAt(absl::Time now, absl::TimeZone zone, int hour) {
  return absl::CivilDay(absl::ToCivilHour(now, zone) - hour);
}

struct CalendarReview {
  // The obligations that need a reminder, each with its reminder step.
  std::vector<std::pair<v1::Obligation, std::string>> due;
  bool any_dated = false;
};

CalendarReview ReviewCalendar(const storage::SiteState& state, const Context& context) {
  CalendarReview review;
  if (state.site().state() != site_state::kLive) return review;
  const absl::TimeZone zone = context.jurisdiction.zone;
  const absl::CivilDay day = DayAt(context.now, zone, kHour);
  // Before nine it is still yesterday, but what was done today counts.
  const bool early = day < absl::ToCivilDay(context.now, zone);
  for (v1::Obligation& obligation :
       inspections::ObligationsOf(state, context.jurisdiction, early ? day + 1 : day)) {
    review.any_dated |= !obligation.due_on().empty();
    std::string step =
        inspections::ReminderStep(obligation, context.jurisdiction.spec.reminders(), day);
    const auto reminded = state.reminded().find(obligation.item());
    if (!early && !step.empty() && (reminded == state.reminded().end() || reminded->second != step))
      review.due.emplace_back(std::move(obligation), std::move(step));
  }
  return review;
}

}  // namespace

absl::Time NextCalendarReminder(const storage::SiteState& state, const Context& context) {
  const CalendarReview review = ReviewCalendar(state, context);
  if (!review.any_dated) return absl::InfiniteFuture();
  const absl::TimeZone zone = context.jurisdiction.zone;
  const absl::Time next_morning =
      absl::FromCivil(absl::CivilHour(DayAt(context.now, zone, kHour) + 1) + kHour, zone);
  return std::max(review.due.empty() ? next_morning : context.now,
                  FromProto(state.live_since()) + kSettling);
}

void IssueCalendarReminder(Step& step) {
  if (step.at < FromProto(step.state.live_since()) + kSettling) return;
  const CalendarReview review = ReviewCalendar(step.state, step.context);
  if (review.due.empty()) return;
  std::string occasion = step.state.site().id();
  for (const auto& [obligation, reminded] : review.due) {
    (*step.state.mutable_reminded())[obligation.item()] = reminded;
    occasion += " " + obligation.item() + reminded;
  }
  storage::Notice& notice =
      Issue(step, notice_kind::kReminder, Audience::kShop, {.occasion = occasion});
  for (const auto& [obligation, reminded] : review.due) *notice.add_obligations() = obligation;
  notice.add_also_for(role::kOwner);
}

void UpdateLicense(storage::FleetState& fleet, storage::License license, absl::Time at) {
  const storage::License* old = FindBy(fleet.licenses(), license.user(), &storage::License::user);
  if (old != nullptr && old->expires() == license.expires() && old->agency() == license.agency())
    return;
  EraseIf(*fleet.mutable_licenses(),
          [&](const auto& each) { return each.user() == license.user(); });
  *license.mutable_noted_at() = ToProto(at);
  if (!license.expires().empty()) *fleet.add_licenses() = std::move(license);
}

void IssueLicenseReminders(storage::FleetState& fleet, absl::Time now, Effects& effects) {
  const absl::CivilDay day = DayAt(now, absl::UTCTimeZone(), kLicenseHourUtc);
  for (storage::License& license : *fleet.mutable_licenses()) {
    if (now < FromProto(license.noted_at()) + kSettling) continue;
    v1::Obligation obligation =
        inspections::LicenseObligation(license.user(), license.expires(), day);
    const std::string step =
        inspections::ReminderStep(obligation, inspections::LicenseReminders(), day);
    if (step.empty() || step == license.reminded()) continue;
    license.set_reminded(step);
    *AddNotice(effects, now, notice_kind::kReminder, Audience::kShop,
               {.occasion = license.user() + " " + step})
         .add_obligations() = std::move(obligation);
    SetAgencyOfLastNotice(license.agency(), effects);
  }
}

}  // namespace bdawatch::rules
