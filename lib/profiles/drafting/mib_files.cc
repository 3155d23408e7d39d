// Finds and reads the files that ReadMibs needs.

#include <algorithm>
#include <set>

#include "lib/base/files.h"
#include "lib/base/status.h"
#include "lib/base/text_file.h"
#include "lib/profiles/drafting/mib.h"
#include "lib/profiles/drafting/standard_mib.h"

namespace bdawatch::drafting {
namespace {

constexpr size_t kMaxMibBytes = size_t{16} << 20;
constexpr size_t kMaxFilesInFolder = 5000;
constexpr size_t kMaxModules = 200;

absl::StatusOr<std::string> ReadText(const std::string& file) {
  ASSIGN_OR_RETURN(const std::string bytes, ReadUserFile(file, kMaxMibBytes));
  absl::StatusOr<std::string> text = DecodeText(bytes, EncodingOf(bytes, "ISO-8859-1"));
  if (!text.ok()) return InvalidArgument("{}:{}", file, Message(text.status()));
  return text;
}

// Files are seldom named after their modules, so each is looked into.
std::map<std::string, std::string> FilesByModule(const std::vector<std::string>& beside) {
  std::set<std::filesystem::path> paths;
  for (const std::string& file : beside) {
    const std::filesystem::path folder = std::filesystem::path(file).parent_path();
    std::error_code error;
    for (std::filesystem::directory_iterator entry(folder.empty() ? "." : folder, error), end;
         entry != end && paths.size() < kMaxFilesInFolder; entry.increment(error)) {
      if (entry->is_regular_file(error)) paths.insert(entry->path());
    }
  }
  std::map<std::string, std::string> files;
  for (const std::filesystem::path& path : paths)
    files.emplace(MibModuleName(ReadText(path).value_or("")), path);
  files.erase("");
  return files;
}

absl::Status AddModule(const std::string& file, std::vector<MibModule>& modules) {
  ASSIGN_OR_RETURN(const std::string text, ReadText(file));
  ASSIGN_OR_RETURN(MibModule module, ParseMib(text, file));
  modules.push_back(std::move(module));
  return absl::OkStatus();
}

absl::Status AddImportedModules(const std::vector<std::string>& files,
                                std::vector<MibModule>& modules) {
  std::optional<std::map<std::string, std::string>> available;
  for (size_t i = 0; i < modules.size() && modules.size() < kMaxModules; ++i) {
    const std::map<std::string, std::string> imports = modules[i].imports;
    for (const auto& [name, from] : imports) {
      if (IsLanguageModule(from) || std::ranges::count(modules, from, &MibModule::name) > 0)
        continue;
      if (!available) available = FilesByModule(files);
      if (const auto found = available->extract(from))
        RETURN_IF_ERROR(AddModule(found.mapped(), modules));
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Mib> ReadMibs(const std::vector<std::string>& files) {
  if (files.empty()) return InvalidArgument("name a MIB file with --mib");
  std::vector<MibModule> modules;
  for (const std::string& file : files) RETURN_IF_ERROR(AddModule(file, modules));
  RETURN_IF_ERROR(AddImportedModules(files, modules));
  return ResolveMibs(std::move(modules), files.size());
}

}  // namespace bdawatch::drafting
