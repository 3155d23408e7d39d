#include "lib/platform/store/rollups.h"

#include <algorithm>
#include <span>

#include "bdawatch/storage/records.pb.h"

namespace bdawatch::store {
namespace {

// Enough to find a roll-up's last day, unless the servers have been off for longer.
constexpr char kRecentDays[] = "-3";

using Elements = std::span<const RedisReply>;

RedisCommand RangeFrom(std::string key, std::string first) {
  return {"LRANGE", std::move(key), std::move(first), "-1"};
}

storage::ChainedEntry LinkIn(const RedisReply& element) {
  storage::ChainedEntry link;
  if (!element.text || !link.ParseFromString(*element.text)) link.Clear();
  return link;
}

// `elements` begin with the last one that the roll-up covers, if it covers any.
absl::Status AddNewLog(Store& store, const std::string& site, Elements elements,
                       RollupUpdate& update) {
  storage::Rollup& rollup = update.rollup;
  RedisReply whole;
  if (rollup.log_length() > 0 && !elements.empty() &&
      LinkIn(elements.front()).mac() == rollup.last_mac()) {
    elements = elements.subspan(1);
  } else if (rollup.log_length() > 0) {
    ASSIGN_OR_RETURN(whole, store.redis().Run(RangeFrom(LogKey(site), "0")));
    elements = whole.items;
    rollup.clear_log_length();
    rollup.clear_incidents();
    rollup.clear_entries();
  }
  for (const RedisReply& element : elements) {
    const storage::ChainedEntry link = LinkIn(element);
    if (!update.log.emplace_back().ParseFromString(link.entry())) update.log.pop_back();
    rollup.set_log_length(rollup.log_length() + 1);
    rollup.set_last_mac(link.mac());
    update.is_stale = true;
  }
  return absl::OkStatus();
}

absl::Status AddNewDays(Store& store, const std::string& site, Elements elements,
                        RollupUpdate& update) {
  storage::Rollup& rollup = update.rollup;
  RedisReply whole;
  if (const auto last = std::ranges::find(elements, rollup.last_day(), &RedisReply::text);
      last != elements.end()) {
    elements = {last + 1, elements.end()};
  } else if (!rollup.last_day().empty()) {
    ASSIGN_OR_RETURN(whole, store.redis().Run(RangeFrom(HistoryKey(site, /*daily=*/true), "0")));
    elements = whole.items;
    rollup.clear_days();
  }
  for (const RedisReply& element : elements) {
    rollup.set_last_day(element.text.value_or(""));
    if (!update.days.emplace_back().ParseFromString(rollup.last_day())) update.days.pop_back();
    update.is_stale = true;
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::vector<RollupUpdate>> ReadRollups(Store& store,
                                                      const std::vector<std::string>& sites) {
  Unreadable made_again;
  ASSIGN_OR_RETURN(auto stored, store.GetMany(kRollups, sites, &made_again));
  std::vector<RollupUpdate> updates(sites.size());
  std::vector<RedisCommand> commands;
  for (size_t i = 0; i < sites.size(); ++i) {
    const storage::Rollup& rollup = updates[i].rollup = std::move(stored[sites[i]]);
    commands.push_back(RangeFrom(LogKey(sites[i]),
                                 std::to_string(std::max<uint64_t>(rollup.log_length(), 1) - 1)));
    commands.push_back(RangeFrom(HistoryKey(sites[i], /*daily=*/true),
                                 rollup.last_day().empty() ? "0" : kRecentDays));
  }
  ASSIGN_OR_RETURN(const auto replies, store.redis().RunRepeatably(commands));
  for (size_t i = 0; i < sites.size(); ++i) {
    RETURN_IF_ERROR(AddNewLog(store, sites[i], replies[2 * i].items, updates[i]));
    RETURN_IF_ERROR(AddNewDays(store, sites[i], replies[2 * i + 1].items, updates[i]));
  }
  return updates;
}

}  // namespace bdawatch::store
