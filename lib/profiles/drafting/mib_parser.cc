#include "lib/profiles/drafting/mib_parser.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <span>

#include "absl/strings/ascii.h"
#include "lib/base/status.h"
#include "lib/base/text.h"
#include "lib/profiles/drafting/mib_tokens.h"

namespace bdawatch::drafting {
namespace {

using Tokens = std::span<const MibToken>;

constexpr size_t kMaxNameBytes = 128;
constexpr size_t kMaxDescriptionBytes = 8000;
constexpr std::string_view kMacros[] = {
    "OBJECT-TYPE", "OBJECT-IDENTITY",    "MODULE-IDENTITY",   "NOTIFICATION-TYPE", "OBJECT-GROUP",
    "TRAP-TYPE",   "NOTIFICATION-GROUP", "MODULE-COMPLIANCE", "AGENT-CAPABILITIES"};

// Empty for a string, and past the end.
std::string_view At(Tokens tokens, size_t i) {
  return i < tokens.size() && !tokens[i].quoted ? tokens[i].text.substr(0, kMaxNameBytes) : "";
}

bool IsName(std::string_view word) { return !word.empty() && absl::ascii_isalpha(word[0]); }

template <typename Integer>
std::optional<Integer> ToInteger(std::string_view word) {
  Integer value = 0;
  const auto [end, error] = std::from_chars(word.begin(), word.end(), value);
  if (error != std::errc() || end != word.end()) return std::nullopt;
  return value;
}

// What follows the first `keyword`.
Tokens After(Tokens tokens, std::string_view keyword) {
  for (size_t i = 0; i < tokens.size(); ++i) {
    if (At(tokens, i) == keyword) return tokens.subspan(i + 1);
  }
  return {};
}

// What lies between the braces that `tokens` begin with.
Tokens Braced(Tokens tokens) {
  if (At(tokens, 0) != "{") return {};
  size_t end = 1;
  while (end < tokens.size() && At(tokens, end) != "}") ++end;
  return tokens.subspan(1, end - 1);
}

std::string StringAfter(Tokens tokens, std::string_view keyword) {
  const Tokens rest = After(tokens, keyword);
  if (rest.empty() || !rest[0].quoted) return "";
  std::string text(rest[0].text);
  absl::RemoveExtraAsciiWhitespace(&text);
  return OneLine(text, kMaxDescriptionBytes);
}

bool BeginsType(Tokens tokens) {
  return IsName(At(tokens, 0)) && At(tokens, 1) == "::=" &&
         (IsName(At(tokens, 2)) || At(tokens, 2) == "[") && At(tokens, 2) != "BEGIN";
}

bool BeginsDefinition(Tokens tokens) {
  if (!IsName(At(tokens, 0)) || At(tokens, 0) == "SYNTAX" || At(tokens, 0) == "IMPORTS")
    return false;
  if (std::ranges::count(kMacros, At(tokens, 1)) > 0)
    return At(tokens, 2) != "," && At(tokens, 2) != "FROM" && At(tokens, 2) != "MACRO";
  return At(tokens, 1) == "OBJECT" && At(tokens, 2) == "IDENTIFIER" && At(tokens, 3) == "::=";
}

MibSyntax ParseSyntax(Tokens tokens) {
  MibSyntax syntax{.type = std::string(At(tokens, 0))};
  if (tokens.empty()) return syntax;
  const Tokens items = Braced(tokens.subspan(1));
  for (size_t i = 0; i < items.size(); ++i) {
    const auto value = ToInteger<int64_t>(At(items, i + 2));
    if (value && At(items, i + 1) == "(") syntax.enums.emplace(*value, OneLine(items[i].text, 80));
  }
  const auto low = ToInteger<int64_t>(At(tokens, 2));
  const auto high = ToInteger<int64_t>(At(tokens, 4));
  if (At(tokens, 1) == "(" && At(tokens, 3) == ".." && low && high) syntax.range = {*low, *high};
  return syntax;
}

// Reads "{ parent 1 name(2) }".
bool ParsePlace(Tokens value, MibDefinition& definition) {
  const Tokens parts = Braced(value);
  if (At(value, parts.size() + 1) != "}") return false;
  for (size_t i = 0; i < parts.size(); ++i) {
    const bool labeled = At(parts, i + 1) == "(";
    if (const auto arc = ToInteger<uint32_t>(At(parts, labeled ? i + 2 : i))) {
      definition.arcs.push_back(*arc);
    } else if (i == 0 && IsName(At(parts, 0))) {
      definition.parent = At(parts, 0);
    } else {
      return false;
    }
    if (labeled) i += 3;
  }
  return !definition.arcs.empty();
}

// A version 1 trap is ENTERPRISE.0.NUMBER (RFC 3584).
bool ParseTrapPlace(Tokens tokens, MibDefinition& definition) {
  const Tokens enterprise = After(tokens, "ENTERPRISE");
  const auto number = ToInteger<uint32_t>(At(After(tokens, "::="), 0));
  definition.parent = At(enterprise, At(enterprise, 0) == "{" ? 1 : 0);
  definition.arcs = {0, number.value_or(0)};
  return number && IsName(definition.parent);
}

std::optional<MibDefinition> ParseDefinition(Tokens tokens) {
  const std::string_view macro = At(tokens, 1);
  MibDefinition definition{.name = std::string(At(tokens, 0)), .line = tokens[0].line};
  const bool old_trap = macro == "TRAP-TYPE";
  if (!(old_trap ? ParseTrapPlace(tokens, definition)
                 : ParsePlace(After(tokens, "::="), definition)))
    return std::nullopt;
  definition.description = StringAfter(tokens, "DESCRIPTION");
  definition.is_notification = old_trap || macro == "NOTIFICATION-TYPE";
  if (definition.is_notification) {
    for (const MibToken& token : Braced(After(tokens, old_trap ? "VARIABLES" : "OBJECTS"))) {
      if (IsName(token.text)) definition.objects.emplace_back(token.text);
    }
  } else if (macro == "OBJECT-TYPE") {
    definition.syntax = ParseSyntax(After(tokens, "SYNTAX"));
    definition.units = StringAfter(tokens, "UNITS");
    definition.access = At(After(tokens, "MAX-ACCESS"), 0);
    if (definition.access.empty()) definition.access = At(After(tokens, "ACCESS"), 0);
    absl::AsciiStrToLower(&definition.access);
    definition.is_row = !After(tokens, "INDEX").empty() || !After(tokens, "AUGMENTS").empty();
  }
  return definition;
}

void AddImports(Tokens tokens, MibModule& module) {
  std::vector<std::string> names;
  for (size_t i = 0; i < tokens.size() && At(tokens, i) != ";"; ++i) {
    if (At(tokens, i) != "FROM") {
      if (IsName(At(tokens, i))) names.emplace_back(At(tokens, i));
      continue;
    }
    ++i;
    for (const std::string& name : std::exchange(names, {})) module.imports[name] = At(tokens, i);
  }
}

// False if it is a definition that cannot be placed.
bool AddStatement(Tokens tokens, MibModule& module) {
  if (At(tokens, 0) == "IMPORTS") {
    AddImports(tokens.subspan(1), module);
  } else if (BeginsType(tokens)) {
    const bool convention = At(tokens, 2) == "TEXTUAL-CONVENTION";
    MibSyntax syntax = ParseSyntax(convention ? After(tokens, "SYNTAX") : tokens.subspan(2));
    syntax.display_hint = StringAfter(tokens, "DISPLAY-HINT");
    module.types.emplace(At(tokens, 0), std::move(syntax));
  } else if (std::optional<MibDefinition> definition = ParseDefinition(tokens)) {
    module.definitions.push_back(*std::move(definition));
  } else {
    return false;
  }
  return true;
}

std::vector<Tokens> SplitStatements(Tokens tokens) {
  std::vector<size_t> starts;
  bool in_macro = false;
  for (size_t i = 0; i < tokens.size(); ++i) {
    const Tokens rest = tokens.subspan(i);
    in_macro = At(rest, 1) == "MACRO" || (in_macro && At(rest, 0) != "END");
    if (!in_macro && (At(rest, 0) == "IMPORTS" || BeginsType(rest) || BeginsDefinition(rest)))
      starts.push_back(i);
  }
  starts.push_back(tokens.size());
  std::vector<Tokens> statements;
  for (size_t i = 1; i < starts.size(); ++i)
    statements.push_back(tokens.subspan(starts[i - 1], starts[i] - starts[i - 1]));
  return statements;
}

std::string NameIn(Tokens tokens) {
  for (size_t i = 0; i < tokens.size(); ++i) {
    if (At(tokens, i + 1) == "DEFINITIONS") return std::string(At(tokens, i));
  }
  return "";
}

}  // namespace

std::string MibModuleName(std::string_view text) {
  return NameIn(TokenizeMib(text.substr(0, size_t{64} << 10)));
}

absl::StatusOr<MibModule> ParseMib(std::string_view text, std::string_view file) {
  const std::vector<MibToken> tokens = TokenizeMib(text);
  MibModule module{.name = NameIn(tokens), .file = std::string(file)};
  if (module.name.empty())
    return InvalidArgument("{}: not a MIB; it has no \"NAME DEFINITIONS ::= BEGIN\"", file);
  const auto warn = [&](int line, std::string_view cause) {
    module.warnings.push_back(fmt::format("{}:{}: {}", file, line, cause));
  };
  const std::vector<Tokens> statements = SplitStatements(After(tokens, "DEFINITIONS"));
  const bool ends = std::ranges::any_of(statements.empty() ? Tokens(tokens) : statements.back(),
                                        [](const MibToken& token) { return token.text == "END"; });
  for (const Tokens& statement : statements) {
    const auto unclosed = std::ranges::find_if(statement, &MibToken::unclosed);
    if (unclosed != statement.end()) warn(unclosed->line, "a quotation mark is missing");
    if (AddStatement(statement, module)) continue;
    if (!ends && &statement == &statements.back()) {
      return InvalidArgument("{}:{}: the file ends within {}; get a complete copy", file,
                             statement[0].line, At(statement, 0));
    }
    warn(statement[0].line,
         fmt::format("{} has no valid \"::= {{ PARENT NUMBER }}\"", At(statement, 0)));
  }
  if (!ends) warn(tokens.back().line, "there is no END, so the file may be cut short");
  return module;
}

}  // namespace bdawatch::drafting
