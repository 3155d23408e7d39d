#pragma once

#include <filesystem>
#include <string>
#include <thread>

#include "lib/platform/runtime/service.h"
#include "lib/platform/store/attachment_folder.h"

namespace bdawatch::backup {

struct Plan {
  std::filesystem::path data_dir;
  store::AttachmentFolder attachments;
  std::filesystem::path folder;
  std::string passphrase;
  absl::Duration every;
  int keep = 0;
};

// Takes a backup whenever the newest in a folder is too old, so a restart neither skips one nor
// adds one. Skips a store with no sites, whose backups would displace the ones worth restoring.
class Schedule final : public runtime::Service {
 public:
  Schedule(const runtime::Environment& environment, Plan plan);

  void Collect(runtime::Metrics& /*metrics*/) const override {}

 private:
  absl::Status TakeIfDue(const std::stop_token& stop) const;

  const runtime::Environment environment_;
  const Plan plan_;
  std::jthread worker_;
};

}  // namespace bdawatch::backup
