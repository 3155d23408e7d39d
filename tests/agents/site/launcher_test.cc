#include "agents/site/update/launcher.h"

#include <gtest/gtest.h>

#include "agents/site/update/updater.h"
#include "lib/updates/signed_update.h"
#include "tests/support/temp_dir.h"
#include "tests/support/updates.h"

namespace bdawatch::agent {
namespace {

class LauncherTest : public testing::Test {
 public:
  v1::SignedManifest Store(const std::string& version) {
    const v1::UpdateFile file = *updates::Sign(StandInProgram(++stored), version, key.secret);
    EXPECT_TRUE(folder.SaveProgram(*folder.Admit(file.signed_(), "0"), file.program()).ok());
    return file.signed_();
  }

  std::string Chosen(const std::string& packaged = "1.0") const {
    return ChooseLaunch(folder, packaged).value_or(Launch{.version = "packaged"}).version;
  }

  TempDir dir;
  updates::KeyFiles key = updates::NewKey();
  UpdateFolder folder{dir.path(), *updates::ParsePublicKey(key.public_key)};
  storage::BoxUpdates state;
  size_t stored = 0;
};

TEST_F(LauncherTest, ATrialIsStartedOnceAndThenTheKeptOneReturns) {
  *state.mutable_kept() = Store("1.1");
  *state.mutable_trial()->mutable_signed_() = Store("1.2");
  ASSERT_TRUE(folder.Save(state).ok());
  EXPECT_EQ(Chosen(), "1.2");
  EXPECT_EQ(Chosen(), "1.1");
  EXPECT_EQ(folder.Load().progress().state(), "rolled_back");
}

// Runs only the timers of under a second, when asked.
class SteppedLoop final : public EventLoop {
 public:
  Handle After(absl::Duration delay, Callback callback) override {
    if (delay < absl::Seconds(1)) next_ = std::move(callback);
    return std::make_unique<Pending>();
  }
  void Step() {
    std::exchange(next_, [] {})();
  }

 private:
  Callback next_ = [] {};
};

TEST_F(LauncherTest, ATrialsDeadlineIsPutOffOnlyDuringAControl) {
  *state.mutable_trial()->mutable_signed_() = Store("1.2");
  ASSERT_TRUE(folder.Save(state).ok());
  ASSERT_EQ(Chosen(), "1.2");
  SteppedLoop loop;
  bool has_control = false;
  int deadlines = 0;
  Updater updater(loop, folder, "1.2",
                  {.has_control = [&] { return has_control; },
                   .set_trial_deadline = [&](absl::Duration) { ++deadlines; }});
  updater.OnAck({});
  loop.Step();
  EXPECT_EQ(deadlines, 1);
  has_control = true;
  loop.Step();
  loop.Step();
  EXPECT_EQ(deadlines, 3);
}

TEST_F(LauncherTest, AnOlderUpdateNeverRunsInPlaceOfThePackage) {
  *state.mutable_kept() = Store("1.1");
  *state.mutable_trial()->mutable_signed_() = Store("1.2");
  ASSERT_TRUE(folder.Save(state).ok());
  EXPECT_EQ(Chosen("1.2"), "packaged");
  EXPECT_EQ(folder.Load().progress().because(), "1.2 is not newer than 1.2");
}

TEST_F(LauncherTest, AKeptOneThatKeepsDyingGivesWayToThePackage) {
  *state.mutable_kept() = Store("1.1");
  ASSERT_TRUE(folder.Save(state).ok());
  for (int start = 0; start < 5; ++start) EXPECT_EQ(Chosen(), "1.1");
  folder.ForgetStarts();
  for (int start = 0; start < 5; ++start) EXPECT_EQ(Chosen(), "1.1");
  EXPECT_EQ(Chosen(), "packaged");
  EXPECT_EQ(Chosen(), "packaged");
}

TEST_F(LauncherTest, AProgramThatChangedOnTheDiskIsNotRun) {
  *state.mutable_kept() = Store("1.1");
  ASSERT_TRUE(folder.Save(state).ok());
  ASSERT_TRUE(WriteFileDurably(ChooseLaunch(folder, "1.0").value().program, "other").ok());
  EXPECT_EQ(Chosen(), "packaged");
}

}  // namespace
}  // namespace bdawatch::agent
