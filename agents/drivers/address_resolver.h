#pragma once

#include <functional>
#include <map>
#include <string>

#include "absl/status/statusor.h"
#include "agents/loop/event_loop.h"
#include "lib/model/endpoint.h"

namespace bdawatch {

inline constexpr char kKernelNeighborTable[] = "/proc/net/arp";

// Where this box keeps what endpoints name. Only its own flags set these, never the server.
struct LocalFolders {
  // Serial ports and GPIO chips.
  std::string devices = "/dev";
  // If empty, no sweeps are read.
  std::string sweeps;
};

// Maps IP address to MAC address for each complete entry of a table like /proc/net/arp.
std::map<std::string, std::string> ParseNeighbors(const std::string& table);

// Finds the IP address of an endpoint, or its path if it is on this box. It never scans: a MAC
// address is found only if the kernel already knows it, or if the unit is still where it last
// answered.
class AddressResolver {
 public:
  using Done = std::function<void(absl::StatusOr<std::string> ip)>;

  AddressResolver(EventLoop& loop, Endpoint endpoint, std::string neighbor_table,
                  LocalFolders folders = {})
      : loop_(loop),
        endpoint_(std::move(endpoint)),
        neighbor_table_(std::move(neighbor_table)),
        folders_(std::move(folders)) {}

  // Calls back asynchronously. If a MAC address has several entries, each call returns the next.
  void Resolve(const std::string& last_answered_at, Done done);

  // For a MAC endpoint, whether the table has it at `ip`.
  bool HasMacAt(const std::string& ip) const;

 private:
  std::map<std::string, std::string> Neighbors() const;
  absl::StatusOr<std::string> FindMac(const std::string& last_answered_at);
  absl::StatusOr<std::string> FindPath() const;

  EventLoop& loop_;
  const Endpoint endpoint_;
  const std::string neighbor_table_;
  const LocalFolders folders_;
  size_t attempts_ = 0;
  EventLoop::Handle lookup_;
};

}  // namespace bdawatch
