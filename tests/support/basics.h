#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <string>

#include "google/protobuf/text_format.h"
#include "lib/clock.h"
#include "lib/status.h"

namespace bdawatch {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;

class FakeClock final : public Clock {
 public:
  absl::Time Now() const override { return now; }
  absl::Duration Uptime() const override { return uptime; }
  std::string BootId() const override { return boot_id; }

  void Advance(absl::Duration elapsed) {
    now += elapsed;
    uptime += elapsed;
  }

  absl::Time now = absl::UnixEpoch();
  absl::Duration uptime = absl::Hours(1);
  std::string boot_id = "first";
};

class TempDir {
 public:
  TempDir() {
    // In memory where there is such a place: these tests sync thousands of times.
    std::string name = std::filesystem::exists("/dev/shm") ? "/dev/shm/" : testing::TempDir();
    name += "bdawatch-test-XXXXXX";
    path_ = mkdtemp(name.data());
  }
  TempDir(const TempDir&) = delete;
  ~TempDir() { std::filesystem::remove_all(path_); }

  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

template <typename Proto>
Proto FromText(const std::string& text) {
  Proto message;
  EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(text, &message)) << text;
  return message;
}

inline absl::Time Rfc3339(const std::string& text) {
  absl::Time time;
  EXPECT_TRUE(absl::ParseTime(absl::RFC3339_full, text, &time, nullptr)) << text;
  return time;
}

template <typename T>
std::string ErrorOf(const absl::StatusOr<T>& result) {
  return Message(result.status());
}

}  // namespace bdawatch
