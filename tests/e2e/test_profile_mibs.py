"""Holds the built-in profiles to their makers' MIBs. The MIBs are not ours to ship, so these tests
are skipped unless BDAWATCH_RECORDINGS, or a folder beside the project, holds them."""

import functools
import re
from dataclasses import dataclass

import pytest
import yaml

from processes import ROOT, run
from samples import RECORDINGS

MIBS = RECORDINGS / "mibs"
ROOTS = ROOT / "tests" / "e2e" / "mib_roots"  # What the MIBs import, and we do not have.
PROFILES = ROOT / "lib" / "profiles"
pytestmark = pytest.mark.skipif(not MIBS.is_dir(), reason="there are no MIBs")

MODULES = {
    "akcp-sensorprobe": "SPAGENT-MIB",
    "alpha-cordex": "ALPHA-RESOURCE-MIB",
    "apc-ups": "PowerNet-MIB",
    "asentria-siteboss": None,  # We have the MIBs of other models only.
    "asentria-siteboss-360": "SITEBOSS-360-STD-MIB",
    "asentria-siteboss-571": "SITEBOSS-571-STD-MIB",
    "asentria-siteboss-572": "SITEBOSS-572-STD-MIB",
    "commscope-andrew": "WIRELESS-INNOVATIONS-PRODUCTS-MIB",
    "controlbyweb-x410": None,  # Its states are text, which the MIB does not list.
    "cyberpower-ups": "CPS-MIB:UPS-MIB",
    "dps-netguardian": None,  # Its states are text, which the MIB does not list.
    "eaton-ups": "XUPS-MIB:UPS-MIB",
    "eltek-smartpack": "SP2-MIB",
    "fiplex-traps": None,  # No MIB is public.
    "flexwave-prism": "ADC-FLEXWAVE-URH-MIB",
    "ict-modular": "ICT-MODULAR-POWER-MIB",
    "ict-platinum": "ICT-PLATINUM-SERIES-MIB",
    "moxa-e1242": "MOXA-IO-E1242-MIB",
    "moxa-e2210": "MOXA-IO-E2210-MIB",
    "reference-bda": None,  # Our own objects.
    "rfc1628-ups": "UPS-MIB",
    "tait-tb9300": "TAIT-INFRA93SERIES-MIB",
    "tycon-tpdin2": "TPDIN2-MIB",
    "tycon-tpdin3": "TPDIN3-MIB",
}
CHECKED = [name for name, modules in MODULES.items() if modules]
# The branch under which the values of each list of active alarms are defined.
WELL_KNOWN_ALARMS = {
    "upsAlarmDescr": "1.3.6.1.2.1.33.1.6.3",
    "xupsAlarmDescr": "1.3.6.1.4.1.534.1.7",
}
MEANINGS = ("normal", "alarm", "unknown", "not_fitted", "enabled", "disabled", "open", "closed")
# A value so named must be an alarm of some signal.
FAULT = re.compile(
    r"fail|fault|bypass|^off$|offline|sleep|low$|depleted|defect|critical|major", re.I
)


@dataclass
class Definition:
    name: str
    has_syntax: bool
    enum: dict  # Label by value.
    flags: set  # As profiles number them.


class Mib:
    def __init__(self, modules):
        self.command = ("snmptranslate", "-M", f"{MIBS}:{ROOTS}", "-m", modules)
        listing = run(*self.command, "-Tz").stdout
        self.names = {oid: name for name, oid in re.findall(r'"(\S+)"\s+"([\d.]+)"', listing)}

    def object_of(self, point):
        """The leaf of the MIB that `point` is, or is an instance of. None if there is none."""
        oid = point
        while oid and oid not in self.names:
            oid = oid.rpartition(".")[0]
        return oid if oid and not self.children(oid) else None

    @functools.cache
    def children(self, parent):
        return [oid for oid in self.names if oid.rpartition(".")[0] == parent]

    @functools.cache
    def define(self, oid):
        text = run(*self.command, "-Td", oid).stdout
        syntax = re.search(r"^\s*SYNTAX\s(.*)", text, re.M)
        labels = re.findall(r"([\w-]+)\((-?\d+)\)", syntax[1] if syntax else "")
        flags = {int(n) for n, what in re.findall(r"Flag\s+(\d+):\s+(\S+)", text) if what != "<Not"}
        flags |= {int(n) + 1 for n in re.findall(r"\bbit\s+(\d+)", text)}
        return Definition(self.names[oid], bool(syntax), {int(n): s for s, n in labels}, flags)

    def well_known_alarms(self, column):
        under = self.children(WELL_KNOWN_ALARMS[self.names[column]])
        return {oid for oid in under if not self.children(oid) and not self.define(oid).has_syntax}


@functools.cache
def mib_of(name):
    return Mib(MODULES[name])


def load(name):
    return yaml.safe_load((PROFILES / f"{name}.yaml").read_text())


def listed(value):
    return [] if value is None else value if isinstance(value, list) else [value]


def mappings_in(node):
    if isinstance(node, dict):
        yield node
    if isinstance(node, (dict, list)):
        for child in node.values() if isinstance(node, dict) else node:
            yield from mappings_in(child)


def sources_in(profile):
    """Each signal, switch, input, trap value and condition, with the point that it reads."""
    for source in mappings_in(profile):
        if "reading" not in source and "control" not in source:
            for key in ("at", "any_row_of", "column", "value", "count"):
                yield from ((source, key, point) for point in listed(source.get(key)))


def values_of(source, *keys):
    return {value for key in keys for value in listed(source.get(key))}


def named_by(sources, key):
    harmless = [item for source in sources for item in listed(source.get("harmless"))]
    return set().union(
        *(values_of(s, key) for s in sources), *(values_of(h, "is") for h in harmless)
    )


def enum_gaps(definition, sources):
    defined = set(definition.enum)
    for source in sources:
        given = values_of(source, "is", *MEANINGS)
        yield from (f"{value} is not in the MIB" for value in given - defined)
        if "is" not in source:
            yield from (f"{definition.enum[value]} has no meaning" for value in defined - given)
    signals = [source for source in sources if "signal" in source]
    for value in defined - named_by(signals, "alarm") if signals else ():
        if FAULT.search(definition.enum[value]):
            yield f"{definition.enum[value]} raises nothing"


def alarm_list_gaps(mib, column, sources):
    named = named_by(sources, "alarm")
    yield from (f"{mib.names[oid]} has no meaning" for oid in mib.well_known_alarms(column) - named)
    yield from (f"{oid} is not in the MIB" for oid in named - set(mib.names))
    if not all("count" in source for source in sources if "signal" in source):
        yield "its count is not checked"


def flag_gaps(definition, sources):
    named = named_by(sources, "flag")
    yield from (f"flag {flag} has no meaning" for flag in definition.flags - named)
    yield from (f"flag {flag} is not in the MIB" for flag in named - definition.flags)


def gaps(profile, mib):
    """Every way in which the profile and the MIB disagree."""
    found, readers = [], {}
    for source, key, point in sources_in(profile):
        if not (oid := mib.object_of(point)):
            found.append(f"{point} is not in the MIB")
        elif key != "count":
            readers.setdefault(oid, []).append(source)
    for oid, sources in readers.items():
        definition = mib.define(oid)
        problems = list(enum_gaps(definition, sources)) if definition.enum else []
        is_list, has_flags = definition.name in WELL_KNOWN_ALARMS, any("flag" in s for s in sources)
        if is_list:
            problems += alarm_list_gaps(mib, oid, sources)
        if has_flags:
            problems += flag_gaps(definition, sources)
        if (is_list or has_flags) and not any(source.get("catch_all") for source in sources):
            problems.append("nothing catches what the MIB does not name")
        found += [f"{definition.name}: {problem}" for problem in problems]
    return found


def test_every_snmp_profile_that_judges_values_has_its_mib_named_here():
    judging = {
        file.stem
        for file in PROFILES.glob("*.yaml")
        if "1.3.6.1" in file.read_text()
        and any(values_of(source, "alarm", "closed") for source in mappings_in(load(file.stem)))
    }
    assert judging <= set(MODULES)


@pytest.mark.parametrize("name", CHECKED)
def test_a_profile_gives_a_meaning_to_all_that_its_mib_defines(name):
    assert gaps(load(name), mib_of(name)) == []


@pytest.mark.parametrize("model", [360, 571, 572])
def test_a_siteboss_s_polarity_is_the_one_that_its_mib_describes(model):
    name = f"asentria-siteboss-{model}"
    inputs, mib = load(name)["inputs"], mib_of(name)

    def description(oid):
        return " ".join(run(*mib.command, "-Td", oid).stdout.split())

    assert "{open} (open) or {closed} (closed)".format(**inputs) in description(inputs["column"])
    assert f"{inputs['when']['is']}=contact closure" in description(inputs["when"]["column"])


@pytest.mark.parametrize("name, read", [("tycon-tpdin2", "voltage1"), ("tycon-tpdin3", "v1int")])
def test_a_tpdin_is_read_at_its_first_voltage(name, read):
    [reading], mib = load(name)["readings"], mib_of(name)
    assert mib.names[mib.object_of(reading["at"])] == read


@pytest.mark.parametrize(
    "name, old, new, gap",
    [
        ("rfc1628-ups", "alarm: [2, 4]", "alarm: [2]", "upsOutputSource: bypass has no meaning"),
        (
            "rfc1628-ups",
            "normal: [3, 5, 6, 7], alarm: [2, 4]",
            "normal: [3, 4, 5, 6, 7], alarm: [2]",
            "upsOutputSource: bypass raises nothing",
        ),
        ("rfc1628-ups", "- 1.3.6.1.2.1.33.1.6.3.16", "#", "upsAlarmFanFailure has no meaning"),
        ("rfc1628-ups", "catch_all: true", "catch_all: false", "nothing catches"),
        ("eaton-ups", "- 1.3.6.1.4.1.534.1.7.51", "#", "xupsOutputNotProtected has no meaning"),
        ("apc-ups", "flag: [5, 21, 33]", "flag: [5, 21]", "flag 33 has no meaning"),
        ("apc-ups", "flag: [4, 8]", "flag: [4]", "flag 8 has no meaning"),
        ("cyberpower-ups", "alarm: 11,", "alarm: [11, 12],", "12 is not in the MIB"),
        ("cyberpower-ups", "1.1.1.2.2.5.0", "1.1.1.2.2.99.0", "2.2.99.0 is not in the MIB"),
        ("flexwave-prism", "disabled: 2, unknown: -1", "disabled: 2", "undefined has no meaning"),
        ("ict-modular", "closed: 3, unknown: 1", "closed: 3", "inactive has no meaning"),
        ("akcp-sensorprobe", "open: [4, 6]", "open: [4]", "lowCritical has no meaning"),
        ("asentria-siteboss-571", "14.1.1.1.1.6", "20.1.1.1.1.6", "is not in the MIB"),
        ("commscope-andrew", "    unknown: 0\n", "", "alarmPerceivedSeverity: indeterminate"),
    ],
)
def test_a_dropped_or_invented_value_is_noticed(name, old, new, gap):
    changed = yaml.safe_load((PROFILES / f"{name}.yaml").read_text().replace(old, new))
    assert any(gap in found for found in gaps(changed, mib_of(name)))
