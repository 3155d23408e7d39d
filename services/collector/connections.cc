#include "services/collector/connections.h"

#include "lib/base/text.h"
#include "lib/base/times.h"

namespace bdawatch::collector {
namespace {

constexpr size_t kMaxWord = 64;
constexpr absl::Duration kCountedFor = absl::Hours(7 * 24);

}  // namespace

v1::Connection ConnectionAfter(const v1::Connection& last, const v1::Hello& hello,
                               const std::string& address, absl::Time now) {
  v1::Connection connection;
  *connection.mutable_attached_at() = ToProto(now);
  connection.set_address(address);
  connection.set_version(OneLine(hello.version(), kMaxWord));
  if (hello.has_time()) {
    // The bound keeps a wild clock within what JSON can say.
    constexpr absl::Duration kCentury = absl::Hours(100 * 365 * 24);
    const absl::Duration ahead = std::clamp(FromProto(hello.time()) - now, -kCentury, kCentury);
    *connection.mutable_clock_ahead() = ToProto(absl::Trunc(ahead, absl::Seconds(1)));
  }
  const bool continues = now - FromProto(last.counted_from()) < kCountedFor;
  connection.set_attachments(continues ? last.attachments() + 1 : 1);
  *connection.mutable_counted_from() = continues ? last.counted_from() : ToProto(now);
  if (hello.has_box()) NoteBox(hello.box(), connection);
  return connection;
}

void NoteBox(const v1::BoxStatus& reported, v1::Connection& connection) {
  v1::BoxStatus& box = *connection.mutable_box() = {};
  box.set_architecture(OneLine(reported.architecture(), kMaxWord));
  box.set_disk_free_bytes(reported.disk_free_bytes());
  box.set_disk_size_bytes(reported.disk_size_bytes());
  box.set_takes_updates(reported.takes_updates());
  if (reported.update().state().empty()) return;
  box.mutable_update()->set_id(OneLine(reported.update().id(), kMaxWord));
  box.mutable_update()->set_state(OneLine(reported.update().state(), kMaxWord));
  box.mutable_update()->set_because(OneLine(reported.update().because()));
}

}  // namespace bdawatch::collector
