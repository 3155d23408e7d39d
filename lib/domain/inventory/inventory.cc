#include "lib/domain/inventory/inventory.h"

#include <algorithm>

#include "absl/strings/str_join.h"
#include "lib/base/message_bytes.h"
#include "lib/base/status.h"
#include "lib/base/text.h"
#include "lib/domain/inspections/calendar.h"
#include "lib/domain/inspections/frequencies.h"
#include "lib/domain/inventory/merge/site_facts.h"
#include "lib/domain/inventory/merge/site_merge.h"
#include "lib/domain/inventory/spreadsheet/columns.h"
#include "lib/domain/inventory/spreadsheet/contact_units.h"
#include "lib/domain/inventory/spreadsheet/listing_checks.h"
#include "lib/domain/inventory/spreadsheet/overlay.h"
#include "lib/domain/inventory/spreadsheet/record_matching.h"
#include "lib/domain/inventory/wirings.h"
#include "lib/sheets/words.h"

namespace bdawatch::inventory {
namespace {

using sheets::Entry;
using sheets::Fold;

// "City of Corona Fire Dept." is "corona".
std::string AuthorityKey(const std::string& name) {
  std::vector<std::string> words = sheets::Words(name);
  std::erase_if(words, [](const std::string& word) {
    return sheets::IsAmong(word, "city|of|the|fire|department|dept|fd|marshal|marshals|office");
  });
  return absl::StrJoin(words, "");
}

// Turns the names that people use into ids.
class IdResolver {
 public:
  IdResolver(const KnownFleet& fleet, const std::string& agency, v1::Fleet& additions)
      : fleet_(fleet), agency_(agency), additions_(additions) {
    for (const auto& [id, known] : fleet.jurisdictions) authorities_[AuthorityKey(id)] = id;
    for (const auto& [id, known] : fleet.jurisdictions) {
      authorities_.emplace(AuthorityKey(known.spec.name()), id);
      for (const std::string& alias : known.spec.aliases())
        authorities_.emplace(AuthorityKey(alias), id);
    }
    for (const auto& [id, donor] : fleet.donor_sites) donors_[sheets::IdFrom(id)] = id;
    for (const auto& [id, donor] : fleet.donor_sites)
      donors_.emplace(sheets::IdFrom(donor.name()), id);
    for (const auto& [id, site] : fleet.sites) {
      const auto [named, first] = sites_.emplace(Fold(sheets::Tidy(site.name())), id);
      if (!first) named->second.clear();
    }
    if (fleet.imported == nullptr) return;
    // A site that was renamed since its import is still found by the name in its row.
    for (const auto& [id, last] : *fleet.imported) sites_.emplace(Fold(last.cells.name()), id);
  }

  // The id of the only stored site with this name, or else an id made from the name.
  std::string SiteId(const std::string& name) const {
    const auto found = sites_.find(Fold(name));
    if (found != sites_.end() && !found->second.empty()) return found->second;
    // Every city has a City Hall.
    std::string id = sheets::IdFrom(name);
    const bool is_anothers =
        fleet_.all_sites != nullptr && fleet_.all_sites->contains(id) && !fleet_.sites.contains(id);
    return is_anothers ? sheets::IdFrom(agency_ + " " + name) : id;
  }

  // What is not known is left for the check of the whole site to refuse.
  void ResolveOrganizations(v1::Site& site) const {
    if (fleet_.directory == nullptr) return;
    const auto resolve = [](const auto& records, std::string& text) {
      for (const auto& [id, record] : records) {
        if (!records.contains(text) && (Fold(text) == id || Fold(text) == Fold(record.name())))
          text = id;
      }
    };
    resolve(fleet_.directory->agencies, *site.mutable_agency());
    resolve(fleet_.directory->companies, *site.mutable_company());
  }

  absl::StatusOr<const jurisdictions::Jurisdiction*> Authority(const std::string& name) const {
    if (name.empty()) return InvalidArgument("missing; give it a column, or pass --jurisdiction");
    const auto found = authorities_.find(AuthorityKey(name));
    return jurisdictions::Find(
        fleet_.jurisdictions,
        found != authorities_.end() && !fleet_.jurisdictions.contains(name) ? found->second : name);
  }

  // Adds an unknown donor site, at the location that the jurisdiction gives for it.
  std::string DonorId(const std::string& name, const v1::Jurisdiction& spec, const Entry& row) {
    if (name.empty() || fleet_.donor_sites.contains(name)) return name;
    if (const auto found = donors_.find(sheets::IdFrom(name)); found != donors_.end())
      return found->second;
    const v1::Tower* tower = inspections::FindTower(spec, name);
    const std::string full_name = tower != nullptr ? tower->name() : name;
    const auto [known, is_new] =
        donors_.emplace(sheets::IdFrom(full_name), sheets::IdFrom(full_name));
    if (!is_new) return known->second;
    v1::DonorSite& donor = *additions_.add_donor_sites();
    donor.set_id(known->second);
    donor.set_name(full_name);
    donor.set_agency(agency_);
    if (tower != nullptr && tower->has_latitude()) {
      donor.mutable_location()->set_latitude(tower->latitude());
      donor.mutable_location()->set_longitude(tower->longitude());
    } else {
      row.Warn("donor_site", Quote(name) + " is not on record, so it is added, with no location");
    }
    return donor.id();
  }

 private:
  const KnownFleet& fleet_;
  const std::string agency_;
  v1::Fleet& additions_;
  std::map<std::string, std::string> authorities_;
  std::map<std::string, std::string> donors_;
  // Site ids by name. The id is empty where two sites share a name.
  std::map<std::string, std::string> sites_;
};

// Gathers rows by building.
class RowGrouper {
 public:
  explicit RowGrouper(const IdResolver& resolver) : resolver_(resolver) {}

  // Null if the row names no building, or names it wrongly.
  Listing* ListingFor(const Entry& row) {
    const std::string name = row.Text("name");
    const std::string given = Fold(row.Text("id"));
    if (name.empty() && given.empty()) return Continued(row);
    std::string id = IsValidId(given) ? given : sheets::IdFrom(given);
    if (given.empty()) id = resolver_.SiteId(name);
    last_ = nullptr;
    if (id.empty() || name.size() > 200) {
      row.Complain(given.empty() || !id.empty() ? "name" : "id",
                   id.empty() ? "it has no Latin letter or digit to make an id of; give it one in "
                                "a column called id"
                              : "longer than 200 bytes");
      return nullptr;
    }
    const auto [place, is_new] = places_.emplace(id, listings.size());
    Listing& listing = is_new ? listings.emplace_back(Listing{row}) : listings[place->second];
    listing.site.set_id(id);
    if (listing.site.name().empty()) listing.site.set_name(name);
    if (name.empty() || Fold(name) == Fold(listing.site.name())) return last_ = &listing;
    row.Complain(
        "name",
        fmt::format("{} and {} ({}) both have the id {}; spell them alike if they are one "
                    "building, or give each its own in a column called id",
                    Quote(name), Quote(listing.site.name()), listing.first_row.Place(), id));
    return nullptr;
  }

  std::vector<Listing> listings;

 private:
  // People leave the name out of a building's second row.
  Listing* Continued(const Entry& row) const {
    const bool own_place =
        !row.Cell("name").empty() || !row.Text("address").empty() || !row.Text("latitude").empty();
    if (last_ != nullptr && !own_place) return last_;
    row.Complain(row.HasColumn("name") ? "name" : "id", "missing");
    return nullptr;
  }

  const IdResolver& resolver_;
  std::map<std::string, size_t> places_;
  Listing* last_ = nullptr;
};

const ImportedSite* LastImportOf(const KnownFleet& fleet, const std::string& id) {
  if (fleet.imported == nullptr || !fleet.imported->contains(id)) return nullptr;
  return &fleet.imported->at(id);
}

void Resolve(Listing& listing, const v1::Site& stored, const v1::ImportDefaults& defaults,
             IdResolver& resolver) {
  v1::Site& given = listing.site;
  resolver.ResolveOrganizations(given);
  const bool inherited = given.jurisdiction().empty() && !stored.jurisdiction().empty();
  if (inherited) given.set_jurisdiction(stored.jurisdiction());
  if (given.jurisdiction().empty()) given.set_jurisdiction(defaults.jurisdiction());
  const auto jurisdiction =
      listing.first_row.Take("jurisdiction", resolver.Authority(given.jurisdiction()));
  if (!jurisdiction) return;
  const v1::Jurisdiction& spec = (*jurisdiction)->spec;
  given.set_jurisdiction(inherited ? "" : spec.id());
  CheckHemisphere(listing, **jurisdiction);
  if (given.donor_site().empty() && stored.donor_site().empty())
    given.set_donor_site(defaults.donor_site());
  given.set_donor_site(resolver.DonorId(given.donor_site(), spec, listing.first_row));
  for (v1::Device& device : *given.mutable_devices()) {
    if (!device.has_baseline()) continue;
    for (v1::BandBaseline& band : *device.mutable_baseline()->mutable_bands())
      band.set_donor_site(resolver.DonorId(band.donor_site(), spec, listing.first_row));
  }
}

// The row's own word wins.
void PutInService(const Listing& listing, const v1::Site& stored, v1::Site& site) {
  if (stored.id().empty()) {
    if (site.state().empty()) site.set_state(site_state::kLive);
    site.set_agent_optional(listing.agent_optional.value_or(site.state() == site_state::kLive));
  } else if (site.state() == site_state::kCommissioning && listing.site.state().empty()) {
    listing.first_row.Warn("name", fmt::format("{0} is not new, so it stays commissioning; see "
                                               "`bdawatch sites go-live {0} --unmonitored`",
                                               site.id()));
  }
}

void NotifyContactsWithEmail(v1::Site& site) {
  for (const char* role : {role::kOwner, role::kContractor}) {
    const auto can_hear = [&](const v1::Contact& contact) {
      return Fold(contact.role()) == role && !contact.email().empty();
    };
    if (std::ranges::any_of(site.contacts(), can_hear) &&
        std::ranges::count(site.notify_contacts(), role) == 0)
      site.add_notify_contacts(role);
  }
}

// Returns how many of its devices are still without the credential that they need.
int FillDefaults(const v1::ImportDefaults& defaults, v1::Site& site) {
  if (site.state().empty()) site.set_state(site_state::kCommissioning);
  FillSiteDefaults(site);
  int without = 0;
  for (v1::Device& device : *site.mutable_devices()) {
    if (!device.endpoint().starts_with("snmp:") || !device.credential().empty()) continue;
    device.set_credential(defaults.credential());
    without += device.credential().empty() ? 1 : 0;
  }
  return without;
}

void WarnOfMissingDefaults(int without_credential, int without_wiring, sheets::Remarks& remarks) {
  if (without_credential > 0)
    remarks.Warn({}, fmt::format("{} of the SNMP devices cannot be polled until they have a "
                                 "credential; import again with a default one (--credential ID)",
                                 without_credential));
  if (without_wiring > 0)
    remarks.Warn({}, fmt::format("{} of the contact units report no signal until they are wired; "
                                 "import again with --wiring ID, or use `bdawatch devices wire`",
                                 without_wiring));
}

}  // namespace

Inventory::Inventory(const v1::ImportSitesRequest& request, const KnownFleet& fleet)
    : tables_(sheets::ReadTables(request.file(), InventoryLayout(), remarks_)) {
  const v1::ImportDefaults& defaults = request.defaults();
  IdResolver resolver(fleet, request.agency(), fleet_);
  if (const absl::Status known = resolver.Authority(defaults.jurisdiction()).status();
      !known.ok() && !defaults.jurisdiction().empty()) {
    remarks_.Complain({}, "--jurisdiction: " + Message(known));
    return;
  }
  RowGrouper grouper(resolver);
  for (const Entry& row : sheets::EntriesOf(tables_, remarks_)) {
    if (Listing* listing = grouper.ListingFor(row))
      ReadRow(row, defaults.band(), inspections::LatestToday(fleet.now), *listing);
  }
  int without_credential = 0;
  int without_wiring = 0;
  listings_ = std::move(grouper.listings);
  for (Listing& listing : listings_) AddContactUnits(listing);
  MatchRenamedSites(fleet, listings_);
  for (size_t i = 0; i < listings_.size(); ++i) {
    Listing& listing = listings_[i];
    const auto found = fleet.sites.find(listing.site.id());
    const v1::Site& stored =
        found != fleet.sites.end() ? found->second : v1::Site::default_instance();
    if (stored.id().empty() && listing.site.address().empty() && listing.site.devices().empty())
      listing.first_row.Warn("name",
                             Quote(listing.site.name()) +
                                 " has no address and no BDA; if it is a note, delete its row");
    Resolve(listing, stored, defaults, resolver);
    CheckIsSameBuilding(listing, stored, LastImportOf(fleet, stored.id()));
    CheckOnePhoneEach(listing, stored);
    v1::Site& site = *fleet_.add_sites() = MergeListing(i, stored, fleet, request.overwrite());
    if (request.unmonitored()) PutInService(listing, stored, site);
    if (request.notify_contacts()) NotifyContactsWithEmail(site);
    if (site.agency().empty()) site.set_agency(request.agency());
    const int lacking = FillDefaults(defaults, site);
    if (!site.agent_optional()) without_credential += lacking;
    without_wiring += FillDefaultWiring(listing, defaults.wiring(), site);
    if (fleet.wirings != nullptr) FillWiredInputs(*fleet.wirings, site);
    // Remember the state that it kept, so that the next import sees "live" as a change and tries
    // again.
    if (HoldBackUnlessReady(listing, stored, fleet, site))
      imported_.at(site.id()).whole.set_state(site.state());
    CheckFacts(listing, site, stored, fleet);
    WarnOfChanges(listing, stored, site);
  }
  std::erase_if(imported_, [&](const auto& entry) {
    const ImportedSite* last = LastImportOf(fleet, entry.first);
    return last != nullptr && IsSameMessage(last->cells, entry.second.cells) &&
           IsSameMessage(last->whole, entry.second.whole);
  });
  WarnOfMissingDefaults(without_credential, without_wiring, remarks_);
  std::ranges::stable_sort(remarks_.problems, {}, [](const v1::SheetProblem& problem) {
    return std::pair(problem.sheet(), problem.row());
  });
}

v1::Site Inventory::MergeListing(size_t index, const v1::Site& stored, const KnownFleet& fleet,
                                 bool overwrite) {
  Listing& listing = listings_[index];
  v1::Site site = stored;
  NormalizeSite(site);
  const ImportedSite* found = LastImportOf(fleet, stored.id());
  const ImportedSite last = found != nullptr ? *found : ImportedSite{.whole = site};
  const absl::CivilDay today = TodayAt(stored, fleet.jurisdictions, fleet.now);
  MatchDevices(stored, last.cells, listing);
  LinkContactUnits(stored, listing);
  DropSuperseded(stored, last.cells, today, listing);
  imported_[listing.site.id()] = {Overlaid(listing, last.cells), Overlaid(listing, last.whole)};
  site = Overlaid(listing, std::move(site));
  if (!stored.id().empty() && !overwrite) {
    const v1::Site proposed = site;
    std::map<std::string, std::string> guarded = GuardedValues(stored, site, today);
    if (fleet.changes != nullptr && fleet.changes->contains(stored.id()))
      GuardAgainstReturn(fleet.changes->at(stored.id()), site, guarded);
    std::vector<Conflict> conflicts =
        MergeSite(stored, &last.whole, nullptr, std::move(guarded), site);
    WarnOfKeptEdits(listing, proposed, site);
    if (!conflicts.empty()) contested_.push_back({index, proposed, std::move(conflicts)});
  }
  KeepServerValues(stored, site);
  return site;
}

bool Inventory::ReportConflicts() {
  only_conflicts_ = ok() && !contested_.empty();
  for (const auto& [listing, proposed, conflicts] : contested_) {
    for (const Conflict& conflict : conflicts)
      ComplainAt(listings_[listing], proposed, conflict.place,
                 fmt::format("{}'s {}", proposed.id(), conflict.message));
  }
  return !contested_.empty();
}

void Inventory::Blame(const absl::Status& refusal) {
  for (const auto& [path, cause] : LinesOf(refusal)) {
    if (!path.starts_with("sites[")) {
      remarks_.Complain({}, path.empty() ? cause : path + ": " + cause);
      continue;
    }
    const int index = std::stoi(path.substr(path.find('[') + 1));
    ComplainAt(listings_.at(index), fleet_.sites(index), path.substr(path.find(']') + 1), cause);
  }
}

v1::ImportSitesResponse Inventory::Response() && {
  v1::ImportSitesResponse response;
  response.mutable_sites()->Swap(fleet_.mutable_sites());
  response.mutable_donor_sites()->Swap(fleet_.mutable_donor_sites());
  response.mutable_problems()->Add(remarks_.problems.begin(), remarks_.problems.end());
  response.mutable_warnings()->Add(remarks_.warnings.begin(), remarks_.warnings.end());
  response.mutable_columns()->Add(remarks_.columns.begin(), remarks_.columns.end());
  response.set_only_conflicts(only_conflicts_);
  return response;
}

}  // namespace bdawatch::inventory
