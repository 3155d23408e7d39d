#include "agents/drivers/device_walker.h"

#include <algorithm>

#include "absl/strings/str_split.h"
#include "lib/base/status.h"
#include "lib/base/text.h"
#include "lib/model/http_credential.h"
#include "lib/model/protocols/html_point.h"
#include "lib/profiles/drafting/recording.h"

namespace bdawatch {
namespace {

using WalkPlans = std::vector<profiles::ReadPlan>;

constexpr absl::Duration kWalkTimeLimit = absl::Minutes(10);
constexpr size_t kMaxWalkRoots = 16;
constexpr size_t kMaxScannedRegisters = 10'000;
// A unit that ignores a register, instead of refusing it, costs a timeout and the rest of a block.
constexpr uint32_t kScanBlock = 64;

absl::StatusOr<WalkPlans> PlanSubtrees(std::vector<std::string> roots) {
  if (roots.empty()) roots = {"1.3.6.1"};
  profiles::ReadPlan plan{.objects = {Point(SysObjectId())},
                          .max_values_per_walk = 50'000 / roots.size(),
                          .time_limit = kWalkTimeLimit};
  for (const std::string& text : roots) {
    const std::optional<Oid> root = ParseOid(text);
    if (!root) return InvalidArgument("--root: {} is not a numeric OID", Quote(text));
    plan.subtrees.emplace(*root);
  }
  return WalkPlans{plan};
}

absl::StatusOr<WalkPlans> PlanPages(const DeviceWalker::Scope& scope) {
  if (scope.roots.empty())
    return InvalidArgument("name the unit's status page, as in --page /status.html");
  if (!std::ranges::all_of(scope.headers, IsHeaderLine))
    return InvalidArgument("--header: write \"Name: value\"");
  profiles::ReadPlan plan;
  for (const std::string& page : scope.roots) {
    if (!IsPagePath(page))
      return InvalidArgument("{} is not a page's path, like /state.json", Quote(page));
    plan.subtrees.insert(WholePage(page));
    plan.options.headers[page] = scope.headers;
  }
  return WalkPlans{plan};
}

// Returns the first register, and the last one's address.
absl::StatusOr<std::pair<Point, uint32_t>> ParseRegisterRange(const std::string& text) {
  const std::vector<std::string> ends = absl::StrSplit(text, absl::MaxSplits('-', 1));
  const absl::StatusOr<Point> first = kModbusProtocol.parse_point(ends[0]);
  const absl::StatusOr<Point> last =
      first.ok() && ends.size() > 1 ? kModbusProtocol.parse_point(first->names[0] + ":" + ends[1])
                                    : first;
  if (!last.ok() || last->names != first->names || last->index < first->index) {
    return InvalidArgument(
        "--root: {} is not a range like holding:100-199, of coil, discrete, holding or input, "
        "within 0-65535",
        Quote(text));
  }
  return std::pair(*first, last->index[0]);
}

absl::StatusOr<WalkPlans> PlanRegisters(std::vector<std::string> ranges) {
  if (ranges.empty()) ranges = {"coil:0-255", "discrete:0-255", "holding:0-255", "input:0-255"};
  WalkPlans plans;
  size_t count = 0;
  for (const std::string& text : ranges) {
    ASSIGN_OR_RETURN(const auto range, ParseRegisterRange(text));
    const uint32_t first = range.first.index[0];
    for (uint32_t address = first; address <= range.second; ++address) {
      if (++count > kMaxScannedRegisters)
        return InvalidArgument("--root: scan at most {} registers", kMaxScannedRegisters);
      if ((address - first) % kScanBlock == 0) plans.emplace_back().time_limit = kWalkTimeLimit;
      plans.back().objects.emplace(range.first.names, Oid{address});
    }
  }
  return plans;
}

absl::StatusOr<WalkPlans> PlanWalk(const Protocol* protocol, const DeviceWalker::Scope& scope) {
  if (scope.roots.size() > kMaxWalkRoots)
    return InvalidArgument("give at most {} roots or pages", kMaxWalkRoots);
  if (scope.roots == std::vector<std::string>{drafting::kOnlyTraps}) {
    if (protocol == &kSnmpProtocol) return WalkPlans();
    return InvalidArgument("only SNMP has traps, and this unit speaks {}", protocol->name);
  }
  if (protocol == &kSnmpProtocol) return PlanSubtrees(scope.roots);
  if (protocol == &kHttpProtocol) return PlanPages(scope);
  if (protocol == &kModbusProtocol) return PlanRegisters(scope.roots);
  return InvalidArgument("{} has nothing to learn; for relays, run `bdawatch devices wire`",
                         protocol->name);
}

}  // namespace

absl::StatusOr<std::unique_ptr<DeviceWalker>> DeviceWalker::Create(EventLoop& loop,
                                                                   v1::DeviceConfig device,
                                                                   const Scope& scope,
                                                                   const Reach& reach) {
  ASSIGN_OR_RETURN(const Endpoint endpoint, PrepareDevice(device));
  ASSIGN_OR_RETURN(WalkPlans plans, PlanWalk(endpoint.protocol, scope));
  return std::unique_ptr<DeviceWalker>(
      new DeviceWalker(loop, std::move(device), endpoint, std::move(plans), reach));
}

DeviceWalker::DeviceWalker(EventLoop& loop, v1::DeviceConfig device, const Endpoint& endpoint,
                           WalkPlans plans, const Reach& reach)
    : loop_(loop),
      device_(std::move(device)),
      endpoint_(endpoint),
      plans_(std::move(plans)),
      resolver_(loop, endpoint, reach.neighbor_table, reach.folders),
      serial_lines_(reach.serial_lines) {}

void DeviceWalker::Walk(DeviceSession::ReadDone done) {
  done_ = std::move(done);
  found_ = {};
  first_failure_ = absl::OkStatus();
  resolver_.Resolve(address_, [this](const absl::StatusOr<std::string>& ip) {
    if (!ip.ok()) {
      Finish(ip.status());
      return;
    }
    address_ = *ip;
    limit_ = loop_.After(kWalkTimeLimit, [this] {
      Finish(Unavailable("the walk did not finish in ten minutes; --root can narrow it"));
    });
    ReadPart(0);
  });
}

void DeviceWalker::ReadPart(size_t index) {
  if (index == plans_.size()) {
    if (!plans_.empty()) first_failure_.Update(NotFound("the unit has nothing there; try --root"));
    Finish(found_.values.empty() ? first_failure_ : absl::OkStatus());
    return;
  }
  if (!session_) {
    const HostPort peer{address_, endpoint_.address.port};
    session_ = OpenSession(loop_, device_, endpoint_, peer);
    if (endpoint_.serial_line)
      session_ = serial_lines_->Share(loop_, peer.ToString(), std::move(session_));
  }
  session_->Read(plans_[index], [this, index](absl::StatusOr<profiles::RawValues> part) {
    OnPart(index, std::move(part));
  });
}

void DeviceWalker::OnPart(size_t index, absl::StatusOr<profiles::RawValues> part) {
  absl::Status status = part.status();
  if (part.ok() && !part->unreadable.empty()) {
    status = Unavailable("the walk did not finish: {}{}", part->unreadable.begin()->second,
                         protocol() == &kHttpProtocol ? "" : "; --root can narrow it");
  }
  if (!status.ok() && protocol() != &kModbusProtocol) {
    Finish(status);
    return;
  }
  first_failure_.Update(status);
  if (part.ok()) {
    found_.values.merge(part->values);
  } else {
    session_.reset();
  }
  ReadPart(index + 1);
}

void DeviceWalker::Finish(const absl::Status& status) {
  absl::StatusOr<profiles::RawValues> result = std::move(found_);
  if (!status.ok()) {
    result = status;
  } else if (endpoint_.by_mac && !plans_.empty() && !resolver_.HasMacAt(address_)) {
    result = FailedPrecondition("what answers at {} is not {}", address_, endpoint_.address.host);
  }
  const DeviceSession::ReadDone done = std::exchange(done_, nullptr);
  session_.reset();
  limit_.reset();
  done(std::move(result));
}

}  // namespace bdawatch
