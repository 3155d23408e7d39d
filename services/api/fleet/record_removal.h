#pragma once

#include "bdawatch/v1/directory.pb.h"
#include "bdawatch/v1/user.pb.h"
#include "services/api/backend.h"

namespace bdawatch::api {

// Removes a rota; or an agency or a company, unless something still refers to it.
absl::Status RemoveDirectoryRecord(const Backend& backend, const v1::RemoveRecordRequest& request,
                                   const v1::User& user);

}  // namespace bdawatch::api
