#include "apps/cli/commands/learn_command.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "apps/cli/commands.h"
#include "bdawatch/v1/device.pb.h"
#include "lib/base/text.h"
#include "lib/model/vocabulary.h"
#include "lib/profiles/drafting/interview.h"
#include "lib/profiles/drafting/recording.h"

namespace bdawatch::cli {
namespace {

struct LearnArguments {
  // SITE/DEVICE.
  std::string name;
  std::vector<std::string> roots;
  drafting::LearnOptions options;
};

// Reads a unit through the server and the site's agent.
class RemoteUnit final : public drafting::UnitReader {
 public:
  RemoteUnit(const Client& client, v1::ReadDeviceRequest request)
      : client_(client), request_(std::move(request)) {}

  absl::StatusOr<Sample> Read() override {
    RETURN_IF_ERROR(WarnUnlessInTest());
    std::string recording;
    ASSIGN_OR_RETURN(const v1::RawValues last, ReadPages(request_, recording));
    Sample sample;
    if (!recording.empty()) {
      ASSIGN_OR_RETURN(profiles::RawValues walk, drafting::ParseRecording(recording, "the reply"));
      sample.values = std::move(walk.values);
    }
    const uint64_t fresh = last.trap_count() - trap_count_.value_or(last.trap_count());
    if (std::cmp_greater(fresh, last.traps_size()))
      return Unavailable("traps were lost: the unit sent too many, or the agent restarted");
    sample.traps.assign(last.traps().end() - static_cast<int>(fresh), last.traps().end());
    for (const v1::DeviceEvent& trap : sample.traps) {
      // Their names go into the profile as they are.
      const auto named = [](const v1::RawPoint& value) { return ParseOid(value.at()).has_value(); };
      if (!ParseOid(trap.trap())) return Unavailable("the agent sent a trap with no name");
      if (!std::ranges::all_of(trap.values(), named))
        return Unavailable("the agent sent a trap whose value has no name");
    }
    trap_count_ = last.trap_count();
    return sample;
  }

  absl::Status CheckReceivesTraps() const {
    v1::ReadDeviceRequest request = request_;
    request.mutable_read()->clear_roots();
    request.mutable_read()->add_roots(drafting::kOnlyTraps);
    std::string nothing;
    return ReadPages(request, nothing).status();
  }

 private:
  // Returns the last page.
  absl::StatusOr<v1::RawValues> ReadPages(v1::ReadDeviceRequest request,
                                          std::string& recording) const {
    // Twice what the largest and slowest walk takes.
    constexpr int kMaxPages = 400;
    for (int pages = 0; pages < kMaxPages; ++pages) {
      ASSIGN_OR_RETURN(const auto response, client_.Call<v1::ReadDeviceResponse>(request));
      const v1::RawValues& page = response.values();
      if (!page.failure().empty()) return FailedPrecondition("{}", OneLine(page.failure()));
      recording += page.recording();
      if (page.next().empty()) return page;
      request.mutable_read()->set_after(page.next());
    }
    return Unavailable("the agent's reply does not end");
  }

  // Asked before each read, since a test can expire midway.
  absl::Status WarnUnlessInTest() {
    v1::ListSiteStatusRequest request;
    request.set_site(request_.site());
    ASSIGN_OR_RETURN(const auto response, client_.Call<v1::ListSiteStatusResponse>(request));
    const bool exposed = std::ranges::any_of(response.sites(), [](const v1::SiteStatus& site) {
      return site.state() == site_state::kLive && site.window().kind() != window_kind::kTest;
    });
    if (exposed && !warned_) {
      fmt::print(
          "Warning: {0} is live and not in a test, so these faults can notify dispatch. Run "
          "`bdawatch test start {0} --for 1h` first.\n",
          request_.site());
    }
    warned_ = exposed;
    return absl::OkStatus();
  }

  const Client& client_;
  const v1::ReadDeviceRequest request_;
  // Null before the first read, whose traps are older than this dialogue.
  std::optional<uint64_t> trap_count_;
  bool warned_ = false;
};

absl::Status LearnDevice(const CommandContext& context, const LearnArguments& arguments) {
  v1::ReadDeviceRequest request;
  RETURN_IF_ERROR(SetSiteAndDevice(arguments.name, request));
  if (arguments.options.traps_only) {
    request.mutable_read()->add_roots(drafting::kOnlyTraps);
  } else {
    for (const std::string& root : arguments.roots)
      request.mutable_read()->add_roots(OneLine(root));
  }
  ASSIGN_OR_RETURN(const Client client, context.Connect());
  RemoteUnit unit(client, request);
  if (!arguments.options.listen.empty()) RETURN_IF_ERROR(unit.CheckReceivesTraps());
  return drafting::LearnProfile(unit, arguments.options);
}

}  // namespace

void AddLearnCommand(Command& devices, const CommandContext& context) {
  const SharedArguments<LearnArguments> arguments(context);
  drafting::WithLearnFlags(
      devices.Add("learn", "Write its profile, while someone on site causes each fault"),
      arguments->options)
      .Required("DEVICE", arguments->name, "SITE/DEVICE")
      .Repeated("--root,--page", arguments->roots,
                "An OID to walk under, a page, or registers such as holding:100-199")
      .Optional("--out", arguments->options.out_file, "The file to write; default NAME.yaml")
      .Does(arguments.Bind(LearnDevice));
}

}  // namespace bdawatch::cli
