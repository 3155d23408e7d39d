#include "lib/updates/signed_update.h"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "tests/support/basics.h"
#include "tests/support/updates.h"

namespace bdawatch::updates {
namespace {

TEST(UpdateVersionTest, ComparesNumberByNumber) {
  EXPECT_TRUE(IsNewer("0.10", "0.9.5"));
  EXPECT_TRUE(IsNewer("1.0.0.1", "1"));
  EXPECT_FALSE(IsNewer("1.0", "1"));
  for (const char* none : {"", "2.", "v2", "2-rc1", "+2", "2.0.0.0.0", "99999999999"})
    EXPECT_FALSE(IsNewer(none, "1")) << none;
}

RC_GTEST_PROP(SignedUpdateTest, NoChangedByteGetsThrough, ()) {
  const KeyFiles key = NewKey();
  const std::string pinned = *ParsePublicKey(key.public_key);
  const v1::UpdateFile original = *Sign(StandInProgram(100), "1.2", key.secret);
  RC_ASSERT(CheckProgram(*Verify(original.signed_(), pinned), original.program()).ok());

  v1::UpdateFile file = original;
  std::string& part =
      **rc::gen::element(file.mutable_program(), file.mutable_signed_()->mutable_manifest(),
                         file.mutable_signed_()->mutable_signature());
  char& byte = part.at(*rc::gen::resize(100, rc::gen::inRange<size_t>(0, part.size())));
  byte = static_cast<char>(byte ^ (1 << *rc::gen::inRange(0, 8)));
  const auto manifest = Verify(file.signed_(), pinned);
  if (manifest.ok()) RC_ASSERT_FALSE(CheckProgram(*manifest, file.program()).ok());
}

}  // namespace
}  // namespace bdawatch::updates
