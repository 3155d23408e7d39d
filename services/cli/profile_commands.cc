#include "bdawatch/v1/profile.pb.h"
#include "lib/files.h"
#include "lib/table.h"
#include "lib/text.h"
#include "services/cli/commands.h"

namespace bdawatch::cli {
namespace {

absl::Status AddProfile(const Session& session, const std::string& file) {
  v1::AddProfileRequest request;
  request.set_file_name(OneLine(file));
  ASSIGN_OR_RETURN(*request.mutable_yaml(), ReadUserFile(file));
  ASSIGN_OR_RETURN(const Client client, session.Connect());
  ASSIGN_OR_RETURN(const auto response, client.Call<v1::AddProfileResponse>(request));
  session.Print(response,
                [&] { fmt::print("Profile {} {}.\n", response.name(), response.action()); });
  return absl::OkStatus();
}

absl::Status ListProfiles(const Session& session) {
  ASSIGN_OR_RETURN(const Client client, session.Connect());
  ASSIGN_OR_RETURN(const auto listed,
                   client.Call<v1::ListProfilesResponse>(v1::ListProfilesRequest()));
  session.Print(listed, [&] {
    Table table({"NAME", "FROM", "FOR"});
    for (const v1::ProfileSummary& profile : listed.profiles()) {
      table.Add(
          {profile.name(), profile.built_in() ? "built in" : "the shop", profile.description()});
    }
    table.Print();
  });
  return absl::OkStatus();
}

}  // namespace

void AddProfileCommands(Command& program, const Session& session) {
  const auto file = std::make_shared<std::string>();
  Command profiles = program.Add("profiles", "How each family of equipment is read");
  profiles.Add("add", "Upload a profile; agents get it at once")
      .Required("FILE", *file, "The profile's YAML")
      .Does([&session, file] { return AddProfile(session, *file); });
  profiles.Add("list", "List the built-in profiles and the shop's own").Does([&session] {
    return ListProfiles(session);
  });
}

}  // namespace bdawatch::cli
