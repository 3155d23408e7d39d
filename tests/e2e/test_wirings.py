"""Named wirings, in fleet files and spreadsheets, and the guided check, against pymodbus."""

import csv
import io
import os
import subprocess

import pytest
import yaml

from connect import bearer, call
from county import fleet, site
from devices import BOOSTER
from processes import BIN, wait_for
from test_modbus import Pymodbus

MAINS, DONOR = "ac_power_loss", "donor_antenna_malfunction"
REQUIRED = [
    *(DONOR, BOOSTER, "active_rf_device_malfunction", MAINS),
    *("battery_charger_failure", "low_battery", "fire_alarm_link_failure"),
]
# Nothing polls it: these sites have no agent.
NOWHERE = "modbus://127.0.0.1:1/10"


def wire(input, signal, alarm_when="closed"):
    return {"input": str(input), "signal": signal, "alarm_when": alarm_when}


STANDARD = {"id": "standard", "inputs": [wire(0, BOOSTER), wire(1, MAINS)]}
SWAPPED = {"id": "swapped", "inputs": [wire(1, BOOSTER), wire(0, MAINS)]}


def building(id, endpoint=NOWHERE, keys=None, **wired):
    unit = {"id": "relays", "role": "contacts", "endpoint": endpoint, "profile": "coils", **wired}
    return site(id, {"id": "bda", "role": "bda"}, unit, **(keys or {}))


def unit_of(county, id):
    return county.read("InventoryService/ListSites", "sites", site=id)[0]["devices"][-1]


def actions(applied):
    return {(c["id"], c["action"]) for c in applied["changes"] if c["action"] != "unchanged"}


def wire_device(county, id, user=None, **request):
    request = {"site": id, "device": unit_of(county, id)["id"], **request}
    return call(county, "DeviceService/WireDevice", request, bearer(user or county))


@pytest.fixture
def county(county, hooks):
    # A client can set a Modbus server's coils, but not its discrete inputs.
    inputs = {"numbered": {"at": "coil:{n}", "first": 0, "last": 7}, "open": 0, "closed": 1}
    county.add_profile("coils", modbus={"first_address": 0}, inputs=inputs)
    county.apply({**fleet(hooks), "wirings": [STANDARD, SWAPPED]})
    return county


class Relays(Pymodbus):
    def move(self, closed, *inputs):
        with self.client() as client:
            for input in inputs:
                assert not client.write_coil(input, closed, slave=10).isError()


@pytest.fixture
def relays(lab):
    relays = Relays(lab)
    relays.move(False, 0)
    return relays


def test_300_buildings_come_from_one_spreadsheet_and_a_relay_reaches_dispatch(
    lab, county, hooks, relays
):
    rows = ["name,address,contacts_endpoint,contacts_profile,wiring"]
    rows += [f"Tower {n},{n} Coil Street,{relays.endpoint},coils,Standard" for n in range(1, 301)]
    sheet = lab.write("buildings.csv", "\n".join(rows))
    importing = ("import", "sites", sheet, "--jurisdiction", "la-county")
    assert "300 new" in county.ok(*importing)
    assert "standard, on 300 devices" in county.ok("wirings", "list")
    county.agent("tower-217")
    county.ok("sites", "go-live", "tower-217", "--force")
    relays.move(True, 0)
    assert hooks.wait("fire", "OUTAGE", BOOSTER)["site"] == "tower-217"

    moved = {"wirings": [{**SWAPPED, "id": "standard"}]}
    assert "tower-217/contacts shows an open outage" in county.refused_fleet(moved, status=1)
    assert unit_of(county, "tower-1")["inputs"] == STANDARD["inputs"]
    longer = {**STANDARD, "inputs": [*STANDARD["inputs"], wire(2, DONOR)]}
    assert len(actions(county.apply({"wirings": [longer]}))) == 301
    relays.move(True, 2)
    county.alarm(DONOR)

    assert "300 unchanged" in county.ok(*importing)
    exported = county.ok("export", "--csv", "-")
    [first, *others] = csv.DictReader(io.StringIO(exported))
    assert (first["contacts_endpoint"], first["wiring"]) == (relays.endpoint, "standard")
    assert len(others) == 299
    assert "300 unchanged" in county.ok("import", "sites", lab.write("back.csv", exported))
    assert actions(county.apply(county.ok("export", "--fleet", "-"))) == set()


def test_a_file_stays_in_step_with_its_wiring_and_keeps_a_technicians_inputs(county):
    plan = {"sites": [building("harbor", wiring="standard")]}
    county.apply(plan)
    county.apply({"wirings": [{**SWAPPED, "id": "standard"}]})
    again = county.apply(plan)
    assert actions(again) == set() and not [w for w in again["warnings"] if "inputs" in w]
    assert unit_of(county, "harbor")["inputs"] == SWAPPED["inputs"]

    own = [wire(5, BOOSTER, "open")]
    assert wire_device(county, "harbor", inputs=own)[0] == 200
    assert actions(county.apply(plan)) == set()
    assert (unit_of(county, "harbor")["wiring"], unit_of(county, "harbor")["inputs"]) == ("", own)

    for wired, conflict in [
        ({"wiring": "swapped"}, "inputs of its own on record, and the wiring swapped in the file"),
        ({"inputs": [wire(7, BOOSTER)]}, None),
    ]:
        plan = {"sites": [building("harbor", **wired)]}
        if conflict:
            assert conflict in county.refused_fleet(plan, status=1)
            county.ok("apply", "--force", "-f", county.fleet_file(plan))
        else:
            county.apply(plan)
        assert unit_of(county, "harbor")["inputs"] == wired.get("inputs", SWAPPED["inputs"])

    assert wire_device(county, "harbor", wiring="swapped")[0] == 200
    assert actions(county.apply(plan)) == set()
    plan = {"sites": [building("harbor", inputs=own)]}
    assert "the wiring swapped on record" in county.refused_fleet(plan, status=1)
    county.ok("apply", "--force", "-f", county.fleet_file(plan))
    assert (unit_of(county, "harbor")["wiring"], unit_of(county, "harbor")["inputs"]) == ("", own)


def test_mistakes_in_a_fleet_file_are_named(county):
    twice = {"id": "twice", "inputs": [wire(1, BOOSTER), wire(1, MAINS)]}
    both = building("harbor", wiring="standard", inputs=SWAPPED["inputs"])
    for plan, said in [
        ({"wirings": [twice], "sites": [building("a", wiring="twice")]}, "1 is named twice"),
        ({"wirings": [{"id": "empty"}]}, "give at least one"),
        ({"sites": [both]}, "differ from the wiring standard"),
        ({"sites": [building("harbor", wiring="standrd")]}, 'unknown wiring "standrd"'),
    ]:
        [line] = county.refused_fleet(plan).strip().splitlines()
        assert said in line
    county.apply({"sites": [building("harbor", wiring="standard", inputs=STANDARD["inputs"])]})
    assert wire_device(county, "harbor")[0] == 400
    assert wire_device(county, "harbor", wiring="none")[0] == 400
    assert "the site harbor still refers" in county.refused("wirings", "remove", "standard")
    county.ok("wirings", "remove", "swapped")
    assert [w["wiring"]["id"] for w in county.json("wirings", "list")["wirings"]] == ["standard"]


def test_the_hosts_wiring_reaches_every_agency_and_an_agencys_is_its_own(county):
    county.apply({"agencies": [{"id": "east"}, {"id": "west"}]})
    east, west = (county.user(f"{id}-admin", "admin", "--agency", id) for id in ("east", "west"))

    def applying(plan):
        return ("apply", "-f", county.fleet_file(plan))

    private = {**SWAPPED, "id": "private"}
    east.ok(*applying({"wirings": [private], "sites": [building("e", wiring="standard")]}))
    west.ok(*applying({"sites": [building("w", wiring="standard")]}))
    listed = {w["wiring"]["id"]: w["devices"] for w in west.json("wirings", "list")["wirings"]}
    assert listed == {"standard": 1, "swapped": 0}
    limited = county.technician("ana", "--site", "w")
    assert "private" not in limited.ok("wirings", "list")
    assert "unknown wiring" in wire_device(county, "w", west, wiring="private")[1]["message"]
    assert "belongs to east" in wire_device(county, "w", wiring="private")[1]["message"]
    moved = {"wirings": [{**SWAPPED, "id": "standard"}]}
    assert "is the host's" in east.refused(*applying(moved))
    east.refused("wirings", "remove", "swapped")
    assert actions(east.json(*applying(east.ok("export", "--fleet", "-")))) == set()
    county.apply(moved)
    assert unit_of(county, "e")["inputs"] == unit_of(county, "w")["inputs"] == SWAPPED["inputs"]


def importing(lab, *rows):
    sheet = lab.write("buildings.csv", "\n".join(rows))
    return ("import", "sites", sheet, "--jurisdiction", "la-county")


def test_a_spreadsheets_mistakes_are_named_by_cell(lab, county):
    head = "name,contacts_endpoint,contacts_profile,wiring"
    for row, column, said in [
        (f"A,{NOWHERE},coils,standrd", "wiring", "unknown wiring"),
        (f"A,{NOWHERE},,standard", "contacts_profile", "moxa-modbus"),
        ("A,ftp://127.0.0.1,coils,standard", "contacts_endpoint", "ftp"),
        ("A,,,standard", "contacts_endpoint", "needs a contact unit"),
        (f"A,{NOWHERE},coils,standard\nA,{NOWHERE},coils,swapped", "wiring", "an earlier row"),
    ]:
        result = county.cli(*importing(lab, head, row), "-o", "json")
        [problem] = yaml.safe_load(result.stdout)["problems"]
        assert problem["column"] == column and said in problem["message"], problem
    row = f"A,{NOWHERE},coils,"
    assert "--wiring: unknown" in county.refused(
        *importing(lab, head, row), "--wiring", "x", status=2
    )
    assert "until they are wired" in county.cli(*importing(lab, head, row)).stderr
    county.ok(*importing(lab, head, row), "--wiring", "swapped")
    assert unit_of(county, "a")["inputs"] == SWAPPED["inputs"]
    county.ok(*importing(lab, "name,Wiring", "B,plenum"))
    assert county.read("InventoryService/ListSites", "sites", site="b")[0]["fields"]


def test_each_booster_of_a_building_has_its_own_unit_and_a_technicians_inputs_stay(lab, county):
    rows = [
        "name,device,contacts_endpoint,wiring",
        "A,low,127.0.0.2,standard",
        "A,high,127.0.0.3,swapped",
    ]
    command = (*importing(lab, *rows), "--credential", "lab")
    devices = county.json(*command)["sites"][0]["devices"]
    assert [(d["serves"], d["wiring"]) for d in devices[2:]] == [
        ("low", "standard"),
        ("high", "swapped"),
    ]
    own = [wire(5, BOOSTER)]
    assert wire_device(county, "a", inputs=own)[0] == 200
    assert "1 unchanged" in county.ok(*command)
    back = lab.write("back.csv", county.ok("export", "--csv", "-"))
    assert "1 unchanged" in county.ok("import", "sites", back)
    county.apply({"sites": [site("a", {"id": "contacts-2", "role": "contacts", "serves": "high"})]})
    [stored] = county.read("InventoryService/ListSites", "sites")
    assert {d["id"]: d["inputs"] for d in stored["devices"]}["contacts-2"] == own

    copy = back.read_text().replace("\na,A,", "\nb,Copy,").replace("127.0.0.", "127.0.1.")
    assert "until they are wired" in str(county.json("import", "sites", lab.write("b.csv", copy)))
    rows[2] = rows[2].replace("swapped", "standard")
    forced = county.json(*importing(lab, *rows), "--force")
    assert forced["changes"][0]["action"] == "updated" and "keeps what" not in str(forced)


class Visit:
    """A technician who runs `devices wire`, and does what each line says."""

    def __init__(self, user, *flags):
        self.said = ""
        self.popen = subprocess.Popen(
            [BIN / "bdawatch", "devices", "wire", "harbor/relays", *flags],
            env={**os.environ, "BDAWATCH_CONFIG": str(user.config)},
            **{"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT},
            text=True,
        )

    def told(self, text):
        """Reads up to the next instruction, which must have `text`."""
        for line in self.popen.stdout:
            self.said += line
            if "press enter" in line.lower():
                assert text in line, self.said
                return self
        raise AssertionError(self.said)

    def answer(self, text=""):
        print(text, file=self.popen.stdin, flush=True)
        return self

    def trip(self, relays, input, closes=True):
        self.told("trip its relay")
        relays.move(closes, input)
        self.answer().told(f"Input {input} is now {'closed' if closes else 'open'}")
        relays.move(not closes, input)
        return self.answer()

    def end(self):
        self.popen.stdin.close()
        self.said += self.popen.stdout.read()
        return self.popen.wait()


def proofs(county):
    return {proof["signal"] for proof in county.status("harbor")["window"]["proofs"]}


def test_a_new_unit_is_wired_by_tripping_each_relay(county, hooks, relays):
    whole = {"id": "whole", "inputs": [wire(n, signal) for n, signal in enumerate(REQUIRED)]}
    whole["inputs"][3]["alarm_when"] = "open"
    relays.move(True, 3)
    plan = [building("harbor", relays.endpoint, {"state": "commissioning"})]
    county.monitor({"wirings": [whole], "sites": plan})
    visit = Visit(county.technician())
    for input in [*range(7), *range(7)]:
        visit.trip(relays, input, closes=input != 3)
    assert visit.end() == 0, visit.said
    assert "now has the wiring whole" in visit.said and visit.said.count("Proved: ") == 7
    logged = [e["signal_proved"]["signal"] for e in county.log("harbor") if "signal_proved" in e]
    assert sorted(logged) == sorted(REQUIRED)
    assert "window" not in county.status("harbor") and hooks.story("fire") == []


def test_a_live_site_needs_a_test_and_crossed_wires_prove_nothing(county, hooks, relays):
    county.monitor({"sites": [building("harbor", relays.endpoint, wiring="standard")]})
    ana, two = county.technician(), ("--signal", BOOSTER, "--signal", MAINS)
    assert "not in a test" in ana.refused("devices", "wire", "harbor/relays")
    ana.ok("test", "start", "harbor", "--for", "5m")
    assert "its test ends within" in ana.refused("devices", "wire", "harbor/relays")
    ana.ok("test", "start", "harbor", "--for", "1h")
    assert "the answers ended" in ana.refused("devices", "wire", "harbor/relays")

    visit = Visit(ana, *two).trip(relays, 1).trip(relays, 0).trip(relays, 1)
    visit.told("trip its relay").answer("skip")
    assert visit.end() == 1
    assert "booster failure: input 1, alarm when closed (expected: input 0" in visit.said
    assert "now has the wiring swapped" in visit.said and visit.said.count("Proved: ") == 1
    assert proofs(county) == {BOOSTER}

    visit = Visit(ana, *two).trip(relays, 1).trip(relays, 0)
    assert visit.end() == 0 and "keeps the wiring swapped" in visit.said, visit.said
    assert proofs(county) == {BOOSTER, MAINS}
    ana.ok("test", "end", "harbor")
    wait_for(lambda: ("PLANNED_WORK_ENDED",) in hooks.story("fire"), "the end of the test")
    county.settle("harbor")
    assert {each[0] for each in hooks.story("fire")} == {"PLANNED_WORK", "PLANNED_WORK_ENDED"}

    relays.move(True, 1)
    hooks.wait("fire", "OUTAGE", BOOSTER)
    assert "open outage" in ana.refused("devices", "wire", "harbor/relays")
    assert "open outage" in wire_device(county, "harbor", ana, wiring="standard")[1]["message"]


def test_no_input_or_several_move_and_one_sticks(county, relays):
    plan = [building("harbor", relays.endpoint, {"state": "commissioning"}, wiring="standard")]
    county.monitor({"sites": plan})
    visit = Visit(county, "--signal", DONOR, "--signal", BOOSTER).told("Donor antenna")
    visit.answer().told("No input moved")
    relays.move(True, 4, 5)
    visit.answer().told("4 is now closed, 5 is now closed").answer("6").told("Several")
    visit.answer("5").told("Input 5 is now closed").answer().told("has not gone back")
    relays.move(False, 4, 5)
    visit.answer().told("booster")
    relays.move(True, 5)
    visit.answer().told("already carries").answer("skip").told("Put back")
    relays.move(False, 5)
    visit.answer().trip(relays, 5)
    assert visit.end() == 1 and "not proved: Signal booster failure" in visit.said
    unit = unit_of(county, "harbor")
    assert (unit["wiring"], unit["inputs"]) == ("", [*STANDARD["inputs"], wire(5, DONOR)])


ADDRESSES = {"Park Tower": "1 Oak Street", "Mark Tower": "70 Bay Road", "Annex": "5 Hill Lane"}


def test_a_boxs_own_input_serves_one_site_and_tells_no_buildings_apart(lab, county):
    def sheet(*rows):
        lines = [
            f"{name},{ADDRESSES[name]},denver,{agent},gpio://gpiochip0?bias=pull-up,{w}"
            for name, agent, w in rows
        ]
        return lab.write(
            "pi.csv",
            "\n".join(["name,address,jurisdiction,agent,contacts_endpoint,wiring", *lines]),
        )

    wirings = {"pi": "17", "dotted": "1.1"}
    county.apply(
        {"wirings": [{"id": id, "inputs": [wire(n, BOOSTER)]} for id, n in wirings.items()]}
    )
    county.ok("import", "sites", sheet(("Park Tower", "park", "pi")))
    county.ok("import", "sites", sheet(("Mark Tower", "mark", "pi")))
    assert {"mark-tower", "park-tower"} <= {each["site"] for each in county.json("status")["sites"]}
    for row, words in [
        (("Annex", "park", "pi"), "also wired at park-tower"),
        (("Annex", "annex", "dotted"), "1.1"),
    ]:
        result = county.cli("import", "sites", sheet(row))
        assert result.returncode == 2 and words in result.stdout + result.stderr
