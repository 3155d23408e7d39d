#include "absl/strings/str_split.h"
#include "apps/cli/commands.h"
#include "bdawatch/v1/rollout.pb.h"
#include "lib/base/files.h"
#include "lib/terminal/text_table.h"
#include "lib/updates/progress.h"
#include "lib/updates/signed_update.h"

namespace bdawatch::cli {
namespace {

struct UpdateArguments {
  std::string file;
  std::string version;
  std::string key;
  std::string out;
  std::string stages = "1,10%";
  std::vector<std::string> agents;
  std::string report_within = "10m";
  std::string trial = "10m";
};

absl::Status MakeSigningKey(const CommandContext& /*context*/, const UpdateArguments& arguments) {
  const std::string public_file = arguments.file + ".pub";
  for (const std::string& file : {arguments.file, public_file}) {
    if (Exists(file)) return InvalidArgument("{} exists, and a key is never replaced", file);
  }
  RETURN_IF_ERROR(CheckCanCreate(arguments.file));
  const updates::KeyFiles key = updates::NewKey();
  RETURN_IF_ERROR(WriteFileDurably(arguments.file, key.secret));
  RETURN_IF_ERROR(WriteUserFile(public_file, key.public_key));
  fmt::print("Put {} on each box. Keep {} away from the server, and keep a copy.\n", public_file,
             arguments.file);
  return absl::OkStatus();
}

absl::Status SignUpdate(const CommandContext& /*context*/, const UpdateArguments& arguments) {
  // A slip here could otherwise destroy the key.
  if (Exists(arguments.out)) return InvalidArgument("--out: {} exists", arguments.out);
  ASSIGN_OR_RETURN(const std::string key, ReadUserFile(arguments.key));
  ASSIGN_OR_RETURN(std::string program, ReadUserFile(arguments.file, updates::kMaxProgramBytes));
  ASSIGN_OR_RETURN(const v1::UpdateFile update,
                   updates::Sign(std::move(program), arguments.version, key));
  return WriteUserFile(arguments.out, update.SerializeAsString());
}

void PrintRollout(const v1::Rollout& rollout) {
  fmt::print("{} for {}: {}, in stage {} of {}, which has {} of its {} agents. Left out: {}.\n",
             rollout.manifest().version(), rollout.manifest().architecture(), rollout.state(),
             rollout.stage() + 1, rollout.stages_size(), updates::OfferedCount(rollout),
             rollout.agents_size(), rollout.left_out_size());
  if (!rollout.halted_because().empty()) fmt::print("Because: {}\n", rollout.halted_because());
}

template <typename Response>
absl::Status ChangeRollout(const CommandContext& context,
                           const google::protobuf::Message& request) {
  return context.CallAndPrint<Response>(
      request, [](const Response& response) { PrintRollout(response.rollout()); });
}

absl::Status StartRollout(const CommandContext& context, const UpdateArguments& arguments) {
  v1::StartRolloutRequest request;
  ASSIGN_OR_RETURN(*request.mutable_file(),
                   ReadUserFile(arguments.file, updates::kMaxUpdateFileBytes));
  for (const auto& stage : absl::StrSplit(OneLine(arguments.stages), ','))
    request.add_stages(std::string(stage));
  for (const std::string& agent : arguments.agents) request.add_first(OneLine(agent));
  ASSIGN_OR_RETURN(*request.mutable_report_within(),
                   ParseDurationFlag("--report-within", arguments.report_within));
  ASSIGN_OR_RETURN(*request.mutable_trial(), ParseDurationFlag("--trial", arguments.trial));
  return ChangeRollout<v1::StartRolloutResponse>(context, request);
}

absl::Status ShowRollout(const CommandContext& context, const UpdateArguments& /*arguments*/) {
  return context.CallAndPrint<v1::GetRolloutResponse>(
      v1::GetRolloutRequest(), [](const v1::GetRolloutResponse& response) {
        const v1::Rollout& rollout = response.rollout();
        PrintRollout(rollout);
        TextTable table({"AGENT", "STATE", "BECAUSE"});
        for (const std::string& agent : rollout.agents()) {
          const v1::UpdateProgress& progress = response.progress().at(agent);
          table.Add({agent, progress.state(), progress.because()});
        }
        for (const auto& [agent, because] : std::map<std::string, std::string>(
                 rollout.left_out().begin(), rollout.left_out().end()))
          table.Add({agent, "left out", because});
        table.Print();
      });
}

absl::Status HaltRollout(const CommandContext& context, const UpdateArguments& /*arguments*/) {
  return ChangeRollout<v1::HaltRolloutResponse>(context, v1::HaltRolloutRequest());
}

absl::Status ResumeRollout(const CommandContext& context, const UpdateArguments& arguments) {
  v1::ResumeRolloutRequest request;
  for (const std::string& agent : arguments.agents) request.add_skip(OneLine(agent));
  return ChangeRollout<v1::ResumeRolloutResponse>(context, request);
}

}  // namespace

void AddUpdateCommands(Command& program, const CommandContext& context) {
  const SharedArguments<UpdateArguments> arguments(context);
  Command updates = program.Add("updates", "Send a new agent to the boxes, signed and in stages");
  updates.Add("keygen", "Make the signing key; needs no server")
      .Required("FILE", arguments->file, "For the secret key; the public one goes in FILE.pub")
      .Does(arguments.Bind(MakeSigningKey));
  updates.Add("sign", "Make an update of an agent's program; needs no server")
      .Required("PROGRAM", arguments->file, "The new bdawatch-agent")
      .Required("VERSION", arguments->version, "Such as 1.4.2; a box takes only a higher one")
      .Required("--key", arguments->key, "The secret key's file")
      .Required("--out", arguments->out, "The file to write")
      .Does(arguments.Bind(SignUpdate));
  updates.Add("start", "Begin to send one out")
      .Required("FILE", arguments->file, "From `bdawatch updates sign`")
      .Optional("--stages", arguments->stages, "How many have it after each stage but the last")
      .Repeated("--first", arguments->agents, "An agent to begin with")
      .Optional("--report-within", arguments->report_within,
                "How long a new agent has to report, before its box rolls back")
      .Optional("--trial", arguments->trial, "How long it must then run, to be kept")
      .Does(arguments.Bind(StartRollout));
  updates.Add("show", "Show how far each agent is").Does(arguments.Bind(ShowRollout));
  updates.Add("halt", "Offer it to no more agents").Does(arguments.Bind(HaltRollout));
  updates.Add("resume", "Go on, and try again where it failed")
      .Repeated("--skip", arguments->agents, "An agent to leave out")
      .Does(arguments.Bind(ResumeRollout));
}

}  // namespace bdawatch::cli
