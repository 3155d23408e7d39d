#pragma once

#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "agents/drivers/device_walker.h"
#include "agents/drivers/driver.h"
#include "bdawatch/v1/command.pb.h"

namespace bdawatch::agent {

// Answers read commands, for someone who learns a profile from the desk. It walks the device in a
// session of its own, so polls go on, and hands out the scrubbed recording a page at a time. While
// the walk is under way, a page is empty.
class RemoteReader {
 public:
  // A quarter of what the collector takes from an agent in a second, so reports hardly wait.
  static constexpr size_t kPageBytes = size_t{64} << 10;

  // `environment` must outlive it.
  RemoteReader(const DriverEnvironment& environment,
               std::function<void(v1::CommandResult)> on_result)
      : environment_(environment), on_result_(std::move(on_result)) {}

  // `name` is "SITE/DEVICE". A command with no `after` ends any earlier read of that device.
  void Read(const std::string& name, const v1::DeviceConfig& device, const v1::Command& command);

  // Give it each authenticated trap. They are kept only for a device that has been read.
  void AddTrap(const std::string& name, const v1::DeviceConfig& device, const profiles::Trap& trap);

  // Ends any read of the device. Call it when its configuration changes or is removed.
  void Cancel(const std::string& name);

 private:
  struct Job {
    std::string id;
    std::unique_ptr<DeviceWalker> walker;
    EventLoop::Handle scrubbing;
    // Null until the walk has ended.
    std::optional<absl::StatusOr<std::string>> recording;
    // The id of the command that awaits a page, if any, and where that page begins.
    std::string command;
    size_t offset = 0;
    // Answers a command that has waited long, or ends a job that nobody asks about.
    EventLoop::Handle timer;
  };

  struct TrapLog {
    std::deque<v1::DeviceEvent> latest;
    size_t bytes = 0;
    uint64_t count = 0;
  };

  absl::Status Start(const std::string& name, const v1::DeviceConfig& device,
                     const v1::ReadCommand& read);
  absl::Status Continue(const std::string& name, const std::string& after);
  void OnWalked(const std::string& name, absl::StatusOr<profiles::RawValues> walk);
  void SendPage(const std::string& name);
  void SendFailure(const std::string& command, const absl::Status& why) const;

  const DriverEnvironment& environment_;
  const std::function<void(v1::CommandResult)> on_result_;
  std::map<std::string, Job> jobs_;
  std::map<std::string, TrapLog> traps_;
};

}  // namespace bdawatch::agent
