#pragma once

#include <string>

#include "lib/domain/inventory/spreadsheet/listing.h"

// The contact unit that a booster's row gives in the columns `contacts_endpoint` and `wiring`. An
// import calls these in order.
namespace bdawatch::inventory {

// Notes the unit of a row whose own device is at index `booster` of the listing.
void ReadContactUnit(const sheets::Entry& row, int booster, Listing& listing);

// Once every row is read, makes the units the listing's last devices.
void AddContactUnits(Listing& listing);

// Once every device has its id, says which booster a unit serves, where that is not plain.
void LinkContactUnits(const v1::Site& stored, Listing& listing);

// Gives `wiring` to each of the listing's units that has no wiring or inputs in the merged `site`.
// Returns how many are still without.
int FillDefaultWiring(const Listing& listing, const std::string& wiring, v1::Site& site);

// The column for a key of the listing's device at `index`.
std::string ColumnOfDeviceKey(const Listing& listing, int index, const std::string& key);

// For an export: the unit that the row of `booster` can give in full. Null if there is none.
const v1::Device* ContactUnitInRowOf(const v1::Site& site, const v1::Device& booster);

}  // namespace bdawatch::inventory
