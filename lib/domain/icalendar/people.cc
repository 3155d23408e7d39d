#include "lib/domain/icalendar/people.h"

#include <fmt/format.h>

#include <algorithm>
#include <ranges>
#include <set>
#include <span>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "lib/base/status.h"
#include "lib/base/text.h"
#include "lib/domain/icalendar/components.h"
#include "lib/sheets/words.h"

namespace bdawatch::icalendar {
namespace {

constexpr char kWordsOfAbsence[] =
    "away|canceled|cancelled|declined|leave|not|off|ooo|out|pto|sick|unavailable|vacation";

// The words [begin, end) of a title name this person.
struct Mention {
  std::string id;
  size_t begin;
  size_t end;
};

// In order. The longest name wins, so "Ana Lopez" is ana-lopez, and not also ana.
std::vector<Mention> MentionsIn(const std::vector<std::string>& title,
                                const std::vector<v1::Recipient>& people) {
  std::vector<Mention> all;
  for (const v1::Recipient& person : people) {
    for (const std::string& name : {person.id(), person.email().to()}) {
      const auto found = std::ranges::search(title, sheets::Words(name));
      const auto begin = static_cast<size_t>(found.begin() - title.begin());
      if (!found.empty()) all.push_back({person.id(), begin, begin + found.size()});
    }
  }
  std::vector<Mention> longest;
  std::ranges::copy_if(all, std::back_inserter(longest), [&](const Mention& part) {
    return std::ranges::none_of(all, [&](const Mention& whole) {
      return whole.begin <= part.begin && part.end <= whole.end &&
             whole.end - whole.begin > part.end - part.begin;
    });
  });
  std::ranges::stable_sort(longest, {}, &Mention::begin);
  return longest;
}

// PagerDuty leaves out the "mailto:".
std::string MailboxOf(const char* address) {
  return std::string(absl::StripPrefix(absl::AsciiStrToLower(TextOrEmpty(address)), "mailto:"));
}

// Empty unless the event has one guest, who is one of `people` and has not declined. A whole team
// is often invited to each person's turn, and Google lists the organizer among the guests.
std::string OnlyGuestOf(icalcomponent* event, const std::vector<v1::Recipient>& people) {
  std::set<std::string> guests;
  std::set<std::string> declined;
  for (icalproperty* guest : PropertiesOf(event, ICAL_ATTENDEE_PROPERTY)) {
    const std::string mailbox = MailboxOf(icalproperty_get_attendee(guest));
    guests.insert(mailbox);
    icalparameter* answer = icalproperty_get_first_parameter(guest, ICAL_PARTSTAT_PARAMETER);
    if (answer != nullptr && icalparameter_get_partstat(answer) == ICAL_PARTSTAT_DECLINED)
      declined.insert(mailbox);
  }
  for (icalproperty* organizer : PropertiesOf(event, ICAL_ORGANIZER_PROPERTY)) {
    if (guests.size() > 1) guests.erase(MailboxOf(icalproperty_get_organizer(organizer)));
  }
  if (guests.size() != 1 || declined.contains(*guests.begin())) return "";
  const auto is_guest = [&](const v1::Recipient& person) {
    return person.has_email() && guests.contains(absl::AsciiStrToLower(person.email().to()));
  };
  if (std::ranges::count_if(people, is_guest) != 1) return "";
  return std::ranges::find_if(people, is_guest)->id();
}

absl::Status CheckNobodyIsAbsent(const std::vector<std::string>& title,
                                 const std::vector<Mention>& mentions) {
  for (size_t i = 0; i < title.size(); ++i) {
    const auto rest = std::span(title).subspan(i + 1);
    // "Off hours" and "out of hours" name a rota.
    const bool is_of_hours =
        std::ranges::count(rest | std::views::take(2), std::string("hours")) > 0;
    const bool is_in_name = std::ranges::any_of(
        mentions, [&](const Mention& each) { return each.begin <= i && i < each.end; });
    const bool is_before_name = std::ranges::count(mentions, i + 1, &Mention::begin) > 0;
    if (!is_in_name && ((sheets::IsAmong(title[i], kWordsOfAbsence) && !is_of_hours) ||
                        (is_before_name && sheets::IsAmong(title[i], "for|covering|covers"))))
      return InvalidArgument(
          "{} may mean that someone is not on call; name only who is, or remove the event",
          Quote(title[i]));
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::vector<std::string>> PeopleNamedBy(icalcomponent* event,
                                                       const std::vector<v1::Recipient>& people) {
  const std::vector<std::string> title = sheets::Words(
      absl::StrReplaceAll(OneLine(TextOrEmpty(icalcomponent_get_summary(event)), 500),
                          {{"&", " and "}, {" + ", " and "}, {",", " and "}, {"/", " and "}}));
  const std::vector<Mention> mentions = MentionsIn(title, people);
  RETURN_IF_ERROR(CheckNobodyIsAbsent(title, mentions));
  std::vector<std::string> named;
  bool is_list = true;
  for (size_t i = 0; i < mentions.size(); ++i) {
    if (std::ranges::count(named, mentions[i].id) > 0) continue;
    named.push_back(mentions[i].id);
    is_list &= i == 0 ||
               (mentions[i].begin > mentions[i - 1].end && title[mentions[i].begin - 1] == "and");
  }
  const std::string guest = OnlyGuestOf(event, people);
  if (!guest.empty() && !named.empty() && std::ranges::count(named, guest) == 0)
    return InvalidArgument("its title names {}, but its guest is {}", named[0], guest);
  if (!guest.empty() && (named.empty() || (!is_list && named[0] == guest)))
    return std::vector{guest};
  if (named.empty())
    return InvalidArgument("it names none of the rota's people; put one in its title: {}",
                           fmt::join(std::views::transform(people, &v1::Recipient::id), ", "));
  if (!is_list)
    return InvalidArgument("it is not clear who is on call; name one, or write \"{}\"",
                           fmt::join(named, " and "));
  return named;
}

}  // namespace bdawatch::icalendar
