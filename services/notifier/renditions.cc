#include "services/notifier/renditions.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "lib/text.h"

namespace bdawatch::notifier {
namespace {

// 3GPP TS 23.038. A joined segment holds 153 septets or, if any character has none, 67 UTF-16
// units.
bool FitsTwoSegments(std::string_view text) {
  constexpr std::string_view kEscaped = "^{}\\[]~|€";
  constexpr std::string_view kBeyondAscii = "£¥èéùìòÇØøÅåΔΦΓΛΩΠΨΣΘΞÆæßÉ¤¡ÄÖÑÜ§¿äöñüà";
  size_t septets = 0;
  size_t units = 0;
  bool gsm = true;
  while (!text.empty()) {
    const size_t size = std::max(1, std::countl_one(static_cast<unsigned char>(text[0])));
    const std::string_view character = text.substr(0, size);
    text.remove_prefix(character.size());
    const bool escaped = kEscaped.find(character) != std::string_view::npos;
    gsm = gsm && (escaped || (size == 1 ? character != "`"
                                        : kBeyondAscii.find(character) != std::string_view::npos));
    septets += escaped ? 2 : 1;
    units += size == 4 ? 2 : 1;
  }
  return gsm ? septets <= 306 : units <= 134;
}

}  // namespace

std::vector<std::string> LinesOf(const Wording& wording) {
  return absl::StrSplit(wording.text, '\n', absl::SkipEmpty());
}

std::string EscapeMarkup(const std::string& text) {
  return absl::StrReplaceAll(text, {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}});
}

std::string AsHtml(const Wording& wording) {
  std::string body;
  for (const std::string& line : LinesOf(wording))
    body += fmt::format("<{0}>{1}</{0}>\n", body.empty() ? "h2" : "div", EscapeMarkup(line));
  return fmt::format("<!doctype html>\n<html lang=\"en\"><body>\n{}</body></html>\n", body);
}

std::string AsSms(const Wording& wording) {
  std::string text = wording.subject;
  while (!FitsTwoSegments(text))
    text.resize(ValidUtf8Prefix(std::string_view(text).substr(0, text.size() - 1)));
  const std::vector<std::string> lines = LinesOf(wording);
  for (size_t i = 1; i < lines.size(); ++i) {
    std::string longer = text + "\n" + lines[i];
    if (FitsTwoSegments(longer)) text = std::move(longer);
  }
  return text;
}

std::string AsSpeech(const Wording& wording) {
  std::string speech;
  for (const std::string& line : LinesOf(wording)) {
    if (line.starts_with("Due: ") || line.starts_with("Ref: ")) continue;
    speech += line + (line.ends_with('.') ? " " : ". ");
  }
  // Escaping makes it at most five times as long.
  return fmt::format("<Response><Say loop=\"2\">{}</Say></Response>",
                     EscapeMarkup(OneLine(speech, 780)));
}

}  // namespace bdawatch::notifier
