#include "apps/cli/commands.h"
#include "bdawatch/v1/profile.pb.h"
#include "lib/base/files.h"
#include "lib/model/vocabulary.h"
#include "lib/profiles/decode.h"
#include "lib/profiles/drafting/draft.h"
#include "lib/profiles/drafting/recording.h"
#include "lib/profiles/manager.h"
#include "lib/profiles/offline.h"
#include "lib/terminal/text_table.h"

namespace bdawatch::cli {
namespace {

struct ProfileArguments {
  std::string key;
  std::string file;
  std::string profile = kAutoProfile;
  std::vector<std::string> mibs;
  std::string recording;
  std::string root;
};

absl::Status AddProfile(const CommandContext& context, const ProfileArguments& arguments) {
  v1::AddProfileRequest request;
  request.set_file_name(OneLine(arguments.file));
  ASSIGN_OR_RETURN(*request.mutable_yaml(), ReadUserFile(arguments.file));
  return context.CallAndPrint<v1::AddProfileResponse>(request, [&](const auto& response) {
    fmt::print("Profile {} {}.\n", response.name(), response.action());
  });
}

absl::Status ListProfiles(const CommandContext& context, const ProfileArguments& /*arguments*/) {
  return context.CallAndPrint<v1::ListProfilesResponse>(
      v1::ListProfilesRequest(), [&](const auto& listed) {
        TextTable table({"NAME", "FROM", "FOR"});
        for (const v1::ProfileSummary& profile : listed.profiles()) {
          table.Add({profile.name(), profile.built_in() ? "built in" : "the shop",
                     profile.description()});
        }
        table.Print();
      });
}

absl::Status TestProfile(const CommandContext& context, const ProfileArguments& arguments) {
  const std::string& file = arguments.file;
  ASSIGN_OR_RETURN(const std::string text, ReadUserFile(file));
  ASSIGN_OR_RETURN(const profiles::RawValues walk, drafting::ParseRecording(text, file));
  ASSIGN_OR_RETURN(profiles::Catalog catalog, profiles::Catalog::BuiltIn());
  ASSIGN_OR_RETURN(const std::string name, profiles::ChooseProfile(arguments.profile, catalog));
  ASSIGN_OR_RETURN(const auto profile,
                   name == kAutoProfile ? catalog.Identify(walk) : catalog.Find(name));
  RETURN_IF_ERROR(profiles::CheckKey(profile.get(), arguments.key));
  const profiles::RawValues own =
      arguments.key.empty() ? walk : profiles::SelectRows(*profile, walk, arguments.key);
  ASSIGN_OR_RETURN(const bool listed, profiles::FindKey(profile->spec, own, arguments.key));
  if (!listed && !arguments.key.empty()) return NotFound("no row of {} has that key", file);
  const v1::DeviceValues values = profiles::Decode(*profile, own);
  if (values.signals().empty() && values.readings().empty() && values.bands().empty() &&
      values.inputs().empty() && values.remotes().empty() && values.problems().empty()) {
    return NotFound("{} has none of the objects of profile {}", file, values.profile());
  }
  profiles::PrintValues(values, context.output == "json");
  return absl::OkStatus();
}

absl::Status DraftProfileFromMibs(const CommandContext& /*context*/,
                                  const ProfileArguments& arguments) {
  const std::optional<Oid> root = arguments.root.empty() ? Oid() : ParseOid(arguments.root);
  if (!root) return InvalidArgument("--root: {} is not a numeric OID", Quote(arguments.root));
  std::optional<profiles::RawValues> walk;
  if (!arguments.recording.empty()) {
    ASSIGN_OR_RETURN(const std::string text, ReadUserFile(arguments.recording));
    ASSIGN_OR_RETURN(walk, drafting::ParseRecording(text, arguments.recording));
  }
  ASSIGN_OR_RETURN(drafting::Mib mib, drafting::ReadMibs(arguments.mibs));
  for (const std::string& warning : mib.warnings) fmt::print(stderr, "Warning: {}\n", warning);
  std::erase_if(mib.objects, [&](const auto& object) { return !IsWithin(object.oid, *root); });
  if (mib.objects.empty())
    return InvalidArgument("--root: {} defines nothing under {}", mib.module, arguments.root);
  ASSIGN_OR_RETURN(const std::string yaml, drafting::DraftProfile(mib, walk ? &*walk : nullptr));
  fmt::print("{}", yaml);
  return absl::OkStatus();
}

}  // namespace

void AddProfileCommands(Command& program, const CommandContext& context) {
  const SharedArguments<ProfileArguments> arguments(context);
  Command profiles = program.Add("profiles", "How each family of equipment is read");
  profiles.Add("add", "Upload a profile; agents get it at once")
      .Required("FILE", arguments->file, "The profile's YAML")
      .Does(arguments.Bind(AddProfile));
  profiles.Add("list", "List the built-in profiles and the shop's own")
      .Does(arguments.Bind(ListProfiles));
  profiles.Add("test", "Read a recording as the agent would; needs no server")
      .Required("RECORDING", arguments->file, "From `bdawatch-agent record`")
      .Optional("--profile", arguments->profile, "A built-in profile's name, or a YAML file")
      .Optional("--key", arguments->key, "With a manager's profile: the key of the site to read")
      .Does(arguments.Bind(TestProfile));
  profiles.Add("draft", "Print a profile of guesses from a vendor's MIB; needs no server")
      .Several("--mib", arguments->mibs, "The MIB files; their imports are looked for beside them")
      .Optional("--recording", arguments->recording,
                "A recording of a healthy unit, to confirm objects, indexes and scales")
      .Optional("--root", arguments->root, "Draft only from the objects under this OID")
      .Does(arguments.Bind(DraftProfileFromMibs));
}

}  // namespace bdawatch::cli
