#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "bdawatch/v1/inventory.pb.h"
#include "services/jurisdictions/jurisdiction.h"
#include "services/sheets/entry.h"

// A shop's spreadsheet of buildings, as sites; and back.
namespace bdawatch::records {

inline constexpr int kMaxOtherNames = 20;
// Each separates a site's other names within one cell. A comma may be part of an address.
inline constexpr char kOtherNameSeparators[] = ";|";

// What is on record already. With no server, there are only the jurisdictions.
struct Fleet {
  const jurisdictions::Jurisdictions& jurisdictions;
  const std::map<std::string, v1::Site>& sites;
  const std::map<std::string, v1::DonorSite>& donor_sites;
  absl::Time now;
};

// Reads a file at construction.
class Inventory {
 public:
  Inventory(const v1::SheetFile& file, const v1::ImportDefaults& defaults, const Fleet& fleet);
  Inventory(const Inventory&) = delete;
  Inventory& operator=(const Inventory&) = delete;

  bool ok() const { return remarks_.problems.empty(); }

  // Its sites, each laid over the one on record, and the donor sites that are new.
  const v1::Fleet& fleet() const { return fleet_; }

  // Makes a problem, at its row and column, of each "sites[0].PATH: cause" line about fleet().
  void Blame(const absl::Status& refusal);

  // All but its `changes`.
  v1::ImportSitesResponse Response() &&;

 private:
  // The rows that first named a site, and each of its devices by id.
  struct Origin {
    sheets::Entry site;
    std::map<std::string, sheets::Entry> devices;
  };

  sheets::Remarks remarks_;
  const std::vector<sheets::Table> tables_;
  v1::Fleet fleet_;
  std::vector<Origin> origins_;
};

// Every column that is read. Their names are the headings that are written.
std::span<const sheets::Field> InventoryFields();

// A row for each band of each device, and for each contact. Importing it changes nothing.
std::string InventoryCsv(const google::protobuf::RepeatedPtrField<v1::Site>& sites);

}  // namespace bdawatch::records
