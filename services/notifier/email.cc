#include "services/notifier/email.h"

#include <fmt/core.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "lib/text.h"
#include "lib/times.h"
#include "services/notifier/wording.h"

namespace bdawatch::notifier {
namespace {

bool IsAscii(std::string_view text) { return std::ranges::all_of(text, absl::ascii_isascii); }

// RFC 2047. Text that only looks like an encoded word is encoded too, so that it stays text.
std::string HeaderText(std::string_view text) {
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

std::string Base64Lines(const std::string& bytes) {
  std::string lines;
  for (const auto line : absl::StrSplit(absl::Base64Escape(bytes), absl::ByLength(76))) {
    lines += std::string(line) + "\r\n";
  }
  return lines;
}

}  // namespace

std::string ComposeEmail(const v1::Notice& notice, const v1::Recipient& recipient,
                         const std::string& from) {
  const Wording wording = Word(notice);
  const std::string body = absl::StrReplaceAll(wording.text, {{"\n", "\r\n"}});
  std::string message;
  const auto header = [&](std::string_view name, std::string_view value) {
    message += fmt::format("{}: {}\r\n", name, value);
  };
  header("Date", absl::FormatTime("%a, %d %b %Y %H:%M:%S +0000", FromProto(notice.caused_at()),
                                  absl::UTCTimeZone()));
  header("From", fmt::format("bdawatch <{}>", from));
  header("To", recipient.email().to());
  header("Subject", HeaderText(wording.subject));
  header("Message-ID",
         fmt::format("<{}.{}{}>", notice.id(), recipient.id(), from.substr(from.rfind('@'))));
  header("Auto-Submitted", "auto-generated");
  header("X-Bdawatch-Kind", notice.kind());
  header("MIME-Version", "1.0");
  header("Content-Type", "text/plain; charset=utf-8");
  header("Content-Transfer-Encoding", IsAscii(body) ? "7bit" : "base64");
  return message + "\r\n" + (IsAscii(body) ? body : Base64Lines(body));
}

}  // namespace bdawatch::notifier
