#include <nlohmann/json.hpp>

#include "lib/text.h"
#include "services/notifier/channels/http.h"
#include "services/notifier/renditions.h"

namespace bdawatch::notifier {
namespace {

using Json = nlohmann::json;

// Plain text throughout, so that no name can mention a person or become a link.
Json SlackMessage(const Wording& wording) {
  constexpr size_t kMaxSection = 3000;
  const std::string text =
      wording.text.substr(0, ValidUtf8Prefix(wording.text.substr(0, kMaxSection)));
  const Json section = {{"type", "section"},
                        {"text", {{"type", "plain_text"}, {"text", text}, {"emoji", false}}}};
  return {{"text", EscapeMarkup(wording.subject)},
          {"mrkdwn", false},
          {"blocks", Json::array({section})}};
}

// A TextRun, unlike a TextBlock, is not read as Markdown.
Json TeamsMessage(const Wording& wording) {
  Json body = Json::array();
  for (const std::string& line : LinesOf(wording)) {
    const Json run = {
        {"type", "TextRun"}, {"text", line}, {"weight", body.empty() ? "Bolder" : "Default"}};
    body.push_back(
        {{"type", "RichTextBlock"}, {"spacing", "None"}, {"inlines", Json::array({run})}});
  }
  const Json card = {{"contentType", "application/vnd.microsoft.card.adaptive"},
                     {"content", {{"type", "AdaptiveCard"}, {"version", "1.2"}, {"body", body}}}};
  return {{"type", "message"}, {"attachments", Json::array({card})}};
}

class SlackChannel final : public Channel {
 public:
  std::string name() const override { return "slack"; }
  bool Reaches(const v1::Recipient& recipient) const override { return recipient.has_slack(); }

  SendResult Send(const Parcel& parcel, const std::stop_token& stop) const override {
    return PostJson(parcel.recipient.slack().url(), SlackMessage(Word(parcel.notice)).dump(), stop);
  }
};

class TeamsChannel final : public Channel {
 public:
  std::string name() const override { return "teams"; }
  bool Reaches(const v1::Recipient& recipient) const override { return recipient.has_teams(); }

  SendResult Send(const Parcel& parcel, const std::stop_token& stop) const override {
    return PostJson(parcel.recipient.teams().url(), TeamsMessage(Word(parcel.notice)).dump(), stop);
  }
};

}  // namespace

std::unique_ptr<Channel> MakeSlackChannel() { return std::make_unique<SlackChannel>(); }
std::unique_ptr<Channel> MakeTeamsChannel() { return std::make_unique<TeamsChannel>(); }

}  // namespace bdawatch::notifier
