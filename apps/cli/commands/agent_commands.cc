#include "apps/cli/commands.h"
#include "apps/cli/record_text.h"
#include "bdawatch/v1/agent.pb.h"
#include "lib/base/times.h"
#include "lib/terminal/text_table.h"

namespace bdawatch::cli {
namespace {

struct AgentArguments {
  std::string subject;
  std::string valid_for = "7d";
  std::vector<std::string> sites;
  std::string jurisdiction;
};

absl::Status CreateJoinToken(const CommandContext& context, const AgentArguments& arguments) {
  v1::CreateJoinTokenRequest request;
  request.set_site(arguments.subject);
  ASSIGN_OR_RETURN(*request.mutable_valid_for(),
                   ParseDurationFlag("--valid-for", arguments.valid_for));
  return context.CallAndPrint<v1::CreateJoinTokenResponse>(
      request, [&](const auto& response) { fmt::print("{}\n", response.token()); });
}

absl::Status CreateJoinTokens(const CommandContext& context, const AgentArguments& arguments) {
  v1::CreateJoinTokensRequest request;
  for (const std::string& site : arguments.sites) request.add_sites(OneLine(site));
  request.set_jurisdiction(OneLine(arguments.jurisdiction));
  ASSIGN_OR_RETURN(*request.mutable_valid_for(),
                   ParseDurationFlag("--valid-for", arguments.valid_for));
  return context.CallAndPrint<v1::CreateJoinTokensResponse>(request, [&](const auto& response) {
    fmt::print("agent,expires_at,token\n");
    for (const v1::CreateJoinTokenResponse& issued : response.tokens())
      fmt::print("{},{},{}\n", issued.agent(), TimeText(issued.expires_at()), issued.token());
  });
}

std::string ClockErrorText(const v1::Connection& connection) {
  if (!connection.has_clock_ahead()) return "";
  const absl::Duration ahead = FromProto(connection.clock_ahead());
  return (ahead < absl::ZeroDuration() ? "-" : "+") + FormatSpan(absl::AbsDuration(ahead));
}

std::vector<std::string> RowOfAgent(const v1::Agent& agent) {
  const v1::Connection& connection = agent.connection();
  const v1::BoxStatus& box = connection.box();
  return {agent.id(),
          agent.state(),
          TimeText(agent.enrolled_at()),
          TimeText(agent.certificate_expires_at()),
          connection.version(),
          agent.link(),
          agent.has_last_contact() ? TimeText(agent.last_contact()) : "",
          ClockErrorText(connection),
          box.disk_size_bytes() > 0 ? fmt::format("{} MiB", box.disk_free_bytes() >> 20) : "",
          agent.has_connection() ? std::to_string(connection.attachments()) : "",
          connection.address(),
          connection.has_box() && !box.takes_updates() ? "no key" : box.update().state()};
}

absl::Status ListAgents(const CommandContext& context, const AgentArguments& /*arguments*/) {
  return context.CallAndPrint<v1::ListAgentsResponse>(
      v1::ListAgentsRequest(), [&](const auto& listed) {
        TextTable table({"ID", "STATE", "ENROLLED", "CERTIFICATE UNTIL", "VERSION", "LINK",
                         "LAST CONTACT", "CLOCK", "DISK FREE", "CONNECTS", "FROM", "UPDATE"});
        for (const v1::Agent& agent : listed.agents()) table.Add(RowOfAgent(agent));
        table.Print();
      });
}

absl::Status RevokeAgent(const CommandContext& context, const AgentArguments& arguments) {
  v1::RevokeAgentRequest request;
  request.set_id(OneLine(arguments.subject));
  return context.CallAndConfirm<v1::RevokeAgentResponse>(
      request,
      request.id() + " is revoked. Its sites will go unreachable until another box enrolls.");
}

absl::Status ApproveAgent(const CommandContext& context, const AgentArguments& arguments) {
  v1::ApproveAgentRequest request;
  request.set_id(OneLine(arguments.subject));
  return context.CallAndConfirm<v1::ApproveAgentResponse>(
      request, request.id() + " may come back within a week.");
}

}  // namespace

void AddAgentCommands(Command& program, const CommandContext& context) {
  const SharedArguments<AgentArguments> arguments(context);
  Command agents = program.Add("agents", "Bring agents into the fleet, and take them out");
  agents.Add("list", "List those that are enrolled, with the health of each box")
      .Does(arguments.Bind(ListAgents));
  agents.Add("revoke", "Refuse an agent from now on")
      .Required("ID", arguments->subject, "The agent's id")
      .Does(arguments.Bind(RevokeAgent));
  agents.Add("approve", "Let one whose certificate has expired come back")
      .Required("ID", arguments->subject, "The agent's id")
      .Does(arguments.Bind(ApproveAgent));
  agents.Add("token", "Print a one-time join token for a site's agent")
      .Required("SITE", arguments->subject, "The site's id")
      .Optional("--valid-for", arguments->valid_for, "How long it can wait to be used")
      .Does(arguments.Bind(CreateJoinToken));
  agents.Add("tokens", "Print one for each site whose agent has not enrolled, as CSV")
      .Repeated("--site", arguments->sites, "For these sites instead, enrolled or not")
      .Optional("--jurisdiction", arguments->jurisdiction, "Only for the sites in it")
      .Optional("--valid-for", arguments->valid_for, "How long they can wait to be used")
      .Does(arguments.Bind(CreateJoinTokens));
}

}  // namespace bdawatch::cli
