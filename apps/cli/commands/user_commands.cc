#include <fmt/format.h>
#include <termios.h>
#include <unistd.h>

#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "apps/cli/commands.h"
#include "apps/cli/record_text.h"
#include "bdawatch/v1/user.pb.h"
#include "lib/base/files.h"
#include "lib/base/line_reader.h"
#include "lib/terminal/text_table.h"

namespace bdawatch::cli {
namespace {

struct UserArguments {
  std::string name;
  std::string role;
  std::string license;
  std::string license_expires;
  std::vector<std::string> agency;
  std::vector<std::string> company;
  std::vector<std::string> jurisdictions;
  std::vector<std::string> sites;
  std::vector<std::string> approved_for;
  bool whole_fleet = false;
  std::string valid_for = "90d";
  std::string label;
  std::string file;
};

// On a terminal, prompts and turns echo off. Otherwise just reads a line of standard input.
std::string ReadSecret(LineReader& input, const char* prompt) {
  termios original{};
  const bool terminal = tcgetattr(STDIN_FILENO, &original) == 0;
  if (terminal) {
    termios no_echo = original;
    no_echo.c_lflag = (no_echo.c_lflag & ~tcflag_t{ECHO}) | tcflag_t{ECHONL};
    tcsetattr(STDIN_FILENO, TCSAFLUSH, &no_echo);
    fmt::print(stderr, "{}: ", prompt);
  }
  std::string line = input.Next(absl::Minutes(5)).value_or("");
  if (terminal) tcsetattr(STDIN_FILENO, TCSANOW, &original);
  if (line.ends_with('\r')) line.pop_back();
  return RepairUtf8(line);
}

// An empty value, as from an unset variable, must not be taken for no limit.
absl::StatusOr<std::string> OneLimit(const char* flag, const std::vector<std::string>& given) {
  if (given.empty()) return "";
  if (given.size() > 1 || Trim(given[0]).empty()) return InvalidArgument("{}: give one id", flag);
  return OneLine(given[0]);
}

absl::StatusOr<v1::User> MakeUser(const UserArguments& arguments) {
  v1::User user;
  ASSIGN_OR_RETURN(*user.mutable_agency(), OneLimit("--agency", arguments.agency));
  ASSIGN_OR_RETURN(*user.mutable_company(), OneLimit("--company", arguments.company));
  user.set_name(OneLine(arguments.name));
  user.set_role(OneLine(arguments.role));
  user.set_license(OneLine(arguments.license));
  user.set_license_expires(OneLine(arguments.license_expires));
  const auto add = [](const std::vector<std::string>& given, auto& list) {
    for (const std::string& text : given) {
      // Keep an empty id for the server to refuse: without it the user could get the whole fleet.
      for (const auto id : absl::StrSplit(text, ',')) list.Add(OneLine(std::string(id)));
    }
  };
  add(arguments.jurisdictions, *user.mutable_jurisdictions());
  add(arguments.sites, *user.mutable_sites());
  add(arguments.approved_for, *user.mutable_approved_for());
  return user;
}

void PrintUsers(const auto& users) {
  TextTable table({"NAME", "ROLE", "LICENSED THROUGH", "LIMITED TO", "APPROVED FOR"});
  for (const v1::User& user : users) {
    std::vector<std::string> limits = {user.agency(), user.company()};
    std::erase(limits, "");
    for (const auto* ids : {&user.jurisdictions(), &user.sites()})
      limits.insert(limits.end(), ids->begin(), ids->end());
    table.Add({user.name(), user.role(), user.license_expires(), absl::StrJoin(limits, " "),
               absl::StrJoin(user.approved_for(), " ")});
  }
  table.Print();
}

// Makes a call that returns a token, and writes its secret to `file` and nowhere else.
template <typename Response>
absl::Status CallAndSaveToken(const CommandContext& context,
                              const google::protobuf::Message& request, const std::string& file) {
  // Fail before the token is created, and not after.
  RETURN_IF_ERROR(CheckCanCreate(file));
  ASSIGN_OR_RETURN(const Client client, context.Connect());
  ASSIGN_OR_RETURN(Response response, client.Call<Response>(request));
  v1::Token& token = *response.mutable_token();
  RETURN_IF_ERROR(
      client.WriteConfig(file, token.user(), std::exchange(*token.mutable_secret(), "")));
  context.Print(response, [&] {
    fmt::print("{} lets {} in until {}.\n", file, token.user(), TimeText(token.expires_at()));
  });
  return absl::OkStatus();
}

// For an additional token, which must not overwrite the caller's own configuration file.
template <typename Response>
absl::Status IssueToken(const CommandContext& context, const UserArguments& arguments,
                        auto request) {
  std::error_code absent;
  if (std::filesystem::equivalent(arguments.file, context.config_file, absent))
    return InvalidArgument("--write-config: that is your own file");
  ASSIGN_OR_RETURN(*request.mutable_valid_for(),
                   ParseDurationFlag("--valid-for", arguments.valid_for));
  return CallAndSaveToken<Response>(context, request, arguments.file);
}

absl::Status AddUser(const CommandContext& context, const UserArguments& arguments) {
  v1::AddUserRequest request;
  ASSIGN_OR_RETURN(*request.mutable_user(), MakeUser(arguments));
  return IssueToken<v1::AddUserResponse>(context, arguments, request);
}

absl::Status UpdateUser(const CommandContext& context, const UserArguments& arguments) {
  v1::UpdateUserRequest request;
  ASSIGN_OR_RETURN(*request.mutable_user(), MakeUser(arguments));
  request.set_whole_fleet(arguments.whole_fleet);
  return context.CallAndPrint<v1::UpdateUserResponse>(request, [&](const auto& response) {
    PrintUsers(std::vector{response.user()});
    PrintWarnings(response.warnings());
  });
}

absl::Status RemoveUser(const CommandContext& context, const UserArguments& arguments) {
  v1::RemoveUserRequest request;
  request.set_name(OneLine(arguments.name));
  return context.CallAndPrint<v1::RemoveUserResponse>(request, [&](const auto& response) {
    fmt::print("{} is removed, with every token.\n", request.name());
    PrintWarnings(response.warnings());
  });
}

absl::Status ListUsers(const CommandContext& context, const UserArguments& /*arguments*/) {
  return context.CallAndPrint<v1::ListUsersResponse>(
      v1::ListUsersRequest(), [&](const auto& listed) { PrintUsers(listed.users()); });
}

absl::Status SetPassword(const CommandContext& context, const UserArguments& arguments) {
  LineReader input(STDIN_FILENO);
  v1::SetPasswordRequest request;
  request.set_user(OneLine(arguments.name));
  request.set_password(ReadSecret(input, "New password"));
  if (isatty(STDIN_FILENO) != 0 && ReadSecret(input, "Again") != request.password())
    return InvalidArgument("those differ");
  if (arguments.name.empty())
    request.set_current_password(ReadSecret(input, "Present password, if you have one"));
  return context.CallAndPrint<v1::SetPasswordResponse>(request, [&](const auto& response) {
    fmt::print("The password is set.\n");
    if (!response.totp_uri().empty())
      fmt::print("Add this to an authenticator app; it is not shown again:\n{}\n",
                 response.totp_uri());
  });
}

absl::Status SignIn(const CommandContext& context, const UserArguments& arguments) {
  LineReader input(STDIN_FILENO);
  v1::SignInRequest request;
  request.set_user(OneLine(arguments.name));
  request.set_password(ReadSecret(input, "Password"));
  request.set_code(ReadSecret(input, "Code"));
  return CallAndSaveToken<v1::SignInResponse>(context, request, arguments.file);
}

absl::Status CreateToken(const CommandContext& context, const UserArguments& arguments) {
  v1::CreateTokenRequest request;
  request.set_user(OneLine(arguments.name));
  request.set_label(OneLine(arguments.label));
  return IssueToken<v1::CreateTokenResponse>(context, arguments, request);
}

absl::Status ListTokens(const CommandContext& context, const UserArguments& /*arguments*/) {
  return context.CallAndPrint<v1::ListTokensResponse>(
      v1::ListTokensRequest(), [&](const auto& listed) {
        TextTable table({"ID", "USER", "MADE", "EXPIRES", "LABEL"});
        for (const v1::Token& token : listed.tokens())
          table.Add({token.id(), token.user(), TimeText(token.created_at()),
                     TimeText(token.expires_at()), token.label()});
        table.Print();
      });
}

absl::Status RevokeToken(const CommandContext& context, const UserArguments& arguments) {
  v1::RevokeTokenRequest request;
  request.set_id(OneLine(arguments.name));
  return context.CallAndConfirm<v1::RevokeTokenResponse>(request, "It is revoked.");
}

}  // namespace

void AddUserCommands(Command& program, const CommandContext& context) {
  const SharedArguments<UserArguments> arguments(context);
  const auto named = [&](Command& group, const char* name, const char* help) {
    return group.Add(name, help).Required("NAME", arguments->name, "The user's name");
  };
  const auto described = [&](Command command) {
    return command
        .Optional("--license-expires", arguments->license_expires, "Its last day, as YYYY-MM-DD")
        .Optional("--license", arguments->license, "Its number, or who issued it")
        .Repeated("--approved-for", arguments->approved_for,
                  "Tests that they may conduct: JURISDICTION, JURISDICTION/KIND or none")
        .Repeated("--agency", arguments->agency, "Limit them to this agency, or none")
        .Repeated("--company", arguments->company, "Limit a contractor to this company, or none")
        .Repeated("--jurisdiction", arguments->jurisdictions, "Limit them to its buildings")
        .Repeated("--site", arguments->sites, "Limit them to this building");
  };
  const auto to_file = [&](Command command) {
    return command.Required("--write-config", arguments->file,
                            "Where to put the token, for --config");
  };
  const char* const roles = "viewer, dispatcher, technician, contractor, inspector or admin";
  const char* const valid_for = "How long the token lasts";

  Command users = program.Add("users", "Who may do what");
  to_file(described(named(users, "add", "Add one, with a first token")))
      .Required("--role", arguments->role, roles)
      .Optional("--valid-for", arguments->valid_for, valid_for)
      .Does(arguments.Bind(AddUser));
  described(named(users, "update", "Change a role, a license or the buildings"))
      .Optional("--role", arguments->role, roles)
      .Switch("--whole-fleet", arguments->whole_fleet,
              "Lift their limits to jurisdictions and sites")
      .Does(arguments.Bind(UpdateUser));
  named(users, "remove", "Remove one, with every token").Does(arguments.Bind(RemoveUser));
  users.Add("list", "List them").Does(arguments.Bind(ListUsers));
  users.Add("password", "Set your password; or, as an admin, reset another's and their codes")
      .Optional("NAME", arguments->name, "If not you")
      .Does(arguments.Bind(SetPassword));
  to_file(named(program, "sign-in", "Trade a password and a one-time code for a 12-hour token"))
      .Does(arguments.Bind(SignIn));

  Command tokens = program.Add("tokens", "API tokens");
  to_file(named(tokens, "add", "Make another for a user"))
      .Optional("--valid-for", arguments->valid_for, valid_for)
      .Optional("--label", arguments->label, "What it is for")
      .Does(arguments.Bind(CreateToken));
  tokens.Add("list", "List your own; or, as an admin, all").Does(arguments.Bind(ListTokens));
  tokens.Add("revoke", "End one at once")
      .Required("ID", arguments->name, "From `bdawatch tokens list`")
      .Does(arguments.Bind(RevokeToken));
}

}  // namespace bdawatch::cli
