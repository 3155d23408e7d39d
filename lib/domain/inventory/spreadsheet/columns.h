#pragma once

#include <array>

#include "lib/model/vocabulary.h"
#include "lib/sheets/table.h"

// The columns of a spreadsheet of buildings, with the headings that people give them.
namespace bdawatch::inventory {

// Every column that an import reads. An export uses their names as headings.
inline constexpr auto kInventoryFields = std::to_array<sheets::Field>({
    {"id", "site id|building id|property id|slug"},
    {"name",
     "building|building name|site|site name|property|property name|facility|facility name|"
     "location name|premises|business name|occupancy name|structure"},
    {"address",
     "street|street address|site address|building address|property address|physical address|addr|"
     "full address|address 1|address line 1",
     "address|location"},
    {"other_names",
     "other name|aka|also known as|alias|aliases|alternate name|alternate names|former name|"
     "other addresses|alternate address|alternate addresses"},
    {"city", "town"},
    {"state", "st|site state"},
    {"zip", "zip code|postal code|postcode"},
    {"latitude", "lat|gps lat|gps latitude", "latitude|lat"},
    {"longitude", "lon|long|lng|gps lon|gps long|gps longitude", "longitude|lon|lng"},
    {"coordinates", "coords|gps|gps coordinates|lat long|lat lon|lat lng|latitude longitude"},
    {"jurisdiction",
     "ahj|authority|authority having jurisdiction|fire authority|fire department|fire dept|juris"},
    {"donor_site", "donor|donor tower|tower|donor name|donor site name"},
    {"agent", ""},
    {"may_be_unmonitored", ""},
    {"agency_id", ""},
    {"company_id", ""},
    {"notify_contacts", ""},
    {"generator", "has generator|backup generator|genset"},
    {"floors", "building floors|all floors|floor list|levels|building levels"},
    {"p25", "p 25|project 25|p25 system"},
    {"access_notes", "access|access instructions|access info|bda location|equipment location"},
    {"contact_role", "contact title|contact type"},
    {"contact_name", "contact|site contact|building contact|poc|point of contact|contact person"},
    {"contact_phone", "phone|site phone|poc phone|emergency phone"},
    {"contact_email", "email|email address|poc email"},
    {"owner_name", "owner|building owner|property owner|owner contact"},
    {"owner_phone", ""},
    {"owner_email", ""},
    {"contractor_name", "contractor|installer|integrator|service company"},
    {"contractor_phone", "installer phone"},
    {"contractor_email", "installer email"},
    {"device", "device id|device name|bda name"},
    {"role", "device role"},
    {"parent", ""},
    {"endpoint",
     "ip|ip address|ip addr|bda ip|bda ip address|bda address|device ip|device address|"
     "management ip|mgmt ip|network address|snmp address|snmp ip|host|hostname|url",
     "ip"},
    {"credential", "credential id"},
    {"profile", ""},
    {"contacts_endpoint",
     "contact unit|contact unit endpoint|contact unit address|contact unit ip|relay unit|relay ip"},
    {"contacts_device", ""},
    {"contacts_credential", "contact unit credential"},
    {"contacts_profile", "contact unit profile"},
    {"wiring", "relay wiring"},
    {"manager_key", ""},
    {"keep_alive_every", ""},
    {"covers", "floors covered|floors served|levels covered"},
    {"booster_class", "bda class|class|fcc class"},
    {"make", "manufacturer|mfr|mfg|brand|bda make|bda manufacturer"},
    {"model", "bda model"},
    {"serial", "sn|bda serial"},
    {"fcc_id", "bda fcc id"},
    {"unit_installed_on", "", "", true},
    {"battery_installed_on",
     "battery date|battery installed|battery install date|battery replaced|last battery "
     "replacement",
     "", true},
    {"battery_life_years", ""},
    {"band", "bands|frequency band|freq band|rf band|frequency|freq"},
    {"uplink_gain_db", "uplink|uplink gain setting|baseline uplink gain|accepted uplink gain",
     "gain"},
    {"downlink_gain_db",
     "downlink|downlink gain setting|baseline downlink gain|accepted downlink gain", "gain"},
    {"max_uplink_gain_db", "max uplink"},
    {"max_downlink_gain_db", "max downlink"},
    {"isolation_db", "iso|antenna isolation|measured isolation", "isolation"},
    {"downlink_input_dbm", "donor signal|donor rssi|donor level"},
    {"band_donor_site", ""},
    {"accepted_on",
     "accepted|date accepted|acceptance|acceptance date|acceptance test|acceptance test date|"
     "accept date|commissioned|commissioning date|date commissioned|baseline date",
     "acceptance|accepted", true},
    {paper_kind::kInstallation,
     "installed|installed on|install date|date installed|installation date", "", true},
    {paper_kind::kAnnualTest,
     "last annual test|last annual|last test|last tested|last test date|last inspection|"
     "last inspection date|last annual test date",
     "", true},
    {paper_kind::kFiveYearTest, "last five year test|last 5 year test|5 year test", "", true},
    {paper_kind::kLicenseeConsent, "consent date|licensee consent date", "", true},
    {paper_kind::kRetransmissionLetter, "retransmission letter date", "", true},
    {paper_kind::kClassBRegistration, "class b registration date", "", true},
    {"fields", ""},
});

const sheets::Layout& InventoryLayout();

}  // namespace bdawatch::inventory
