#include "agents/drivers/address_resolver.h"

#include <vector>

#include "absl/strings/str_split.h"
#include "lib/base/files.h"
#include "lib/base/status.h"

namespace bdawatch {

std::map<std::string, std::string> ParseNeighbors(const std::string& table) {
  std::map<std::string, std::string> neighbors;
  for (const auto line : absl::StrSplit(table, '\n')) {
    // Address, hardware type, flags, MAC address, mask and interface.
    const std::vector<std::string> fields = absl::StrSplit(line, ' ', absl::SkipEmpty());
    if (fields.size() < 4 || !IsIpAddress(fields[0]) || fields[2] == "0x0") continue;
    if (const std::optional<std::string> mac = ParseMac(fields[3])) neighbors[fields[0]] = *mac;
  }
  return neighbors;
}

void AddressResolver::Resolve(const std::string& last_answered_at, Done done) {
  const bool local = endpoint_.location != Location::kNetwork;
  if (!local && !endpoint_.by_mac) {
    lookup_ = loop_.Resolve(endpoint_.address.host, std::move(done));
    return;
  }
  lookup_ = loop_.After(absl::ZeroDuration(), [ip = local ? FindPath() : FindMac(last_answered_at),
                                               done = std::move(done)] { done(ip); });
}

absl::StatusOr<std::string> AddressResolver::FindPath() const {
  const bool sweep = endpoint_.location == Location::kSweepFolder;
  if (sweep && folders_.sweeps.empty())
    return FailedPrecondition("the agent reads sweeps only from the folder that --sweep-dir names");
  return (std::filesystem::path(sweep ? folders_.sweeps : folders_.devices) /
          endpoint_.address.host)
      .string();
}

bool AddressResolver::HasMacAt(const std::string& ip) const {
  return endpoint_.by_mac && Neighbors()[ip] == endpoint_.address.host;
}

std::map<std::string, std::string> AddressResolver::Neighbors() const {
  return ParseNeighbors(ReadFile(neighbor_table_).value_or(""));
}

absl::StatusOr<std::string> AddressResolver::FindMac(const std::string& last_answered_at) {
  const std::map<std::string, std::string> neighbors = Neighbors();
  std::vector<std::string> found;
  for (const auto& [ip, mac] : neighbors) {
    if (mac == endpoint_.address.host) found.push_back(ip);
  }
  if (!found.empty()) return found[attempts_++ % found.size()];
  // A reboot empties the table. Polling the last address refills it, and the caller then checks.
  if (!last_answered_at.empty() && !neighbors.contains(last_answered_at)) return last_answered_at;
  return Unavailable(
      "{} is not in this box's neighbor table; have the unit send a trap here, or ping it from "
      "here once",
      endpoint_.address.host);
}

}  // namespace bdawatch
