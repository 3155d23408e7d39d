"""Recordings of real equipment, served by snmpsimd. They are not ours to ship, so these tests are
skipped unless BDAWATCH_RECORDINGS, or a folder beside the project, holds them."""

import csv
import json
import os
import shutil

import pytest

from county import device, fleet, site
from devices import probed, snmp
from processes import AGENT, free_port, temporary_lab, wait_for
from samples import RECORDINGS

pytestmark = pytest.mark.skipif(not RECORDINGS.is_dir(), reason="there are no recordings")

WALKS = {
    "apc-ups": ["apc_smart1500", "apc_smt750x-nmc2", "apc_smtl1000-nmc3", "apc_sua750i"],
    "rfc1628-ups": (
        "cxc_ups deltaups_rfc1628string eatonupsm2_9px generex-ups_cs121 "
        "generex-ups_cs141 marathonups poweralert_2 poweralert_ups"
    ).split(),
    "alpha-cordex": ["cxc_e3"],
    "asentria-siteboss": ["siteboss550"],
    "cyberpower-ups": ["cyberpower_cp1000pfclcd", "cyberpower_pr2200rt2uc"],
    "eaton-ups": ["eatonups"],
    "eltek-smartpack": ["enexus_smartpacks", "enexus_smartpacks-version-214", "enexus_sp2touch"],
    "himoinsa-generator": ["himoinsa-gensets"],
    "ict-modular": ["ict-mps"],
    "asentria-siteboss-360": ["siteboss360_siteboss360"],
    "akcp-sensorprobe": ["akcp_serverprobe8"],
    "tycon-tpdin2": ["tpdin"],
    "tycon-tpdin3": ["tpdin3"],
}
RECEIVERS = {"tait-tb9300": ["tait-infra93_tb9300"]}
# The recordings that no profile can read, each with the reason.
UNREADABLE = {}
CONTACTS = {"siteboss550": 90, "siteboss360_siteboss360": 48, "akcp_serverprobe8": 5}

# What a recording shows, and expected.tsv has no row for.
FURTHER_VALUES = {
    "generex-ups_cs141": {"standby_unavailable": "ALARM"},  # upsOutputSource: bypass
    "tpdin": {"battery_volts": "54.1"},
    "tpdin3": {"battery_volts": "55.3"},
}


@pytest.fixture(scope="module")
def address():
    # As root snmpsimd becomes nobody, who cannot enter pytest's own folders.
    with temporary_lab() as lab:
        lab.folder.chmod(0o777)
        (lab.folder / "walks").mkdir()
        for walk in (RECORDINGS / "walks").iterdir():
            shutil.copyfile(walk, lab.folder / "walks" / walk.name)
        address = f"127.0.0.1:{free_port()}"
        lab.spawn(
            "snmpsimd",
            "/usr/bin/snmpsimd",
            *(f"--data-dir={lab.folder}/walks", f"--cache-dir={lab.folder}/cache"),
            f"--agent-udpv4-endpoint={address}",
            *(["--process-user=nobody", "--process-group=nogroup"] if os.geteuid() == 0 else []),
        )
        ask = ("-v2c", "-c", "marathonups", "-t", "0.2", address, "1.3.6.1.2.1.1.2.0")
        wait_for(lambda: snmp(lab, "snmpget", *ask).returncode == 0, "snmpsimd", timeout=120)
        yield address


@pytest.mark.parametrize("version", ["1", "2c"])
@pytest.mark.parametrize("profile, walk", [(p, w) for p, walks in WALKS.items() for w in walks])
def test_probe_gives_the_expected_values(address, profile, walk, version):
    values = probed(f"snmp://{address}", "--community", walk, "--snmp-version", version)
    with open(RECORDINGS / "expected.tsv") as table:
        rows = [row for row in csv.DictReader(table, delimiter="\t") if row["walk"] == walk]
    expected = FURTHER_VALUES.get(walk, {}) | {row["field"]: row["value"] for row in rows}
    found = {**values["signals"], **{name: f"{n:g}" for name, n in values["readings"].items()}}

    assert values["profile"] == profile
    assert found or len(values["inputs"]) == CONTACTS[walk]
    exact = {field: value for field, value in expected.items() if value != "not ALARM"}
    assert {field: found.get(field, "absent") for field in exact} == exact
    alarms = {name for name, state in values["signals"].items() if state == "ALARM"}
    assert alarms == {field for field, value in expected.items() if value == "ALARM"}
    assert "UNKNOWN" not in values["signals"].values()


@pytest.mark.parametrize(
    "walk, minutes",
    [
        ("enexus_smartpacks", 4500),
        ("enexus_smartpacks-version-214", 363),
        ("enexus_sp2touch", 12000),
    ],
)
def test_an_eltek_gives_its_runtime_and_the_state_of_its_battery(address, walk, minutes):
    values = probed(f"snmp://{address}", "--community", walk)
    assert values["readings"]["battery_runtime_minutes"] == minutes
    assert values["signals"]["low_battery"] == "NORMAL"


def test_no_row_of_the_expected_values_goes_untried():
    with open(RECORDINGS / "expected.tsv") as table:
        named = {row["walk"] for row in csv.DictReader(table, delimiter="\t")}
    assert named and named <= {walk for walks in WALKS.values() for walk in walks}


def test_a_tait_base_station_gives_its_noise_floor(address):
    values = probed(f"snmp://{address}", "--community", "tait-infra93_tb9300")
    assert (values["profile"], values["serial"]) == ("tait-tb9300", "18271180")
    assert values["readings"] == {"noise_floor_dbm": -127.75}


@pytest.mark.parametrize("walk", sorted(file.stem for file in RECORDINGS.glob("walks/*")))
def test_every_recording_is_read_with_a_profile_that_probe_chooses(address, walk):
    result = AGENT.cli("probe", f"snmp://{address}", "--community", walk, "-o", "json")
    if walk in UNREADABLE:
        assert result.returncode == 1, "it can be read now, so take it off the list"
        return
    assert result.returncode == 0, result.stderr
    values = json.loads(result.stdout)
    assert walk in (WALKS | RECEIVERS)[values["profile"]]
    known = [state for state in values["signals"].values() if state != "UNKNOWN"]
    assert known or values["readings"] or values["inputs"]


def test_contacts_have_the_positions_that_were_recorded(address):
    siteboss = probed(f"snmp://{address}", "--community", "siteboss360_siteboss360")["inputs"]
    assert (siteboss["11.2.1"], siteboss["200.2.1"]) == ("open", "closed")
    akcp = probed(f"snmp://{address}", "--community", "akcp_serverprobe8")["inputs"]
    assert akcp == dict.fromkeys("12345", "closed")


def test_a_ups_at_29_percent_ends_in_an_email(address, county, hooks, mail):
    plan = fleet(hooks, site("harbor", device(f"snmp://{address}", id="ups", role="power")))
    plan["credentials"][0]["snmp"]["community"] = "deltaups_rfc1628string"
    plan["smtp"] = mail.settings
    plan["recipients"][2]["email"] = {"to": "shop@example.org"}
    county.monitor(plan)

    message = mail.wait("low_battery")
    assert message["To"] == "shop@example.org"
    assert message["Subject"] == "ALARM: Harbor: Low battery"
    assert "charge 29%" in message.get_body(["plain"]).get_content()
    county.settle("harbor")
    assert len(mail.messages) == 1
    assert hooks.story("fire") == []
