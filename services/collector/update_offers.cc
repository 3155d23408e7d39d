#include "services/collector/update_offers.h"

#include "bdawatch/storage/records.pb.h"
#include "lib/updates/progress.h"

namespace bdawatch::collector {

void UpdateOffers::Follow(const std::shared_ptr<const v1::Rollout>& rollout) {
  if (std::exchange(rollout_, rollout) == rollout) return;
  offered_.clear();
  if (rollout != nullptr && rollout->state() == updates::kRunning) {
    const auto first = rollout->agents().begin();
    offered_.insert(first, first + updates::OfferedCount(*rollout));
  }
  std::erase_if(downloading_, [&](const std::string& agent) { return !offered_.contains(agent); });
}

const v1::UpdateOffer* UpdateOffers::OfferTo(const std::string& agent,
                                             const v1::Connection& connection) {
  if (!offered_.contains(agent)) return nullptr;
  const std::string state = updates::ProgressIn(*rollout_, connection).state();
  if (!connection.box().takes_updates() ||
      (state != updates::kOffered && state != updates::kDownloading)) {
    EndDownload(agent);
    return state == updates::kWaiting ? &rollout_->offer() : nullptr;
  }
  // One that lost its link partway goes on, since no offer would make it start over.
  if (state == updates::kDownloading || downloading_.size() < kMaxDownloads)
    downloading_.insert(agent);
  return downloading_.contains(agent) ? &rollout_->offer() : nullptr;
}

absl::StatusOr<v1::UpdatePiece> UpdateOffers::ReadPiece(store::Store& store,
                                                        const std::string& agent,
                                                        const v1::UpdatePiece& wanted) const {
  v1::UpdatePiece piece = wanted;
  piece.clear_content();
  if (!downloading_.contains(agent) || wanted.sha256() != rollout_->manifest().sha256())
    return piece;
  const std::string id = updates::PieceId(wanted.sha256(), wanted.offset());
  store::Unreadable unreadable;
  ASSIGN_OR_RETURN(auto stored, store.GetMany(store::kProgramPieces, {id}, &unreadable));
  piece.set_content(stored[id].content());
  return piece;
}

}  // namespace bdawatch::collector
