#pragma once

#include <string>

#include "bdawatch/v1/logbook.pb.h"
#include "services/api/backend.h"

namespace bdawatch::api {

// Reads all of one site's records, and prints them.
absl::StatusOr<v1::PrintLogBookResponse> BuildLogBook(const Backend& backend,
                                                      const v1::PrintLogBookRequest& request,
                                                      const std::string& user);

}  // namespace bdawatch::api
