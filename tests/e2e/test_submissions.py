"""A contractor submits a test, an inspector accepts or returns it, and the filing is on record."""

import datetime
import zoneinfo

import pytest

from complete_tests import DAY, FLOORS, areas, files
from county import device, fleet, site
from processes import wait_for
from test_acceptance import backdated, calendar

GOOD = areas("corona")
WEAK = [{**row, "downlink": -105} for row in GOOD]


@pytest.fixture
def contractor(county, hooks):
    """Of the company that services the tower, whose annual test is overdue."""
    accepted = {"kind": "acceptance_test", "date": str(DAY - datetime.timedelta(500))}
    tower = site("tower", device("snmp://127.0.0.1:9"), jurisdiction="corona", floors=FLOORS)
    plan = fleet(hooks, {**tower, "company": "acme", "papers": [accepted]})
    plan["recipients"] += [
        hooks.recipient("marshal", "fire_marshal"),
        hooks.recipient("acme", "contractor", company="acme"),
        hooks.recipient("rival", "contractor", company="rival"),
    ]
    county.apply({**plan, "companies": [{"id": "acme"}, {"id": "rival"}]})
    return county.user("con", "contractor", "--company", "acme", "--license-expires", "2099-12-31")


@pytest.fixture
def inspector(county):
    return county.user("ida", "inspector")


def sign(lab, user, rows=GOOD, days_ago=1):
    return user.cli("records", "sign", *files(lab, backdated(user, days_ago), rows))


def submissions(user, *flags):
    return user.json("submissions", "list", *flags)["submissions"]


def verdicts(user):
    return [test["verdict"] for test in user.json("records", "list", "tower")["tests"]]


def notices(hooks, name):
    return [str(body) for body in hooks.received(name) if body["kind"] == "SUBMISSION"]


def await_notice(hooks, name, words):
    wait_for(lambda: any(words in each for each in notices(hooks, name)), f"{words} at {name}")


def test_a_pass_counts_and_is_filed_once_it_is_accepted(lab, county, hooks, contractor, inspector):
    assert "does not count until it is accepted" in sign(lab, contractor).stdout
    (submitted,) = submissions(inspector)
    id = submitted["id"]
    assert (submitted["state"], submitted["company"]) == ("submitted", "acme")
    assert calendar(county)["annual_test"]["state"] == "overdue" and verdicts(county) == []
    for name in ("marshal", "shop"):
        await_notice(hooks, name, f"submissions show {id}")
    contractor.ok("attachments", "add", "tower", lab.write("sweep.png", "a sweep"), "--test", id)
    assert "was submitted" in inspector.ok("submissions", "show", id)
    assert "has the role contractor" in contractor.refused("submissions", "accept", id)

    assert "was accepted by ida" in inspector.ok("submissions", "accept", id)
    due = calendar(county)
    assert due["annual_test"]["state"] == due["annual_filing"]["state"] == "current"
    (test,) = county.json("records", "list", "tower")["tests"]
    assert (test["id"], test["verdict"], test["signed_by"]) == (id, "PASS", "con")
    assert len(test["coverage"]["floors"]) == len(FLOORS)
    signed_at = datetime.datetime.fromisoformat(test["signed_at"])
    (tower,) = county.read("InventoryService/ListSites", "sites")
    (filing,) = [paper for paper in tower["papers"] if paper["kind"] == "annual_filing"]
    assert filing["date"] == str(
        signed_at.astimezone(zoneinfo.ZoneInfo("America/Los_Angeles")).date()
    )
    assert filing["reference"] == f"submission {id}, accepted by ida"
    assert len(county.json("attachments", "list", "tower", "--test", id)["attachments"]) == 1
    assert "was accepted by ida" in county.log_book("tower")

    assert "ida has already accepted it" in county.refused("submissions", "accept", id)
    assert submissions(inspector) == [] and len(submissions(inspector, "--all")) == 1
    await_notice(hooks, "acme", "was accepted by ida")
    assert notices(hooks, "rival") == notices(hooks, "fire") == []


def test_a_returned_pass_never_counts(lab, county, hooks, contractor, inspector):
    sign(lab, contractor)
    id = submissions(contractor)[0]["id"]
    assert "note" in inspector.refused("submissions", "return", id, "--note", " ", status=2)
    inspector.ok("submissions", "return", id, "--note", "The stairs were not walked")
    await_notice(hooks, "acme", "The stairs were not walked")
    assert "already returned" in inspector.refused("submissions", "accept", id)
    assert submissions(contractor, "--all")[0]["note"] == "The stairs were not walked"
    assert calendar(county)["annual_test"]["state"] == "overdue" and verdicts(county) == []


def test_a_failure_counts_at_once_and_an_earlier_pass_cannot_clear_it(
    lab, county, contractor, inspector
):
    sign(lab, contractor)
    failed = sign(lab, contractor, WEAK)
    assert failed.returncode == 1 and "It is submitted to an inspector." in failed.stdout
    assert "deficiency" in county.status("tower") and verdicts(county) == ["FAIL"]
    earlier, failure = (each["id"] for each in submissions(inspector))
    assert "has failed since" in inspector.refused("submissions", "accept", earlier)
    inspector.ok("submissions", "return", failure, "--note", "Unreadable")
    assert "deficiency" in county.status("tower") and verdicts(county) == ["FAIL"]

    sign(lab, contractor, days_ago=0)
    assert "deficiency" in county.status("tower")
    inspector.ok("submissions", "accept", submissions(inspector)[-1]["id"])
    assert "deficiency" not in county.status("tower") and verdicts(county) == ["FAIL", "PASS"]


def test_only_someone_else_with_the_building_reviews_it(lab, county, contractor):
    sign(lab, contractor)
    id = submissions(county)[0]["id"]
    rival = county.user("rex", "contractor", "--company", "rival")
    elsewhere = county.user("dee", "inspector", "--jurisdiction", "denver")
    for user in (rival, elsewhere):
        assert submissions(user, "--all") == []
        assert "no such submission" in user.refused("submissions", "show", id)
    assert "limited to some buildings" in elsewhere.refused("submissions", "accept", id)
    county.ok("users", "update", "con", "--role", "inspector", "--company", "none")
    assert "another must review it" in contractor.refused("submissions", "accept", id)
    county.ok("sites", "retire", "tower")
    assert "retired" in county.refused("submissions", "accept", id)
    county.ok("submissions", "return", id, "--note", "Demolished")
    assert submissions(county) == []


def test_a_pass_is_not_accepted_for_a_booster_that_is_gone(lab, county, contractor):
    sign(lab, contractor)
    county.ok("devices", "remove", "tower/bda")
    refusal = county.refused("submissions", "accept", submissions(county)[0]["id"])
    assert "the building has changed since" in refusal and verdicts(county) == []
