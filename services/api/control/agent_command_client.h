#pragma once

#include <atomic>

#include "bdawatch/storage/state.pb.h"
#include "bdawatch/v1/command.pb.h"
#include "lib/platform/runtime/service.h"

// Sends commands to agents, through the store and the collector.
namespace bdawatch::api {

// The device that the agent polls to get `device`'s values: itself, its parent or a contact unit.
v1::Device SourceOf(const v1::Site& site, const v1::Device& device);

// Returns a command with everything set but its kind. `device` must be a polled device.
v1::Command NewCommand(const v1::Site& site, const std::string& device, absl::Time expires_at);

// FAILED_PRECONDITION means that the agent is unreachable, refused or did not reply. Thread-safe.
class AgentCommandClient {
 public:
  explicit AgentCommandClient(const runtime::Environment& environment)
      : environment_(environment) {}

  // Has the agent poll `device` now, and waits for the result. For a remote that is read through
  // its parent, the result is narrowed to that remote. ABORTED if too many polls are waiting.
  absl::StatusOr<v1::DeviceCheck> PollNow(const v1::Site& site, const v1::Device& device,
                                          const v1::Settings& settings, int timeout_seconds,
                                          const v1::CheckCommand& check = {}) const;

  // Has the agent read a page of the raw values of `device`, which must have an endpoint.
  absl::StatusOr<v1::RawValues> ReadPage(const v1::Site& site, const v1::Device& device,
                                         const v1::Settings& settings,
                                         const v1::ReadCommand& read) const;

  // Returns the site's state, provided that the site is not retired and its agent is reporting.
  absl::StatusOr<storage::SiteState> ReachableState(const v1::Site& site,
                                                    const v1::Settings& settings) const;

 private:
  // Sends a command that changes nothing, and waits for its result, which may be a refusal.
  absl::StatusOr<v1::CommandResult> Ask(const v1::Site& site, const v1::Settings& settings,
                                        const v1::Command& command, int timeout_seconds) const;

  const runtime::Environment environment_;
  // The number of calls in Ask. It is bounded because each one holds a thread.
  mutable std::atomic<int> waiting_ = 0;
};

}  // namespace bdawatch::api
