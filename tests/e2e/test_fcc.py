"""The FCC's registry beside the fleet. Every row here is invented."""

import json

from county import device, fleet, site

HEADINGS = "booster_id,Latitude,Longitude,address,city,state,frequencies,company_name,name,email\n"
PERSON = "Quillon Vexley,qvexley@example.org"
REGISTRY = (
    HEADINGS
    + f"B1,34.01,-118,100 Example Ave,Exampleton,CA,[806-824 MHz],Harbor LLC,{PERSON}\n"
    + f"B2,34.02,-118,7 Hidden Way,Exampleton,CA,[806-824 MHz],Garage Inc,{PERSON}\n"
)
HARBOR = {"latitude": 34.01, "longitude": -118}


def put(county, content, *flags):
    return county.ok("import", "fcc", county.lab.write("registry", content), *flags)


def unknown(county):
    return sorted(each["boosters"][0]["booster_id"] for each in county.json("fcc")["unknown"])


def test_an_import_sorts_the_buildings_and_keeps_no_person(county, hooks):
    county.apply(fleet(hooks, site("harbor", location=HARBOR), site("annex", address="9 Oak St")))
    assert "1 known, 1 registered but unknown" in put(county, REGISTRY, "--dry-run")
    assert "import fcc" in county.refused("fcc")

    replies = put(county, REGISTRY, "-o", "json") + county.ok("fcc", "--all", "-o", "json")
    matches = county.json("fcc")
    assert [each["site"] for each in matches["known"]] == ["harbor"]
    assert [each["site"] for each in matches["unregistered"]] == ["annex"]
    assert matches["unknown"][0]["building"] == "Garage Inc, 7 Hidden Way, Exampleton"

    shifted = county.lab.write("shifted.csv", REGISTRY.replace("Garage Inc", "Garage, Inc"))
    refusal = county.refused("import", "fcc", shifted, status=2)
    assert "row 3" in refusal and "more cells than the header" in refusal

    stored = b"".join(path.read_bytes() for path in county.dir.rglob("*") if path.is_file())
    assert b"Hidden Way" in stored and b"vexley" not in stored.lower()
    said = replies + refusal + county.ok("audit", "list") + county.server.output()
    assert "vexley" not in said.lower()


def test_a_page_is_added_and_a_bad_file_changes_nothing(county):
    put(county, REGISTRY)
    feature = {"attributes": {"booster_id": "B3"}, "geometry": {"x": -118.1, "y": 34.1}}
    page = json.dumps({"exceededTransferLimit": True, "features": [feature]})
    refusal = county.refused("import", "fcc", county.lab.write("page.json", page), status=2)
    assert "--add" in refusal and "Nothing was imported" in refusal
    assert unknown(county) == ["B1", "B2"]
    put(county, page, "--add")
    assert unknown(county) == ["B1", "B2", "B3"]
    put(county, REGISTRY)
    assert unknown(county) == ["B1", "B2"]


def test_a_hunt_that_finds_nothing_points_to_the_unknown_booster(county, hooks, bda):
    plan = fleet(hooks, site("harbor", device(bda.endpoint), location=HARBOR, donor_site="ridge"))
    plan["donor_sites"] = [{"id": "ridge", "location": {"latitude": 34, "longitude": -118}}]
    county.monitor(plan)
    put(county, REGISTRY)
    hunt = ("hunt", "ridge", "--since", county.json("fcc")["imported_at"])
    suspects = county.json(*hunt)["suspects"]
    assert [(each["device"], each["unknown"]) for each in suspects] == [
        ("bda", False),
        ("B2", True),
    ]

    flags = ("--go-ahead", "Operator 12", "--by-hand")
    report = county.technician().cli(*hunt, *flags, stdin="-108\n" * 9).stdout
    assert "Garage Inc, 7 Hidden Way" in report and "2.2 km from the tower" in report
    assert "The boosters from the FCC's registry were not tested" in report
    [ended] = county.json("hunts", "list")["hunts"]
    assert (ended["state"], ended["mutes"]) == ("not_found", 1)
