#include "lib/profiles/drafting/mib.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "absl/strings/ascii.h"
#include "lib/base/status.h"
#include "lib/profiles/drafting/standard_mib.h"

namespace bdawatch::drafting {
namespace {

// Leaves room for an index within the 128 arcs of an OID. It also ends a loop of definitions.
constexpr size_t kMaxDepth = 64;
constexpr std::string_view kBaseTypes[] = {"",       "INTEGER", "TimeTicks", "OCTET",
                                           "OBJECT", "BITS",    "SEQUENCE"};

// Finds a name in the module that uses it, or else where it is imported from. Vendors forget
// imports and mistype case, so any module and any case will do after that.
template <typename T>
class NameTable {
 public:
  struct Entry {
    const MibModule* module;
    const T* value;
  };

  void Add(const MibModule& module, const std::string& name, const T& value) {
    exact_.try_emplace({module.name, name}, Entry{&module, &value});
    loose_.try_emplace(absl::AsciiStrToLower(name), Entry{&module, &value});
  }

  const Entry* Find(const MibModule& user, const std::string& name) const {
    auto found = exact_.find({user.name, name});
    if (const auto from = user.imports.find(name);
        found == exact_.end() && from != user.imports.end())
      found = exact_.find({from->second, name});
    if (found != exact_.end()) return &found->second;
    const auto loose = loose_.find(absl::AsciiStrToLower(name));
    return loose != loose_.end() ? &loose->second : nullptr;
  }

 private:
  std::map<std::pair<std::string, std::string>, Entry> exact_;
  std::map<std::string, Entry> loose_;
};

class Resolver {
 public:
  explicit Resolver(const std::vector<MibModule>& modules) {
    for (const MibModule& module : modules) {
      for (const MibDefinition& each : module.definitions) nodes_.Add(module, each.name, each);
      for (const auto& [name, syntax] : module.types) types_.Add(module, name, syntax);
    }
  }

  void AddModule(const MibModule& module, Mib& mib) {
    for (const MibDefinition& definition : module.definitions) {
      std::optional<MibObject> object = Resolve(module, definition);
      if (!object) continue;
      mib.objects.push_back(*std::move(object));
      for (const std::string& name : definition.objects) {
        const auto* entry = mib.trap_values.contains(name) ? nullptr : nodes_.Find(module, name);
        if (entry == nullptr) continue;
        if (auto value = Resolve(*entry->module, *entry->value)) mib.trap_values[name] = *value;
      }
    }
  }

  // One for each cause, where it first occurs.
  const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  std::optional<MibObject> Resolve(const MibModule& module, const MibDefinition& definition) {
    MibObject object{definition, definition.arcs};
    NameTable<MibDefinition>::Entry node{&module, &definition};
    while (!node.value->parent.empty()) {
      const auto* parent = nodes_.Find(*node.module, node.value->parent);
      if (parent == nullptr) {
        WarnUndefined(*node.module, node.value->line, node.value->parent);
        return std::nullopt;
      }
      if (node.value == &definition) object.is_column = parent->value->is_row;
      node = *parent;
      object.oid.insert(object.oid.begin(), node.value->arcs.begin(), node.value->arcs.end());
      if (object.oid.size() > kMaxDepth) {
        Warn(module, definition.line, "an OID is defined by itself, or is too long");
        return std::nullopt;
      }
    }
    if (object.oid.size() < 2) return std::nullopt;
    if (object.oid.front() > 2 || object.oid.size() > kMaxDepth) {
      Warn(module, definition.line, "an OID does not begin at a known root");
      return std::nullopt;
    }
    ResolveSyntax(&module, object);
    return object;
  }

  void ResolveSyntax(const MibModule* module, MibObject& object) {
    const MibModule& own = *module;
    MibSyntax& syntax = object.syntax;
    for (size_t depth = 0; std::ranges::count(kBaseTypes, syntax.type) == 0; ++depth) {
      const auto* type = depth < kMaxDepth ? types_.Find(*module, syntax.type) : nullptr;
      if (type == nullptr) {
        if (!object.is_row) WarnUndefined(own, object.line, syntax.type);
        syntax.type = syntax.enums.empty() ? "" : "INTEGER";
        return;
      }
      module = type->module;
      syntax.type = type->value->type;
      if (syntax.enums.empty()) syntax.enums = type->value->enums;
      if (!syntax.range) syntax.range = type->value->range;
      if (syntax.display_hint.empty()) syntax.display_hint = type->value->display_hint;
    }
  }

  void WarnUndefined(const MibModule& module, int line, const std::string& name) {
    const auto from = module.imports.find(name);
    Warn(module, line,
         from == module.imports.end()
             ? fmt::format("{} is not defined", name)
             : fmt::format("{} is imported from {}; put that module in the same folder", name,
                           from->second));
  }

  void Warn(const MibModule& module, int line, const std::string& cause) {
    if (causes_.insert(cause).second)
      warnings_.push_back(fmt::format("{}:{}: {}", module.file, line, cause));
  }

  NameTable<MibDefinition> nodes_;
  NameTable<MibSyntax> types_;
  std::set<std::string> causes_;
  std::vector<std::string> warnings_;
};

}  // namespace

absl::StatusOr<Mib> ResolveMibs(std::vector<MibModule> modules, size_t chosen) {
  modules.push_back(StandardMib());
  Resolver resolver(modules);
  Mib mib{.module = modules.front().name};
  for (size_t i = 0; i < chosen; ++i) {
    resolver.AddModule(modules[i], mib);
    std::ranges::copy(modules[i].warnings, std::back_inserter(mib.warnings));
  }
  std::ranges::copy(resolver.warnings(), std::back_inserter(mib.warnings));
  std::ranges::stable_sort(mib.objects, {}, &MibObject::oid);
  const bool usable = std::ranges::any_of(mib.objects, [](const MibObject& object) {
    return object.readable() || object.is_notification;
  });
  if (usable) return mib;
  if (mib.warnings.empty())
    return InvalidArgument("{}: it defines no objects or notifications", modules.front().file);
  mib.warnings.resize(std::min<size_t>(mib.warnings.size(), 5));
  return InvalidArgument("{}\nNothing in {} can be used.", fmt::join(mib.warnings, "\n"),
                         mib.module);
}

}  // namespace bdawatch::drafting
