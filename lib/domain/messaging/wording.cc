#include "lib/domain/messaging/wording.h"

#include <fmt/format.h>

#include <set>
#include <vector>

#include "absl/strings/strip.h"
#include "lib/base/text.h"
#include "lib/base/times.h"
#include "lib/domain/messaging/digest.h"
#include "lib/domain/messaging/headline.h"
#include "lib/domain/messaging/meaning.h"
#include "lib/domain/messaging/templates.h"
#include "lib/model/vocabulary.h"

namespace bdawatch::messaging {
namespace {

using Lines = std::vector<std::string>;

constexpr char kOngoingBody[] = R"(
{address}
{advice}
Affected: {affected}
{work}
{faults}
Battery expected to last until {battery_ends}
{deadlines}
Call: {contacts}
Access: {access}
Due: {due}
)";

constexpr char kOngoingBriefBody[] = R"(
{address}
{advice}
Affected: {affected}
Since {since}
Call: {contacts}
{work}
Battery until {battery_ends}
{deadlines}
{faults}
Access: {access}
)";

constexpr char kEndedBody[] = R"(
{address}
Was affected: {affected}
{work}
{faults}
)";

// What follows the memo of an incident that is assigned.
constexpr char kAssignedBody[] = R"(
Call: {contacts}
Access: {access}
Due: {due}
)";

bool IsBrief(Medium medium) { return medium == Medium::kSms || medium == Medium::kSpeech; }

std::string Prefix(const storage::Notice& notice) {
  std::string prefix = notice.site().simulated() ? "[SIMULATED] " : "";
  if (!notice.has_escalation() || notice.late()) return prefix;
  const v1::Escalation& escalation = notice.escalation();
  if (!escalation.roles_unreached().empty())
    return prefix +
           fmt::format("NOT DELIVERED to {}: ", RolesInWords(escalation.roles_unreached()));
  return prefix +
         fmt::format("UNANSWERED for {}: ", FormatSpan(FromProto(notice.caused_at()) -
                                                       FromProto(escalation.unanswered_since())));
}

std::string Reference(const storage::Notice& notice) {
  std::set<std::string> names;
  for (const v1::Alarm& alarm : notice.alarms()) names.insert(alarm.signal());
  Lines parts(names.begin(), names.end());
  parts.insert(parts.begin(), notice.site().id());
  parts.push_back(notice.id());
  std::erase(parts, "");
  return OneLine(fmt::format("Ref: {}", fmt::join(parts, " ")), 900);
}

// What the reader of an escalation is asked to do.
Lines EscalationInstructions(const storage::Notice& notice, bool has_link) {
  if (!notice.has_escalation()) return {};
  const std::string& incident = notice.incidents(0).id();
  Lines lines;
  for (const std::string& role : notice.escalation().roles_unreached()) {
    lines.push_back(
        fmt::format("To log the call: bdawatch incidents notify {} --role {} --by NAME --note TEXT",
                    incident, role));
  }
  if (!has_link) lines.push_back("To acknowledge: bdawatch incidents ack " + incident);
  return lines;
}

// Takes lines in order of importance, and drops those that do not fit the medium.
class WordingBuilder {
 public:
  WordingBuilder(Medium medium, const std::string& subject)
      : medium_(medium), body_(Styled(subject)) {
    while (!Fits(medium_, body_))
      body_.resize(ValidUtf8Prefix(std::string_view(body_).substr(0, body_.size() - 1)));
    wording_.subject = body_;
  }

  // Adds `line` if it fits with `reserved` after it. Returns whether it did.
  bool Add(const std::string& line, const std::string& reserved = "") {
    std::string longer = body_ + "\n" + Styled(line);
    if (!Fits(medium_, longer + reserved + footer_)) return false;
    body_ = std::move(longer);
    return true;
  }

  // A footer comes after all other lines, whenever they are added.
  bool AddFooter(const std::string& line) {
    if (!Fits(medium_, body_ + footer_ + "\n" + line)) return false;
    footer_ += "\n" + line;
    return true;
  }

  void AddLink(const std::string& link) {
    if (link.empty()) return;
    if (medium_ == Medium::kSpeech ||
        AddFooter((medium_ == Medium::kSms ? "Ack: " : "Acknowledge: ") + link))
      wording_.link = link;
  }

  Wording Finish(size_t sites_named = 0) && {
    wording_.text = body_ + footer_ + "\n";
    wording_.sites_named = sites_named;
    return std::move(wording_);
  }

 private:
  std::string Styled(const std::string& line) const {
    return medium_ == Medium::kSms ? SimplifyForSms(line) : line;
  }

  const Medium medium_;
  std::string body_;
  std::string footer_;
  Wording wording_;
};

Wording RenderDigest(const storage::Notice& digest, Medium medium, const std::string& link) {
  const DigestSummary summary = SummarizeDigest(digest, IsBrief(medium));
  WordingBuilder builder(medium, summary.subject);
  builder.AddLink(link);
  if (!IsBrief(medium)) builder.AddFooter(Reference(digest));
  if (!summary.advice.empty()) builder.Add(summary.advice);
  const auto rest = [&](size_t named) {
    return named < summary.sites.size()
               ? fmt::format("\n...and {} more", summary.sites.size() - named)
               : "";
  };
  size_t named = 0;
  while (named < summary.sites.size() && builder.Add(summary.sites[named], rest(named + 1)))
    ++named;
  if (named < summary.sites.size()) builder.Add(rest(named).substr(1));
  return std::move(builder).Finish(named);
}

// Custom wording would hide a caveat. The `cleared` template is meant for alarms, not for dispatch.
bool MayUseCustomWording(const storage::Notice& notice) {
  return !HasCaveat(notice) && (notice.kind() != notice_kind::kCleared || !notice.for_dispatch());
}

std::string BodyFor(const storage::Notice& notice, const v1::Template& custom, bool brief) {
  if (brief && !custom.short_body().empty()) return custom.short_body();
  if (!custom.body().empty()) return custom.body();
  if (notice.kind() == notice_kind::kTest) return "Outages are told this way. Nothing needs doing.";
  if (!IsOngoing(notice)) return kEndedBody;
  return brief ? kOngoingBriefBody : kOngoingBody;
}

Lines BodyOfMemo(const storage::Notice& notice, const Facts& facts) {
  Lines lines = facts.at("address");
  lines.insert(lines.end(), notice.memo().lines().begin(), notice.memo().lines().end());
  if (!notice.incidents().empty())
    std::ranges::move(FillTemplate(kAssignedBody, facts), std::back_inserter(lines));
  return lines;
}

Wording RenderSingle(storage::Notice notice, Medium medium, const v1::Templates& templates,
                     const std::string& link) {
  const bool brief = IsBrief(medium);
  // A long name must not crowd out the end of the headline, which may be its "NOT".
  if (medium == Medium::kSms) notice.mutable_site()->set_name(OneLine(notice.site().name(), 50));
  const v1::Template& custom =
      TemplateFor(templates, MayUseCustomWording(notice) ? notice.kind() : "");
  const Facts facts = FactsOf(notice, brief);
  Lines subject = FillTemplate(custom.subject(), facts);
  subject.push_back(Headline(notice));
  WordingBuilder builder(medium, OneLine(Prefix(notice) + subject.front()));

  if (!notice.escalation().roles_unreached().empty() && !notice.late())
    builder.Add(fmt::format("Phone {} now.", RolesInWords(notice.escalation().roles_unreached())));

  // The first line is the address, which matters more than the link.
  const Lines body = notice.has_memo() ? BodyOfMemo(notice, facts)
                                       : FillTemplate(BodyFor(notice, custom, brief), facts);
  if (!body.empty()) builder.Add(body.front());
  builder.AddLink(link);
  if (!brief) builder.AddFooter(Reference(notice));
  for (size_t i = 1; i < body.size(); ++i) builder.Add(body[i]);
  for (const std::string& line : brief ? Lines() : EscalationInstructions(notice, !link.empty()))
    builder.Add(line);
  return std::move(builder).Finish();
}

}  // namespace

Wording Word(const storage::Notice& notice, Medium medium, const v1::Templates& templates,
             const std::string& link) {
  return notice.kind() == notice_kind::kDigest ? RenderDigest(notice, medium, link)
                                               : RenderSingle(notice, medium, templates, link);
}

std::string LinkFor(const v1::Links& links, Medium medium, const std::string& token) {
  if (links.public_url().empty() || medium == Medium::kLog ||
      (medium == Medium::kSpeech && !links.keypad()))
    return "";
  return fmt::format("{}/a/{}", std::string(absl::StripSuffix(links.public_url(), "/")), token);
}

}  // namespace bdawatch::messaging
