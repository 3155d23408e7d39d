#include "lib/profiles/drafting/standard_mib.h"

#include <algorithm>

#include "absl/strings/str_split.h"

namespace bdawatch::drafting {
namespace {

constexpr std::pair<const char*, const char*> kRoots[] = {
    {"iso", "1"},
    {"org", "1.3"},
    {"dod", "1.3.6"},
    {"internet", "1.3.6.1"},
    {"directory", "1.3.6.1.1"},
    {"mgmt", "1.3.6.1.2"},
    {"mib-2", "1.3.6.1.2.1"},
    {"system", "1.3.6.1.2.1.1"},
    {"interfaces", "1.3.6.1.2.1.2"},
    {"transmission", "1.3.6.1.2.1.10"},
    {"snmp", "1.3.6.1.2.1.11"},
    {"rmon", "1.3.6.1.2.1.16"},
    {"experimental", "1.3.6.1.3"},
    {"private", "1.3.6.1.4"},
    {"enterprises", "1.3.6.1.4.1"},
    {"security", "1.3.6.1.5"},
    {"snmpV2", "1.3.6.1.6"},
    {"snmpDomains", "1.3.6.1.6.1"},
    {"snmpProxys", "1.3.6.1.6.2"},
    {"snmpModules", "1.3.6.1.6.3"},
    {"snmpTraps", "1.3.6.1.6.3.1.1.5"},
};

// Each base type, and the conventions that a draft need not tell from it.
constexpr std::pair<const char*, const char*> kPlainTypes[] = {
    {"INTEGER",
     "Integer32 Unsigned32 UInteger32 Gauge Gauge32 Counter Counter32 Counter64 TestAndIncr "
     "RowStatus StorageType InterfaceIndex InterfaceIndexOrZero IANAifType InetAddressType "
     "InetPortNumber InetAddressPrefixLength PhysicalIndex PhysicalIndexOrZero"},
    {"TimeTicks", "TimeStamp TimeInterval"},
    {"OCTET",
     "DisplayString SnmpAdminString OwnerString PhysAddress MacAddress DateAndTime TAddress Opaque "
     "IpAddress NetworkAddress InetAddress InetAddressIPv4 InetAddressIPv6 SnmpEngineID"},
    {"OBJECT", "AutonomousType InstancePointer VariablePointer RowPointer TDomain ResourceId"},
};

constexpr std::string_view kLanguageModules[] = {
    "SNMPv2-SMI", "SNMPv2-TC", "SNMPv2-CONF", "RFC1065-SMI", "RFC1155-SMI", "RFC-1212", "RFC-1215"};

}  // namespace

MibModule StandardMib() {
  MibModule module;
  for (const auto& [name, text] : kRoots)
    module.definitions.push_back({.name = name, .arcs = ParseOid(text).value_or(Oid{1})});
  for (const auto& [base, names] : kPlainTypes) {
    for (const auto name : absl::StrSplit(names, ' '))
      module.types[std::string(name)] = {.type = base};
  }
  module.types["TruthValue"] = {.type = "INTEGER", .enums = {{1, "true"}, {2, "false"}}};
  module.types["ItuPerceivedSeverity"] = {.type = "INTEGER",
                                          .enums = {{1, "cleared"},
                                                    {2, "indeterminate"},
                                                    {3, "critical"},
                                                    {4, "major"},
                                                    {5, "minor"},
                                                    {6, "warning"}}};
  return module;
}

bool IsLanguageModule(std::string_view module) {
  return std::ranges::count(kLanguageModules, module) > 0;
}

}  // namespace bdawatch::drafting
