#pragma once

#include <string>

#include "lib/base/times.h"
#include "services/alarms/rules/step/step.h"

// Raises and clears the alarms that belong to no building: the server's own, and a donor site's.
// The radio shop is notified. Dispatch is notified of the server's own only if the shop cannot be
// reached.
namespace bdawatch::rules {

struct FleetFault {
  std::string signal;
  std::string qualifier;
  absl::Time began;
  std::string detail;
  std::string rule;
  // The agency whose recipient or rota it is about. Its radio shop is notified too.
  std::string agency;
};

void RaiseFleetAlarm(storage::FleetState& fleet, const FleetFault& fault, absl::Time now,
                     Effects& effects);

// Does nothing if it is not active. `because` is empty if it was seen to end.
void ClearFleetAlarm(storage::FleetState& fleet, const std::string& signal,
                     const std::string& qualifier, absl::Time ended, absl::Time now,
                     Effects& effects, const std::string& because = "");

void ListFailingChannels(const storage::FleetState& fleet, storage::Notice& notice);

}  // namespace bdawatch::rules
