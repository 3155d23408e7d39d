#include "absl/strings/str_join.h"
#include "apps/cli/commands.h"
#include "bdawatch/v1/device.pb.h"
#include "bdawatch/v1/directory.pb.h"
#include "lib/domain/inventory/wirings.h"
#include "lib/model/vocabulary.h"
#include "lib/terminal/text_table.h"

namespace bdawatch::cli {
namespace {

struct DirectoryArguments {
  std::string id;
};

absl::Status ListAgencies(const CommandContext& context, const DirectoryArguments& /*arguments*/) {
  return context.CallAndPrint<v1::ListAgenciesResponse>(
      v1::ListAgenciesRequest(), [](const auto& listed) {
        TextTable table({"ID", "NAME", "SITES", "USERS", "RECIPIENTS", "SHARES OUTAGES WITH"});
        for (const v1::AgencySummary& each : listed.agencies()) {
          table.Add({each.agency().id(), each.agency().name(), std::to_string(each.sites()),
                     std::to_string(each.users()), std::to_string(each.recipients()),
                     absl::StrJoin(each.agency().shares_with(), ", ")});
        }
        table.empty() ? fmt::print("No agencies: every record is the host's.\n") : table.Print();
      });
}

absl::Status ListCompanies(const CommandContext& context, const DirectoryArguments& /*arguments*/) {
  return context.CallAndPrint<v1::ListCompaniesResponse>(
      v1::ListCompaniesRequest(), [](const auto& listed) {
        TextTable table({"ID", "NAME", "AGENCY", "SITES", "USERS", "NOTIFIED", "PHONE"});
        for (const v1::CompanySummary& each : listed.companies()) {
          std::vector<std::string> notified(each.recipients().begin(), each.recipients().end());
          std::vector<std::string> phones;
          for (const v1::Contact& contact : each.company().contacts()) {
            if (!contact.email().empty()) notified.push_back(contact.email());
            if (!contact.phone().empty()) phones.push_back(contact.phone());
          }
          table.Add({each.company().id(), each.company().name(), each.company().agency(),
                     std::to_string(each.sites_size()), absl::StrJoin(each.users(), ", "),
                     absl::StrJoin(notified, ", "), absl::StrJoin(phones, ", ")});
        }
        table.empty() ? fmt::print("No companies. A fleet file adds them.\n") : table.Print();
      });
}

absl::Status ListWirings(const CommandContext& context, const DirectoryArguments& /*arguments*/) {
  return context.CallAndPrint<v1::ListWiringsResponse>(
      v1::ListWiringsRequest(), [](const auto& listed) {
        for (const v1::WiringInUse& each : listed.wirings()) {
          const v1::Wiring& wiring = each.wiring();
          fmt::print("{}{}, on {} device{}. {}\n", wiring.id(),
                     wiring.agency().empty() ? "" : " of " + wiring.agency(), each.devices(),
                     each.devices() == 1 ? "" : "s", OneLine(wiring.description()));
          for (const v1::InputWiring& wire : wiring.inputs())
            fmt::print("    {}: {}\n", LabelOf(wire.signal()), inventory::WireText(wire));
        }
        if (listed.wirings().empty()) fmt::print("No wirings. A fleet file adds them.\n");
      });
}

absl::Status RemoveRecord(const CommandContext& context, const DirectoryArguments& arguments,
                          const char* kind) {
  v1::RemoveRecordRequest request;
  request.set_kind(kind);
  request.set_id(OneLine(arguments.id));
  return context.CallAndConfirm<v1::RemoveRecordResponse>(request, request.id() + " is removed.");
}

}  // namespace

void AddDirectoryCommands(Command& program, const CommandContext& context) {
  const SharedArguments<DirectoryArguments> arguments(context);
  const auto add = [&](Command group, const char* kind, auto list) {
    group.Add("list", "List them").Does(arguments.Bind(list));
    group.Add("remove", "Remove one to which nothing refers")
        .Required("ID", arguments->id, "Its id")
        .Does(arguments.Bind(RemoveRecord, kind));
  };
  add(program.Add("agencies", "The departments that share this server"), "agency", ListAgencies);
  add(program.Add("companies", "The contractors' firms"), "company", ListCompanies);
  add(program.Add("wirings", "What contact units' inputs carry, for many sites"), "wiring",
      ListWirings);
}

}  // namespace bdawatch::cli
