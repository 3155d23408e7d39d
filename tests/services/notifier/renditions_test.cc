#include "services/notifier/renditions.h"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "lib/text.h"
#include "tests/support/basics.h"

namespace bdawatch::notifier {
namespace {

std::string Times(int count, const std::string& piece) {
  std::string text;
  while (count-- > 0) text += piece;
  return text;
}

std::string SmsOf(const std::string& subject, const std::string& rest = "") {
  return AsSms({subject, subject + "\n" + rest});
}

TEST(Sms, TwoSegmentsHoldFewerOfSomeCharacters) {
  for (const auto& [character, fit] : {std::pair("a", 306),
                                       {"ñ", 306},
                                       {"[", 153},
                                       {"€", 153},
                                       {"`", 134},
                                       {"塔", 134},
                                       {"🔥", 67}})
    EXPECT_EQ(SmsOf(Times(400, character)), Times(fit, character));
}

TEST(Sms, ALineThatDoesNotFitCostsTheOthersNothing) {
  const std::string subject = Times(150, "a");
  EXPECT_EQ(SmsOf(subject, "塔\n" + Times(200, "b") + "\nCall\n"), subject + "\nCall");
}

RC_GTEST_PROP(Speech, IsOneSayOfABoundedLength, (const std::string& name)) {
  const std::string line = OneLine(name) + Times(*rc::gen::inRange(0, 2000), "&");
  const std::string twiml = AsSpeech({line, line + "\n"});
  RC_ASSERT(twiml.size() <= 4000U);
  RC_ASSERT(std::ranges::count(twiml, '<') == 4);
}

}  // namespace
}  // namespace bdawatch::notifier
