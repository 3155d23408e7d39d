#include "agents/drivers/http/html_page.h"

#include <libxml/HTMLparser.h>

#include <algorithm>
#include <memory>
#include <mutex>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "agents/drivers/http/document.h"
#include "lib/base/status.h"
#include "lib/base/text.h"

namespace bdawatch::http {
namespace {

// Anything longer is prose or layout, and not a label or a value.
constexpr size_t kMaxShownBytes = 160;

std::string_view ViewOf(const xmlChar* text) {
  return text != nullptr ? reinterpret_cast<const char*>(text) : "";
}

bool IsTag(const xmlNode& node, std::initializer_list<std::string_view> tags) {
  return node.type == XML_ELEMENT_NODE && std::ranges::count(tags, ViewOf(node.name)) > 0;
}

std::string Collapsed(std::string_view text) {
  std::string line = absl::StrReplaceAll(std::string(text), {{"\xC2\xA0", " "}});
  absl::RemoveExtraAsciiWhitespace(&line);
  return OneLine(line, line.size());
}

std::optional<std::string> AttributeOf(const xmlNode& element, std::string_view name) {
  for (const xmlAttr* each = element.properties; each != nullptr; each = each->next) {
    if (ViewOf(each->name) == name)
      return each->children != nullptr ? Collapsed(ViewOf(each->children->content)) : "";
  }
  return std::nullopt;
}

// Some pages hold both lamps, and hide one.
bool IsVisible(const xmlNode& node) {
  if (node.type != XML_ELEMENT_NODE) return false;
  std::string style = absl::AsciiStrToLower(AttributeOf(node, "style").value_or(""));
  std::erase(style, ' ');
  return !IsTag(node, {"script", "style", "template", "noscript", "select", "textarea"}) &&
         !AttributeOf(node, "hidden") && !absl::StrContains(style, "display:none") &&
         !absl::StrContains(style, "visibility:hidden");
}

std::vector<const xmlNode*> VisibleChildren(const xmlNode& element) {
  std::vector<const xmlNode*> children;
  for (const xmlNode* child = element.children; child != nullptr; child = child->next) {
    if (IsVisible(*child)) children.push_back(child);
  }
  return children;
}

bool IsDeeperThan(const xmlNode& element, size_t levels) {
  if (levels == 0) return true;
  for (const xmlNode* child = element.children; child != nullptr; child = child->next) {
    if (child->type == XML_ELEMENT_NODE && IsDeeperThan(*child, levels - 1)) return true;
  }
  return false;
}

using HtmlTree = std::unique_ptr<xmlDoc, void (*)(xmlDoc*)>;

// Feeds the parser a piece at a time. Its time grows with the square of a tag's attributes, so the
// feed ends once it has made room for too many.
struct HtmlFeed {
  static int Read(void* self, char* buffer, int size) {
    HtmlFeed& feed = *static_cast<HtmlFeed*>(self);
    const size_t count = feed.overrun() ? 0 : feed.rest.copy(buffer, static_cast<size_t>(size));
    feed.rest.remove_prefix(count);
    return static_cast<int>(count);
  }

  bool overrun() const { return parser->maxatts > 1024; }

  htmlParserCtxt* parser;
  std::string_view rest;
};

// Null for an empty page.
absl::StatusOr<HtmlTree> ParseHtml(const std::string& text) {
  static std::once_flag initialized;
  std::call_once(initialized, xmlInitParser);
  const std::unique_ptr<htmlParserCtxt, void (*)(htmlParserCtxt*)> parser(htmlNewParserCtxt(),
                                                                          htmlFreeParserCtxt);
  if (!parser) return Unavailable("there is no memory to read the page");
  HtmlFeed feed{parser.get(), text};
  HtmlTree tree(htmlCtxtReadIO(parser.get(), HtmlFeed::Read, nullptr, &feed, nullptr, "UTF-8",
                               HTML_PARSE_NOERROR | HTML_PARSE_NOWARNING | HTML_PARSE_NONET |
                                   HTML_PARSE_IGNORE_ENC),
                xmlFreeDoc);
  if (feed.overrun()) return Unavailable("the page has a tag with hundreds of attributes");
  return tree;
}

// What an element and its descendants show.
struct Appearance {
  explicit Appearance(const xmlNode& element) {
    Gather(element);
    text = Collapsed(text);
  }

  void Gather(const xmlNode& element) {
    is_layout = is_layout || IsTag(element, {"tr", "dl"});
    if (const auto src = AttributeOf(element, "src"); src && IsTag(element, {"img"}))
      images.push_back(*src);
    if (const auto names = AttributeOf(element, "class")) classes.push_back(*names);
    if (IsTag(element, {"br", "p", "div", "li"})) text += ' ';
    for (const xmlNode* child = element.children; child != nullptr; child = child->next) {
      if (child->type == XML_TEXT_NODE) text += ViewOf(child->content);
      if (!IsVisible(*child)) continue;
      holds_ids = holds_ids || AttributeOf(*child, "id").has_value();
      Gather(*child);
    }
  }

  // Empty if it cannot be one.
  std::string AsLabel() const {
    if (is_layout || text.size() > kMaxShownBytes) return "";
    return Trim(text.substr(0, text.find_last_not_of(':') + 1));
  }

  std::string text;
  std::vector<std::string> images;
  std::vector<std::string> classes;
  bool is_layout = false;
  bool holds_ids = false;
};

// Finds the places on a page that have a name.
class PlaceFinder {
 public:
  // `columns` are the headings of the table that holds `element`.
  void Visit(const xmlNode& element, std::vector<std::string>& columns) {
    if (IsTag(element, {"input"}) &&
        absl::EqualsIgnoreCase(AttributeOf(element, "type").value_or(""), "password"))
      asks_for_password = true;
    if (IsTag(element, {"h1", "h2", "h3", "h4", "h5", "h6", "caption", "legend"}))
      section_ = Appearance(element).AsLabel();
    if (const auto id = AttributeOf(element, "id"); id && id->size() <= kMaxShownBytes)
      by_id_[*id].emplace_back(element);
    if (IsTag(element, {"tr"})) AddRow(element, columns);
    std::vector<std::string> own_columns;
    const xmlNode* previous = nullptr;
    for (const xmlNode* child : VisibleChildren(element)) {
      if (previous != nullptr && IsTag(*previous, {"dt"}) && IsTag(*child, {"dd"}))
        AddLabeled({Appearance(*previous).AsLabel()}, Appearance(*child));
      Visit(*child, IsTag(element, {"table"}) ? own_columns : columns);
      previous = child;
    }
  }

  std::map<Point, profiles::RawValue> Values(const std::string& page) const {
    std::map<Point, profiles::RawValue> values;
    for (const auto& [id, places] : by_id_) {
      if (places.size() == 1 && !places[0].holds_ids) Emit({page, "id=" + id}, places[0], values);
    }
    // One label under a section can have the same name as another in a column.
    std::map<std::vector<std::string>, std::vector<const Appearance*>> named;
    for (const auto& [label, sections] : by_label_) {
      for (const auto& [section, places] : sections) {
        if (sections.size() > 1 && section.empty()) continue;
        std::vector<std::string> names = {page};
        if (sections.size() > 1) names.push_back(section);
        names.insert(names.end(), label.begin(), label.end());
        names[1].insert(0, "label=");
        for (const Appearance& place : places) named[names].push_back(&place);
      }
    }
    for (const auto& [names, places] : named) {
      if (places.size() == 1) Emit(names, *places[0], values);
    }
    return values;
  }

  bool asks_for_password = false;

 private:
  static void Emit(const std::vector<std::string>& names, const Appearance& place,
                   std::map<Point, profiles::RawValue>& values) {
    const auto emit = [&](const std::string& attribute, const std::string& value) {
      Point point(names, {0});
      if (!attribute.empty()) point.names.push_back(attribute);
      if (!place.is_layout && value.size() <= kMaxShownBytes) values[point] = value;
    };
    emit("", place.text);
    if (!place.images.empty()) emit("@src", absl::StrJoin(place.images, " "));
    if (!place.classes.empty()) emit("@class", absl::StrJoin(place.classes, " "));
  }

  // The label is the first cell with any text, since a lamp may come before it.
  void AddRow(const xmlNode& row, std::vector<std::string>& columns) {
    std::vector<Appearance> cells;
    std::vector<std::string> texts;
    bool all_headings = true;
    for (const xmlNode* cell : VisibleChildren(row)) {
      if (!IsTag(*cell, {"td", "th"})) continue;
      all_headings = all_headings && IsTag(*cell, {"th"});
      texts.push_back(cells.emplace_back(*cell).AsLabel());
    }
    if (cells.size() == 1 && !texts[0].empty()) section_ = texts[0];
    if (all_headings && cells.size() > 2) {
      columns = texts;
      return;
    }
    const auto label = std::ranges::find_if(texts, [](const auto& text) { return !text.empty(); });
    const std::optional<std::string> row_class = AttributeOf(row, "class");
    for (size_t i = 0; label != texts.end() && i < cells.size(); ++i) {
      if (&texts[i] == &*label) continue;
      std::vector<std::string> names = {*label};
      if (cells.size() > 2) names.push_back(ColumnName(columns, i, cells.size()));
      if (row_class) cells[i].classes.push_back(row_class->substr(0, kMaxShownBytes + 1));
      AddLabeled(names, std::move(cells[i]));
    }
  }

  // With the count in its name, a cell is not mistaken for another once a column is added.
  static std::string ColumnName(const std::vector<std::string>& columns, size_t i, size_t count) {
    return columns.size() == count && !columns[i].empty() ? columns[i]
                                                          : fmt::format("{} of {}", i + 1, count);
  }

  void AddLabeled(const std::vector<std::string>& label, Appearance place) {
    if (!label[0].empty()) by_label_[label][section_].push_back(std::move(place));
  }

  std::string section_;
  std::map<std::string, std::vector<Appearance>> by_id_;
  // By label, and then by section.
  std::map<std::vector<std::string>, std::map<std::string, std::vector<Appearance>>> by_label_;
};

}  // namespace

absl::StatusOr<std::map<Point, profiles::RawValue>> ReadHtml(const std::string& page,
                                                             const std::string& text) {
  // A section, a label and a column, with "label=" and "@class".
  static_assert(3 * kMaxShownBytes + 12 <= kMaxPathBytes);
  ASSIGN_OR_RETURN(const HtmlTree document, ParseHtml(text));
  PlaceFinder finder;
  std::vector<std::string> columns;
  for (const xmlNode* root = document ? document->children : nullptr; root != nullptr;
       root = root->next) {
    if (!IsVisible(*root)) continue;
    if (IsDeeperThan(*root, kMaxDepth))
      return Unavailable("the reply is nested more than {} deep", kMaxDepth);
    finder.Visit(*root, columns);
  }
  if (finder.asks_for_password)
    return Unauthenticated("the page asks for a password; the unit may want a login");
  std::map<Point, profiles::RawValue> values = finder.Values(page);
  if (values.empty()) {
    return Unauthenticated(
        "the reply is a web page with no id or label to read; the unit may want a login");
  }
  if (values.size() > kMaxValues)
    return Unavailable("the reply has more than {} values", kMaxValues);
  return values;
}

}  // namespace bdawatch::http
