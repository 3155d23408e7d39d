#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "lib/model/protocols/oid.h"

// Parses one MIB file, in SMIv1 or SMIv2, without resolving its names. It finds where each
// definition begins and takes the clauses that it knows, so an error costs at most one definition.
namespace bdawatch::drafting {

struct MibSyntax {
  // A base type, such as "INTEGER", "OCTET" or "OBJECT", or the name of another type.
  std::string type;
  std::map<int64_t, std::string> enums;
  std::optional<std::pair<int64_t, int64_t>> range;
  std::string display_hint;
};

struct MibDefinition {
  std::string name;
  int line = 0;
  // Its OID is that of `parent`, which may be empty, followed by `arcs`.
  std::string parent;
  Oid arcs;
  bool is_notification = false;
  // It has an INDEX or AUGMENTS.
  bool is_row = false;
  MibSyntax syntax;
  std::string access;
  std::string units;
  std::string description;
  // The names of a notification's values.
  std::vector<std::string> objects;
};

struct MibModule {
  std::string name;
  std::string file;
  // The module that each name is imported from.
  std::map<std::string, std::string> imports;
  std::map<std::string, MibSyntax> types;
  std::vector<MibDefinition> definitions;
  // What was skipped or repaired, as "FILE:LINE: cause".
  std::vector<std::string> warnings;
};

// The word before DEFINITIONS, or empty.
std::string MibModuleName(std::string_view text);

// Text that is no MIB, or is cut short, is INVALID_ARGUMENT, as "FILE:LINE: cause".
absl::StatusOr<MibModule> ParseMib(std::string_view text, std::string_view file);

}  // namespace bdawatch::drafting
