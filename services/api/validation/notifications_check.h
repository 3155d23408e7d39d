#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lib/config/problems.h"
#include "lib/platform/store/fleet_config.h"

// Validates the settings for who is notified, and when. No problem quotes a secret.
namespace bdawatch::api {

void CheckNotifications(const v1::Notifications& notifications, const store::FleetConfig& after,
                        Problems& problems);

// Warns if pressing 1 in a call is known not to work. `self_issued_port` is the console's port, if
// it serves a certificate from the server's own authority.
void WarnOfDeadKeypad(const store::FleetConfig& after, std::optional<int> self_issued_port,
                      std::vector<std::string>& warnings);

// Checks a recipient's minimum severity and duty hours.
void CheckWhenTold(const std::string& path, const v1::Recipient& recipient, Problems& problems);

// Each of `names`, which is `parent`'s field `to`, must be a recipient's id or a role.
void CheckAddressees(const std::string& parent,
                     const google::protobuf::RepeatedPtrField<std::string>& names,
                     const store::FleetConfig& config, Problems& problems);

// Each checks the field `time_zone`, or `shifts`, of `parent`.
void CheckZone(const std::string& parent, const std::string& name, Problems& problems);
void CheckShifts(const std::string& parent,
                 const google::protobuf::RepeatedPtrField<v1::Shift>& shifts, int least,
                 Problems& problems);

}  // namespace bdawatch::api
