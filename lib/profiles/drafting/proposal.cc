#include "lib/profiles/drafting/proposal.h"

#include <fmt/format.h>

#include "lib/profiles/drafting/words.h"

namespace bdawatch::drafting {

DraftInput::DraftInput(const Mib& mib, const profiles::RawValues* recording)
    : mib_(mib), recording_(recording) {
  int balance = 0;
  for (const MibObject& object : mib.objects) {
    const Words words(object.name + " " + object.description.substr(0, 200));
    if (words.Match("uplink|downlink|rf|repeater|booster|bda|donor|amplifier|antenna")) ++balance;
    if (words.Match("ups|rectifier|inverter|generator|humidity")) --balance;
  }
  amplifies_ = balance > 0;
}

DraftInput::Rows DraftInput::Recorded(const Oid& oid) const {
  Rows rows;
  if (recording_ == nullptr) return rows;
  const Point root(oid);
  for (auto each = recording_->values.lower_bound(root);
       each != recording_->values.end() && each->first.IsWithin(root); ++each) {
    const Oid& found = each->first.index;
    rows.emplace_back(Oid(found.begin() + std::ssize(oid), found.end()), each->second);
  }
  return rows;
}

bool DraftInput::Lacks(const MibObject& object) const {
  return has_recording() && Recorded(object.oid).empty();
}

std::string DraftInput::PointOf(const MibObject& object) const {
  Oid point = object.oid;
  if (object.is_column) return FormatOid(point);
  const Rows rows = Recorded(object.oid);
  for (const uint32_t arc : rows.empty() ? Oid{0} : rows.front().first) point.push_back(arc);
  return FormatOid(point);
}

std::string DraftInput::Place(const MibObject& object, std::string_view column_key) const {
  return fmt::format("{}: {}", object.is_column ? column_key : "at", PointOf(object));
}

}  // namespace bdawatch::drafting
