#include "lib/domain/inventory/merge/message_values.h"

#include <fmt/format.h>

#include "bdawatch/v1/options.pb.h"
#include "bdawatch/v1/rota.pb.h"
#include "google/protobuf/text_format.h"
#include "lib/base/text.h"
#include "lib/base/times.h"
#include "lib/config/problems.h"
#include "lib/model/vocabulary.h"

namespace bdawatch::inventory {
namespace {

namespace pb = google::protobuf;
using Field = pb::FieldDescriptor;

// The field that tells a list's items apart; null if they have none.
const Field* KeyField(const pb::Descriptor* type) {
  if (type == v1::Device::descriptor()) return type->FindFieldByName("id");
  if (type == v1::Paper::descriptor()) return type->FindFieldByName("kind");
  if (type == v1::Contact::descriptor()) return type->FindFieldByName("role");
  if (type == v1::Override::descriptor()) return type->FindFieldByName("from");
  if (type == v1::BandBaseline::descriptor()) return type->FindFieldByName("band");
  return nullptr;
}

std::string KeyOf(const pb::Message& item) {
  const std::string key = item.GetReflection()->GetString(item, KeyField(item.GetDescriptor()));
  return item.GetDescriptor() == v1::BandBaseline::descriptor() ? BandKey(key) : key;
}

bool HasParts(const Field& field) {
  const pb::Descriptor* type = field.message_type();
  if (field.is_repeated()) return KeyField(type) != nullptr;
  // These are compared whole: a zero or false inside them is meaningful, but looks like an unset
  // field.
  return type != nullptr && type != pb::Duration::descriptor() &&
         type != v1::Location::descriptor() && type != v1::Standby::descriptor();
}

// `index` is -1 unless the field is repeated.
std::string ItemText(const pb::Message& message, const Field& field, int index) {
  pb::TextFormat::Printer printer;
  printer.SetSingleLineMode(true);
  printer.SetUseUtf8StringEscaping(true);
  std::string text;
  printer.PrintFieldValueToString(message, &field, index, &text);
  return field.message_type() != nullptr ? "{" + Trim(text) + "}" : text;
}

std::string TextOf(const pb::Message& message, const Field& field) {
  const pb::Reflection& read = *message.GetReflection();
  if (field.is_repeated()) {
    std::vector<std::string> items(read.FieldSize(message, &field));
    for (int i = 0; i < std::ssize(items); ++i) items[i] = ItemText(message, field, i);
    return fmt::format("[{}]", fmt::join(items, ", "));
  }
  if (field.message_type() == pb::Duration::descriptor())
    return absl::FormatDuration(
        FromProto(dynamic_cast<const pb::Duration&>(read.GetMessage(message, &field))));
  return field.cpp_type() == Field::CPPTYPE_STRING ? read.GetString(message, &field)
                                                   : ItemText(message, field, -1);
}

std::string Join(const std::string& parent, const std::string& name) {
  return parent.empty() ? name : parent + "." + name;
}

void AddValues(const pb::Message& message, const std::string& path, const std::string& place,
               MessageValues& values) {
  const pb::Reflection& read = *message.GetReflection();
  std::vector<const Field*> fields;
  read.ListFields(message, &fields);
  for (const Field* field : fields) {
    const std::string field_path = Join(path, field->name());
    const auto add_part = [&](const pb::Message& part, const std::string& part_path,
                              const std::string& part_place) {
      values[part_path] = {&message, path, field, &part, part_place, "{}"};
      AddValues(part, part_path, part_place, values);
    };
    if (const auto* site = pb::DynamicCastToGenerated<v1::Site>(&message);
        site != nullptr && field->number() == v1::Site::kFieldsFieldNumber) {
      for (const auto& [name, text] : site->fields()) {
        values[fmt::format("{}[{}]", field_path, name)] = {
            &message, path, field, nullptr, Join(place, field->name()), text, name};
      }
    } else if (!HasParts(*field)) {
      values[field_path] = {
          &message, path, field, nullptr, Join(place, field->name()), TextOf(message, *field)};
    } else if (!field->is_repeated()) {
      add_part(read.GetMessage(message, field), field_path, Join(place, field->name()));
    } else {
      std::map<std::string, int> counts;
      for (int i = 0; i < read.FieldSize(message, field); ++i) {
        const pb::Message& item = read.GetRepeatedMessage(message, field, i);
        std::string key = KeyOf(item);
        if (const int count = ++counts[key]; count > 1 || key.empty())
          key += fmt::format("#{}", count);
        add_part(item, fmt::format("{}[{}]", field_path, key), ItemPath(place, field->name(), i));
      }
    }
  }
}

// A part that has values needs no entry of its own in a diff.
bool IsImplied(const MessageValue& value) {
  return value.part != nullptr && value.part->ByteSizeLong() > 0;
}

}  // namespace

std::string MessageValue::Shown() const {
  // A login form may have its password written into it.
  const bool secret = field->options().GetExtension(v1::secret) || field->name() == "login_body";
  return secret ? "(secret)" : OneLine(text, 1000);
}

MessageValues ValuesOf(const pb::Message& message) {
  MessageValues values;
  AddValues(message, "", "", values);
  return values;
}

std::vector<v1::FieldChange> Differences(const pb::Message& before, const pb::Message& after) {
  const MessageValues old_values = ValuesOf(before);
  const MessageValues new_values = ValuesOf(after);
  std::map<std::string, v1::FieldChange> by_path;
  const auto differs = [](const auto& entry, const MessageValues& others) {
    const auto other = others.find(entry.first);
    return !IsImplied(entry.second) &&
           (other == others.end() || other->second.text != entry.second.text);
  };
  for (const auto& entry : old_values) {
    if (differs(entry, new_values)) by_path[entry.first].set_before(entry.second.Shown());
  }
  for (const auto& entry : new_values) {
    if (differs(entry, old_values)) by_path[entry.first].set_after(entry.second.Shown());
  }
  std::vector<v1::FieldChange> changes;
  for (auto& [path, change] : by_path) {
    change.set_path(path);
    changes.push_back(std::move(change));
  }
  return changes;
}

}  // namespace bdawatch::inventory
