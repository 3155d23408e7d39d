"""Users, their limits, and their secrets."""

import base64
import json

from county import User, device, fleet, one_time_code, site
from devices import BOOSTER
from processes import wait_for
from reflection import Api

ROLES = {r[0]: r for r in "viewer dispatcher technician contractor inspector admin".split()}
# For each call: the roles' initials, and what a limited user may make it about. That is one of
# their own buildings, by one of its records; whatever it shows them; their agency, if that is their
# only limit; or nothing.
POLICY = {
    ("vdtcia", "site"): "ListAlarms ListIncidents ListSiteStatus ListLogEntries VerifyLog "
    "ListSites DraftTest ListTests ListObligations GetHistory PrintLogBook ListRecentLogEntries "
    "ListAttachments ListSubmissions",
    ("vdtcia", "fault"): "RouteNotice PreviewNotice",
    ("vdtcia", "alarm"): "ExplainAlarm",
    ("vdtcia", "incident"): "GetIncident",
    ("vdtcia", "attachment"): "GetAttachment",
    ("vdtcia", "shown"): "ListJurisdictions ListProfiles ListUsers ListTokens RevokeToken "
    "SetPassword GetNoiseBudget RankSuspects ListHunts GetFleetReport GetSession SignOut "
    "ListApprovals WatchFleet Lookup ListPastCoverage ListCompanies ListBlindSpots GetTimeZones "
    "GetNoiseHistory ListWirings",
    ("vdtcia", "agency"): "ListAgencies ListOnCall GetRegistryMatches",
    ("dtia", "alarm"): "AcknowledgeAlarm",
    ("dtia", "incident"): "AcknowledgeIncident",
    ("dtcia", "incident"): "RecordWork",
    ("dtcia", "site"): "OpenIncident EndWindow",
    ("dta", "agency"): "SendTest ListRecipients",
    ("dta", "shown"): "StopHunt",
    ("da", "site"): "HoldSite ReleaseSite",
    ("d", "shown"): "AllowHunt",
    ("tcia", "site"): "CheckDevice StartWindow AddAttachment",
    ("ta", "alarm"): "CloseAlarm ShelveAlarm",
    ("ta", "site"): "ReadDevice ReplaceDevice WireDevice CreateJoinToken",
    ("ta", "agency"): "OverrideOnCall",
    ("ti", "site"): "ApproveControl",
    ("tia", "site"): "RejectControl",
    ("tia", "incident"): "AssignIncident",
    ("ta", "shown"): "ListAgents",
    ("t", "site"): "SetGain Mute ShutDown RestoreRf EndControl WithdrawControl",
    ("t", "shown"): "StartHunt AdvanceHunt CorrectHuntReading",
    ("ia", "site"): "GoLive RecordPaper",
    ("tcia", "record"): "SignTest",
    ("ia", "incident"): "ExtendDeadline ConfirmWork",
    ("ia", "attachment"): "RemoveAttachment",
    ("ia", "submission"): "ReviewSubmission",
    ("i", "site"): "RecordBaseline",
    ("a", "site"): "RemoveDevice RetireSite",
    ("a", "agency"): "ApplyFleet RemoveRecipient RevokeAgent ApproveAgent AddUser "
    "UpdateUser RemoveUser CreateToken CreateJoinTokens ImportSites ListCredentials ImportOnCall "
    "RemoveRecord",
    ("a", "nothing"): "AddProfile AddJurisdiction Diagnose TakeBackup ConfirmBackup ListSetAside "
    "RetrySetAside DiscardSetAside AcceptClock ImportRegistry StartRollout HaltRollout "
    "ResumeRollout",
    ("ta", "nothing"): "GetRollout",
}
RULES = {name: rule for rule, names in POLICY.items() for name in names.split()}
NEEDS_LICENSE = (
    "SetGain Mute ShutDown RestoreRf ApproveControl StartHunt AdvanceHunt "
    "EndControl CorrectHuntReading CreateJoinToken"
).split()


def two_buildings(county, hooks, bda):
    """Each has an outage. Returns the ids by which a call can name each."""
    places = {"ours": "la-county", "theirs": "denver"}
    sites = [
        site(id, device(bda.endpoint), jurisdiction=place, agent="both", donor_site="ridge")
        for id, place in places.items()
    ]
    county.monitor({**fleet(hooks, *sites), "donor_sites": [{"id": "ridge"}]})
    bda.fail(BOOSTER)
    wait_for(lambda: len(county.alarms()) == 2, "both alarms")
    ids = {
        a["site"]: {"site": a["site"], "alarm": a["id"], "incident": a["incident"]}
        for a in county.alarms()
    }
    return ids["ours"], ids["theirs"]


def encoded(text):
    return base64.b64encode(text.encode()).decode()


def reply_to(api, name, user, request):
    status, reply = api.call(name, user, request)
    assert status == "OK", (name, reply)
    return json.loads(reply)


def attach(api, user, site, text, **more):
    request = {"site": site, "name": f"{text}.txt", "content": encoded(text), **more}
    return reply_to(api, "AddAttachment", user, request)["attachment"]["id"]


def submit_failed_test(api, contractor, site):
    draft = reply_to(api, "DraftTest", contractor, {"site": site, "kind": "annual"})["test"][
        "record"
    ]
    signed = reply_to(api, "SignTest", contractor, {"record": {**draft, "inspectionPassed": False}})
    assert signed["submitted"]
    return signed["test"]["id"]


def test_every_call_demands_its_role_and_keeps_to_the_users_buildings(county, hooks, bda):
    ours, theirs = two_buildings(county, hooks, bda)
    license = ("--license-expires", "2099-01-01")
    whole = {key: county.user(f"{ROLES[key]}-1", ROLES[key], *license) for key in "vdtia"}
    limits = {"v": ("--site", "ours"), "d": ("--jurisdiction", "la-county")}
    limited = {
        key: county.user(f"{ROLES[key]}-2", ROLES[key], *license, *limits.get(key, limits["v"]))
        for key in "vdtci"
    }
    lapsed = county.user("lapsed", "technician", "--license-expires", "2020-01-01")
    api = Api(county)
    assert set(api.methods) == {*RULES, "SignIn"}
    both = ("--site", "ours", "--site", "theirs", "--approved-for", "la-county")
    tester = county.user("tester", "contractor", *license, *both, "--approved-for", "denver")
    for ids in (ours, theirs):
        ids["submission"] = submit_failed_test(api, tester, ids["site"])
    unknown = dict.fromkeys([*ours, "attachment"], "nowhere")

    for name, (roles, subject) in RULES.items():
        fields = api.methods[name].input_type.fields_by_name

        def is_denied(user, ids):
            request = {}
            if subject == "attachment" and ids is not unknown:  # The last call may have removed it.
                ids[subject] = attach(api, county, ids["site"], "A permit")
            if subject in ("fault", "record"):
                request = {subject: {"site": ids["site"]}}
            elif subject in ids and (roles, subject) != ("a", "site"):  # That would retire it.
                request = {subject if subject in fields else "id": ids[subject]}
            return api.call(name, user, request)[0] == "PERMISSION_DENIED"

        assert api.call(name, None, {})[0] == "UNAUTHENTICATED", name
        for key, user in whole.items():
            assert is_denied(user, theirs) == (key not in roles), (name, key)
        for key, user in limited.items():
            allowed = key in roles and subject not in ("agency", "nothing")
            allowed = allowed and name != "CreateJoinToken"  # The one box serves theirs too.
            assert is_denied(user, ours) == (not allowed), (name, key)
            if subject != "shown":
                assert is_denied(user, theirs) and is_denied(user, unknown), (name, key)
            assert "theirs" not in api.call(name, user, {})[1], (name, key)
        assert is_denied(lapsed, ours) == ("t" not in roles or name in NEEDS_LICENSE), name
    request = {"site": "theirs", "device": "bda", "reason": "x", "uplink_gain_db": "NaN"}
    assert "is not a number" in api.call("SetGain", whole["t"], request)[1]


def test_a_contractor_sees_only_their_buildings(county, hooks, bda):
    two_buildings(county, hooks, bda)
    contractor = county.user("con", "contractor", "--site", "ours")
    ranking = ("hunt", "ridge", "--since", "2020-01-01T00:00Z")
    for command in [
        ("status",),
        ("alarms", "list", "--all"),
        ("incidents",),
        ("noise", "ridge"),
        ranking,
    ]:
        shown = json.dumps(contractor.json(*command))
        assert "ours" in shown and "theirs" not in shown, command
    assert "theirs" not in contractor.refused("status", "their")
    for command in ("list", "verify"):
        assert "limited" in contractor.refused("audit", command), command
    assert [user["name"] for user in contractor.json("users", "list")["users"]] == ["con"]

    county.technician().cli(*ranking, "--go-ahead", "Operator 12")
    [hunt] = contractor.json("hunts", "list")["hunts"]
    assert "theirs" in county.ok("hunts", "show", hunt["id"])
    assert "at least one" in county.refused("users", "update", "con", "--whole-fleet", status=2)
    county.ok("users", "update", "con", "--role", "technician")
    for command in ("show", "stop"):
        assert "theirs" not in json.dumps(contractor.json("hunts", command, hunt["id"]))
    county.ok("users", "update", "con", "--whole-fleet")
    assert len(contractor.json("status")["sites"]) == 2
    assert "sites" in county.refused("users", "update", "con", "--site", "", status=2)


def test_a_token_expires_and_can_be_revoked(lab, county):
    brief = county.user("brief", "viewer", "--valid-for", "1s")
    wait_for(lambda: "expired" in brief.cli("status").stderr, "it to expire")
    ana, bo = county.technician(), county.technician("bo")
    assert ana.config.stat().st_mode & 0o077 == 0
    [token] = ana.json("tokens", "list")["tokens"]
    assert "no token" in bo.refused("tokens", "revoke", token["id"])
    ana.ok("tokens", "revoke", token["id"])
    assert "does not know" in ana.refused("status")

    county.ok("tokens", "add", "ana", "--write-config", ana.config)
    ana.ok("status")
    county.ok("users", "remove", "ana")
    county.ok("users", "add", "ana", "--role", "admin", "--write-config", lab.folder / "other.yaml")
    assert "does not know" in ana.refused("status")


def test_signing_in_takes_the_password_and_a_fresh_code_and_is_throttled(lab, county):
    ana, password = county.technician(), "s3cret battery staple"
    assert "12 to 200" in ana.refused("users", "password", stdin="short\n", status=2)
    uri = ana.json("users", "password", stdin=f"{password}\n")["totp_uri"]
    session = User(lab.folder / "session.yaml")
    sign_in = ("sign-in", "ana", "--write-config", session.config)

    wrong = ana.refused(*sign_in, stdin=f"wrong\n{one_time_code(uri)}\n")
    assert ana.refused(*sign_in, stdin=f"{password}\n{one_time_code(uri, 9)}\n") == wrong
    assert ana.refused("sign-in", "nobody", *sign_in[2:], stdin="x\n1\n") == wrong
    good = f"{password}\r\n{one_time_code(uri)}\r\n"
    ana.ok(*sign_in, stdin=good)
    assert session.json("users", "list")["users"][0]["name"] == "ana"
    assert session.refused("users", "password", stdin="another long one\nwrong\n") == wrong

    for _ in range(4):  # A code works once.
        assert ana.refused(*sign_in, stdin=good) == wrong
    assert ana.refused(*sign_in, stdin=f"{password}\n{one_time_code(uri, 1)}\n") == wrong
    wait_for(lambda: "SignIn refused" in county.ok("audit", "list"), "the record")

    uri = county.json("users", "password", "ana", stdin=f"{password}!\n")["totp_uri"]
    ana.ok(*sign_in, stdin=f"{password}!\n{one_time_code(uri)}\n")
    stored = b"".join(f.read_bytes() for f in (county.dir / "redis").rglob("*.aof"))
    assert b"bdawatch:logins" in stored and b"argon2" not in stored and b"s3cret" not in stored
    assert "s3cret" not in county.server.output()


def test_a_user_with_both_limits_sees_only_what_is_within_both(county, hooks):
    places = {"one": "la-county", "two": "la-county", "far": "denver"}
    county.apply(fleet(hooks, *(site(id, jurisdiction=place) for id, place in places.items())))
    user = county.user("both", "viewer", "--jurisdiction", "la-county", "--site", "one")
    assert [each["site"] for each in user.json("status")["sites"]] == ["one"]
    assert "limited" in user.refused("status", "two")
    outside = ("--jurisdiction", "la-county", "--site", "far")
    assert "far is in denver" in county.refused("users", "update", "both", *outside, status=2)


def test_a_new_password_ends_the_other_sessions(lab, county):
    ana, password = county.technician(), "s3cret battery staple"
    uri = ana.json("users", "password", stdin=f"{password}\n")["totp_uri"]
    desk, laptop = (User(lab.folder / f"{name}.yaml") for name in ("desk", "laptop"))
    for step, session in enumerate((desk, laptop)):
        code = one_time_code(uri, step)
        ana.ok("sign-in", "ana", "--write-config", session.config, stdin=f"{password}\n{code}\n")
    desk.ok("users", "password", stdin=f"another long password\n{password}\n")
    assert "does not know" in laptop.refused("status")
    desk.ok("status")
    county.ok("users", "password", "ana", stdin=f"{password}\n")
    assert "does not know" in desk.refused("status")


def test_nothing_leaves_the_county_without_an_admin(county):
    [first] = county.json("tokens", "list")["tokens"]
    assert "no admin" in county.refused("tokens", "revoke", first["id"])
    chief = county.user("chief", "admin")
    county.ok("tokens", "revoke", first["id"])
    [last] = chief.json("tokens", "list")["tokens"]
    for command in [
        ("tokens", "revoke", last["id"]),
        ("users", "remove", "chief"),
        ("users", "update", "chief", "--role", "viewer"),
    ]:
        assert "no admin" in chief.refused(*command), command
