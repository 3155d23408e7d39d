#include "services/api/control/agent_command_client.h"

#include <algorithm>

#include "absl/cleanup/cleanup.h"
#include "lib/base/text.h"
#include "lib/base/times.h"
#include "lib/crypto/crypto.h"
#include "lib/domain/coverage/panel.h"
#include "lib/model/vocabulary.h"
#include "lib/platform/store/commands.h"

namespace bdawatch::api {
namespace {

constexpr int kMaxWaiting = 16;

void NarrowToRemote(const v1::Device& remote, v1::DeviceCheck& check) {
  const std::string prefix = fmt::format("remote {}: ", remote.unit());
  auto& points = *check.mutable_points();
  points.erase(
      std::remove_if(points.begin(), points.end(),
                     [&](const v1::RawPoint& point) { return !point.point().starts_with(prefix); }),
      points.end());
  if (!check.has_values()) return;
  const auto& listed = check.values().remotes();
  const auto found = std::ranges::find(listed, remote.unit(), &v1::RemoteValues::unit);
  if (found != listed.end()) {
    *check.mutable_values() = v1::DeviceValues(found->values());
  } else {
    check.set_failure(fmt::format("{} lists no remote {}", remote.parent(), remote.unit()));
    check.clear_values();
  }
}

}  // namespace

v1::Device SourceOf(const v1::Site& site, const v1::Device& device) {
  if (!device.endpoint().empty()) return device;
  const auto found = std::ranges::find_if(site.devices(), [&](const v1::Device& other) {
    return device.unit().empty()
               ? !other.inputs().empty() && coverage::RowOf(site, other) == device.id()
               : other.id() == device.parent();
  });
  return found != site.devices().end() ? *found : device;
}

v1::Command NewCommand(const v1::Site& site, const std::string& device, absl::Time expires_at) {
  v1::Command command;
  command.set_id(RandomId());
  command.set_agent(site.agent());
  command.set_site(site.id());
  command.set_device(device);
  *command.mutable_expires_at() = ToProto(expires_at);
  return command;
}

absl::StatusOr<storage::SiteState> AgentCommandClient::ReachableState(
    const v1::Site& site, const v1::Settings& settings) const {
  if (site.state() == site_state::kRetired) return FailedPrecondition("{} is retired", site.id());
  ASSIGN_OR_RETURN(const auto stored, environment_.store.Get(store::kSiteStates, site.id()));
  storage::SiteState state = stored.value_or(storage::SiteState());
  *state.mutable_site() = site;
  if (coverage::IsFresh(state, settings, environment_.clock.Now())) return state;
  return FailedPrecondition(
      "agent {} cannot be asked: it {}", site.agent(),
      state.has_last_contact()
          ? "was last heard at " + FormatRfc3339(FromProto(state.last_contact()))
          : "has never connected");
}

absl::StatusOr<v1::DeviceCheck> AgentCommandClient::PollNow(const v1::Site& site,
                                                            const v1::Device& device,
                                                            const v1::Settings& settings,
                                                            int timeout_seconds,
                                                            const v1::CheckCommand& check) const {
  v1::Command command = NewCommand(site, SourceOf(site, device).id(),
                                   environment_.clock.Now() + absl::Seconds(timeout_seconds));
  (*command.mutable_check() = check).set_remote(device.unit());
  ASSIGN_OR_RETURN(v1::CommandResult result, Ask(site, settings, command, timeout_seconds));
  if (!result.refusal().empty()) return FailedPrecondition("{}", OneLine(result.refusal()));
  if (!device.unit().empty()) NarrowToRemote(device, *result.mutable_check());
  return result.check();
}

absl::StatusOr<v1::RawValues> AgentCommandClient::ReadPage(const v1::Site& site,
                                                           const v1::Device& device,
                                                           const v1::Settings& settings,
                                                           const v1::ReadCommand& read) const {
  // An agent answers in ten seconds, with an empty page if it is still reading.
  constexpr int kTimeoutSeconds = 30;
  v1::Command command =
      NewCommand(site, device.id(), environment_.clock.Now() + absl::Seconds(kTimeoutSeconds));
  *command.mutable_read() = read;
  ASSIGN_OR_RETURN(const v1::CommandResult result, Ask(site, settings, command, kTimeoutSeconds));
  if (result.has_values()) return result.values();
  return FailedPrecondition(
      "agent {} cannot read {}: {}; if it is too old, update it, or run `bdawatch-agent learn` on "
      "site",
      site.agent(), device.id(), OneLine(result.refusal()));
}

absl::StatusOr<v1::CommandResult> AgentCommandClient::Ask(const v1::Site& site,
                                                          const v1::Settings& settings,
                                                          const v1::Command& command,
                                                          int timeout_seconds) const {
  RETURN_IF_ERROR(ReachableState(site, settings).status());
  const absl::Cleanup done = [this] { --waiting_; };
  if (++waiting_ > kMaxWaiting)
    return Aborted("{} checks are already under way; try again", kMaxWaiting);
  // It changes nothing, so it is not the write that a request id stands for.
  store::Transaction transaction = environment_.store.BeginWithoutReplica();
  store::PutCommand(transaction, command);
  RETURN_IF_ERROR(transaction.Commit());
  for (int second = 0; second < timeout_seconds; ++second) {
    ASSIGN_OR_RETURN(auto result,
                     store::AwaitResult(environment_.store, command, absl::Seconds(1)));
    if (result) return *std::move(result);
    RETURN_IF_ERROR(ReachableState(site, settings).status());
  }
  return FailedPrecondition("agent {} did not answer in {} seconds; its link may just have dropped",
                            site.agent(), timeout_seconds);
}

}  // namespace bdawatch::api
