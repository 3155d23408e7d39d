"""Measures how much of the built-in profiles `profiles draft` recovers from their makers' MIBs.

A pair is a built-in profile and one signal that it reports, by poll or trap, of itself or a remote.
A pair is recovered if a live entry of the draft gives that signal from a source that the profile
also uses for it, and the two share an alarm value and contradict each other in none. Entries that
are commented out do not count. Any other live entry for a signal is an extra, which a user must
review for nothing, or which the profile's author passed over. `pytest -s` prints the figures.
"""

import functools
import re

import pytest
import yaml

from processes import BDAWATCH, ROOT
from samples import RECORDINGS

MIBS, WALKS = RECORDINGS / "mibs", RECORDINGS / "walks"
PROFILES = ROOT / "lib" / "profiles"
pytestmark = pytest.mark.skipif(not MIBS.is_dir(), reason="there are no MIBs")

# Each SNMP profile that has signals: its MIB, and a recording if there is one.
SOURCES = {
    "alpha-cordex": ("ALPHA-RESOURCE-MIB", "cxc_e3"),
    "apc-ups": ("PowerNet-MIB", "apc_smt750x-nmc2"),
    "commscope-andrew": ("WIRELESS-INNOVATIONS-PRODUCTS-MIB.mib", None),
    "cyberpower-ups": ("CPS-MIB", "cyberpower_pr2200rt2uc"),
    "eaton-ups": ("XUPS-MIB", "eatonups"),
    "eltek-smartpack": ("SP2-MIB", "enexus_smartpacks"),
    "flexwave-prism": ("ADC-FLEXWAVE-URH-MIB.mib", None),
    "ict-modular": ("ICT-MODULAR-POWER-MIB", "ict-mps"),
    "ict-platinum": ("ICT-PLATINUM-SERIES-MIB", None),
    "rfc1628-ups": ("UPS-MIB", "generex-ups_cs141"),
}
WITHOUT_MIB = {"fiplex-traps", "reference-bda"}


def listed(value):
    return [] if value is None else value if isinstance(value, list) else [value]


def entries(profile):
    remotes = profile.get("remotes") or {}
    lists = (profile.get("signals"), remotes.get("signals"), profile.get("traps"))
    return [entry for each in lists for entry in listed(each) if "signal" in entry]


def meanings(entry):
    """What the entry takes for an alarm and for normal, as two sets of (source, value)."""
    if "trap" in entry and "alarm" not in entry:
        return tuple({(oid, "") for oid in listed(entry.get(k))} for k in ("trap", "cleared_by"))
    points = listed(entry.get("at") or entry.get("any_row_of") or entry["trap"])
    parts = listed(entry.get("flag", entry.get("bit", entry.get("value", ""))))
    sources = [(point, part) for point in points for part in parts]
    for side, other in (("alarm_below", "alarm_above"), ("alarm_above", "alarm_below")):
        if side in entry:
            return {(s, side) for s in sources}, {(s, other) for s in sources if other not in entry}
    return tuple(
        {(source, str(value)) for source in sources for value in listed(entry.get(key))}
        for key in ("alarm", "normal")
    )


def contradicts(entry, ours):
    alarm, normal = meanings(entry)
    our_alarm, our_normal = (
        set().union(*(meanings(each)[side] for each in ours)) for side in (0, 1)
    )
    return bool(alarm & (our_normal - our_alarm) or normal & our_alarm)


def agrees(entry, ours):
    shared = any(meanings(entry)[0] & meanings(each)[0] for each in ours)
    return shared and not contradicts(entry, ours)


def built_in(name):
    by_signal = {}
    for entry in entries(yaml.safe_load((PROFILES / f"{name}.yaml").read_text())):
        by_signal.setdefault(entry["signal"], []).append(entry)
    return by_signal


@functools.cache
def draft(name, recorded):
    mib, walk = SOURCES[name]
    more = ("--recording", WALKS / f"{walk}.snmprec") if recorded and walk else ()
    return BDAWATCH.ok("profiles", "draft", "--mib", MIBS / mib, *more)


def proposals(text):
    """Each entry for a signal, whether it is live, and whether it is marked REVIEW."""
    found = re.findall(r"(# REVIEW.*\n)? *(# )?- (\{signal: .*\})\n", text)
    return [(yaml.safe_load(entry), not comment, bool(mark)) for mark, comment, entry in found]


def score(name, recorded):
    ours, proposed = built_in(name), proposals(draft(name, recorded))
    live = [entry for entry, is_live, _ in proposed if is_live]
    assert live == entries(yaml.safe_load(draft(name, recorded)))
    right = [entry for entry in live if agrees(entry, ours.get(entry["signal"], []))]
    missed = sorted(set(ours) - {entry["signal"] for entry in right})
    print(
        f"{name:18} {len(ours) - len(missed)}/{len(ours)}, {len(live) - len(right):2} live extras,"
        f" {len(proposed) - len(live):2} commented out, missed: {' '.join(missed)}"
    )
    return len(ours), len(missed), len(live) - len(right)


def test_every_snmp_profile_with_signals_is_measured():
    snmp = [file.stem for file in PROFILES.glob("*.yaml") if "1.3.6.1" in file.read_text()]
    assert {name for name in snmp if built_in(name)} == set(SOURCES) | WITHOUT_MIB


def test_the_mibs_alone_give_four_fifths_of_the_signals_with_few_extras():
    pairs, missed, extras = map(sum, zip(*(score(name, False) for name in SOURCES)))
    print(f"{pairs - missed} of {pairs} recovered, with {extras} live extras")
    assert pairs - missed >= 0.8 * pairs
    assert extras <= 2 * (pairs - missed)


def test_a_recording_names_the_alarms_that_a_mib_does_not():
    scores = {name: score(name, True) for name in SOURCES}
    pairs, missed, extras = map(sum, zip(*scores.values()))
    print(f"{pairs - missed} of {pairs} recovered, with {extras} live extras")
    assert scores["alpha-cordex"][1] <= 1


@pytest.mark.parametrize("recorded", [False, True])
@pytest.mark.parametrize("name", SOURCES)
def test_no_wrong_polarity_is_unmarked(name, recorded):
    ours = built_in(name)
    wrong = [
        (entry, marked)
        for entry, _, marked in proposals(draft(name, recorded))
        if contradicts(entry, ours.get(entry["signal"], []))
    ]
    print(*wrong, sep="\n", end="")
    assert [entry for entry, marked in wrong if not marked] == []


@pytest.mark.parametrize(
    "ours, inverted",
    [
        ("{at: 1.3.0, normal: 1, alarm: 2}", "{at: 1.3.0, normal: 2, alarm: 1}"),
        ("{at: 1.3.0, normal: 1, alarm: [2, 3]}", "{at: 1.3.0, normal: [1, 3], alarm: 2}"),
        ("{trap: 1.3.1, cleared_by: 1.3.2}", "{trap: 1.3.2, cleared_by: 1.3.1}"),
        ("{at: 1.3.0, alarm_below: 50}", "{at: 1.3.0, alarm_above: 50}"),
    ],
)
def test_the_measure_notices_a_wrong_polarity(ours, inverted):
    ours, inverted = yaml.safe_load(ours), yaml.safe_load(inverted)
    assert agrees(ours, [ours]) and contradicts(inverted, [ours]) and not agrees(inverted, [ours])


def test_the_drafting_code_knows_no_vendor_and_no_built_in_profile():
    code = "".join(file.read_text() for file in (PROFILES / "drafting").iterdir())
    assert not re.search(r"catalog\.h|BuiltIn|1\.3\.6\.1\.4\.1\.\d|1, 3, 6, 1, 4, 1, \d", code)
    makers = {file.stem.split("-")[0] for file in PROFILES.glob("*.yaml")} - {"reference", "deep"}
    words = set(re.findall(r"[a-z0-9]+", code.lower()))
    assert not words & makers
    mibs = "".join((MIBS / mib).read_text("latin-1") for mib, _ in SOURCES.values())
    objects = re.findall(r"([a-z]+[A-Z]\w+)\s+(?:OBJECT|TRAP|NOTIFICATION)-TYPE", mibs)
    assert not words & {name.lower() for name in objects}
