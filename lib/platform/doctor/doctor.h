#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "bdawatch/storage/enrollment.pb.h"
#include "bdawatch/storage/presence.pb.h"
#include "bdawatch/storage/state.pb.h"
#include "bdawatch/v1/operations.pb.h"
#include "lib/platform/store/fleet_config.h"
#include "lib/platform/store/redis_health.h"

// `bdawatch doctor`: what is wrong with an installation, and how to fix it.
namespace bdawatch::doctor {

struct Certificates {
  absl::Time authority_expires = absl::InfiniteFuture();
  // Null unless the console has a certificate from --console-cert.
  std::optional<absl::Time> console_expires;
};

// Everything that the checks look at.
struct Symptoms {
  absl::Time now;
  Certificates certificates;
  // A sentence for each role that no recipient fills, and so would not be notified of an outage.
  std::vector<std::string> untold;
  // The ids of those that have no file.
  std::vector<std::string> missing_attachments;
  store::FleetConfig registry;
  store::RedisHealth redis;
  int64_t event_backlog = 0;
  std::vector<storage::Process> processes;
  storage::FleetState fleet;
  // By id.
  std::map<std::string, storage::SiteState> sites;
  std::map<std::string, storage::EnrolledAgent> agents;
  std::map<std::string, storage::AgentCursor> cursors;
};

// Reads the fields from `redis` onward. The caller sets those before it.
absl::Status ReadSymptoms(store::Store& store, Symptoms& symptoms);

// Returns at least one line for each area.
v1::DiagnoseResponse Diagnose(const Symptoms& symptoms);

}  // namespace bdawatch::doctor
