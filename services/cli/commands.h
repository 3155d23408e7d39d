#pragma once

#include <functional>
#include <memory>
#include <string>

#include "lib/command_line.h"
#include "lib/json.h"
#include "services/cli/client.h"

namespace bdawatch::cli {

// The flags that every client command takes.
struct Session {
  absl::StatusOr<Client> Connect() const { return Client::Connect(config_file); }

  template <typename Response>
  absl::StatusOr<Response> Call(const google::protobuf::Message& request) const {
    ASSIGN_OR_RETURN(const Client client, Connect());
    return client.Call<Response>(request);
  }

  // Prints `response` as JSON if that was asked for, and otherwise by `for_people`.
  void Print(const google::protobuf::Message& response,
             const std::function<void()>& for_people) const {
    if (output == "json") {
      fmt::print("{}", ToJson(response));
    } else {
      for_people();
    }
  }

  std::string config_file;
  std::string output = "table";
};

// Each adds its commands to `program`. `session` must outlive it.
void AddFleetCommands(Command& program, const Session& session);
void AddDeviceCommands(Command& program, const Session& session);
void AddProfileCommands(Command& program, const Session& session);
void AddStatusCommand(Command& program, const Session& session);
void AddSiteCommands(Command& program, const Session& session);
void AddJurisdictionCommands(Command& program, const Session& session);
void AddAlarmCommands(Command& program, const Session& session);
void AddIncidentCommands(Command& program, const Session& session);
void AddNotifyCommands(Command& program, const Session& session);
void AddAuditCommands(Command& program, const Session& session);

}  // namespace bdawatch::cli
