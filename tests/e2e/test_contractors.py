"""Owners, companies and the incidents handed to them."""

import pytest

from county import fleet, site
from processes import wait_for
from recipients import text_of


def contact(role, mailbox):
    return {"role": role, "name": mailbox.title(), "email": f"{mailbox}@example.org"}


def company(id, mailbox):
    return {"id": id, "name": id.title(), "contacts": [contact("service", mailbox)]}


@pytest.fixture
def plan(county, hooks, mail):
    harbor = site(
        "harbor",
        agent_optional=True,
        company="acme",
        contacts=[contact("Owner", "olive"), contact("engineer", "eve")],
        notify_contacts=["owner"],
    )
    plan = {
        **fleet(hooks, harbor, site("annex", agent_optional=True), undelivered_after="1s"),
        "smtp": mail.settings,
        "companies": [company("acme", "acme"), company("zenith", "zenith")],
    }
    county.apply(plan)
    return plan


def mail_to(mail, mailbox):
    return [each for each in mail.messages if each["To"] == f"{mailbox}@example.org"]


def await_mail(mail, mailbox, subject):
    def matching():
        return [each for each in mail_to(mail, mailbox) if subject in each["Subject"]]

    return wait_for(matching, f"{subject} at {mailbox}")[0]


def open_outage(county, id="harbor"):
    opened = county.json("incidents", "open", id, "--by", "Engine 7", "--note", "no radio")
    return opened["incident"]["id"]


def repair(user, incident):
    user.ok("incidents", "repair", incident, "--by", "Acme", "--note", "new fuse")


def await_idle(county):
    wait_for(lambda: "\nbdawatch_deliveries_pending 0\n" in county.metrics(), "every delivery")


def missing_roles(county):
    return [each for each in county.alarms() if each["signal"] == "recipient_missing"]


def test_contacts_hear_of_their_own_building_with_no_recipient_entry(county, hooks, mail, plan):
    open_outage(county, "annex")
    hooks.wait("fire", "OUTAGE", "reported_outage")
    incident = open_outage(county)
    for mailbox in ("olive", "acme"):
        assert "Harbor" in await_mail(mail, mailbox, "OUTAGE")["Subject"]
    repair(county, incident)
    for mailbox in ("olive", "acme"):
        await_mail(mail, mailbox, "RESTORED")
    await_idle(county)
    assert not mail_to(mail, "eve") and not mail_to(mail, "zenith")
    assert not any("Annex" in text_of(each) for each in mail.messages)


def test_an_old_owner_stops_hearing_even_of_what_was_waiting(county, mail, plan):
    mail.to_defer = 1000
    incident = open_outage(county)
    wait_for(lambda: any("olive" in each["To"] for each in mail.deferred), "a first try")
    plan["sites"][0]["contacts"] = [contact("owner", "nora")]
    county.apply(plan)
    mail.to_defer = 0
    repair(county, incident)
    await_mail(mail, "acme", "RESTORED")
    open_outage(county)
    await_mail(mail, "nora", "OUTAGE")
    await_idle(county)
    assert mail_to(mail, "olive") == []


def test_a_role_left_empty_is_an_alarm_until_it_is_filled(county, hooks, plan):
    plan["sites"][0]["contacts"] = [{"role": "owner", "name": "Olive", "phone": "555-0100"}]
    assert "owner" in " ".join(county.apply(plan)["warnings"])
    text = hooks.wait("shop", "ALARM", "recipient_missing")["text"]
    assert "owner" in text and "Harbor" in text
    plan["sites"][0]["contacts"] = [contact("owner", "nora")]
    county.apply(plan)
    wait_for(lambda: not missing_roles(county), "the alarm to clear")


def test_an_address_that_bounces_is_an_alarm_until_it_is_replaced(county, hooks, plan):
    plan["sites"][0]["contacts"] = [contact("owner", "nobody")]
    county.apply(plan)
    open_outage(county)
    assert "nobody@example.org" in hooks.wait("shop", "ALARM", "channel_failing")["text"]
    plan["sites"][0]["contacts"] = [contact("owner", "nora")]
    county.apply(plan)
    hooks.wait("shop", "CLEARED", "channel_failing")


def test_a_removed_users_address_goes_with_them(county, hooks, plan):
    county.user("carl", "contractor", "--company", "zenith")
    plan["companies"][1]["contacts"] = []
    plan["sites"][1]["company"] = "zenith"
    theirs = hooks.recipient("carls", "contractor", company="zenith", user="carl")
    county.apply({**plan, "recipients": [*plan["recipients"], theirs]})
    incident = open_outage(county, "annex")
    hooks.wait("carls", "OUTAGE", "reported_outage")

    assert "carls" in " ".join(county.json("users", "remove", "carl")["warnings"])
    assert "Annex" in hooks.wait("shop", "ALARM", "recipient_missing")["text"]
    repair(county, incident)
    hooks.wait("fire", "RESTORED", "reported_outage")
    await_idle(county)
    assert hooks.story("carls") == [("OUTAGE", "reported_outage")]


def test_an_incident_is_handed_to_another_company(county, mail, plan):
    zed = county.user("zed", "contractor", "--company", "zenith")
    incident = open_outage(county)
    zed.refused("incidents", "show", incident)
    assert "zenit" in county.refused("incidents", "assign", incident, "zenit", status=2)

    county.ok("incidents", "assign", incident, "zenith", "--note", "key is at the desk")
    told = text_of(await_mail(mail, "zenith", "ASSIGNED TO YOU"))
    assert "key is at the desk" in told and "100 Example Avenue" in told
    await_mail(mail, "acme", "NO LONGER YOURS")
    [listed] = county.json("incidents", "list", "--company", "zenith")["incidents"]
    assert (listed["id"], listed["assigned_by"]) == (incident, "admin")
    assert county.json("incidents", "list", "--company", "acme")["incidents"] == []

    zed.ok("incidents", "evaluate", incident, "--by", "Zed", "--note", "blown fuse")
    repair(county, incident)
    await_mail(mail, "zenith", "RESTORED")
    assert "zenith" in county.log_book("harbor").lower()


def test_an_incident_is_not_handed_to_a_company_that_cannot_be_told(county, plan):
    plan["companies"][1]["contacts"] = []
    county.apply(plan)
    incident = open_outage(county)
    assert "zenith" in county.refused("incidents", "assign", incident, "zenith")
    assert county.json("incidents", "show", incident)["incident"]["company"] == "acme"


def test_an_open_incident_follows_its_building_to_a_new_company(county, mail, plan):
    incident = open_outage(county)
    plan["sites"][0]["company"] = "zenith"
    county.apply(plan)
    await_mail(mail, "zenith", "ASSIGNED TO YOU")
    await_mail(mail, "acme", "NO LONGER YOURS")
    repair(county, incident)
    await_mail(mail, "zenith", "RESTORED")
    await_idle(county)
    assert not any("RESTORED" in each["Subject"] for each in mail_to(mail, "acme"))
