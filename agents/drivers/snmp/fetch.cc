#include "agents/drivers/snmp/fetch.h"

#include <fmt/core.h>

#include <algorithm>

namespace bdawatch::snmp {

using Error = Reply::Error;

Fetch::Fetch(const profiles::ReadPlan& plan, Version version, size_t batch)
    : version_(version), max_values_per_walk_(plan.max_values_per_walk), batch_(batch) {
  for (const Point& point : plan.objects) {
    if (point.protocol() == Protocol::kSnmp) objects_.push_back(point.index);
  }
  for (const Point& root : plan.subtrees)
    walks_.push_back({.root = root.index, .last = root.index});
}

std::optional<Request> Fetch::Next() const {
  if (!objects_.empty()) {
    const auto count =
        static_cast<std::ptrdiff_t>(std::min({objects_.size(), batch_, probe_batch_}));
    return Request{Request::Kind::kGet, {objects_.begin(), objects_.begin() + count}};
  }
  if (walks_.empty()) return std::nullopt;
  const size_t batch = std::min(batch_, walks_.front().batch);
  if (version_ == Version::k1 || batch == 1) {
    return Request{Request::Kind::kGetNext, {walks_.front().last}};
  }
  return Request{Request::Kind::kGetBulk, {walks_.front().last}, batch};
}

void Fetch::Take(const Reply& reply) {
  if (!objects_.empty()) {
    TakeObjects(reply);
  } else if (!walks_.empty()) {
    TakeWalk(reply);
  }
}

void Fetch::GiveUp(const std::string& why) {
  for (const Oid& oid : objects_) result_.unreadable[oid] = why;
  objects_.clear();
  while (!walks_.empty()) EndWalk(why);
}

void Fetch::TakeObjects(const Reply& reply) {
  const size_t asked = std::min({objects_.size(), batch_, probe_batch_});
  if (reply.error != Error::kNone) {
    TakeRefusal(reply, asked);
    return;
  }
  for (size_t i = 0; i < asked; ++i) {
    const Oid& oid = objects_.front();
    const auto answer = std::ranges::find(reply.bindings, oid, &Binding::oid);
    if (answer == reply.bindings.end()) {
      result_.unreadable[oid] = "the device answered a different question";
    } else if (const auto& value = answer->value) {
      result_.values[oid] = *value;
    }
    objects_.pop_front();
  }
}

void Fetch::TakeRefusal(const Reply& reply, size_t asked) {
  const bool named =
      reply.error != Error::kTooBig && reply.error_index >= 1 && reply.error_index <= asked;
  if (!named && asked > 1) {
    (reply.error == Error::kTooBig ? batch_ : probe_batch_) = asked / 2;
    return;
  }
  // One bad object fails the whole request, so ask again without it.
  const auto culprit = objects_.begin() + (named ? static_cast<int>(reply.error_index) - 1 : 0);
  if (reply.error != Error::kNoSuchName) result_.unreadable[*culprit] = "the device refused it";
  objects_.erase(culprit);
}

void Fetch::TakeWalk(const Reply& reply) {
  if (reply.error == Error::kNoSuchName) {  // How v1 says that nothing follows.
    EndWalk();
    return;
  }
  Walk& walk = walks_.front();
  if (reply.error != Error::kNone || reply.bindings.empty()) {
    const size_t asked = std::min(batch_, walk.batch);
    if (version_ == Version::k1 || asked == 1) {
      EndWalk("the device refused the walk");
    } else {
      (reply.error == Error::kOther ? walk.batch : batch_) = asked / 2;
    }
    return;
  }
  for (const Binding& binding : reply.bindings) {
    if (!binding.end_of_view && binding.oid <= walk.last) {
      EndWalk("the device's walk goes in circles");
      return;
    }
    if (binding.end_of_view || !IsWithin(binding.oid, walk.root)) {
      EndWalk();
      return;
    }
    if (++walk.count > max_values_per_walk_) {
      EndWalk(fmt::format("the table has more than {} values", max_values_per_walk_));
      return;
    }
    if (binding.value) result_.values[binding.oid] = *binding.value;
    walk.last = binding.oid;
  }
}

void Fetch::EndWalk(const std::string& trouble) {
  if (!trouble.empty()) result_.unreadable[walks_.front().root] = trouble;
  walks_.pop_front();
}

}  // namespace bdawatch::snmp
