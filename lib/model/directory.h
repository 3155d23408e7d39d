#pragma once

#include <string>

#include "bdawatch/v1/organization.pb.h"
#include "bdawatch/v1/recipient.pb.h"
#include "bdawatch/v1/rota.pb.h"
#include "lib/base/record_map.h"

namespace bdawatch {

// Among the agencies that a building is shared with, the records that have no agency.
inline constexpr char kHost[] = "host";

// The part of the configuration that says who is notified. Maps are by id.
struct Directory {
  RecordMap<v1::Agency> agencies;
  RecordMap<v1::Company> companies;
  RecordMap<v1::Recipient> recipients;
  RecordMap<v1::Rota> rotas;
  RecordMap<v1::RotaCalendar> rota_calendars;
};

// Empty for a record of the host's.
const std::string& AgencyOf(const auto& record) { return record.agency(); }
inline const std::string& AgencyOf(const v1::Agency& agency) { return agency.id(); }

}  // namespace bdawatch
