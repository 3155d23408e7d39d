"""A test passes only with everything that its policy asks, and the calendar says what follows."""

import copy
import datetime
import json
import re

import pytest
import yaml

from complete_tests import DAY, FLOORS, POLICIES, acceptance, answered, areas, files
from county import BASELINE, device, fleet, site

TOMORROW = DAY + datetime.timedelta(4)


def building(county, hooks, place, **more):
    """Puts a building on record that no agent watches, and returns its inspector."""
    if place.startswith("ifc"):
        city = {"id": "city", "name": "City", "extends": place, "time_zone": "America/Chicago"}
        file = county.lab.write("city.yaml", yaml.safe_dump(city))
        assert "second-hand" in county.ok("jurisdictions", "add", file)
        place = "city"
    tower = site("tower", device("snmp://127.0.0.1:9"), jurisdiction=place)
    whole = fleet(hooks, {**tower, "floors": FLOORS, **more})
    county.apply({**whole, "donor_sites": [{"id": "walker", "name": "Walker Drive"}]})
    return county.user("ida", "inspector")


def judged(user, lab, record, rows, command="check"):
    result = user.cli("records", command, *files(lab, record, rows), "-o", "json")
    if result.returncode == 2:
        return {"verdict": "REFUSED", "error": result.stderr}
    test = json.loads(result.stdout)["test"]
    assert result.returncode == (0 if test["verdict"] == "PASS" else 1)
    return test


def faults(test):
    wrong = (each for each in test["findings"] if each["result"] in ("failed", "missing"))
    return "\n".join(f"{each['name']} {each['result']}: {each['detail']}" for each in wrong)


def calendar(user):
    return {each["item"]: each for each in user.json("calendar", "tower")["obligations"]}


def annual(user, **more):
    return answered(yaml.safe_load(user.ok("records", "draft", "tower")), **more)


def with_gains(record, **more):
    record["boosters"][0]["bands"][0].update(uplink_gain_db=60, downlink_gain_db=70, **more)
    return record


def paths_in(value, path=()):
    """The path of every key and every entry of a list, at any depth."""
    if isinstance(value, (dict, list)):
        for key in value if isinstance(value, dict) else range(len(value)):
            if value[key] != []:
                yield (*path, key)
                yield from paths_in(value[key], (*path, key))


def without(value, path):
    whole = holder = copy.deepcopy(value)
    for key in path[:-1]:
        holder = holder[key]
    del holder[path[-1]]
    return whole


def surveys_with_one_item_less(place, rows):
    for floor in FLOORS:
        yield f"floor {floor}", [row for row in rows if row["floor"] != floor]
    for i, row in enumerate(rows):
        yield f"{row['floor']} {row['cell']}{row['area']}", without(rows, [i])
    for measure in POLICIES[place]["measures"]:
        yield measure, [without(row, [measure]) for row in rows]
        for i in (0, len(rows) - 1):
            yield f"{measure} in row {i}", without(rows, [i, measure])
    yield "the survey", []


@pytest.mark.parametrize("place", POLICIES)
def test_a_complete_acceptance_test_passes_and_none_with_one_item_less(lab, county, hooks, place):
    inspector = building(county, hooks, place, p25=True)
    record, rows = acceptance(place), areas(place)
    whole = judged(inspector, lab, record, rows)
    assert whole["verdict"] == "PASS", whole.get("error") or faults(whole)

    verdicts = {
        str(path): judged(inspector, lab, without(record, path), rows)["verdict"]
        for path in paths_in(record)
    }
    for item, fewer in surveys_with_one_item_less(place, rows):
        verdicts[item] = judged(inspector, lab, record, fewer)["verdict"]
        assert verdicts[item] != "FAIL", item
    assert len(verdicts) > 60
    assert [item for item, verdict in verdicts.items() if verdict == "PASS"] == []

    assert judged(inspector, lab, record, rows, "sign")["signed_by"] == "ida"
    assert calendar(county)["annual_test"]["state"] == "current"


def test_a_dead_pump_room_fails_and_the_log_book_shows_why(lab, county, hooks):
    inspector = building(county, hooks, "la-county")
    rows = areas("la-county")
    next(row for row in rows if row["area"] == "Fire pump room")["downlink"] = "no signal"
    rows[6].update(downlink=-61, uplink=-99)
    record = without(acceptance("la-county"), ["boosters", 0, "bands", 0, "return_loss_db"])
    test = judged(inspector, lab, record, rows, "sign")
    assert test["verdict"] == "FAIL" and "Fire pump room [downlink no signal]" in faults(test)
    assert calendar(county)["acceptance_test"]["state"] == "failed"

    book = county.log_book("tower")
    tests = book[book.index("Acceptance test of") :]
    for words in ("#9 Fire pump room", "row B, column 2", "A B C D", "UL -99", "give return loss"):
        assert words in tests
    assert "-61" not in tests and not re.search(r"[a-z]_[a-z]", tests)


def test_a_survey_of_some_floors_is_incomplete(lab, county, hooks):
    inspector = building(county, hooks, "la-county", floors=["P1", "1-12, 14-35"])
    rows = areas("la-county", ["Parking 1", "1", "Level 2"])
    test = judged(inspector, lab, acceptance("la-county"), rows, "sign")
    assert (test["verdict"], test["id"]) == ("INCOMPLETE", "")
    assert faults(test) == (
        "survey missing: it leaves out 32 of the 35 floors that it must have: 3-12, 14-35"
    )


def test_a_site_with_no_floors_on_record_cannot_pass(lab, county, hooks):
    inspector = building(county, hooks, "corona", floors=[])
    test = judged(inspector, lab, acceptance("corona"), areas("corona"))
    assert test["verdict"] == "INCOMPLETE" and "floors are not on record" in faults(test)


def test_one_reading_is_no_five_year_test(lab, county, hooks):
    inspector = building(county, hooks, "denver", floors=["1-30"])
    record = {**acceptance("denver"), "kind": "five_year", "floor_sizes": []}
    test = judged(inspector, lab, record, [{"floor": 1, "cell": "A1", "downlink": -70}])
    assert test["verdict"] == "INCOMPLETE"
    for words in ("29 of the 30 floors", "no talk test or DAQ", "no stairwell", "floor_sizes"):
        assert words in faults(test)


def test_a_building_may_lack_a_critical_area_but_not_lose_one(lab, county, hooks):
    inspector = building(county, hooks, "la-county")
    absent = [{"kind": "Area of refuge"}, {"kind": "elevator_lobby", "floors": ["P1"]}]
    rows = [
        row
        for row in areas("la-county")
        if row["area"] != "Area of refuge"
        and (row["floor"], row["area"]) != ("P1", "Elevator lobby")
    ]
    record = {**acceptance("la-county"), "absent_areas": absent}
    assert judged(inspector, lab, record, rows, "sign")["verdict"] == "PASS"

    record = with_gains(annual(inspector))
    assert judged(inspector, lab, record, rows)["verdict"] == "PASS"
    record["absent_areas"].append({"kind": "fire pump room"})
    rows = [row for row in rows if row["area"] != "Fire pump room"]
    assert "no fire pump room on floor 1" in faults(judged(inspector, lab, record, rows))


def test_an_unknown_floor_or_a_future_date_is_refused_with_its_place(lab, county, hooks):
    inspector = building(county, hooks, "denver")
    record, rows = acceptance("denver"), areas("denver")

    def refusal(record, rows):
        return inspector.refused("records", "sign", *files(lab, record, rows), status=2)

    unknown = 'unknown floor "7"; the building has P1, 1'
    assert f'row 2, column "floor": {unknown}' in refusal(record, [{**rows[0], "floor": 7}, *rows])
    assert f'row 2, column "date": {TOMORROW} is in the future' in refusal(
        record, [{**rows[0], "date": TOMORROW}, *rows[1:]]
    )
    for key, value, words in (
        ("amplified_floors", ["1-7"], f"amplified_floors: {unknown}"),
        ("floor_sizes", [{"floors": ["7"]}], f"floor_sizes[0].floors: {unknown}"),
        ("absent_areas", [{"kind": "stair", "floors": ["7"]}], f"areas[0].floors: {unknown}"),
        ("tested_on", TOMORROW, "tested_on: is in the future"),
        ("instruments", [{"kind": "radio", "calibrated_on": TOMORROW}], "_on: is in the future"),
        ("checks", [{"check": "as_built_plan"}], 'did you mean "as_built_plans"'),
    ):
        error = refusal({**record, key: value}, rows)
        assert words in error and re.search(r"record.yaml:\d+:", error)
    assert county.json("records", "list", "tower")["tests"] == []


def test_what_the_tester_found_wrong_fails_and_what_is_unproven_is_incomplete(lab, county, hooks):
    inspector = building(county, hooks, "denver")

    def verdict(path, value, rows=areas("denver")):
        record = holder = acceptance("denver")
        for key in path[:-1]:
            holder = holder[key]
        holder[path[-1]] = value
        return judged(inspector, lab, record, rows)["verdict"]

    assert verdict(["boosters", 0, "checks", 2, "passed"], False) == "FAIL"
    assert verdict(["boosters", 0, "bands", 0, "uplink_erp_watts"], 5.1) == "FAIL"
    assert verdict(["checks", 0, "passed"], False) == "INCOMPLETE"
    assert verdict(["floor_sizes", 0, "area_sqft"], 8400) == "INCOMPLETE"
    assert (
        verdict(["instruments", 0, "calibrated_on"], DAY - datetime.timedelta(367)) == "INCOMPLETE"
    )
    strong = [{**row, "downlink": -70} for row in areas("denver")]
    assert verdict(["notes"], "", [{**strong[0], "ber": 2.4}, *strong[1:]]) == "PASS"
    assert verdict(["notes"], "", [{**strong[0], "ber": 2.5}, *strong[1:]]) == "FAIL"
    stale = [{**row, "date": DAY - datetime.timedelta(400)} for row in strong]
    assert verdict(["notes"], "", stale) == "INCOMPLETE"


@pytest.mark.parametrize("role", ["technician", "contractor"])
def test_the_tester_is_a_user_with_the_license_and_the_approval(lab, county, hooks, role):
    inspector = building(county, hooks, "la-county")
    rows = areas("la-county")

    def licensed(name, expires, *flags):
        scope = ("--site", "tower", "--license", f"PG-{name}")
        return county.user(name, role, *scope, "--license-expires", expires, *flags)

    approved = ("--approved-for", "la-county/annual")
    ana, bob = licensed("ana", "2099-12-31", *approved), licensed("bob", "2099-12-31")
    lapsed = licensed("lapsed", "2020-01-01", *approved)
    record = with_gains(annual(ana, license="typed in"))
    assert record["tested_by"] == "ana"

    for tester, words in (
        ("Acme Radio", "is no user"),
        ("bob", "needs the Fire Marshal's approval"),
        ("lapsed", "expired on 2020-01-01"),
        ("admin", "has no license"),
    ):
        test = judged(inspector, lab, {**record, "tested_by": tester}, rows, "sign")
        assert test["verdict"] == "INCOMPLETE" and words in faults(test)
    for signer, change, words in (
        (bob, {}, "only their own"),
        (bob, {"tested_by": "ida"}, "only their own"),
        (lapsed, {"tested_by": "lapsed"}, "license expired"),
        (ana, {"kind": "acceptance"}, "for an inspector to sign"),
    ):
        assert words in signer.refused("records", "sign", *files(lab, {**record, **change}, rows))
    assert county.json("records", "list", "tower")["tests"] == []

    test = judged(ana, lab, record, rows, "sign")
    assert (test["verdict"], test["record"]["license"]) == ("PASS", "PG-ana")


def test_the_calendar_follows_a_failed_test_its_action_plan_and_its_filing(lab, county, hooks):
    inspector = building(county, hooks, "corona")
    rows = [{**row, "daq": 4} for row in areas("corona")]
    weak = [{**row, "downlink": -105} for row in rows]
    judged(inspector, lab, acceptance("corona"), rows, "sign")
    assert calendar(county)["annual_filing"]["state"] == "waiting"

    record = with_gains(annual(inspector), **POLICIES["corona"]["band"])
    assert judged(inspector, lab, record, weak, "sign")["verdict"] == "FAIL"
    entry = calendar(county)["annual_test"]
    assert (entry["state"], entry["because"]) == ("failed", f"failed on {record['tested_on']}")
    assert entry in county.json("calendar", "--overdue")["obligations"]
    assert "action_plan" not in calendar(county)

    five_year = {**record, "kind": "five_year"}
    assert "no DAQ was measured" in faults(judged(inspector, lab, five_year, areas("corona")))
    judged(inspector, lab, five_year, weak, "sign")
    assert calendar(county)["action_plan"]["state"] == "missing"
    inspector.ok("papers", "add", "tower", "action_plan", "--reference", "plan 3")
    assert calendar(county)["action_plan"]["state"] == "current"

    assert judged(inspector, lab, five_year, rows, "sign")["verdict"] == "PASS"
    due = calendar(county)
    assert (due["annual_test"]["state"], due["annual_filing"]["state"]) == ("current", "missing")
    inspector.ok("papers", "add", "tower", "annual_filing", "--reference", "receipt 9")
    assert calendar(county)["annual_filing"]["state"] == "current"


@pytest.mark.parametrize("place", ["denver", "la-county"])
def test_only_denver_wants_approval_and_acceptance_of_a_swap(lab, county, hooks, place):
    inspector = building(county, hooks, place)
    today = yaml.safe_load(inspector.ok("records", "draft", "tower"))["tested_on"]
    record, rows = {**acceptance(place), "tested_on": today}, areas(place)

    def owed():
        entries = calendar(county).items()
        return [item for item, each in entries if "bda was replaced on" in each["because"]]

    judged(inspector, lab, record, rows, "sign")
    county.ok("devices", "replace", "tower/bda")
    if place != "denver":
        assert owed() == []
        return
    assert owed() == ["replacement_approval", "acceptance_test"]
    assert calendar(county)["acceptance_test"]["state"] == "missing"
    inspector.ok("papers", "add", "tower", "replacement_approval", "--reference", "permit 4")
    judged(inspector, lab, acceptance(place), rows, "sign")
    assert owed() == ["acceptance_test"]
    judged(inspector, lab, record, rows, "sign")
    assert owed() == []


@pytest.mark.parametrize("how", ["serial", "removal", "removal after a swap"])
def test_a_swap_by_an_edit_owes_the_same_in_denver(county, hooks, how):
    baseline = {**BASELINE, "accepted_on": "2025-03-14"}
    old = device("snmp://127.0.0.1:9", serial="OLD", baseline=baseline)
    new = {**old, "serial": "NEW"}
    county.apply(fleet(hooks, site("tower", old, jurisdiction="denver")))
    if how == "serial":
        county.apply(fleet(hooks, site("tower", new, jurisdiction="denver")))
    else:
        new |= {"id": "new", "endpoint": "snmp://127.0.0.2:9", "baseline": BASELINE}
        if how == "removal after a swap":
            county.ok("devices", "replace", "tower/bda")
            new["baseline"] = baseline
        county.apply(fleet(hooks, site("tower", old, new, jurisdiction="denver")))
        county.ok("devices", "remove", "tower/bda")
    owed = [item for item, each in calendar(county).items() if "was replaced" in each["because"]]
    assert owed == ["replacement_approval", "acceptance_test"]


def licensed_contractor(county):
    return county.user("con", "contractor", "--site", "tower", "--license-expires", "2099-12-31")


def backdated(user, days):
    day = DAY - datetime.timedelta(days)
    record = with_gains(annual(user, tested_on=day))
    record["instruments"][0]["calibrated_on"] = day
    return record


def test_a_contractor_cannot_make_an_overdue_test_timely(lab, county, hooks):
    accepted = {"kind": "acceptance_test", "date": str(DAY - datetime.timedelta(500))}
    inspector = building(county, hooks, "corona", papers=[accepted])
    contractor = licensed_contractor(county)
    test = judged(contractor, lab, backdated(contractor, 140), areas("corona"), "sign")
    assert calendar(county)["annual_test"]["state"] == "overdue"
    inspector.ok("submissions", "accept", test["id"])
    assert calendar(county)["annual_test"]["state"] == "current"


def test_a_backdated_pass_needs_an_inspector_and_is_marked(lab, county, hooks):
    inspector = building(county, hooks, "corona")
    contractor, rows = licensed_contractor(county), areas("corona")
    weak = [{**row, "downlink": -105} for row in rows]
    assert judged(inspector, lab, backdated(contractor, 150), weak, "sign")["verdict"] == "FAIL"
    deficiency = county.status("tower")["deficiency"]
    test = judged(contractor, lab, backdated(contractor, 140), rows, "sign")
    assert test["verdict"] == "PASS" and "deficiency" in county.status("tower")
    inspector.ok("submissions", "accept", test["id"])
    (repair,) = county.json("incidents", "show", deficiency["id"])["incident"]["deadlines"]
    assert repair["met_at"] < repair["due_at"] and repair["entered_afterward_by"] == "ida"


def test_a_later_test_is_held_to_what_earlier_ones_showed(lab, county, hooks):
    floors = ["1", "2", "3", "4"]
    inspector = building(county, hooks, "la-county", floors=floors)
    rows = areas("la-county", floors)
    record = {**acceptance("la-county"), "amplified_floors": ["1-2"]}
    assert judged(inspector, lab, record, rows, "sign")["verdict"] == "PASS"
    later = with_gains(annual(inspector, amplified_floors=["1"]))
    assert "leaves out 1 of the 4" in faults(
        judged(inspector, lab, later, areas("la-county", floors[:3]))
    )

    names = ("N", "E", "S", "W", "Center")
    points = areas("la-county", floors[:3]) + [
        {"floor": "4", "area": name, "downlink": -75} for name in names
    ]
    assert judged(inspector, lab, later, points)["verdict"] == "PASS"
    inspector.refused("records", "sign", *files(lab, later, rows[:-1]), "--incomplete")
    assert "baseline survey did not pass" in faults(judged(inspector, lab, later, points))


def test_a_floor_cannot_shrink_and_a_remote_needs_its_gains(lab, county, hooks):
    inspector = building(county, hooks, "denver")
    record, rows = acceptance("denver"), areas("denver")
    judged(inspector, lab, record, rows, "sign")
    small = {**record, "kind": "five_year", "floor_sizes": [{"floors": FLOORS, "area_sqft": 400}]}
    one_square = [row for row in rows if row["cell"] in ("", "A1")]
    assert "has 1 squares, and had 20" in faults(judged(inspector, lab, small, one_square))
    remote = device("snmp://127.0.0.1:10", "east", "remote", parent="bda")
    tower = site(
        "tower", device("snmp://127.0.0.1:9"), remote, jurisdiction="denver", floors=FLOORS
    )
    county.apply(fleet(hooks, tower))
    assert "gain missing" in faults(judged(inspector, lab, record, rows))


def test_go_live_wants_the_licensees_consent(county, hooks, bda):
    contacts = [{"role": "owner", "name": "Office", "phone": "+12135550100"}]
    tower = site("tower", device(bda.endpoint), state="commissioning", contacts=contacts)
    county.monitor(fleet(hooks, tower))
    refused = county.cli("sites", "go-live", "tower")
    assert refused.returncode == 1
    assert refused.stdout.startswith("Missing: the licensee's consent is not on record (47 CFR")
    county.ok("papers", "add", "tower", "licensee_consent", "--reference", "letter 7")
    county.ok("sites", "go-live", "tower")


def test_a_site_cannot_name_a_base(county, hooks):
    plan = fleet(hooks, site("tower", jurisdiction="ifc-2024"))
    assert "sites[0].jurisdiction" in county.refused_fleet(plan)
    listed = county.json("jurisdictions", "list")["jurisdictions"]
    assert [each["id"] for each in listed if each["base"]] == ["ifc-2021", "ifc-2024"]
