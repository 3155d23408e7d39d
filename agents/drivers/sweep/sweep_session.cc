// Measures a noise floor by following the end of a file to which an SDR's program appends.

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "agents/drivers/blocking_session.h"
#include "agents/drivers/sweep/floor_meter.h"
#include "lib/base/clock.h"
#include "lib/base/files.h"
#include "lib/base/status.h"

namespace bdawatch::sweep {
namespace {

constexpr absl::Duration kLookEvery = absl::Milliseconds(50);
// If more than this is unread, only its end is read.
constexpr off_t kMaxBacklogBytes = off_t{4} << 20;

// Follows a file by its name, through rotation and truncation.
class FileFollower {
 public:
  explicit FileFollower(std::string path) : path_(std::move(path)) {}

  // Gives `meter` what has been written since the last call. The first call only finds the end.
  absl::Status Feed(FloorMeter& meter) {
    const bool first = !std::exchange(started_, true);
    // A link could lead out of the folder, and opening a pipe could block.
    const Descriptor file(open(path_.c_str(), O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC));
    struct stat about{};
    if (!file.valid() && errno != ELOOP) return FileError("open", path_);
    if (fstat(file.get(), &about) != 0 || !S_ISREG(about.st_mode))
      return FailedPrecondition("{} is not a plain file; links and pipes are not read", path_);

    if (std::exchange(inode_, about.st_ino) != about.st_ino || about.st_size < offset_) {
      offset_ = 0;
      meter.Restart(/*mid_row=*/false);
    }
    // Starting a byte early shows whether the next byte begins a row.
    if (const off_t from = about.st_size - (first ? 1 : kMaxBacklogBytes); from > offset_) {
      offset_ = from;
      meter.Restart(/*mid_row=*/true);
    }
    std::string bytes(about.st_size - offset_, '\0');
    const ssize_t size = pread(file.get(), bytes.data(), bytes.size(), offset_);
    if (size < 0) return FileError("read", path_);
    offset_ += size;
    meter.Add(std::string_view(bytes).substr(0, size));
    return absl::OkStatus();
  }

 private:
  const std::string path_;
  bool started_ = false;
  ino_t inode_ = 0;
  off_t offset_ = 0;
};

class SweepClient {
 public:
  SweepClient(std::string path, const SweepSettings& settings)
      : path_(std::move(path)), settings_(settings) {}

  absl::StatusOr<profiles::RawValues> Read(const profiles::ReadPlan& /*plan*/,
                                           const std::stop_token& stop) {
    const absl::Duration deadline = clock_.Uptime() + FloorMeter::kTimeLimit;
    FloorMeter meter(settings_, clock_.Now());
    FileFollower follower(path_);
    absl::StatusOr<double> floor;
    do {
      const absl::Status fed = follower.Feed(meter);
      // A file is missing for a moment while it is rotated.
      if (!absl::IsNotFound(fed)) RETURN_IF_ERROR(fed);
      floor = fed.ok() ? Within(path_, meter.Floor()) : fed;
    } while (!floor.ok() && clock_.Uptime() < deadline && Pause(stop, kLookEvery));
    RETURN_IF_ERROR(floor.status());

    const Point point = CheckedPoint("sweep.floor");
    profiles::RawValues raw{.values = {{point, *floor}}};
    if (!meter.problem().empty()) raw.unreadable[point] = path_ + ": " + meter.problem();
    return raw;
  }

  absl::Status Write(const profiles::WriteOrder& /*order*/, const std::stop_token& /*stop*/) {
    return FailedPrecondition("{} is only ever read", path_);
  }

 private:
  const SystemClock clock_;
  const std::string path_;
  const SweepSettings settings_;
};

}  // namespace
}  // namespace bdawatch::sweep

namespace bdawatch {

std::unique_ptr<DeviceSession> OpenSweepSession(EventLoop& loop, const v1::DeviceConfig& /*device*/,
                                                const Endpoint& endpoint, const HostPort& peer) {
  return std::make_unique<BlockingSession<sweep::SweepClient>>(
      loop, peer.host, std::get<SweepSettings>(endpoint.settings));
}

}  // namespace bdawatch
