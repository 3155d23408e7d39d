#include "lib/profiles/drafting/mib.h"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "lib/profiles/drafting/draft.h"
#include "lib/profiles/drafting/meanings.h"

namespace bdawatch::drafting {
namespace {

constexpr char kSmallMib[] = R"(A-MIB DEFINITIONS ::= BEGIN IMPORTS enterprises FROM RFC1155-SMI ;
  a OBJECT IDENTIFIER ::= { enterprises 32473 } Health ::= INTEGER { ok ( 1 ) , alarm ( 2 ) }
  aMains OBJECT-TYPE SYNTAX Health ACCESS read-only DESCRIPTION "x" ::= { a 1 }
  aUlGain OBJECT-TYPE SYNTAX INTEGER ( 0 .. 90 ) ACCESS read-write ::= { a 2 }
  aFanFail TRAP-TYPE ENTERPRISE a VARIABLES { aMains } ::= 1
  aFanOk TRAP-TYPE ENTERPRISE a ::= 2 END)";

absl::StatusOr<std::string> DraftFromText(const std::string& text) {
  const auto module = ParseMib(text, "file");
  if (!module.ok()) return module.status();
  const auto mib = ResolveMibs({*module}, 1);
  return mib.ok() ? DraftProfile(*mib, nullptr) : mib.status();
}

TEST(MibDraft, PairsVersion1Traps) {
  EXPECT_NE(DraftFromText(kSmallMib).value().find(
                "trap: 1.3.6.1.4.1.32473.0.1, cleared_by: 1.3.6.1.4.1.32473.0.2"),
            std::string::npos);
}

RC_GTEST_PROP(MibDraft, DamageGivesAValidProfileOrAnErrorAboutTheMib, ()) {
  std::vector<std::string> words = absl::StrSplit(kSmallMib, ' ');
  for (int left = *rc::gen::inRange(1, 6); left > 0; --left) {
    std::string other = *rc::gen::oneOf(rc::gen::elementOf(words), rc::gen::string<std::string>());
    words[*rc::gen::resize(100, rc::gen::inRange<size_t>(0, words.size()))] = std::move(other);
  }
  const auto draft = DraftFromText(absl::StrJoin(words, " "));
  RC_ASSERT(!std::string(draft.status().message()).starts_with("the draft"));
}

TEST(MibDraft, ALabelsPolarityHeedsNegation) {
  for (const char* label : {"ok", "noAlarm", "alarmCleared", "no_fault", "NORMAL"})
    EXPECT_EQ(PolarityOf(label), Polarity::kNormal) << label;
  for (const char* label : {"notOk", "abnormal", "noComm", "commLost", "alarmNotCleared"})
    EXPECT_EQ(PolarityOf(label), Polarity::kFault) << label;
  for (const char* label :
       {"open", "closed", "active", "on", "true", "unknown", "informationalAlarm"})
    EXPECT_EQ(PolarityOf(label), Polarity::kUnknown) << label;
}

}  // namespace
}  // namespace bdawatch::drafting
