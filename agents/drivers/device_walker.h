#pragma once

#include <memory>
#include <string>
#include <vector>

#include "agents/drivers/address_resolver.h"
#include "agents/drivers/device_session.h"
#include "agents/drivers/shared_lines.h"

namespace bdawatch {

// Reads all of a unit, with no profile: an SNMP walk, whole HTTP pages, or ranges of Modbus
// registers. It never writes, and never blocks the loop.
class DeviceWalker {
 public:
  struct Scope {
    // OIDs, pages, or ranges such as "holding:100-199". Empty for the protocol's default.
    // drafting::kOnlyTraps alone reads nothing.
    std::vector<std::string> roots;
    // For HTTP: "Name: value".
    std::vector<std::string> headers;
  };

  // How this box reaches units, as in DriverEnvironment. A walk takes turns with the polls on a
  // serial line.
  struct Reach {
    std::string neighbor_table;
    LocalFolders folders;
    std::shared_ptr<SharedLines> serial_lines = std::make_shared<SharedLines>();
  };

  static absl::StatusOr<std::unique_ptr<DeviceWalker>> Create(EventLoop& loop,
                                                              v1::DeviceConfig device,
                                                              const Scope& scope,
                                                              const Reach& reach);

  // Calls back once, within ten minutes, unless the walker is destroyed first. It fails unless the
  // walk is complete, except that Modbus registers that the unit refuses or ignores are left out.
  // Each walk opens a new session, as a fault may restart the unit. Run one at a time.
  void Walk(DeviceSession::ReadDone done);

  // With its credential normalized.
  const v1::DeviceConfig& device() const { return device_; }
  const Protocol* protocol() const { return endpoint_.protocol; }
  // Where the last walk found the unit.
  const std::string& address() const { return address_; }

 private:
  DeviceWalker(EventLoop& loop, v1::DeviceConfig device, const Endpoint& endpoint,
               std::vector<profiles::ReadPlan> plans, const Reach& reach);

  void ReadPart(size_t index);
  void OnPart(size_t index, absl::StatusOr<profiles::RawValues> part);
  void Finish(const absl::Status& status);

  EventLoop& loop_;
  const v1::DeviceConfig device_;
  const Endpoint endpoint_;
  const std::vector<profiles::ReadPlan> plans_;
  AddressResolver resolver_;
  const std::shared_ptr<SharedLines> serial_lines_;
  std::string address_;
  std::unique_ptr<DeviceSession> session_;
  profiles::RawValues found_;
  absl::Status first_failure_;
  DeviceSession::ReadDone done_;
  EventLoop::Handle limit_;
};

}  // namespace bdawatch
