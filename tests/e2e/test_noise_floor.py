"""A tower's noise floor, from the recording of a Tait TB9300 under snmpsimd. Only its slots' levels
and gates are ours, and follow the BDAs' uplink switches."""

import json
import os
import shutil
import time
from pathlib import Path
from types import SimpleNamespace

import pytest

from county import device, fleet, seconds, site
from devices import OFF, ON, UPLINK_SWITCH, Snmpd, probed, snmp
from processes import BDAWATCH, free_port, temporary_lab, wait_for
from samples import RECORDINGS

pytestmark = pytest.mark.skipif(not RECORDINGS.is_dir(), reason="there are no recordings")

RECEIVER = "1.3.6.1.4.1.3570.2.2.2.1.2.2.4"
LIVE = [f"{RECEIVER}.{n}.0" for n in (2, 3, 4, 5)]  # Two levels, then their gates.
OPEN, SHUT = 1, 2
QUIET, NOISY, CALLER = -12775, -10800, -7500
RISEN = "noise_floor_risen"


@pytest.fixture
def tait(web):
    """`slots` returns the values of LIVE."""
    tait = SimpleNamespace(slots=lambda: (QUIET, QUIET, SHUT, SHUT))
    air = web({"/air": lambda asked: asked.reply(200, json.dumps(dict(zip(LIVE, tait.slots()))))})
    recorded = (RECORDINGS / "walks" / "tait-infra93_tb9300.snmprec").read_text().splitlines()
    lines = [
        f"{oid}|2:tower|{air.endpoint}/air" if (oid := line.split("|")[0]) in LIVE else line
        for line in recorded
    ]
    # As root snmpsimd becomes nobody, who cannot enter pytest's own folders.
    with temporary_lab() as lab:
        lab.folder.chmod(0o777)
        for folder in ("walks", "modules"):
            (lab.folder / folder).mkdir()
        (lab.folder / "walks" / "tait.snmprec").write_text("\n".join(lines) + "\n")
        module = Path(__file__).with_name("snmpsim_tower.py")
        shutil.copyfile(module, lab.folder / "modules" / "tower.py")
        address = f"127.0.0.1:{free_port()}"
        lab.spawn(
            *("snmpsimd", "/usr/bin/snmpsimd", f"--agent-udpv4-endpoint={address}"),
            *(f"--data-dir={lab.folder}/walks", f"--cache-dir={lab.folder}/cache"),
            f"--variation-modules-dir={lab.folder}/modules",
            *(["--process-user=nobody", "--process-group=nogroup"] if os.geteuid() == 0 else []),
        )
        ask = ("-v2c", "-c", "tait", "-t", "0.2", address, "1.3.6.1.2.1.1.2.0")
        wait_for(lambda: snmp(lab, "snmpget", *ask).returncode == 0, "snmpsimd", timeout=120)
        tait.endpoint = f"snmp://{address}"
        yield tait


def watch_ridge(lab, county, hooks, tait, **settings):
    """Returns three BDAs, in order of distance."""
    units = [Snmpd(lab) for _ in range(3)]
    sites = [
        site(
            f"site-{n}",
            device(unit.endpoint),
            location={"latitude": 34.01 + n / 100, "longitude": -118},
        )
        for n, unit in enumerate(units)
    ]
    sites.append(site("tower", device(tait.endpoint, "rx", "receiver", credential="tait")))
    sites = [{"agent": "all", **each, "donor_site": "ridge"} for each in sites]
    plan = fleet(hooks, *sites, **settings)
    plan["credentials"].append({"id": "tait", "snmp": {"community": "tait"}})
    plan["donor_sites"] = [{"id": "ridge", "location": {"latitude": 34, "longitude": -118}}]
    county.monitor(plan)
    for name in ("site-1", "site-2", "tower"):
        county.await_status(name, lambda d: "values" in d, "a first poll")
    return units


def history(county, *flags):
    [receiver] = county.json("noise", "ridge", "--history", *flags)["receivers"]
    return receiver


def test_only_a_slot_whose_gate_is_shut_gives_the_floor(tait):
    def floor(*slots):
        tait.slots = lambda: slots
        return probed(tait.endpoint, "--community", "tait")["readings"].get("noise_floor_dbm")

    assert floor(QUIET, -12768, SHUT, SHUT) == -127.75
    assert floor(CALLER, -12768, OPEN, SHUT) == -127.68
    assert floor(QUIET, CALLER, SHUT, OPEN) == -127.75
    assert floor(CALLER, CALLER, OPEN, OPEN) is None
    assert floor(-8888, -8888, SHUT, SHUT) is None


def test_a_rise_reaches_the_shop_and_a_hunt_from_then_names_the_culprit(lab, county, hooks, tait):
    units = watch_ridge(lab, county, hooks, tait, noise_after="1s")
    ana = county.technician()
    assert "no receiver that you can see at ridge" in ana.refused("hunt", "ridge", status=2)
    wait_for(lambda: "usual_dbm" in history(county), "the usual level", timeout=60)
    air = SimpleNamespace(busy_at_next_mute=True, busy=False)

    def slots():
        muted = units[1].get(UPLINK_SWITCH) == OFF
        if muted and air.busy_at_next_mute:
            air.busy, air.busy_at_next_mute = True, False
        level = QUIET if muted else NOISY
        return (CALLER, CALLER, OPEN, OPEN) if air.busy else (CALLER, level, OPEN, SHUT)

    rose = time.time()
    tait.slots = slots
    assert "bdawatch hunt ridge" in hooks.wait("shop", "ALARM", RISEN)["text"]
    alarm = county.alarm(RISEN)
    assert seconds(alarm["raised_at"]) > rose - 1
    assert seconds(alarm["raised_at"]) <= seconds(alarm["recorded_at"]) - 1
    county.settle("tower")
    assert hooks.received("fire") == [] and county.json("incidents", "--all")["incidents"] == []
    assert 'bdawatch_noise_floor_dbm{site="tower",device="rx"} -108\n' in county.metrics()
    assert history(county)["risen_at"] == alarm["raised_at"]
    for flags in ((), ("--daily",)):
        periods = history(county, *flags)["periods"]
        assert (periods[0]["least_dbm"], periods[-1]["greatest_dbm"]) == (-127.75, -108)
    assert "tower/rx: -108.0 dBm now; usually -128 dBm" in ana.ok("noise", "ridge", "--history")
    assert "The noise floor rose at" in ana.ok("hunt", "ridge")

    # Each mute outlasts noise_after, and must not clear the alarm.
    hunt = ("hunt", "ridge", "--go-ahead", "Operator 12", "--settle", "2s")
    hunter = lab.spawn("hunter", BDAWATCH.path, *hunt, "--config", ana.config)
    wait_for(lambda: "busy with callers. Reading again" in hunter.output(), "a wait", timeout=60)
    air.busy = False
    assert hunter.popen.wait(90) == 0, hunter.output()
    assert "site-1/bda makes the noise" in hunter.output()
    assert all(unit.get(UPLINK_SWITCH) == ON for unit in units)
    [brief] = county.json("hunts", "list")["hunts"]
    [report] = county.json("hunts", "show", brief["id"])["hunts"]
    assert report["since"] == alarm["raised_at"]
    assert {reading["dbm"] for reading in report["readings"]} == {-108, -127.75}
    county.settle("tower")
    assert [each["id"] for each in county.alarms()] == [alarm["id"]]

    ana.ok("alarms", "close", alarm["id"], "--reason", "The new level is as designed")
    wait_for(lambda: history(county).get("usual_dbm") == -108, "the new level", timeout=60)
    assert county.alarms() == []
    county.apply(county.ok("export", "--fleet", "-"))


def test_a_mute_that_runs_out_while_the_receiver_is_busy_proves_nothing(lab, county, hooks, tait):
    units = watch_ridge(lab, county, hooks, tait)
    air = SimpleNamespace(was_muted=False, busy=True)

    def slots():
        muted = units[0].get(UPLINK_SWITCH) == OFF
        air.busy = air.busy and (muted or not air.was_muted)
        air.was_muted |= muted
        level = QUIET if muted else NOISY
        return (CALLER, CALLER, OPEN, OPEN) if muted and air.busy else (level, level, SHUT, SHUT)

    tait.slots = slots
    hunt = ("hunt", "ridge", "--since", "2024-01-01T00:00Z", "--go-ahead", "Operator 12")
    found = county.technician().json(*hunt, "--settle", "0", "--for", "5s")["hunt"]
    assert found["trials"][0]["verdict"] not in ("no_change", "quieter")
    assert found["culprit"] == "site-0/bda"


def test_a_receiver_that_has_never_given_a_floor_is_not_waited_for(lab, county, hooks, tait):
    tait.slots = lambda: (CALLER, CALLER, OPEN, OPEN)
    watch_ridge(lab, county, hooks, tait)
    assert "no reading now; the usual level is not yet" in county.ok("noise", "ridge", "--daily")
    hunt = ("hunt", "ridge", "--since", "2024-01-01T00:00Z", "--go-ahead", "Operator 12")
    result = county.technician().cli(*hunt, "--settle", "0")
    assert result.returncode == 1 and "it stays busy" in result.stderr
    assert hooks.received("fire") == []
