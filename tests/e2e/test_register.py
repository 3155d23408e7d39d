"""Buildings in service with no agent, and what the shop keeps about them."""

import csv
import io
import json

import pytest
import yaml
from odf import office, opendocument, style, table, text

from county import device, fleet, site
from devices import BOOSTER
from processes import BDAWATCH, run, wait_for

OWN = [f"Shop column {letter}" for letter in "ABCDEFGHIJKLMNOPQRST"]
AWKWARD = ["n/a", "=1+1", "-5", "007", 'a, "b"; c', "#REF!", "Peña", "<b>x</b>", "TBD", "1/2"]


def as_csv(rows):
    out = io.StringIO()
    csv.writer(out).writerows(rows)
    return out.getvalue()


def put(county, rows, *flags):
    return county.json("import", "sites", county.lab.write("sites.csv", as_csv(rows)), *flags)


def exported(county):
    return county.ok("export", "--csv", "-").lstrip("\ufeff")


def stored(county):
    return {
        each["id"]: each for each in yaml.safe_load(county.ok("export", "--fleet", "-"))["sites"]
    }


def read(tmp_path, content, *flags, status=0):
    file = tmp_path / "sites"
    file.write_bytes(content if isinstance(content, bytes) else as_csv(content).encode())
    flags = ("--dry-run", "-o", "json", "--jurisdiction", "la-county", *flags)
    result = BDAWATCH.cli("import", "sites", file, *flags)
    assert result.returncode == status, result.stderr
    return json.loads(result.stdout)


def test_a_county_of_400_is_in_service_on_the_first_day(lab, county, hooks):
    county.apply(fleet(hooks))
    rows = [
        [f"Building {n:03}", f"{n} Example Avenue", "LA County", f"10.0.{n // 200}.{n % 200 + 1}"]
        + [AWKWARD[(n + column) % len(AWKWARD)] for column in range(len(OWN))]
        for n in range(400)
    ]
    sheet = [["Building", "Address", "AHJ", "BDA IP", *OWN], *rows]
    assert put(county, sheet, "--unmonitored")["warnings"] == []
    statuses = county.json("status")["sites"]
    assert len(statuses) == 400
    assert {(s["state"], s["coverage"], s["link"]) for s in statuses} == {
        ("live", "unmonitored", "none")
    }

    out = list(csv.DictReader(io.StringIO(exported(county))))
    assert [[row[name].lstrip("'") for name in OWN] for row in out] == [row[4:] for row in rows]
    for again in (sheet, list(csv.reader(io.StringIO(exported(county))))):
        assert {change["action"] for change in put(county, again)["changes"]} == {"unchanged"}

    county.ok("incidents", "open", "building-007", "--by", "Engine 7", "--note", "no radio")
    assert "Building 007" in hooks.wait("fire", "OUTAGE", "reported_outage")["text"]
    [incident] = county.json("incidents", "list", "--kind", "outage")["incidents"]
    assert [each["duty"] for each in incident["deadlines"]] == ["notify", "evaluate", "repair"]
    assert county.status("building-007")["coverage"] == "lost"
    assert [alarm["signal"] for alarm in county.alarms()] == ["reported_outage"]
    assert "bdawatch_site_up" not in county.metrics()
    assert "the other 400 have no agent" in county.cli("doctor").stdout

    county.ok("report", "--pdf", lab.folder / "report.pdf")
    pages = run("pdftotext", "-layout", lab.folder / "report.pdf", "-").stdout
    assert all(row[0] in pages for row in rows) and "400 unmonitored" in " ".join(pages.split())
    report = county.json("report")
    unseen = report["jurisdictions"][0]["availability"]
    assert unseen["up_seconds"] == 0 < unseen["unmonitored_seconds"] == unseen["unknown_seconds"]
    month = report["range"]["to"][:7]
    county.ok("report", "--month", month, "--pdf", lab.folder / "month.pdf")
    pages = run("pdftotext", "-layout", lab.folder / "month.pdf", "-").stdout
    assert all(row[0] in pages for row in rows) and "still out" in pages
    assert "400 buildings, with 400 unmonitored and 0 compliant" in " ".join(pages.split())


def test_an_agent_that_arrives_takes_over_a_building_and_its_records(county, hooks, bda):
    plan = fleet(hooks, *(site(id, state="commissioning") for id in ("harbor", "annex")))
    county.apply(plan)
    assert "harbour" in county.refused("sites", "go-live", "annex", "harbour", "--unmonitored")
    assert "harbor, annex are not ready" in county.refused("sites", "go-live", "harbor", "annex")
    assert county.status("annex")["state"] == "commissioning"
    results = county.json("sites", "go-live", "harbor", "annex", "--unmonitored")["sites"]
    assert [(each["site"], each["live"]) for each in results] == [("harbor", True), ("annex", True)]
    county.ok("incidents", "open", "harbor", "--by", "Engine 7", "--note", "no radio")
    incident = hooks.wait("fire", "OUTAGE", "reported_outage")["incident"]

    plan["sites"][0]["devices"] = [device(bda.endpoint)]
    county.monitor({**plan, "sites": plan["sites"][:1]})
    assert county.status("harbor")["incident"]["id"] == incident
    county.ok("incidents", "repair", incident, "--by", "Acme Radio", "--note", "new fuse")
    wait_for(lambda: county.status("harbor")["coverage"] == "up", "the repair")
    bda.fail(BOOSTER)
    hooks.wait("fire", "OUTAGE", BOOSTER)


def test_a_dead_agent_is_missed_even_if_its_sites_state_is_lost(county, hooks, bda):
    harbor = site("harbor", device(bda.endpoint), agent_optional=True)
    county.monitor(fleet(hooks, harbor)).kill()
    county.redis("HSET", "bdawatch:site-states", "harbor", "\x07no")
    county.server.stop()
    county.start_again()
    hooks.wait("shop", "ALARM", "record_set_aside")
    assert county.status("harbor")["coverage"] == "unknown"


def test_incidents_and_recipients_are_listed_as_asked(county, hooks):
    elsewhere = site("annex", agent_optional=True, jurisdiction="denver")
    county.apply(fleet(hooks, site("harbor", agent_optional=True), elsewhere))
    county.ok("incidents", "open", "harbor", "--by", "Engine 7", "--note", "no radio")

    def sites(*flags):
        return [each["site"] for each in county.json("incidents", "list", *flags)["incidents"]]

    assert sites("--jurisdiction", "la-county", "--since", "2020-01-01T00:00:00Z") == ["harbor"]
    assert sites("--jurisdiction", "denver") == sites("--kind", "deficiency") == []
    assert sites("--until", "2020-01-01T00:00:00Z") == sites("--missed") == []
    assert "denver" in county.refused("incidents", "list", "--jurisdiction", "denvr", status=2)
    listed = county.ok("recipients", "list")
    assert "fire_dispatch" in listed and hooks.url("fire") not in listed


def test_a_file_and_an_import_each_change_only_their_own_fields(county, hooks):
    plan = fleet(hooks, site("harbor", agent_optional=True, fields={"Address": "rear", "Key": "1"}))
    county.apply(plan)
    put(county, [["id", "Permit"], ["harbor", "P-6"]])
    put(county, [["id", "PERMIT"], ["harbor", "P-7"]])
    plan["sites"][0]["fields"] = {"Address": "front"}
    county.apply(plan)
    assert stored(county)["harbor"]["fields"] == {"Address": "front", "Permit": "P-7"}
    [change] = put(county, list(csv.reader(io.StringIO(exported(county)))))["changes"]
    assert change["action"] == "unchanged"
    plan["sites"][0]["fields"] = {"Notes": "x" * 40_000}
    assert "over 32 KiB" in county.refused_fleet(plan)


def test_a_swap_is_on_record_with_both_serial_numbers(lab, county):
    columns = ["Building", "AHJ", "Manufacturer", "Model", "Serial No.", "FCC ID"]
    put(county, [columns, ["Harbor", "denver", "Acme", "X1", "A-100", "ABC123"]], "--unmonitored")
    county.ok("devices", "replace", "harbor/bda", "--serial", "B-200", "--model", "X2")
    equipment = stored(county)["harbor"]["devices"][0]["equipment"]
    assert (equipment["make"], equipment["model"], equipment["serial"]) == ("Acme", "X2", "B-200")
    book = " ".join(county.log_book("harbor").split())
    assert "ABC123" in book and "Old serial number: A-100" in book


def test_unknown_columns_are_kept_unless_they_may_be_secrets(tmp_path):
    header = [
        "Building",
        "Notes",
        "Notes",
        "SNMP Community",
        "Admin password",
        "Pass/Fail",
        "Bands",
    ]
    rows = [header, ["A", "one", "x", "s3cret", "s3cret", "pass", "700/800"], ["A", "two", "x"]]
    answer = read(tmp_path, rows)
    assert answer["sites"][0]["fields"] == {
        "Notes": "one; two",
        "Notes (column C)": "x",
        "Pass/Fail": "pass",
        "Bands": "700/800",
    }
    assert sum("may be a secret" in each["message"] for each in answer["warnings"]) == 2
    assert "SNMP Community" in read(tmp_path, rows, "--map", "D=fields")["sites"][0]["fields"]


def test_the_usual_headings_of_secrets_are_left_out(tmp_path):
    secret = ["SNMP RW", "Read String", "SNMPv3 Auth", "API Key", "PSK", "P/W", "Knox Box Code"]
    plain = ["Occupancy code", "SNMP version", "Key holder"]
    answer = read(tmp_path, [["Building", *secret, *plain], ["A"] + ["x"] * 10])
    assert sorted(answer["sites"][0]["fields"]) == sorted(plain)


def test_equipment_is_read_as_people_type_it(tmp_path):
    header = ["Building", "Make", "Battery Replaced"]
    [made] = read(tmp_path, [header, ["A", "Acme", "2021"], ["A", "ACME", ""]])["sites"]
    assert made["devices"][0]["equipment"]["make"] == "Acme"
    assert made["fields"] == {"Battery Replaced": "2021"}
    [problem] = read(tmp_path, [header, ["A", "Acme"], ["A", "Other"]], status=2)["problems"]
    assert (problem["row"], problem["column"]) == (3, "Make")


def gains(answer):
    bands = answer["sites"][0]["devices"][0]["baseline"]["bands"]
    return [(b["band"], b.get("uplink_gain_db"), b.get("downlink_gain_db")) for b in bands]


@pytest.mark.parametrize(
    "header",
    [
        [["Building", "700 UL Gain", "700 DL Gain", "UL gain (800MHz)", "800 MHz band downlink"]],
        [["", "700 MHz", "", "800 MHz", ""], ["Building", "UL", "DL", "UL", "DL"]],
    ],
)
def test_each_band_may_have_its_own_columns(tmp_path, header):
    answer = read(tmp_path, [*header, ["A", "57", "67", "60", ""]])
    assert gains(answer) == [("700", 57, 67), ("800", 60, None)]
    [problem] = read(tmp_path, [*header, ["A", "57", "67", "600", ""]], status=2)["problems"]
    assert (problem["row"], problem["column"]) == (len(header) + 1, header[-1][3])


def test_a_bands_donor_site_is_refused_rather_than_cut(tmp_path):
    rows = [["Building", "Band", "band_donor_site"], ["A", "700", "x" * 5000]]
    assert "band_donor_site" in [p["column"] for p in read(tmp_path, rows, status=2)["problems"]]


def test_a_title_that_names_a_band_is_no_column_of_it(tmp_path):
    rows = [["800 MHz"], ["Building", "Band", "UL gain"], ["A", "700", "57"]]
    assert gains(read(tmp_path, rows)) == [("700", 57, None)]


def test_a_frequency_in_a_heading_is_no_band(tmp_path):
    rows = [["Building", "Band", "UL Gain (806-824 MHz)"], ["A", "800", "57"]]
    assert "--map C=uplink_gain_db" in read(tmp_path, rows, status=2)["problems"][0]["message"]
    assert gains(read(tmp_path, rows, "--map", "C=uplink_gain_db")) == [("800", 57, None)]


def cell(shown="", **attributes):
    made = table.TableCell(**attributes)
    for line in shown.splitlines():
        made.addElement(text.P(text=line))
    return made


def ods(*sheets):
    """Each sheet is its attributes, and then each row's cells and how often it repeats."""
    book, out = opendocument.OpenDocumentSpreadsheet(), io.BytesIO()
    hidden = style.Style(name="hidden", family="table")
    hidden.addElement(style.TableProperties(display="false"))
    book.automaticstyles.addElement(hidden)
    for attributes, *rows in sheets:
        book.spreadsheet.addElement(sheet := table.Table(**attributes))
        for cells, repeated in rows:
            sheet.addElement(row := table.TableRow(numberrowsrepeated=repeated))
            for each in cells:
                row.addElement(cell(each) if isinstance(each, str) else each)
    book.save(out)
    return out.getvalue()


def test_an_ods_workbook_reads_as_its_csv_does(tmp_path):
    header = ["Building", "Address", "Zip", "Band", "UL gain", "Accepted"]
    name = cell("Peña\nHall", numberrowsspanned=2)
    name.addElement(comment := office.Annotation())
    comment.addElement(text.P(text="Ask for Pat"))
    zip_code = cell("02134", valuetype="float", value=2134)
    rounded = cell("58", valuetype="float", value=57.5)
    date = cell("03/04/25", valuetype="date", datevalue="2025-04-03")
    rows = [
        (header, 1),
        ([name, "1 First Street", zip_code, "700", rounded, date], 1),
        ([table.CoveredTableCell(), cell(numbercolumnsrepeated=2), "800", "60"], 1),
        ([cell(numbercolumnsrepeated=16384)], 1_048_000),
    ]
    old = [{"name": "Old", "stylename": "hidden"}, (header, 1), (["Gone"], 1)]
    clean = [header, ["Peña Hall", "1 First Street", "02134", "700", "57.5", "2025-04-03"]]
    clean.append(["Peña Hall", "", "", "800", "60"])
    assert (
        read(tmp_path, ods([{"name": "Sites"}, *rows], old))["sites"]
        == read(tmp_path, clean)["sites"]
    )


@pytest.mark.parametrize(
    "row, limit",
    [
        (lambda: (["A"], 4_000_000_000), "250000 rows"),
        (lambda: ([cell("A", numbercolumnsrepeated=4_000_000_000)], 1), "256 columns"),
    ],
)
def test_an_ods_run_past_a_limit_is_refused(tmp_path, row, limit):
    book = ods([{"name": "Sites"}, (["Building"], 1), row()])
    assert limit in read(tmp_path, book, status=2)["problems"][0]["message"]
