#pragma once

#include <memory>
#include <set>
#include <string>

#include "bdawatch/v1/agent.pb.h"
#include "bdawatch/v1/link.pb.h"
#include "bdawatch/v1/rollout.pb.h"
#include "lib/platform/store/store.h"

namespace bdawatch::collector {

// Offers the rollout to the agents whose turn has come, and gives them its program. Not
// thread-safe.
class UpdateOffers {
 public:
  // So that downloads take little of the thread that stores reports.
  static constexpr size_t kMaxDownloads = 16;

  void Follow(const std::shared_ptr<const v1::Rollout>& rollout);

  // Null if there is nothing for this agent, or it must wait for others to finish downloading.
  const v1::UpdateOffer* OfferTo(const std::string& agent, const v1::Connection& connection);

  // Its content is empty if the agent was offered no such piece.
  absl::StatusOr<v1::UpdatePiece> ReadPiece(store::Store& store, const std::string& agent,
                                            const v1::UpdatePiece& wanted) const;

  void EndDownload(const std::string& agent) { downloading_.erase(agent); }
  void EndDownloads() { downloading_.clear(); }

 private:
  std::shared_ptr<const v1::Rollout> rollout_;
  std::set<std::string> offered_;
  std::set<std::string> downloading_;
};

}  // namespace bdawatch::collector
