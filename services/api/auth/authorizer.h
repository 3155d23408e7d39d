#pragma once

#include <mutex>
#include <optional>
#include <string>

#include "bdawatch/v1/user.pb.h"
#include "google/protobuf/message.h"
#include "lib/base/token_bucket.h"
#include "services/api/backend.h"

namespace bdawatch::api {

// Enforces the `access` option that each RPC declares in its proto. Thread-safe.
class Authorizer {
 public:
  explicit Authorizer(const Backend& backend) : backend_(backend) {}

  // Returns the user who sent `request`, or an empty user if the RPC needs no token.
  absl::StatusOr<v1::User> Identify(const google::protobuf::Message& request,
                                    const std::string& authorization) const;

  // A PERMISSION_DENIED reveals nothing about another's building, not even that it exists.
  absl::Status Authorize(const google::protobuf::Message& request, const v1::User& user) const;

  // Writes a failed call to the audit log if it was denied or was a control call. Rate limited to a
  // burst of 100 and then one a second; the excess goes only to the process log.
  void LogFailure(const google::protobuf::Message& request, const v1::User& user,
                  const absl::Status& why) const;

 private:
  // What a request is about. Each part is empty if it does not apply.
  struct Subject {
    std::string site;
    // Its id, if a company to which it was assigned may make the call.
    std::string incident;
    // For an alarm with no site.
    std::optional<std::string> agency;
  };

  // NOT_FOUND if the request names a record that does not exist.
  absl::StatusOr<Subject> SubjectOf(const google::protobuf::Message& request) const;

  absl::StatusOr<bool> IsInScope(const google::protobuf::Message& request, const Subject& subject,
                                 const store::FleetConfig& config, const v1::User& user) const;

  const Backend backend_;
  mutable std::mutex mutex_;
  mutable TokenBucket refusals_{100, absl::Seconds(1)};
};

}  // namespace bdawatch::api
