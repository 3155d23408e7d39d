"""What an agency's users and a company's contractors can reach, over every RPC of the API.

One server has the agencies east and west, and the host's own buildings. Every record of west's or
the host's carries FOREIGN, which no user of east may ever be shown. Those of a building of east's
that another company services carry RIVAL, which no contractor of acme may be shown.
"""

import base64
import contextlib
import copy
import json
from datetime import datetime, timedelta, timezone
from types import SimpleNamespace

import pytest

from connect import Watch, bearer, call
from county import SETTINGS, County, device, enrollments, site
from devices import BOOSTER, READ, WRITE, Snmpd
from processes import Lab, pdf_text, wait_for
from recipients import Webhooks
from reflection import Api
from test_people import ROLES, RULES, attach, encoded, reply_to, submit_failed_test

FOREIGN, RIVAL = "zebra", "quince"
LICENSED = ("--license-expires", "2099-01-01", "--approved-for", "la-county")
BAND = {"band": "800", "uplink_gain_db": 60, "downlink_gain_db": 70, "isolation_db": 102}
TOWER = {"latitude": 34, "longitude": -118}
RELAY = {"input": 1, "signal": "oscillation", "alarm_when": "open"}
LONG_AGO = "2020-01-01T00:00:00Z"
# A call that was let in may still find that an earlier caller has done it, or that it is not due.
WRONG_STATE = ("FAILED_PRECONDITION", "ALREADY_EXISTS")
# These name a request for approval, which the walk's own SetGain replaces.
ABOUT_A_CONTROL = {"ApproveControl", "WithdrawControl", "RejectControl", "EndControl"}
NEVER_DUE = {"ApproveAgent", "CloseAlarm", "ExtendDeadline", "RestoreRf"}


def in_days(days):
    return datetime.now(timezone.utc) + timedelta(days)


class Side:
    """One building, and one of every kind of record around it. Each id begins with `name`."""

    def __init__(self, name, agency, number):
        self.name, self.agency, self.address = name, agency, f"{number} {name.title()} Street"
        self.location = {"latitude": 34 + number / 1000, "longitude": -118}
        for kind in "site agent credential donor company recipient rota user wiring".split():
            setattr(self, kind, f"{name}-{kind}")

    def records(self, hooks, bda, **limits):
        unit = device(bda.endpoint, credential=self.credential, baseline={"bands": [BAND]})
        building = site(
            *(self.site, unit),
            **{"address": self.address, "location": self.location, "agent": self.agent},
            **{"donor_site": self.donor, "company": self.company, "access_notes": self.name},
        )
        hooks.answers[f"{self.name}-broken"] = 410
        fleet = {
            "credentials": [
                {"id": self.credential, "snmp": {"community": READ, "write_community": WRITE}}
            ],
            "donor_sites": [{"id": self.donor, "location": TOWER}] if self.agency else [],
            "companies": [{"id": self.company}] if self.company != "acme" else [],
            "recipients": [
                hooks.recipient(self.recipient, "fire_dispatch", **limits),
                hooks.recipient(f"{self.name}-broken", "battalion_chief", **limits),
            ],
            "rotas": [
                {
                    "id": self.rota,
                    "time_zone": "UTC",
                    "people": [self.recipient],
                    "starts": "2020-01-01",
                }
            ],
            "wirings": [{"id": self.wiring, "inputs": [RELAY]}],
            "sites": [building],
        }
        return {
            kind: [{**each, "agency": self.agency} for each in records]
            for kind, records in fleet.items()
        }

    def add_people(self, county):
        agency = ("--agency", self.agency or "none")
        license = (*LICENSED, "--license", f"{self.name} license")
        self.technician = county.user(self.user, "technician", *license, *agency)
        self.contractor = county.user(
            f"{self.name}-fitter", "contractor", *license, *agency, "--company", self.company
        )
        [self.token] = [each["id"] for each in self.technician.json("tokens", "list")["tokens"]]

    def add_work(self, county, api):
        def alarm(check, what):
            return wait_for(lambda: [each for each in county.alarms() if check(each)], what)[0]

        failure = alarm(lambda a: (a["site"], a["signal"]) == (self.site, BOOSTER), "the outage")
        self.alarm, self.incident = failure["id"], failure["incident"]
        failing = alarm(lambda a: a["qualifier"].startswith(f"{self.name}-broken"), "the channel")
        self.fleet_alarm = failing["id"]
        self.attachment = attach(api, county, self.site, f"{self.name} permit")
        self.photo = attach(api, county, self.site, f"{self.name} photo", incident=self.incident)
        self.submission = submit_failed_test(api, self.contractor, self.site)
        work = {"duty": "notify", "role": "law_dispatch", "by": self.name, "note": "By phone"}
        reply_to(api, "RecordWork", self.contractor, {"incident": self.incident, "work": work})
        search = {"donor_site": self.donor, "since": LONG_AGO}
        if self.agency:
            self.hunt = reply_to(api, "StartHunt", self.technician, {"search": search})["hunt"][
                "id"
            ]

    def ask_for_approval(self):
        change = ("gain", "set", f"{self.site}/bda", "--uplink", "59", "--reason", self.name)
        self.control = self.technician.refused(*change).split()[-1]


def build(lab, hooks):
    county, bda = County(lab).serve(), Snmpd(lab)
    api = Api(county)
    ours, rival = Side("ours", "east", 10), Side(RIVAL, "east", 20)
    west, host = Side(f"{FOREIGN}-w", "west", 30), Side(f"{FOREIGN}-h", "", 40)
    sides = (ours, rival, west, host)
    ours.company, host.donor, host.company = "acme", "ridge", "bolt"
    host.wiring, rival.wiring = "standard", "older"

    # The host's towers and companies are every agency's to use, and its shop hears every alarm.
    unwatched = {"agency": "east", "agent_optional": True}
    plan = {
        "settings": {**SETTINGS, "second_approval": True},
        "agencies": [{"id": "east"}, {"id": "west", "name": f"{FOREIGN} fire department"}],
        "companies": [{"id": "acme"}],
        "wirings": [],
        "credentials": [],
        "donor_sites": [{"id": "ridge", "location": TOWER}, {"id": "mesa"}],
        "recipients": [
            hooks.recipient("host-shop", "radio_shop"),
            hooks.recipient("acme-desk", "contractor", company="acme"),
            hooks.recipient(f"{FOREIGN}-shop", "radio_shop", agency="west"),
        ],
        "rotas": [],
        "sites": [
            site("depot", access_notes=f"{RIVAL} has the key", **unwatched),
            site("shed", {"id": "bda", "role": "bda"}, donor_site="ridge", **unwatched),
            site("hut", {"id": "bda", "role": "bda"}, donor_site="mesa", **unwatched),
            site(
                f"{FOREIGN}-tower",
                {"id": "rx", "role": "receiver"},
                donor_site="mesa",
                agent_optional=True,
            ),
            site(f"{FOREIGN}-barn", **{**unwatched, "agency": "west"}),
        ],
    }
    for side in sides:
        limits = {"sites": [side.site]} if side is rival else {}
        for kind, records in side.records(hooks, bda, **limits).items():
            plan[kind] += records
    county.apply(plan)
    registry = "booster_id,address,Latitude,Longitude\n" + "".join(
        f"{each.name},{each.address},{each.location['latitude']},-118\n" for each in sides
    )
    county.ok("import", "fcc", lab.write("fcc.csv", registry + "stranger,1 Far Road,34.005,-118\n"))
    for side in sides:
        county.agent(side.site)
        side.add_people(county)
        side.ask_for_approval()
    bda.fail(BOOSTER)
    for side in sides:
        side.add_work(county, api)

    # A hunt on the shared tower has a building of east's and one of the host's.
    search = {"search": {"donor_site": "ridge", "since": LONG_AGO}}
    shared_hunt = reply_to(api, "StartHunt", county.technician(), search)["hunt"]["id"]
    host.donor, host.company, host.hunt = west.donor, west.company, west.hunt

    report = {"site": "depot", "reported_by": "Engine 7", "note": "No radio"}
    assigned = reply_to(api, "OpenIncident", county, report)["incident"]["id"]
    county.ok("incidents", "assign", assigned, "acme")
    depot = copy.copy(rival)
    depot.site, depot.attachment = "depot", attach(api, county, "depot", f"{RIVAL} floor plan")

    staff = {key: county.user(ROLES[key], ROLES[key], "--agency", "east") for key in "vdi"} | {
        "t": ours.technician,
        "a": county.user("chief", "admin", "--agency", "east"),
    }
    roamer = county.user("roamer", "contractor", *LICENSED, "--company", "acme")
    callers = [
        SimpleNamespace(role=key, user=user, hidden=[FOREIGN], others=[west, host])
        for key, user in staff.items()
    ] + [
        SimpleNamespace(
            role="c", user=user, hidden=[FOREIGN, RIVAL], others=[west, host, rival, depot]
        )
        for user in (ours.contractor, roamer)
    ]
    return SimpleNamespace(
        **{"lab": lab, "county": county, "api": api, "hooks": hooks, "callers": callers},
        **{"ours": ours, "rival": rival, "west": west, "host": host, "staff": staff},
        **{"roamer": roamer, "assigned": assigned, "shared_hunt": shared_hunt},
    )


@pytest.fixture(scope="module")
def world(tmp_path_factory):
    with contextlib.closing(Webhooks()) as hooks:
        with contextlib.closing(Lab(tmp_path_factory.mktemp("scope"))) as lab:
            yield build(lab, hooks)


def untargeted(world):
    """Requests that name no record, by RPC. The server decides what they cover."""
    now = datetime.now(timezone.utc)
    report = {"pdf": True, "csv": True}
    plain = (
        "ListAgents GetSession SignOut ListLogEntries ListApprovals "
        "ListRecipients ListCredentials ListAgencies ListCompanies ListOnCall ListHunts "
        "GetRegistryMatches ListSites ListJurisdictions ListObligations ListProfiles "
        "ListSiteStatus ListBlindSpots GetTimeZones ListUsers ListTokens WatchFleet SendTest "
        "CreateJoinTokens ListWirings"
    )
    return {
        **{name: [{}] for name in plain.split()},
        **dict.fromkeys(("ListAlarms", "ListIncidents", "ListSubmissions"), [{}, {"all": True}]),
        "ListRecentLogEntries": [{"page_size": 1000}],
        "ListSiteStatus": [{}, {"page_size": 1}],
        "GetFleetReport": [report, {**report, "month": f"{now:%Y-%m}"}],
        "ListPastCoverage": [{"at": now.isoformat()}],
        "Lookup": [{"text": each.address} for each in (world.west, world.host, world.rival)],
        "GetNoiseBudget": [{"donor_site": "ridge"}],
        "GetNoiseHistory": [{"donor_site": "mesa"}, {"donor_site": "mesa", "daily": True}],
        "RankSuspects": [{"donor_site": "ridge", "since": LONG_AGO}],
    }


def sheet(**cells):
    cells = {"name": "New Hall", "address": "1 New Road", "jurisdiction": "la-county", **cells}
    content = f"{','.join(cells)}\n{','.join(cells.values())}\n"
    return {"file": {"name": "sites.csv", "content": encoded(content)}}


def edits(own, it, hooks):
    """Fleets that change a record of `it`, or that refer to one from a record of `own`."""
    hook = {"role": "owner", "webhook": {"url": hooks.url("new")}}
    rota = {"time_zone": "UTC", "people": [own.recipient]}
    unit = device("snmp://127.0.0.1:9", credential=it.credential)
    turn = {"from": "2099-01-01", "to": "2099-01-02", "recipient": it.recipient}
    fleets = [
        {"credentials": [{"id": it.credential, "snmp": {"community": "new"}}]},
        {"donor_sites": [{"id": it.donor, "name": "New"}]},
        {"recipients": [{"id": it.recipient, **hook}]},
        {"recipients": [{"id": "new", "sites": [it.site], **hook}]},
        {"recipients": [{"id": "new", **hook, "role": "contractor", "company": it.company}]},
        {"rotas": [{"id": it.rota, **rota}]},
        {"rotas": [{"id": "new", **rota, "people": [it.recipient]}]},
        {"rotas": [{"id": "new", **rota, "overrides": [turn]}]},
        {"sites": [site(it.site, agent=it.agent, donor_site=it.donor)]},
        {"sites": [site("new", unit)]},
        {"sites": [site("new", agent=it.agent)]},
        {"sites": [site("new", agent=it.agent, state="retired")]},
        {"sites": [site("new", donor_site=it.donor)]},
        {"sites": [site("new", company=it.company)]},
    ]
    if it.agency:
        fleets += [
            {"agencies": [{"id": it.agency, "shares_with": ["host"]}]},
            {"companies": [{"id": "new", "agency": it.agency}]},
            {"recipients": [{"id": "new", "user": it.user, **hook}]},
            {"sites": [site("new", agency=it.agency)]},
        ]
    return [{"fleet": each, "force": True} for each in fleets]


def aimed_at(it, world):
    """Valid requests about the records of `it`, by RPC. Those that remove something come last."""
    own = world.ours
    at, why = {"site": it.site}, {"reason": "A reason"}
    unit = {**at, "device": "bda"}
    agency = it.agency or "west"
    file = {"name": "new.txt", "content": encoded("New")}
    search = {"donor_site": it.donor, "since": LONG_AGO}
    fault = {"fault": {**at, "signal": BOOSTER}}
    tomorrow = f"{in_days(1):%Y-%m-%d}"
    turn = {"from": tomorrow, "to": tomorrow}
    record = {"kind": "annual", "tested_on": f"{in_days(-2):%Y-%m-%d}"}
    by_site = (
        "ListAlarms VerifyLog ListRecentLogEntries ListSites ListTests ListObligations GetHistory "
        "PrintLogBook CreateJoinToken"
    )
    return {
        **{name: [at] for name in by_site.split()},
        "ListSiteStatus": [at],
        "ListIncidents": [at],
        "ListLogEntries": [at, {**at, "incident": it.incident}],
        "ListAttachments": [at, {**at, "incident": it.incident}, {**at, "test": it.submission}],
        "ListSubmissions": [at, {"id": it.submission}],
        "GetAttachment": [{"id": it.attachment}, {"id": it.photo}],
        "AddAttachment": [
            {**at, **file},
            {**at, **file, "incident": it.incident},
            {"site": own.site, **file, "incident": it.incident},
            {"site": own.site, **file, "test": it.submission},
        ],
        "ExplainAlarm": [{"id": it.alarm}],
        "GetIncident": [{"id": it.incident}],
        "DraftTest": [{**at, "kind": "annual"}],
        "SignTest": [{"record": {**at, **record}}],
        "RouteNotice": [fault],
        "PreviewNotice": [fault],
        "GetNoiseBudget": [{"donor_site": it.donor}],
        "GetNoiseHistory": [{"donor_site": it.donor}],
        "RankSuspects": [search],
        "ListHunts": [{"id": it.hunt}],
        "ListOnCall": [{"rota": it.rota}],
        "SendTest": [{"to": [it.recipient]}],
        "CheckDevice": [unit],
        "ReadDevice": [unit],
        "RecordBaseline": [unit],
        "SetGain": [{**unit, **why, "uplink_gain_db": 58}],
        "Mute": [{**unit, **why, "duration": "5s"}],
        "ShutDown": [{**unit, **why}],
        "RestoreRf": [{**unit, **why}],
        "ApproveControl": [{**at, "id": it.control}],
        **dict.fromkeys(
            ("WithdrawControl", "RejectControl", "EndControl"), [{**at, **why, "id": it.control}]
        ),
        "AllowHunt": [{"id": it.hunt}],
        "AdvanceHunt": [{"id": it.hunt, "noise_floor_dbm": -110}],
        "CorrectHuntReading": [{"id": it.hunt, "noise_floor_dbm": -111}],
        "StopHunt": [{"id": it.hunt}],
        "StartHunt": [{"search": search}],
        "HoldSite": [{**at, **why}],
        "ReleaseSite": [at],
        "AcknowledgeAlarm": [{"id": it.alarm}, {"id": it.fleet_alarm}],
        "CloseAlarm": [{"id": it.alarm, **why}],
        "ShelveAlarm": [{"id": it.alarm, "duration": "60s", **why}],
        "AcknowledgeIncident": [{"id": it.incident}],
        "OpenIncident": [{**at, "reported_by": "Engine 7", "note": "No radio"}],
        "RecordWork": [
            {"incident": it.incident, "work": {"duty": "evaluate", "by": "Ana", "note": "Seen"}}
        ],
        "ConfirmWork": [{"incident": it.incident, "entry": 1}],
        "ExtendDeadline": [
            {"incident": it.incident, "until": in_days(90).isoformat(), "approved_by": "Marshal"}
        ],
        "AssignIncident": [
            {"incident": it.incident, "company": own.company},
            {"incident": own.incident, "company": it.company},
        ],
        "StartWindow": [{**at, **why, "kind": "maintenance", "duration": "60s"}],
        "EndWindow": [at],
        "GoLive": [at],
        "RecordPaper": [{**at, "paper": {"kind": "licensee_consent"}}],
        "ReviewSubmission": [{"id": it.submission, "note": "Do it again"}],
        "OverrideOnCall": [
            {"rota": it.rota, "override": {**turn, "recipient": own.recipient}},
            {"rota": own.rota, "override": {**turn, "recipient": it.recipient}},
        ],
        "ImportOnCall": [{"rota": it.rota, "clear": True}],
        "ApplyFleet": edits(own, it, world.hooks),
        "ImportSites": [
            {**sheet(), "agency": agency},
            sheet(agency_id=agency),
            sheet(agent=it.agent),
            {**sheet(), "defaults": {"credential": it.credential}},
        ],
        "CreateJoinTokens": [{"sites": [it.site]}],
        "ApproveAgent": [{"id": it.agent}],
        "AddUser": [
            {"user": {"name": "new-1", "role": "admin", "agency": it.agency or "none"}},
            {"user": {"name": "new-2", "role": "viewer", "sites": [it.site]}},
            {"user": {"name": "new-3", "role": "contractor", "company": it.company}},
        ],
        "UpdateUser": [
            {"user": {"name": it.user, "license": "New"}},
            {"user": {"name": own.user, "agency": it.agency or "none"}},
            {"user": {"name": own.user, "sites": [it.site]}},
        ],
        "CreateToken": [{"user": it.user}],
        "SetPassword": [{"user": it.user, "password": "a long new password"}],
        "ReplaceDevice": [unit],
        "WireDevice": [{**unit, "wiring": it.wiring}],
        "RemoveAttachment": [{"id": it.attachment}],
        "RemoveRecord": [{"kind": "rota", "id": it.rota}],
        "RemoveRecipient": [{"id": it.recipient}],
        "RemoveDevice": [unit],
        "RevokeAgent": [{"id": it.agent}],
        "RetireSite": [at],
        "RevokeToken": [{"id": it.token}],
        "RemoveUser": [{"name": it.user}],
    }


def never_ours(it):
    """More requests about the records of `it`, whose like would be refused for our own too."""
    agency = it.agency or "west"
    return {
        "ApplyFleet": [{"fleet": {"companies": [{"id": it.company, "name": "New"}]}}],
        "RemoveRecord": [{"kind": "company", "id": it.company}, {"kind": "agency", "id": agency}],
        "ExplainAlarm": [{"id": it.fleet_alarm}],
        "ImportSites": [sheet(id=it.site)],
    }


def strings_in(value):
    if isinstance(value, (dict, list)):
        for each in value.values() if isinstance(value, dict) else value:
            yield from strings_in(each)
    elif isinstance(value, str):
        yield value


def readable(world, status, reply):
    """All that a reply shows, in lowercase, with its files opened."""
    fields = json.loads(reply) if status == "OK" else {}
    for key in ("csv", "content", "pdf"):
        if key in fields:
            data = base64.b64decode(fields.pop(key))
            is_pdf = key == "pdf"
            fields[key] = pdf_text(world.lab.write("reply.pdf", data)) if is_pdf else data.decode()
    return (json.dumps(fields) if fields else reply).lower()


def ask(world, caller, name, request):
    """Returns the status and the reply, having checked that it shows nothing hidden."""
    status, reply = world.api.call(name, caller.user, request)
    shown = readable(world, status, reply)
    if status == "OK" and name == "ImportSites" and "problems" in json.loads(reply):
        status = "INVALID_ARGUMENT"
    if status != "OK":  # A refusal may repeat what it was given.
        given = list(strings_in(request))
        if "file" in request:
            given += base64.b64decode(request["file"]["content"]).decode().strip().split(",")
        for text in sorted(given, key=len, reverse=True):
            if FOREIGN in text.lower() or RIVAL in text.lower():
                shown = shown.replace(text.lower(), "")
    for marker in caller.hidden:
        at = shown.find(marker)
        assert at < 0, (name, caller.user.config.stem, request, shown[max(at - 300, 0) : at + 100])
    return status, reply


def may_call(caller, name, request):
    roles, subject = RULES[name]
    is_for_agencies = subject == "agency" or (
        name in ("ListLogEntries", "ListRecentLogEntries") and "site" not in request
    )
    return caller.role in roles and not (is_for_agencies and caller.role == "c")


def stored(world):
    """The records that a refused call might have changed, as the host's admin sees them."""
    lists = (
        "ListSites ListUsers ListTokens ListRecipients ListCredentials ListAgents ListCompanies "
        "ListAgencies ListSubmissions ListHunts ListApprovals"
    )
    found = {name: reply_to(world.api, name, world.county, {}) for name in lists.split()}
    found["ListAgents"] = enrollments(found["ListAgents"])
    found["rotas"] = [each["rota"] for each in world.county.json("on-call", "list")["rotas"]]
    people = {caller.user.config.stem for caller in world.callers}
    # This returns once the rules have logged it, and so all that came before.
    reply_to(world.api, "SendTest", world.county, {"to": ["host-shop"]})
    for id in ["", *(each["id"] for each in found["ListSites"]["sites"])]:
        # Whatever a person does is logged. A refusal is too, but not where strangers would see it.
        found[f"log {id}"] = [
            entry
            for entry in world.county.log(id)
            if entry["actor"] in people and ("call_refused" not in entry or FOREIGN in id)
        ]
    return found


def test_every_rpc_is_walked(world):
    for_the_host = {name for name, (_, subject) in RULES.items() if subject == "nothing"}
    walked = {*untargeted(world), *aimed_at(world.ours, world)}
    assert set(world.api.methods) == {*walked, *for_the_host, "SignIn"}
    for name in for_the_host:
        for caller in world.callers:
            assert ask(world, caller, name, {})[0] == "PERMISSION_DENIED", name


def test_the_hosts_admin_is_shown_what_the_others_must_not_be(world):
    """Otherwise the other tests could pass by looking at nothing."""
    about_no_record = "GetSession SignOut ListJurisdictions ListProfiles GetTimeZones".split()
    lists = {k: v for k, v in untargeted(world).items() if k not in about_no_record}
    lists["ListSiteStatus"], lists["Lookup"] = [{}], lists["Lookup"][:2]
    lists["ListHunts"] = [{}, {"id": world.shared_hunt}]
    reads = aimed_at(world.west, world)
    for name in ("GetAttachment", "PrintLogBook", "PreviewNotice", "ExplainAlarm"):
        lists[name] = reads[name]
    for name, requests in lists.items():
        for request in requests:
            status, reply = world.api.call(name, world.county, request)
            assert status == "OK" and FOREIGN in readable(world, status, reply), (name, request)
            for key in {"pdf", "csv", "content"} & set(json.loads(reply)):
                file = json.dumps({key: json.loads(reply)[key]})
                assert FOREIGN in readable(world, status, file), (name, key)


def test_a_call_about_anothers_record_is_refused_and_stores_nothing(world):
    before = stored(world)
    for caller in world.callers:
        for it in caller.others:
            for name, requests in [*aimed_at(it, world).items(), *never_ours(it).items()]:
                for request in requests:
                    status, reply = ask(world, caller, name, request)
                    refusals = ("PERMISSION_DENIED", "NOT_FOUND", "INVALID_ARGUMENT")
                    assert status in refusals, (name, caller.role, request, reply)
    assert stored(world) == before


def test_a_mistyped_id_is_not_answered_with_anothers(world):
    typo = Side("nowhere", "east", 0)
    for kind in "alarm fleet_alarm incident attachment photo submission hunt control token".split():
        setattr(typo, kind, "nowhere")
    requests = aimed_at(typo, world)
    for caller in world.callers:
        for name in requests:
            for request in requests[name]:
                if "dry_run" in world.api.methods[name].input_type.fields_by_name:
                    request = {**request, "dry_run": True}
                if "nowhere" in json.dumps(request):
                    assert ask(world, caller, name, request)[0] != "INTERNAL", (name, request)


def test_a_filter_takes_no_other_agency_or_its_company(world):
    for caller in world.callers[:-1]:
        for name in ("ListSiteStatus", "GetFleetReport", "ListIncidents"):
            filters = [{"company": world.west.company}]
            for request in filters + [{"agency": "west"}] * (name != "ListIncidents"):
                assert ask(world, caller, name, request)[0] == "INVALID_ARGUMENT", (name, request)


def test_replacing_a_device_names_no_credential_of_another_agency(world):
    [technician] = [caller for caller in world.callers if caller.role == "t"]
    for credential in ("nowhere", world.west.credential, world.host.credential):
        request = {"site": world.ours.site, "device": "bda", "credential": credential}
        assert ask(world, technician, "ReplaceDevice", request)[0] == "INVALID_ARGUMENT"


def test_a_test_record_shows_no_license_of_another_agency(world):
    record = {"site": world.ours.site, "kind": "annual", "tested_on": f"{in_days(-2):%Y-%m-%d}"}
    request = {"record": {**record, "tested_by": world.west.user}, "dry_run": True}
    reply = world.api.call("SignTest", world.staff["i"], request)[1]
    assert f"{world.west.name} license" not in reply


def test_an_assigned_incident_opens_nothing_else_of_its_building(world):
    at = {"site": "depot", "incident": world.assigned}
    for caller in world.callers[-2:]:
        photo = attach(world.api, caller.user, "depot", "A photo", incident=world.assigned)
        work = {"duty": "evaluate", "by": "Acme", "note": "Seen"}
        for name, request, expected in [
            ("ListIncidents", {}, world.assigned),
            ("GetIncident", {"id": world.assigned}, "depot"),
            ("RecordWork", {"incident": world.assigned, "work": work}, "Seen"),
            ("ListLogEntries", at, "incidentOpened"),
            ("ListAttachments", at, photo),
            ("GetAttachment", {"id": photo}, encoded("A photo")),
        ]:
            status, reply = ask(world, caller, name, request)
            assert status == "OK" and expected in reply, (name, reply)
        for name in ("ListSites", "ListSiteStatus", "ListAlarms", "WatchFleet", "GetFleetReport"):
            assert "depot" not in ask(world, caller, name, {})[1], name
        borrowed = {**at, "site": world.rival.site}
        for name in ("ListLogEntries", "ListAttachments"):
            assert ask(world, caller, name, borrowed)[0] == "PERMISSION_DENIED", name
    assert "limited" in world.rival.contractor.refused("incidents", "show", world.assigned)


def test_a_hunt_shows_a_contractor_no_booster_that_is_outside_the_fleet(world):
    request = {"id": world.ours.hunt}
    assert "stranger" in world.api.call("ListHunts", world.staff["v"], request)[1]
    [hunt] = reply_to(world.api, "ListHunts", world.roamer, request)["hunts"]
    assert [each["site"] for each in hunt["suspects"]] == [world.ours.site]


def test_a_hunt_does_not_name_the_receiver_of_another_agency(world):
    search = {"search": {"donor_site": "mesa", "since": LONG_AGO}}
    hunt = reply_to(world.api, "StartHunt", world.county.technician("bo"), search)["hunt"]
    assert FOREIGN in hunt["receiver"]
    assert '"hut"' in ask(world, world.callers[0], "ListHunts", {"id": hunt["id"]})[1]


def test_a_page_of_the_fleets_log_is_filled_with_the_agencys_own_entries(world):
    def page(**request):
        return reply_to(world.api, "ListRecentLogEntries", world.staff["v"], request)

    world.county.apply({"companies": [{"id": f"firm-{n}"} for n in range(10)]})
    first = page(page_size=3)
    both = first["entries"] + page(page_size=3, page_token=first["nextPageToken"])["entries"]
    whole = page(page_size=1000)["entries"]
    assert both == whole[whole.index(both[0]) :][:6] and len(both) == 6


def test_the_json_api_and_exports_keep_the_same_scope(world):
    county = world.county

    def get(user, id):
        return call(county, "AttachmentService/GetAttachment", {"id": id}, bearer(user))

    def everything(user):
        watch = Watch(county, user)
        watch.advance()
        exports = [user.ok("export", form, "-") for form in ("--csv", "--fleet")]
        return [json.dumps([watch.sites, watch.county]), *exports]

    assert get(county, world.west.attachment)[1]["content"] == encoded(f"{world.west.name} permit")
    assert all(FOREIGN in text for text in everything(county))
    for caller in world.callers:
        assert get(caller.user, world.ours.attachment)[1]["content"] == encoded("ours permit")
        missing = get(caller.user, "nowhere")
        assert missing[0] == 403
        for it in caller.others:
            assert get(caller.user, it.attachment) == get(caller.user, it.photo) == missing
        for text in everything(caller.user):
            assert world.ours.site in text
            assert not any(marker in text.lower() for marker in caller.hidden), text


def test_a_call_about_ones_own_records_is_served_and_shows_no_other(world):
    """It ends by removing those records, so it comes last."""
    statuses = {}
    for name, requests in [*untargeted(world).items(), *aimed_at(world.ours, world).items()]:
        callers = world.callers
        if name in ("SetPassword", "RevokeToken", "RemoveAttachment", "RemoveUser"):
            callers = [each for each in callers if each.role == "a"]
        for request in requests:
            if name in ("ApplyFleet", "ImportSites", "Mute"):
                request = {**request, "dry_run": True}
            for caller in callers:
                status, reply = ask(world, caller, name, request)
                if not may_call(caller, name, request):
                    assert status == "PERMISSION_DENIED", (name, caller.role)
                elif name in ABOUT_A_CONTROL:
                    assert status in ("OK", "NOT_FOUND"), (name, caller.role, reply)
                else:
                    assert status in ("OK", *WRONG_STATE), (name, caller.role, reply)
                    statuses.setdefault(name, set()).add(status)
    assert {name for name in statuses if "OK" not in statuses[name]} <= NEVER_DUE
