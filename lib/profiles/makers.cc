#include "lib/profiles/makers.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>

namespace bdawatch::profiles {
namespace {

struct Maker {
  uint32_t enterprise;
  const char* name;
  // What to try, where `profile: auto` cannot choose it.
  const char* hint = "";
};

// Numbers from IANA's list of private enterprises, and from the makers' MIBs.
constexpr Maker kMakers[] = {
    {318, "APC"},
    {331, "CommScope/Andrew"},
    {534, "Eaton"},
    {539, "Westell"},
    {1724, "Westell"},
    {2014, "ADC/TE"},
    {2682, "DPS Telecom"},
    {3052, "Asentria"},
    {3570, "Tait"},
    {3808, "CyberPower"},
    {3854, "AKCP"},
    {6626, "Teko"},
    {7309, "Alpha"},
    {8691, "Moxa"},
    {8693, "Axell"},
    {8829, "Axell"},
    {12148, "Eltek"},
    {17518, "Comba"},
    {19900, "ADRF"},
    {21581, "Bird"},
    {23792, "Axell"},
    {25184, "Zinwave"},
    {26355, "Fiplex", ", whose DH7S is read by its traps with profile fiplex-traps"},
    {30586, "ControlByWeb"},
    {31950, "Nextivity"},
    {32084, "DeltaNode"},
    {38175, "Dali"},
    {39145, "ICT"},
    {41385, "Deep Sea", ", so try profile deep-sea-generator"},
    {41809, "Himoinsa"},
    {44686, "Newmar"},
    {45621, "Tycon"},
    {53331, "JMA"},
    {54233, "TX RX"},
    {54596, "DuraComm"},
};

// Firmware that is built on net-snmp often keeps one of its numbers.
constexpr uint32_t kNetSnmp[] = {2021, 8072};

}  // namespace

std::string DescribeMaker(const Oid& sys_object_id) {
  const Oid enterprises = {1, 3, 6, 1, 4, 1};
  if (sys_object_id.size() <= enterprises.size() || !IsWithin(sys_object_id, enterprises))
    return "";
  const uint32_t number = sys_object_id[enterprises.size()];
  if (std::ranges::count(kNetSnmp, number) > 0)
    return "that names its SNMP software, net-snmp, and not its maker";
  const Maker* maker = std::ranges::find(kMakers, number, &Maker::enterprise);
  if (maker == std::end(kMakers))
    return fmt::format("its maker is number {} in IANA's list of private enterprises", number);
  return fmt::format("its maker is {}{}", maker->name, maker->hint);
}

}  // namespace bdawatch::profiles
