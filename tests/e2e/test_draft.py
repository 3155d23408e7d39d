"""`profiles draft`, on an invented MIB with vendors' mistakes put in, and on real ones."""

import re
import shutil
from pathlib import Path

import pytest
import yaml

from processes import BDAWATCH
from samples import RECORDINGS

EXAMPLE = Path(__file__).with_name("EXAMPLE-BDA-MIB.txt").read_text()
P = "1.3.6.1.4.1.32473.88"
MIBS = RECORDINGS / "mibs"
needs_mibs = pytest.mark.skipif(not MIBS.is_dir(), reason="there are no vendor MIBs")


def draft(*arguments):
    return BDAWATCH.cli("profiles", "draft", "--mib", *arguments)


def drafted(*arguments):
    return BDAWATCH.ok("profiles", "draft", "--mib", *arguments)


def line_of(text, words):
    return text[: text.index(words)].count("\n") + 1


def marked(text, words):
    return "# REVIEW" in text.splitlines()[line_of(text, words) - 2]


def test_one_file_gives_signals_traps_and_bands_and_marks_each_guess(lab):
    text = drafted(lab.write("unit.mib", EXAMPLE))
    profile = yaml.safe_load(text)
    assert [list(signal.values()) for signal in profile["signals"]] == [
        ["ac_power_loss", f"{P}.2.0", [1], [2]],
        ["donor_antenna_malfunction", f"{P}.1.0", [1], [0], [2]],
    ]
    assert marked(text, "signal: ac_power_loss") and not marked(text, "signal: donor")
    assert f"# - {{signal: oscillation, at: {P}.3.0, normal: [], alarm: []}}" in text
    assert [list(rule.values()) for rule in profile["traps"]] == [
        ["battery_charger_failure", f"{P}.0.1", f"{P}.0.2"],
        ["high_temperature", f"{P}.0.3", f"{P}.5", [1], [2]],
    ]
    [bands] = profile["bands"]
    assert [(each["reading"], each["divide_by"]) for each in bands["readings"]] == [
        ("uplink_gain_db", 10)
    ]
    assert bands["switches"] == [
        {"switch": "uplink_enabled", "at": f"{P}.6.1.4", "enabled": [2], "disabled": [1]}
    ]
    assert not bands["controls"]
    assert "# - {control: uplink_gain_db, min: 50, max: 80, step: 0.1}" in text


def test_a_recording_settles_scale_index_and_presence(lab):
    rows = f"{P}.1.1|2|0\n{P}.4.0|2|2710\n{P}.6.1.1.7|4|800\n{P}.6.1.2.7|2|655\n"
    walk = lab.write("unit.snmprec", rows)
    text = drafted(lab.write("unit.mib", EXAMPLE), "--recording", walk)
    assert 'the recording has "0", which reads ALARM' in text
    assert "# - {signal: ac_power_loss" in text and "it is not in the recording" in text
    values = BDAWATCH.json("profiles", "test", walk, "--profile", lab.write("unit.yaml", text))
    assert values["signals"] == {"donor_antenna_malfunction": "ALARM"}
    assert values["readings"] == {"battery_volts": 27.1}
    [band] = values["bands"]
    assert (band["band"], band["readings"]) == ("800", {"uplink_gain_db": 65.5})


@pytest.mark.parametrize(
    "old, new",
    [
        ("FROM SNMPv2-TC;", "FROM SNMPv2-TC"),
        (", enterprises FROM", " FROM"),
        ("ok(1), notFitted(2) }", "OK (1) not_fitted(2), }"),
        ("SYNTAX Health", "SYNTAX health"),
        ("exMainsOk", "Ex_Mains_Ok"),
        ("MAX-ACCESS", "ACCESS"),
        ("    STATUS current\n", ""),
        ('"The roof antenna."', '"The "roof" antenna, 6" long."'),
        ('"The roof antenna."', '"The roof antenna.'),
        ('"The roof antenna."', '"The one called "roof"\n antenna."'),
        ('"The roof antenna."', "“The roof antenna.”"),
        ("exMainsOk", "----- a rule -- and words\nexMainsOk"),
        ("{ enterprises 32473 88 }", "{ iso(1) org(3) 6 1 4 1 32473 88 }"),
        ("\nEND", ""),
        ("\n", "\r"),
    ],
)
def test_a_vendors_mistake_changes_nothing(lab, old, new):
    assert old in EXAMPLE
    clean = drafted(lab.write("clean.mib", EXAMPLE))
    mistaken = drafted(lab.write("unit.mib", EXAMPLE.replace(old, new)))
    assert yaml.safe_load(mistaken) == yaml.safe_load(clean)


def test_a_broken_definition_is_skipped_with_its_line(lab):
    result = draft(lab.write("unit.mib", EXAMPLE.replace("{ example 2 }", "{ example two }")))
    warning = f"unit.mib:{line_of(EXAMPLE, 'exMainsOk')}: exMainsOk has no valid"
    assert warning in result.stderr and warning in result.stdout
    assert "donor_antenna" in result.stdout and "ac_power_loss" not in result.stdout


@pytest.mark.parametrize(
    "text, error",
    [
        ("Installation manual", "unit.mib: not a MIB"),
        ("\n\0", "unit.mib:2: "),
        (EXAMPLE[: EXAMPLE.index("The supply")], "unit.mib:23: the file ends within exMainsOk"),
        (EXAMPLE.replace("{ enterprises", "{ nowhere"), "unit.mib:8: nowhere is not defined"),
        (EXAMPLE.replace("{ enterprises", "{ exTraps"), "unit.mib:8: an OID is defined by itself"),
        (
            EXAMPLE.replace("{ enterprises", "{ maker").replace(";", " maker FROM MAKER-MIB;"),
            "unit.mib:8: maker is imported from MAKER-MIB",
        ),
    ],
    ids=["manual", "binary", "cut", "no parent", "loop", "no import"],
)
def test_a_mib_that_cannot_be_used_is_refused_with_its_place(lab, text, error):
    result = draft(lab.write("unit.mib", text))
    assert (result.returncode, result.stdout) == (2, "") and error in result.stderr


def test_a_root_narrows_the_draft_and_a_wrong_root_or_recording_is_refused(lab):
    file = lab.write("unit.mib", EXAMPLE)
    assert "signals" not in yaml.safe_load(drafted(file, "--root", f"{P}.6"))
    assert "complete these" in draft(file, "--root", f"{P}.3").stderr
    assert "defines nothing under" in draft(file, "--root", f"{P}.99").stderr
    assert "not a numeric OID" in draft(file, "--root", "example").stderr
    other = lab.write("other.snmprec", "1.3.6.1.2.1.1.1.0|4|A printer\n")
    assert "none of the objects" in draft(file, "--recording", other).stderr


@needs_mibs
def test_a_draft_of_the_flexwave_mib_finds_gain_power_and_the_switch():
    text = drafted(MIBS / "ADC-FLEXWAVE-URH-MIB.mib")
    bands = yaml.safe_load(text)["bands"]
    base = "1.3.6.1.4.1.2014.15.2.1"
    found = [(s["reading"], s["at"]) for table in bands for s in table.get("readings") or []]
    assert ("uplink_gain_db", f"{base}.1.6.1.1.1.1.8") in found
    assert ("downlink_gain_db", f"{base}.1.6.1.1.1.1.7") in found
    assert ("downlink_output_dbm", f"{base}.2.9.1.1.1.3") in found
    assert bands[0]["switches"] == [
        {"switch": "rf_enabled", "at": f"{base}.1.6.1.1.1.1.5", "enabled": [1], "disabled": [2]}
    ]
    assert "# - {control: uplink_gain_db, min: 0, max: 31, step: 1}" in text


@needs_mibs
def test_a_draft_of_ups_mib_alone_in_its_folder_reads_a_real_recording(lab):
    file = lab.write("draft.yaml", drafted(shutil.copy(MIBS / "UPS-MIB", lab.folder)))
    walk = RECORDINGS / "walks" / "deltaups_rfc1628string.snmprec"
    values = BDAWATCH.json("profiles", "test", walk, "--profile", file)
    signals, readings = values["signals"], values["readings"]
    assert (signals["ac_power_loss"], signals["low_battery"]) == ("NORMAL", "ALARM")
    assert (readings["battery_charge_percent"], readings["battery_volts"]) == (29, 55.4)


@needs_mibs
def test_a_missing_import_is_named(lab):
    result = draft(shutil.copy(MIBS / "ADC-FLEXWAVE-URH-MIB.mib", lab.folder))
    assert "ADC-FWU-URH-TC-MIB" in result.stderr


@needs_mibs
def test_every_real_mib_is_parsed_and_no_control_is_live():
    for file in sorted(MIBS.iterdir()):
        if b" MACRO" in file.read_bytes():
            continue  # It defines the language.
        result = draft(file)
        if result.returncode == 0:
            bands = yaml.safe_load(result.stdout).get("bands") or []
            assert not any(table.get("controls") for table in bands), file
        else:
            assert re.search("does not settle|no objects|same folder", result.stderr), file
        assert not re.search("no valid|quotation|not defined", result.stderr), file
