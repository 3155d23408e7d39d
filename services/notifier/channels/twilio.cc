#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "absl/strings/ascii.h"
#include "lib/text.h"
#include "lib/vocabulary.h"
#include "services/notifier/channels/http.h"
#include "services/notifier/renditions.h"

namespace bdawatch::notifier {
namespace {

using Outcome = SendResult::Outcome;

std::string FormField(const char* name, const std::string& value) {
  std::string field = std::string(name) + "=";
  for (const char c : value) {
    field += absl::ascii_isalnum(c) ? std::string(1, c)
                                    : fmt::format("%{:02X}", static_cast<unsigned char>(c));
  }
  return field;
}

// A member of the reply's object, if it is one short word or a number; so it is safe to record, and
// to put in a URL.
std::string WordIn(const Transfer::Result& reply, const char* key) {
  const auto top_only = [](int depth, auto /*event*/, auto& /*parsed*/) { return depth <= 1; };
  const auto object = nlohmann::json::parse(reply.body, top_only, /*allow_exceptions=*/false);
  if (!object.is_object() || !object.contains(key)) return "";
  const nlohmann::json& value = object.at(key);
  if (value.is_number_unsigned()) return value.dump();
  std::string word = value.is_string() ? value.get<std::string>() : "";
  const auto plain = [](char c) { return absl::ascii_isalnum(c) || c == '-' || c == '_'; };
  return word.size() <= 64 && std::ranges::all_of(word, plain) ? word : "";
}

std::string WithError(const std::string& reply, const std::string& code) {
  return code.empty() ? reply : fmt::format("{}, error {}", reply, code);
}

// Twilio answers before anything has reached a phone. What became of it is polled for, so the
// county needs no inbound port.
class TwilioChannel : public Channel {
 public:
  SendResult Send(const Parcel& parcel, const std::stop_token& stop) const final {
    if (!parcel.registry.twilio) return {Outcome::kRetry, "the fleet has no twilio account"};
    const v1::Twilio& account = *parcel.registry.twilio;
    Transfer request = HttpRequest(
        JoinUrl(account.base_url(),
                fmt::format("/2010-04-01/Accounts/{}/{}{}{}.json", account.account_sid(),
                            resource(), parcel.receipt.empty() ? "" : "/", parcel.receipt)));
    request.Set(CURLOPT_USERNAME, account.account_sid());
    request.Set(CURLOPT_PASSWORD, account.auth_token());
    if (!parcel.receipt.empty()) return Fate(request.Perform("", stop));

    const Transfer::Result reply =
        Post(request, FormField("From", account.from()) + "&" + Fields(parcel), {}, stop);
    SendResult result = Verdict(reply);
    if (result.outcome != Outcome::kDelivered) {
      result.reply = WithError(result.reply, WordIn(reply, "code"));
      return result;
    }
    const std::string sid = WordIn(reply, "sid");
    if (sid.empty()) return {Outcome::kRetry, result.reply + " with no sid"};
    return {.outcome = Outcome::kAccepted, .reply = result.reply + ", " + sid, .receipt = sid};
  }

 private:
  virtual const char* resource() const = 0;
  virtual std::string Fields(const Parcel& parcel) const = 0;

  static SendResult Fate(const Transfer::Result& reply) {
    SendResult result = Verdict(reply);
    if (result.outcome != Outcome::kDelivered)
      return {Outcome::kRetry, result.reply, result.retry_after};
    const std::string status = WordIn(reply, "status");
    if (status == "delivered" || status == "read" || status == "completed")
      return {Outcome::kDelivered, status};
    for (const char* end : {"undelivered", "failed", "canceled", "busy", "no-answer"}) {
      if (status == end) return {Outcome::kFailed, WithError(status, WordIn(reply, "error_code"))};
    }
    return {Outcome::kRetry, "still " + (status.empty() ? "unknown" : status)};
  }
};

class SmsChannel final : public TwilioChannel {
 public:
  std::string name() const override { return "sms"; }
  bool Reaches(const v1::Recipient& recipient) const override { return recipient.has_sms(); }

 private:
  const char* resource() const override { return "Messages"; }
  std::string Fields(const Parcel& parcel) const override {
    // A long name must not crowd out the end of the headline, which may be its "NOT".
    v1::Notice notice = parcel.notice;
    notice.mutable_site()->set_name(OneLine(notice.site().name(), 50));
    return FormField("To", parcel.recipient.sms().to()) + "&" +
           FormField("Body", AsSms(Word(notice)));
  }
};

class VoiceChannel final : public TwilioChannel {
 public:
  std::string name() const override { return "voice"; }
  bool Reaches(const v1::Recipient& recipient) const override { return recipient.has_voice(); }
  bool Carries(const v1::Notice& notice) const override {
    return notice.kind() == notice_kind::kOutage && !notice.late();
  }

 private:
  const char* resource() const override { return "Calls"; }
  std::string Fields(const Parcel& parcel) const override {
    return FormField("To", parcel.recipient.voice().to()) + "&" +
           FormField("Twiml", AsSpeech(Word(parcel.notice)));
  }
};

}  // namespace

std::unique_ptr<Channel> MakeSmsChannel() { return std::make_unique<SmsChannel>(); }
std::unique_ptr<Channel> MakeVoiceChannel() { return std::make_unique<VoiceChannel>(); }

}  // namespace bdawatch::notifier
