#pragma once

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "bdawatch/v1/donor.pb.h"
#include "bdawatch/v1/user.pb.h"
#include "services/api/backend.h"
#include "services/api/control/control_runner.h"

namespace bdawatch::api {

// Runs hunts for the source of noise at a donor site. donor.proto documents the RPCs, and rf/hunt.h
// the search. A hunt lives in the store, and each write to it fails if it has changed since it was
// read. Thread-safe.
class HuntRunner {
 public:
  HuntRunner(const Backend& backend, const AgentCommandClient& agents, const ControlRunner& runner)
      : backend_(backend), agents_(agents), runner_(runner) {}

  // `ranked` is the reply to `request.search()`.
  absl::StatusOr<v1::StartHuntResponse> StartHunt(const v1::StartHuntRequest& request,
                                                  const v1::RankSuspectsResponse& ranked,
                                                  const v1::User& user) const;
  absl::StatusOr<v1::AllowHuntResponse> AllowHunt(const v1::AllowHuntRequest& request,
                                                  const v1::User& user) const;
  absl::StatusOr<v1::AdvanceHuntResponse> AdvanceHunt(const v1::AdvanceHuntRequest& request,
                                                      const v1::User& user) const;
  absl::StatusOr<v1::CorrectHuntReadingResponse> CorrectHuntReading(
      const v1::CorrectHuntReadingRequest& request, const v1::User& user) const;
  absl::StatusOr<v1::StopHuntResponse> StopHunt(const v1::StopHuntRequest& request,
                                                const v1::User& user) const;
  absl::StatusOr<v1::ListHuntsResponse> ListHunts(const v1::ListHuntsRequest& request,
                                                  const v1::User& user) const;

 private:
  absl::StatusOr<v1::Hunt> Find(const std::string& id, const v1::User& user) const;
  // If several hunts start at one donor site at once, on any servers, only one is stored.
  absl::Status Create(v1::Hunt& hunt) const;
  // `stored` is the hunt as it was read, and is set to `hunt` on success. Logs a change of state.
  absl::Status Save(v1::Hunt& hunt, v1::Hunt& stored, const std::string& user) const;
  // Like Save, together with the writes already in `transaction`.
  absl::Status Commit(store::Transaction& transaction, v1::Hunt& hunt, v1::Hunt& stored,
                      const std::string& user) const;
  // Null if the receiver is busy with callers, so that the call should be repeated.
  absl::StatusOr<std::optional<double>> ReadFloor(const v1::Hunt& hunt,
                                                  const v1::AdvanceHuntRequest& request) const;
  void Unmute(v1::Hunt& hunt, const std::string& because, const std::string& user) const;

  const Backend backend_;
  const AgentCommandClient& agents_;
  const ControlRunner& runner_;
};

}  // namespace bdawatch::api
