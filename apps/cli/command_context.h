// What every client command runs with: the global flags, a way to call the API, and a way to print.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "apps/cli/client.h"
#include "bdawatch/v1/status.pb.h"
#include "lib/base/json.h"

namespace bdawatch::cli {

struct CommandContext {
  absl::StatusOr<Client> Connect() const;

  // A command's exit status. A write that is stored but has no answer is reported, and succeeds.
  absl::Status Finish(const absl::Status& status) const;

  // Connects, and makes one call as Client::Call does.
  template <typename Response>
  absl::StatusOr<Response> Call(const google::protobuf::Message& request) const {
    ASSIGN_OR_RETURN(const Client client, Connect());
    return client.Call<Response>(request);
  }

  // The building's time zone; for any other id, that of most buildings. The server is asked once.
  // If it does not say, this is UTC, which TimeText() marks as such.
  absl::TimeZone ZoneOf(const std::string& site) const;

  // Reads a time as ParseTimeFlag() does, or with no offset if all the buildings are in one zone.
  absl::StatusOr<google::protobuf::Timestamp> ParseTimeAtBuildings(const char* flag,
                                                                   const std::string& text) const;

  // Prints `response` as JSON with `-o json`, and otherwise calls `print_text`.
  void Print(const google::protobuf::Message& response, const auto& print_text) const {
    if (output == "json") {
      fmt::print("{}", ToJson(response));
    } else {
      print_text();
    }
  }

  // The whole of most commands. `print_text` takes the response.
  template <typename Response>
  absl::Status CallAndPrint(const google::protobuf::Message& request,
                            const auto& print_text) const {
    ASSIGN_OR_RETURN(const Client client, Connect());
    Response response;
    RETURN_IF_ERROR(client.Call(request, response));
    Print(response, [&] { print_text(response); });
    return absl::OkStatus();
  }

  // For a command whose text is one line that does not depend on the response.
  template <typename Response>
  absl::Status CallAndConfirm(const google::protobuf::Message& request,
                              const std::string& line) const {
    return CallAndPrint<Response>(request,
                                  [&](const auto& /*response*/) { fmt::print("{}\n", line); });
  }

  std::string config_file;
  std::string output = "table";
  std::string request_id;
  std::string retry_for = "90s";
  mutable std::optional<v1::GetTimeZonesResponse> zones;
};

// Holds the variables that a group of commands parses its flags into, for as long as any bound
// action lives. `context` must outlive those actions.
template <typename Arguments>
class SharedArguments {
 public:
  explicit SharedArguments(const CommandContext& context) : context_(&context) {}

  Arguments* operator->() const { return arguments_.get(); }

  // The action for Command::Does that calls `command(context, arguments, more...)`.
  std::function<absl::Status()> Bind(auto command, auto... more) const {
    return [*this, command, more...] {
      return context_->Finish(command(*context_, *arguments_, more...));
    };
  }

 private:
  const CommandContext* context_;
  std::shared_ptr<Arguments> arguments_ = std::make_shared<Arguments>();
};

}  // namespace bdawatch::cli
