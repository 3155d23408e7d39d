"""Several agencies on one server, as their admins and dispatchers meet it."""

import json

import pytest

from county import SETTINGS, User, device, enrollments, site
from devices import READ
from processes import BIN, free_port, wait_for

ROLES = {"fire": "fire_dispatch", "law": "law_dispatch", "shop": "radio_shop"}
PHONED = "reported_outage"


class Admin(User):
    """An agency's admin. The agency has dispatch, a shop, a credential and NAME-hall."""

    def __init__(self, county, hooks, name):
        super().__init__(county.user(f"{name}-admin", "admin", "--agency", name).config)
        self.county, self.name = county, name
        self.apply(own_records(hooks, name))

    def apply(self, fleet, *flags):
        return self.json("apply", "-f", self.county.fleet_file(fleet), *flags)

    def refused_fleet(self, fleet, status):
        return self.refused("apply", "-f", self.county.fleet_file(fleet), "--force", status=status)

    def user(self, name, role, *flags):
        config = self.county.lab.folder / f"{name}.yaml"
        self.ok("users", "add", name, "--role", role, *flags, "--write-config", config)
        return User(config)


def hall(name, **more):
    return site(f"{name}-hall", agent_optional=True, **more)


def own_records(hooks, name):
    return {
        "credentials": [{"id": f"{name}-snmp", "snmp": {"community": READ}}],
        "recipients": [
            hooks.recipient(f"{name}-{id}", role, no_digests=True) for id, role in ROLES.items()
        ],
        "sites": [hall(name)],
    }


@pytest.fixture
def host(county, hooks):
    agencies = [{"id": "east"}, {"id": "west"}]
    county.apply({"settings": SETTINGS, "agencies": agencies, **own_records(hooks, "host")})
    return county


@pytest.fixture
def east(host, hooks):
    return Admin(host, hooks, "east")


@pytest.fixture
def west(host, hooks):
    return Admin(host, hooks, "west")


def ids(user, group):
    return [each.get("id") or each["name"] for each in user.json(group, "list")[group]]


def sites(user):
    return [each["site"] for each in user.json("status")["sites"]]


def everything(host):
    lists = [host.json(group, "list") for group in ("recipients", "users", "companies")]
    return [host.ok("export", "--fleet", "-"), enrollments(host.json("agents", "list")), *lists]


def await_deliveries(host):
    wait_for(lambda: "\nbdawatch_deliveries_pending 0\n" in host.metrics(), "the deliveries")


def who_hears(host, hooks, id, last):
    """Opens an outage, and returns the recipients that it reached. `last` must be one."""

    def reached():
        return {t["to"] for t in hooks.tries if t["body"].get("site") == id and "status" in t}

    host.ok("incidents", "open", id, "--by", "Engine 7", "--note", "No radio")
    wait_for(lambda: last <= reached(), f"the outage at {id}")
    await_deliveries(host)
    return reached()


def all_of(name):
    return {f"{name}-{id}" for id in ROLES}


def test_an_outage_goes_to_its_own_agency_and_to_those_it_is_shared_with(host, east, west, hooks):
    for name in ("east", "west", "host"):
        assert who_hears(host, hooks, f"{name}-hall", all_of(name)) == all_of(name)

    east.apply({"sites": [hall("border", shared_with=["west"]), hall("inner")]})
    both = all_of("east") | all_of("west")
    assert who_hears(host, hooks, "border-hall", both) == both
    east.apply({"agencies": [{"id": "east", "shares_with": ["host"]}]})
    both = all_of("east") | all_of("host")
    assert who_hears(host, hooks, "inner-hall", both) == both

    # Sharing sends notices. It shows no record, and does not go both ways.
    assert sites(west) == ["west-hall"]
    assert [each["site"] for each in west.json("incidents", "list")["incidents"]] == ["west-hall"]
    west.apply({"sites": [hall("outer")]})
    assert who_hears(host, hooks, "outer-hall", all_of("west")) == all_of("west")


def test_an_id_that_another_agency_takes_over_gets_no_old_notice(host, east, west, hooks):
    def desk(name):
        return {**hooks.recipient(name, "fire_dispatch"), "id": "desk"}

    east.apply({"recipients": [desk("easts")]})
    who_hears(host, hooks, "east-hall", {"easts"})
    east.ok("recipients", "remove", "desk")
    west.apply({"recipients": [desk("wests")]})
    [incident] = east.json("incidents", "list")["incidents"]
    east.ok("incidents", "repair", incident["id"], "--by", "Acme", "--note", "New fuse")
    hooks.wait("east-fire", "RESTORED", "reported_outage")
    await_deliveries(host)
    assert hooks.received("wests") == []


def test_a_missing_role_is_the_agencys_alarm_until_shared_dispatch_fills_it(
    host, east, west, hooks
):
    removed = east.cli("recipients", "remove", "east-fire")
    assert "no fire_dispatch recipient would hear of an outage at east-hall" in removed.stderr
    assert "East-Hall" in hooks.wait("east-shop", "ALARM", "recipient_missing")["text"]
    hooks.wait("host-shop", "ALARM", "recipient_missing")
    [alarm] = east.json("alarms", "list")["alarms"]
    east.ok("alarms", "ack", alarm["id"])
    assert west.json("alarms", "list")["alarms"] == []

    assert east.apply({"agencies": [{"id": "east", "shares_with": ["host"]}]})["warnings"] == []
    hooks.wait("east-shop", "CLEARED", "recipient_missing")
    who_hears(host, hooks, "east-hall", {"host-fire"})

    def is_met():
        [duty] = [
            each for each in host.incident()["incident"]["deadlines"] if each["duty"] == "notify"
        ]
        return "met_at" in duty

    wait_for(is_met, "the duty to notify to be met")
    assert hooks.tried("west-shop") == []


def test_an_agency_tests_its_own_channels_and_hears_of_one_that_fails(host, east, west, hooks):
    east.ok("notify", "test")
    assert {attempt["to"] for attempt in hooks.tries} == all_of("east")
    east.ok("notify", "test", "--to", "fire_dispatch")
    assert "east-fire" in east.refused("notify", "test", "--to", "west-fire", status=2)

    hooks.answers["east-law"] = 410
    assert east.cli("notify", "test", "--to", "east-law").returncode == 1
    assert "east-law cannot be told" in hooks.wait("east-shop", "ALARM", "channel_failing")["text"]
    assert "channel_failing" in [each["signal"] for each in east.json("alarms", "list")["alarms"]]
    assert "east-law" in east.ok("audit", "list")
    await_deliveries(host)
    assert "east" not in west.ok("alarms", "list", "--all") + west.ok("audit", "list")
    assert not any(attempt["to"].startswith("west") for attempt in hooks.tries)


def test_two_agencies_each_import_a_city_hall_and_take_their_exports_back(lab, host, east, west):
    def actions(reply):
        return {change["action"] for change in reply["changes"]}

    host.apply({"donor_sites": [{"id": "ridge"}]})
    for admin, id in ((east, "city-hall"), (west, "west-city-hall")):
        rows = f"Building,Address,AHJ,Donor site\nCity Hall,1 {admin.name} Road,LA County,ridge\n"
        command = ("import", "sites", lab.write("sites.csv", rows), "--unmonitored")
        assert actions(admin.json(*command)) == {"created"}
        assert actions(admin.json(*command)) == {"unchanged"}
        assert sites(admin) == [id, f"{admin.name}-hall"]
    for admin in (east, west):
        assert actions(admin.apply(admin.ok("export", "--fleet", "-"))) == {"unchanged"}
        exported = lab.write("export.csv", admin.ok("export", "--csv", "-"))
        assert actions(admin.json("import", "sites", exported)) == {"unchanged"}
    assert host.status("city-hall")["agency"] == "east"
    assert "west" in east.refused(*command, "--agency", "west", status=2)


def test_a_reference_to_anothers_record_is_refused_and_nothing_is_stored(host, east, west, hooks):
    host.apply({"companies": [{"id": "acme"}], "donor_sites": [{"id": "ridge"}]})
    west.apply({"companies": [{"id": "bolt"}]})
    unit = device("snmp://127.0.0.1:9", credential="west-snmp")
    rota = {"id": "nights", "time_zone": "UTC", "people": ["west-shop"]}
    before = everything(host)
    for fleet, status, words in [
        ({"sites": [site("new", unit)]}, 2, 'unknown credential "west-snmp"'),
        ({"sites": [hall("new", company="bolt")]}, 2, 'unknown company "bolt"'),
        ({"rotas": [rota]}, 2, 'unknown recipient "west-shop"'),
        ({"sites": [hall("west")]}, 1, "that id is taken outside east"),
        ({"sites": [hall("new", agency="west")]}, 1, "only the records of east"),
        ({"sites": [hall("new", agent="west-hall")]}, 1, "west-hall is taken outside east"),
        ({"agencies": [{"id": "west", "shares_with": ["east"]}]}, 1, "only the records of east"),
        ({"agencies": [{"id": "north"}]}, 1, "only the records of east"),
        ({"companies": [{"id": "acme", "name": "Ours"}]}, 1, "is the host's"),
        ({"donor_sites": [{"id": "ridge", "agency": "east"}]}, 1, "is the host's"),
        ({"settings": {"poll_interval": "1h"}}, 1, "only the host's admin"),
        ({"smtp": {"url": "smtp://127.0.0.1:9", "from": "a@example.org"}}, 1, "the host's admin"),
    ]:
        fleet["recipients"] = [hooks.recipient("sound", "owner")]
        assert words in east.refused_fleet(fleet, status), fleet

    mixed = {"sites": [site("new", unit, agency="east")]}
    assert "west-snmp belongs to west, and this belongs to east" in host.refused_fleet(mixed)
    assert everything(host) == before


def test_only_the_host_moves_a_building_and_its_past_goes_with_it(lab, host, east, west, hooks):
    unit = {"id": "bda", "role": "bda", "credential": "east-snmp"}
    east.apply({"sites": [hall("east", devices=[unit])]})
    who_hears(host, hooks, "east-hall", all_of("east"))
    token = east.ok("agents", "token", "east-hall").strip()

    moved = {"sites": [hall("east", devices=[unit], agency="west")]}
    assert "east-snmp belongs to east" in host.refused_fleet(moved)
    unit["credential"] = "west-snmp"
    assert "this would take it from them" in host.refused_fleet(moved, status=1)
    host.ok("apply", "-f", host.fleet_file(moved), "--force")
    assert (sites(east), sites(west)) == ([], ["east-hall", "west-hall"])
    assert east.json("incidents", "list", "--all")["incidents"] == []
    assert len(west.json("incidents", "list")["incidents"]) == 1
    assert "taken outside east" in east.refused_fleet({"sites": [hall("east")]}, 1)

    # That token would now fetch west's credentials.
    command = (BIN / "bdawatch-agent", "run", "--state-dir", lab.folder / "box", "--join", token)
    box = lab.spawn("box", *command, "--trap-listen", f"127.0.0.1:{free_port()}")
    wait_for(lambda: "token" in box.output() or "attached" in box.output(), "its enrollment")
    assert ids(host, "agents") == []


def test_an_agency_manages_its_own_agents_and_cannot_revoke_anothers(host, east, west):
    east.apply({"sites": [hall("old", agent="box")]})
    host.enroll("old-box", east.ok("agents", "token", "old-hall").strip())
    assert (ids(east, "agents"), ids(west, "agents")) == (["box"], [])
    assert "limited" in west.refused("agents", "token", "old-hall")
    assert "no agent" in west.refused("agents", "revoke", "box")
    retired = {"sites": [hall("decoy", agent="box", state="retired")]}
    assert "box is taken outside west" in west.refused_fleet(retired, 1)
    assert ids(host, "agents") == ["box"]

    # Once its last site is retired, an agent's name is free for anyone.
    east.ok("sites", "retire", "old-hall")
    assert ids(host, "agents") == []
    west.apply({"sites": [hall("west", agent="box")]})
    host.enroll("new-box", west.ok("agents", "token", "west-hall").strip())
    for edit in ({"address": "2 New Road"}, {"agent": "other-box"}):
        back = east.cli("sites", "go-live", "old-hall", "--unmonitored")
        assert back.returncode != 0 and "another agency" in back.stderr
        assert "west" not in back.stderr
        east.apply({"sites": [hall("old", **{"agent": "box", "state": "retired", **edit})]})
        assert ids(west, "agents") == ["box"]


def test_an_agencys_admin_manages_only_its_users_and_cannot_leave_the_agency(lab, host, east, west):
    dee = east.user("dee", "dispatcher")
    assert sites(dee) == ["east-hall"]
    assert ids(east, "users") == ["dee", "east-admin"]
    assert {each["user"] for each in east.json("tokens", "list")["tokens"]} == {"dee", "east-admin"}
    east.ok("users", "password", "dee", stdin="a long new password\n")

    before, out = everything(host), ("--write-config", lab.folder / "out.yaml")
    for agency in ("none", "west"):
        for command in [
            ("add", "mole", "--role", "admin", *out),
            ("update", "east-admin"),
            ("update", "dee"),
        ]:
            assert "only the users of east" in east.refused("users", *command, "--agency", agency)
    for name in ("admin", "west-admin"):
        for command in [
            ("users", "update", name, "--agency", "east"),
            ("users", "password", name),
            ("users", "remove", name),
            ("tokens", "add", name, *out),
        ]:
            assert "there is no user" in east.refused(*command, stdin="a long new password\n")
    east.ok("users", "update", "east-admin", "--whole-fleet")
    assert sites(east) == ["east-hall"] and everything(host) == before

    # An agency's admin does not count as one who could still run the server.
    [first] = [
        each["id"] for each in host.json("tokens", "list")["tokens"] if each["user"] == "admin"
    ]
    assert "no token" in east.refused("tokens", "revoke", first)
    assert "no admin" in host.refused("tokens", "revoke", first)
    chief = host.user("chief", "admin")
    host.ok("tokens", "revoke", first)
    assert "no admin" in chief.refused("users", "update", "chief", "--agency", "east")


def test_an_outsiders_refused_call_is_logged_for_the_host_and_not_at_the_building(host, east, west):
    assert "limited" in west.refused("sites", "retire", "east-hall")
    assert "role" in east.user("vic", "viewer").refused("sites", "retire", "east-hall")

    def refused(site):
        return [entry["actor"] for entry in host.log(site) if "call_refused" in entry]

    wait_for(lambda: "vic" in refused("east-hall"), "the second refusal")
    assert (refused("east-hall"), refused("")) == (["vic"], ["west-admin"])


def test_a_recipient_goes_with_a_user_who_is_removed_or_changes_agency(host, east, west, hooks):
    for name in ("ana", "bo"):
        east.user(name, "viewer")
    phones = [hooks.recipient(f"{name}-phone", "radio_shop", user=name) for name in ("ana", "bo")]
    assert "no user" in west.refused_fleet({"recipients": phones}, 2)
    east.apply({"recipients": phones})
    assert "ana-phone was theirs" in east.cli("users", "remove", "ana").stderr
    assert "bo-phone was theirs" in host.cli("users", "update", "bo", "--agency", "west").stderr
    assert set(ids(east, "recipients")) == all_of("east")


def test_only_the_host_removes_an_agency_and_only_an_empty_one(host, east):
    host.user("wes", "viewer", "--agency", "west")
    east.apply({"agencies": [{"id": "east", "shares_with": ["west"]}]})
    assert "only the host's admin" in east.refused("agencies", "remove", "east")
    assert "the agency east and 1 more still refer" in host.refused("agencies", "remove", "west")
    east.apply({"agencies": [{"id": "east"}]})
    assert "the user wes still refers" in host.refused("agencies", "remove", "west")
    host.ok("users", "remove", "wes")
    host.ok("agencies", "remove", "west")
    assert "west" not in json.dumps(host.json("agencies", "list"))
