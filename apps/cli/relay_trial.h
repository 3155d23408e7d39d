// The steps of the guided check in which a technician moves one relay.
#pragma once

#include <cstdio>
#include <functional>
#include <optional>
#include <string>

#include "apps/cli/client.h"
#include "bdawatch/v1/device.pb.h"
#include "bdawatch/v1/status.pb.h"
#include "lib/domain/inventory/wirings.h"

namespace bdawatch::cli {

struct TrippedRelay {
  v1::InputWiring wire;
  // The agent read its signal as an alarm while it was tripped, and as normal afterward.
  bool raised_its_signal = false;
};

// Gives instructions on `out`, reads answers from standard input, and reads the unit after each.
class RelayTrial {
 public:
  // `client` must outlive it.
  RelayTrial(const Client& client, v1::CheckDeviceRequest unit, std::FILE* out)
      : client_(client), unit_(std::move(unit)), out_(out) {}

  // Has the relay for `signal` tripped and put back. Null if the technician skips it. An input of
  // `taken` is not accepted. An error if the answers end, or if it is not safe to trip a relay.
  absl::StatusOr<std::optional<TrippedRelay>> Run(const std::string& signal,
                                                  const inventory::Wires& taken) const;

  // Polls the unit. An error unless it gives inputs.
  absl::StatusOr<v1::DeviceCheck> Read() const;
  absl::StatusOr<v1::SiteStatus> Status() const;

  // An error if a fault at the site could reach dispatch, now or in the next minutes.
  absl::Status CheckSafeToTrip() const;

  void Say(const std::string& line) const;

 private:
  // Null for "skip".
  absl::StatusOr<std::optional<std::string>> Ask(const std::string& instruction) const;
  // Asks until `accept` returns no further instruction for a reading and an answer. Returns that
  // reading, or null for "skip".
  absl::StatusOr<std::optional<v1::DeviceCheck>> AskUntil(
      std::string instruction,
      const std::function<std::string(const v1::DeviceCheck&, const std::string&)>& accept) const;

  const Client& client_;
  const v1::CheckDeviceRequest unit_;
  std::FILE* const out_;
};

// Empty if the check has none for it.
std::string StateOfSignal(const v1::DeviceCheck& check, const std::string& signal);

}  // namespace bdawatch::cli
