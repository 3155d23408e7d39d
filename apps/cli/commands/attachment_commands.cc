#include "apps/cli/commands.h"
#include "apps/cli/record_text.h"
#include "bdawatch/v1/attachment.pb.h"
#include "lib/base/files.h"
#include "lib/model/vocabulary.h"
#include "lib/terminal/text_table.h"

namespace bdawatch::cli {
namespace {

struct AttachmentArguments {
  std::string site;
  std::string id;
  std::string file;
  std::string incident;
  std::string test;
  std::string note;
};

absl::Status AddAttachment(const CommandContext& context, const AttachmentArguments& arguments) {
  v1::AddAttachmentRequest request;
  request.set_site(OneLine(arguments.site));
  request.set_incident(OneLine(arguments.incident));
  request.set_test(OneLine(arguments.test));
  request.set_name(RepairUtf8(arguments.file));
  request.set_note(RepairUtf8(arguments.note));
  absl::StatusOr<std::string> content = ReadFile(arguments.file, kMaxAttachmentBytes);
  if (absl::IsInvalidArgument(content.status())) {
    return InvalidArgument("{} is too large: an attachment is at most {} MiB", arguments.file,
                           kMaxAttachmentBytes >> 20);
  }
  if (!content.ok()) return InvalidArgument("{}", Message(content.status()));
  request.set_content(*std::move(content));
  return context.CallAndPrint<v1::AddAttachmentResponse>(request, [](const auto& response) {
    fmt::print("Attached {} as {}.\n", response.attachment().name(), response.attachment().id());
  });
}

absl::Status ListAttachments(const CommandContext& context, const AttachmentArguments& arguments) {
  v1::ListAttachmentsRequest request;
  request.set_site(OneLine(arguments.site));
  request.set_incident(OneLine(arguments.incident));
  request.set_test(OneLine(arguments.test));
  return context.CallAndPrint<v1::ListAttachmentsResponse>(request, [&](const auto& listed) {
    TextTable table({"ID", "NAME", "BYTES", "INCIDENT", "TEST", "BY", "ADDED", "NOTE"});
    for (const v1::Attachment& each : listed.attachments()) {
      table.Add({each.id(), each.name(), std::to_string(each.bytes()), each.incident(), each.test(),
                 each.added_by(), TimeText(each.added_at(), context.ZoneOf(each.site())),
                 each.note()});
    }
    table.empty() ? fmt::print("No attachments.\n") : table.Print();
  });
}

absl::Status GetAttachment(const CommandContext& context, const AttachmentArguments& arguments) {
  if (arguments.file != "-" && Exists(arguments.file))
    return InvalidArgument("{} is there already; name a new file", arguments.file);
  v1::GetAttachmentRequest request;
  request.set_id(OneLine(arguments.id));
  ASSIGN_OR_RETURN(auto response, context.Call<v1::GetAttachmentResponse>(request));
  RETURN_IF_ERROR(WriteUserFile(arguments.file, response.content()));
  response.clear_content();
  if (arguments.file != "-")
    context.Print(response, [&] { fmt::print("Wrote {}.\n", arguments.file); });
  return absl::OkStatus();
}

absl::Status RemoveAttachment(const CommandContext& context, const AttachmentArguments& arguments) {
  v1::RemoveAttachmentRequest request;
  request.set_id(OneLine(arguments.id));
  return context.CallAndConfirm<v1::RemoveAttachmentResponse>(
      request, "It is deleted. The log keeps its name, and earlier backups keep the file.");
}

}  // namespace

void AddAttachmentCommands(Command& program, const CommandContext& context) {
  const SharedArguments<AttachmentArguments> arguments(context);
  Command attachments = program.Add("attachments", "Permits, letters, floor plans and photos");
  const auto of_site = [&](const char* name, const char* help) {
    return attachments.Add(name, help)
        .Required("SITE", arguments->site, "The site's id")
        .Optional("--incident", arguments->incident, "Of this incident")
        .Optional("--test", arguments->test, "Of this signed or submitted test");
  };
  const auto by_id = [&](const char* name, const char* help) {
    return attachments.Add(name, help)
        .Required("ID", arguments->id, "From `bdawatch attachments list`");
  };
  of_site("add", "Attach a file")
      .Required("FILE", arguments->file, "Any file of up to 25 MiB")
      .Optional("--note", arguments->note, "What it is")
      .Does(arguments.Bind(AddAttachment));
  of_site("list", "List a site's").Does(arguments.Bind(ListAttachments));
  by_id("get", "Save one")
      .Required("FILE", arguments->file, "A new file, or - for standard output")
      .Does(arguments.Bind(GetAttachment));
  by_id("remove", "Delete one").Does(arguments.Bind(RemoveAttachment));
}

}  // namespace bdawatch::cli
