#include "lib/model/protocols/endpoint_settings.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "lib/base/status.h"
#include "lib/base/text.h"

namespace bdawatch {

absl::StatusOr<QueryOptions> ParseQuery(std::string_view query,
                                        const std::vector<std::string>& known) {
  QueryOptions options;
  for (const auto part : absl::StrSplit(std::string(query), '&', absl::SkipEmpty())) {
    const std::pair<std::string, std::string> option =
        absl::StrSplit(part, absl::MaxSplits('=', 1));
    const auto& [key, value] = option;
    if (std::ranges::count(known, key) == 0)
      return InvalidArgument("unknown option {}; {}", Quote(key), Suggest(key, known));
    if (value.empty()) return InvalidArgument("option {} has no value", key);
    if (!options.insert(option).second) return InvalidArgument("option {} is given twice", key);
  }
  return options;
}

bool IsPlainFileName(std::string_view name) {
  const auto plain = [](char c) {
    return absl::ascii_isalnum(c) || c == '-' || c == '_' || c == '.';
  };
  return !name.empty() && name.size() <= 100 && name[0] != '.' && std::ranges::all_of(name, plain);
}

}  // namespace bdawatch
