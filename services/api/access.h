#pragma once

#include <filesystem>
#include <string>

#include "absl/status/statusor.h"
#include "bdawatch/v1/records.pb.h"
#include "lib/address.h"
#include "services/store/store.h"

// Who may use the API. The store holds only a hash of each token.
namespace bdawatch::api {

// The user behind an `authorization: Bearer TOKEN` header; otherwise UNAUTHENTICATED.
absl::StatusOr<v1::User> Authenticate(store::Store& store, const std::string& authorization);

// Makes sure that `file` is a v1::ClientConfig for the user "admin" at `address`. If the file is
// missing, or its token is not this store's, a new token is made. Whoever can write there can also
// read the county's keys, so this gives away nothing.
absl::Status WriteAdminFile(store::Store& store, const std::filesystem::path& file,
                            const HostPort& address, const std::string& ca, absl::Time now);

}  // namespace bdawatch::api
