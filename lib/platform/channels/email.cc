#include <algorithm>
#include <array>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "lib/base/text.h"
#include "lib/base/times.h"
#include "lib/net/address.h"
#include "lib/platform/channels/address_checks.h"
#include "lib/platform/channels/channel.h"
#include "lib/platform/channels/oauth.h"
#include "lib/platform/channels/transfer.h"

namespace bdawatch::channels {
namespace {

bool IsAscii(std::string_view text) { return std::ranges::all_of(text, absl::ascii_isascii); }

// RFC 2047. Text that only looks like an encoded word is encoded too, so that it stays text.
std::string EncodeHeader(std::string_view text) {
  if (IsAscii(text) && text.find("=?") == std::string_view::npos) return std::string(text);
  std::string words;
  while (!text.empty()) {
    const std::string piece(text.substr(0, ValidUtf8Prefix(text.substr(0, 39))));
    text.remove_prefix(piece.size());
    words +=
        fmt::format("{}=?UTF-8?B?{}?=", words.empty() ? "" : "\r\n ", absl::Base64Escape(piece));
  }
  return words;
}

std::string WithCrLf(const std::string& text) {
  return absl::StrReplaceAll(text, {{"\n", "\r\n"}});
}

// The id of the planned work, incident or alarm that the notice belongs to; empty if none.
std::string ThreadId(const storage::Notice& notice) {
  if (notice.has_window()) return notice.window().id();
  if (!notice.incidents().empty()) return notice.incidents(0).id();
  if (notice.alarms().empty()) return "";
  return notice.alarms(0).incident().empty() ? notice.alarms(0).id() : notice.alarms(0).incident();
}

// Gives `transfer` the message to send: its headers, and its text with an HTML version or a PDF,
// all in 7-bit lines. Every attempt has the same Message-ID.
void ComposeEmail(const SendRequest& request, const std::string& from, Transfer& transfer) {
  const storage::Notice& notice = request.notice;
  const std::string domain = from.substr(from.rfind('@'));
  const std::string& file = notice.memo().file();
  std::vector<std::string> headers = {
      absl::FormatTime("Date: %a, %d %b %Y %H:%M:%S +0000", FromProto(notice.caused_at()),
                       absl::UTCTimeZone()),
      fmt::format("From: bdawatch <{}>", from),
      "To: " + request.recipient.email().to(),
      "Subject: " + EncodeHeader(request.wording.subject),
      fmt::format("Message-ID: <{}.{}{}>", notice.id(),
                  absl::StrReplaceAll(request.recipient.id(), {{":", "="}, {"@", "="}}), domain),
      "Auto-Submitted: auto-generated",
      "X-Bdawatch-Kind: " + notice.kind(),
      "MIME-Version: 1.0",
      fmt::format("Content-Type: multipart/{}", file.empty() ? "alternative" : "mixed")};
  // Mail programs thread messages that refer to one parent, even if they never saw the parent.
  if (const std::string thread = ThreadId(notice); !thread.empty()) {
    for (const char* name : {"In-Reply-To", "References"})
      headers.push_back(fmt::format("{}: <thread.{}{}>", name, thread, domain));
  }
  transfer.SetList(CURLOPT_HTTPHEADER, headers);
  const std::string text = WithCrLf(request.wording.text);
  // Unencoded where possible, for gateways that do not read MIME.
  transfer.AddMimePart("text/plain; charset=utf-8", IsAscii(text) ? "7bit" : "base64", text);
  if (file.empty()) {
    transfer.AddMimePart("text/html; charset=utf-8", "base64",
                         WithCrLf(messaging::AsHtml(request.wording)));
  } else {
    transfer.AddMimePart("application/pdf", "base64", file, notice.memo().file_name());
  }
}

// The RFC 3463 code, such as "5.1.1", that follows the three digits of `reply`; empty if none does.
std::string EnhancedCodeOf(const std::string& reply) {
  constexpr size_t kStart = 4;
  if (reply.size() <= kStart) return "";
  const std::string code =
      reply.substr(kStart, reply.find_first_not_of("0123456789.", kStart) - kStart);
  return code.size() <= 9 && std::ranges::count(code, '.') == 2 && code[0] == reply[0] ? code : "";
}

// Only a refusal of the mailbox or the message is permanent (RFC 5321, section 4.2.3). Any other
// 5xx points at our account, quota or settings, and the message must still go once they are fixed.
SendResult ClassifySmtp(const Transfer::Result& result) {
  if (result.code < 400)
    return {
        .outcome = Outcome::kRetry, .reply = result.error, .account_fault = result.setup_failed};
  const size_t start = result.headers.find(fmt::format("\n{}", result.code));
  const std::string words =
      start == std::string::npos ? "" : absl::AsciiStrToLower(result.headers.substr(start + 1));
  const std::string enhanced = EnhancedCodeOf(words);
  const std::string reply = Trim(fmt::format("SMTP {} {}", result.code, enhanced));
  if (result.code < 500)
    return {.outcome = Outcome::kRetry, .reply = reply, .account_fault = result.setup_failed};

  // No such mailbox or domain. Not 5.2.2, which Microsoft also gives when our own mailbox is full.
  constexpr std::array kTheirCodes = {"5.1.1", "5.1.2", "5.1.10"};
  if (!result.setup_failed && std::ranges::count(kTheirCodes, enhanced) > 0 &&
      !absl::StrContains(words, "sender address"))
    return {Outcome::kFailed, reply};
  // Policy; routing, which includes Gmail's daily quota; the sender's address; Microsoft's
  // throttle.
  constexpr std::array kOurCodes = {"5.7.", "5.4.", "5.1.7", "5.1.8", "5.2.25"};
  // Many servers give no enhanced code, or a vague one.
  constexpr std::array kOurWords = {"relay", "sender", "quota", "daily", " rate", "authentic"};
  const bool refused = (result.code >= 550 && result.code <= 553) || enhanced.starts_with("5.6.");
  if (!refused || result.setup_failed ||
      std::ranges::any_of(kOurCodes,
                          [&](const char* code) { return enhanced.starts_with(code); }) ||
      std::ranges::any_of(kOurWords,
                          [&](const char* word) { return absl::StrContains(words, word); }))
    return AccountFault(reply);
  return {Outcome::kFailed, reply};
}

SendResult SendEmail(const SendRequest& request, AccessTokenCache& tokens) {
  if (!request.config.smtp) return AccountFault("the fleet has no smtp server");
  const v1::Smtp& smtp = *request.config.smtp;
  const std::string url = fmt::format("{}://{}", smtp.tls() == "implicit" ? "smtps" : "smtp",
                                      SplitUrl(smtp.url()).value_or(Url()).authority);
  Transfer transfer(url, "smtp,smtps", absl::Seconds(30));
  transfer.SetNumber(CURLOPT_USE_SSL, smtp.tls() == "none" ? CURLUSESSL_NONE : CURLUSESSL_ALL);
  transfer.Set(CURLOPT_MAIL_FROM, fmt::format("<{}>", smtp.from()));
  transfer.SetList(CURLOPT_MAIL_RCPT, {fmt::format("<{}>", request.recipient.email().to())});
  if (!smtp.ca_pem().empty()) {
    transfer.SetBlob(CURLOPT_CAINFO_BLOB, smtp.ca_pem());
    transfer.Unset(CURLOPT_CAPATH);
  }
  if (!smtp.username().empty()) transfer.Set(CURLOPT_USERNAME, smtp.username());
  if (smtp.has_oauth()) {
    const absl::StatusOr<std::string> token = tokens.Get(smtp.oauth(), request.now, request.stop);
    if (!token.ok()) return AccountFault(Message(token.status()));
    transfer.Set(CURLOPT_XOAUTH2_BEARER, *token);
    transfer.Set(CURLOPT_LOGIN_OPTIONS, "AUTH=XOAUTH2");
  } else if (!smtp.username().empty()) {
    transfer.Set(CURLOPT_PASSWORD, smtp.password());
  }
  ComposeEmail(request, smtp.from(), transfer);
  const Transfer::Result result = transfer.Perform(request.stop);

  // libcurl succeeds only on the server's 250 after the body.
  if (result.error.empty()) return {Outcome::kDelivered, "SMTP 250"};
  tokens.Invalidate();
  return ClassifySmtp(result);
}

void CheckEmail(const std::string& path, const v1::Recipient& recipient,
                const store::FleetConfig& config, Problems& problems) {
  CheckMailbox(path + ".email.to", recipient.email().to(), problems);
  if (!config.smtp) problems.Add(path + ".email", "there is no mail server; add an smtp entry");
}

void NormalizeSmtp(v1::Fleet& fleet) {
  if (!fleet.has_smtp()) return;
  v1::Smtp& smtp = *fleet.mutable_smtp();
  absl::AsciiStrToLower(smtp.mutable_tls());
  if (smtp.tls().empty())
    smtp.set_tls(absl::StartsWithIgnoreCase(smtp.url(), "smtps:") ? "implicit" : "starttls");
}

void CheckOAuth(const v1::Smtp& smtp, Problems& problems) {
  CheckSecureUrl("smtp.oauth.token_url", smtp.oauth().token_url(), problems);
  problems.Require("smtp.oauth.client_id", smtp.oauth().client_id());
  problems.Require("smtp.oauth.client_secret", smtp.oauth().client_secret());
  problems.Require("smtp.username", smtp.username());
  if (!smtp.password().empty()) problems.Add("smtp", "give a password or oauth, not both");
}

void CheckSmtp(const v1::Fleet& fleet, Problems& problems) {
  if (!fleet.has_smtp()) return;
  const v1::Smtp& smtp = fleet.smtp();
  const Url url = SplitUrl(smtp.url()).value_or(Url());
  if ((url.scheme != "smtp" && url.scheme != "smtps") || url.rest.size() > 1 ||
      !ParseHostPort(url.authority, 0).ok()) {
    problems.Add("smtp.url", "write smtp://HOST[:PORT] or smtps://HOST[:PORT]");
  } else if (!url.user_info.empty()) {
    problems.Add("smtp.url", "give the user and password as smtp.username and smtp.password");
  }
  problems.RequireOneOf("smtp.tls", smtp.tls(), "mode",
                        std::vector<std::string>{"none", "starttls", "implicit"});
  if (url.scheme == "smtps" && smtp.tls() != "implicit") {
    problems.Add("smtp.tls", "smtps:// means implicit; use smtp:// for any other mode");
  }
  CheckMailbox("smtp.from", smtp.from(), problems);
  CheckCaPem("smtp.ca_pem", smtp.ca_pem(), problems);
  if (smtp.max_connections() > 64)
    problems.Add("smtp.max_connections", "is at most 64, or 0 for the default");
  if (smtp.max_per_minute() > 60'000)
    problems.Add("smtp.max_per_minute", "is at most 60000, or 0 for the default");
  if (smtp.has_oauth()) {
    CheckOAuth(smtp, problems);
  } else if (smtp.username().empty() != smtp.password().empty()) {
    problems.Add("smtp", "give both username and password, or neither");
  }
}

const google::protobuf::Message* SmtpAccount(const store::FleetConfig& config) {
  return config.smtp ? &*config.smtp : nullptr;
}

// The defaults are Microsoft 365's limits for a client that signs in.
AccountLimits SmtpLimits(const store::FleetConfig& config) {
  const v1::Smtp smtp = config.smtp.value_or(v1::Smtp());
  const int usual_rate = smtp.username().empty() ? 0 : 30;
  return {smtp.max_connections() > 0 ? smtp.max_connections() : 3,
          smtp.max_per_minute() > 0 ? static_cast<int>(smtp.max_per_minute()) : usual_rate};
}

}  // namespace

// Sends through the fleet's SMTP server.
Channel EmailChannel() {
  return {.name = "email",
          .medium = messaging::Medium::kFull,
          .confirms_delivery = Always,
          .check_address = CheckEmail,
          .normalize_account = NormalizeSmtp,
          .check_account = CheckSmtp,
          .account = SmtpAccount,
          .account_limits = SmtpLimits,
          .send = [tokens = std::make_shared<AccessTokenCache>()](const SendRequest& request) {
            return SendEmail(request, *tokens);
          }};
}

}  // namespace bdawatch::channels
