#pragma once

#include <string>

#include "lib/platform/store/fleet_config.h"

// The lists of a fleet file, so that code which treats them alike names each only here.
namespace bdawatch::api {

// One of a fleet's lists, and the stored records of that kind.
template <typename Record>
struct RecordKind {
  using List = google::protobuf::RepeatedPtrField<Record>;

  const List& In(const v1::Fleet& fleet) const { return (fleet.*list)(); }
  List& In(v1::Fleet& fleet) const { return *(fleet.*mutable_list)(); }
  const RecordMap<Record>& In(const store::FleetConfig& config) const { return config.*records; }
  RecordMap<Record>& In(store::FleetConfig& config) const { return config.*records; }

  // Null if there is none.
  const Record* Find(const store::FleetConfig& config, const std::string& id) const {
    return In(config).contains(id) ? &In(config).at(id) : nullptr;
  }

  // As in v1::Change, and as in a fleet file.
  const char* name;
  const char* field;
  const List& (v1::Fleet::*list)() const;
  List* (v1::Fleet::*mutable_list)();
  RecordMap<Record> store::FleetConfig::* records;
  const store::Table<Record>& table;
  // Every agency may refer to one of the host's.
  bool is_shared = false;
};

inline constexpr RecordKind<v1::Agency> kAgencyKind{"agency",
                                                    "agencies",
                                                    &v1::Fleet::agencies,
                                                    &v1::Fleet::mutable_agencies,
                                                    &store::FleetConfig::agencies,
                                                    store::kAgencies};
inline constexpr RecordKind<v1::Company> kCompanyKind{"company",
                                                      "companies",
                                                      &v1::Fleet::companies,
                                                      &v1::Fleet::mutable_companies,
                                                      &store::FleetConfig::companies,
                                                      store::kCompanies,
                                                      true};
inline constexpr RecordKind<v1::Credential> kCredentialKind{"credential",
                                                            "credentials",
                                                            &v1::Fleet::credentials,
                                                            &v1::Fleet::mutable_credentials,
                                                            &store::FleetConfig::credentials,
                                                            store::kCredentials};
inline constexpr RecordKind<v1::DonorSite> kDonorSiteKind{"donor_site",
                                                          "donor_sites",
                                                          &v1::Fleet::donor_sites,
                                                          &v1::Fleet::mutable_donor_sites,
                                                          &store::FleetConfig::donor_sites,
                                                          store::kDonorSites,
                                                          true};
inline constexpr RecordKind<v1::Recipient> kRecipientKind{"recipient",
                                                          "recipients",
                                                          &v1::Fleet::recipients,
                                                          &v1::Fleet::mutable_recipients,
                                                          &store::FleetConfig::recipients,
                                                          store::kRecipients};
inline constexpr RecordKind<v1::Rota> kRotaKind{
    "rota",       "rotas", &v1::Fleet::rotas, &v1::Fleet::mutable_rotas, &store::FleetConfig::rotas,
    store::kRotas};
inline constexpr RecordKind<v1::Site> kSiteKind{
    "site",       "sites", &v1::Fleet::sites, &v1::Fleet::mutable_sites, &store::FleetConfig::sites,
    store::kSites};
inline constexpr RecordKind<v1::Wiring> kWiringKind{"wiring",
                                                    "wirings",
                                                    &v1::Fleet::wirings,
                                                    &v1::Fleet::mutable_wirings,
                                                    &store::FleetConfig::wirings,
                                                    store::kWirings,
                                                    true};

// Each kind comes after those that it refers to, but for a recipient's `sites`.
void ForEachKind(const auto& visit) {
  visit(kAgencyKind);
  visit(kCompanyKind);
  visit(kCredentialKind);
  visit(kDonorSiteKind);
  visit(kRecipientKind);
  visit(kRotaKind);
  visit(kWiringKind);
  visit(kSiteKind);
}

}  // namespace bdawatch::api
