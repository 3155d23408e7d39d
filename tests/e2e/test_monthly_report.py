"""The monthly report, its mailing, and the roll-ups behind it."""

import datetime
import zoneinfo

import pytest

from county import fleet, site
from processes import pdf_text, wait_for
from recipients import text_of

NOW = datetime.datetime.now(zoneinfo.ZoneInfo("America/Los_Angeles"))
FIRST_OF_MONTH = NOW.replace(day=1, hour=0, minute=0, second=0, microsecond=0)
LAST_MONTH = f"{FIRST_OF_MONTH - datetime.timedelta(days=1):%Y-%m}"


def day_before_month(days, hours=0):
    return (FIRST_OF_MONTH + datetime.timedelta(days=-days, hours=hours)).isoformat()


def outage(county, id, days_before, **hours_until):
    report = ("--by", "Engine 7", "--note", "dead", "--since", day_before_month(days_before))
    incident = county.json("incidents", "open", id, *report)["incident"]["id"]
    for duty, hours in hours_until.items():
        done = ("--at", day_before_month(days_before, hours))
        county.ok("incidents", duty, incident, "--by", "Acme", "--note", f"{duty} note", *done)


@pytest.fixture
def plan(county, hooks):
    old_test = [{"kind": "acceptance_test", "date": f"{NOW.year - 3}-06-01"}]
    plan = fleet(
        hooks,
        site("harbor", agent_optional=True, company="acme", papers=old_test),
        site("annex", agent_optional=True),
    )
    plan["companies"] = [{"id": "acme", "name": "Acme Radio"}]
    county.apply(plan)
    return plan


def test_it_has_each_outage_and_each_contractors_times(lab, county, plan):
    outage(county, "harbor", 20, evaluate=2, repair=10)
    outage(county, "harbor", 10, repair=30)
    outage(county, "annex", 8)
    report = county.json("report", "--month", LAST_MONTH)
    assert [
        (each["site"], each.get("to_evaluate"), each.get("to_repair"), "ended_at" in each)
        for each in report["outages"]
    ] == [
        ("harbor", "7200s", "36000s", True),
        ("harbor", None, "108000s", True),
        ("annex", None, None, False),
    ]
    assert "evaluate note; repair note" in report["outages"][0]["cause"]
    nobody, acme = report["contractors"]
    assert nobody["outages"] == nobody["deadlines_missed"] == 1
    assert nobody["to_repair"] == {"count": 0}
    assert (acme["name"], acme["to_evaluate"]["count"]) == ("Acme Radio", 1)
    assert acme["to_repair"] == {"count": 2, "median": "72000s", "longest": "108000s"}
    assert [each["outages"] for each in report["trend"]] == [0] * 11 + [3]
    assert len(county.json("report", "--month", LAST_MONTH, "--company", "acme")["outages"]) == 2

    county.ok("report", "--month", LAST_MONTH, "--pdf", lab.folder / "month.pdf")
    pages = " ".join(pdf_text(lab.folder / "month.pdf").split())
    assert "Outages on record: 3, with 1 still open" in pages and "Acme Radio" in pages


def test_it_names_the_overdue_tests(county, plan):
    tests = county.json("report", "--month", f"{NOW:%Y-%m}")["overdue_tests"]
    assert ("harbor", "annual_test", "overdue") in [
        (each["site"], each["item"], each["state"]) for each in tests
    ]


@pytest.mark.parametrize(
    "flags, words",
    [
        (("--month", "December"), "YYYY-MM"),
        (("--month", "2099-01"), "has not begun"),
        (("--month", "last", "--from", "2020-01-01"), "not both"),
        (("--company", "acne"), "acne"),
        (("--agency", "nowhere"), "nowhere"),
    ],
)
def test_a_mistaken_request_is_refused(county, plan, flags, words):
    assert words in county.refused("report", *flags, status=2)


def test_it_is_mailed_once_with_its_pdf(lab, county, mail, plan):
    def reader(id):
        address = {"to": f"{id}@example.org"}
        keys = {"role": "fire_marshal", "monthly_report_on": 1, "reports_only": True}
        return {"id": id, "email": address, **keys}

    plan["smtp"] = mail.settings
    plan["recipients"].append(reader("chief"))
    county.apply(plan)
    [message] = wait_for(lambda: mail.messages, "the report")
    [file] = message.iter_attachments()
    assert "Monthly report" in message["Subject"] and file.get_content_type() == "application/pdf"
    pages = " ".join(pdf_text(lab.write(file.get_filename(), file.get_content())).split())
    assert "Monthly report" in pages and text_of(message).splitlines()[1] in pages

    county.ok("incidents", "open", "harbor", "--by", "E7", "--note", "dead")
    plan["recipients"].append(reader("deputy"))
    county.apply(plan)
    county.server.stop()
    county.start_again()
    wait_for(lambda: len(mail.messages) > 1, "the next reader's report")
    wait_for(lambda: "\nbdawatch_deliveries_pending 0\n" in county.metrics(), "every delivery")
    assert [each["To"] for each in mail.messages] == ["chief@example.org", "deputy@example.org"]


def test_a_roll_up_changes_no_answer_whether_stale_lost_or_damaged(county, plan):
    def outages():
        return county.json("report", "--month", LAST_MONTH)["outages"]

    outage(county, "harbor", 20, repair=10)
    from_the_log = outages()
    county.redis("DEL", "bdawatch:rollups")
    county.server.stop()
    county.start_again()
    wait_for(lambda: county.redis("HLEN", "bdawatch:rollups").strip() == "2", "the roll-ups")
    assert outages() == from_the_log

    outage(county, "harbor", 10, repair=30)
    with_more = outages()
    assert len(with_more) == 2
    county.redis("HSET", "bdawatch:rollups", "harbor", "\x07no")
    assert outages() == with_more
