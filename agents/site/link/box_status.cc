#include "agents/site/link/box_status.h"

#include "lib/updates/signed_update.h"

namespace bdawatch::agent {

v1::BoxStatus MeasureBox(const std::filesystem::path& dir) {
  v1::BoxStatus box;
  box.set_architecture(updates::OwnArchitecture());
  std::error_code error;
  const std::filesystem::space_info space = std::filesystem::space(dir, error);
  if (error) return box;
  const uint64_t step = space.capacity / 100 + 1;
  box.set_disk_size_bytes(space.capacity);
  box.set_disk_free_bytes(space.available / step * step);
  return box;
}

}  // namespace bdawatch::agent
