"""A vendor's manager that speaks for many sites, played by the real snmptrap and snmpd. Its objects
are our own, under the enterprise number for documentation."""

import json
import signal
import socket

import pytest
import yaml

from county import device, fleet, site, without_digests
from devices import BOOSTER, READ, SERIAL, BadDevice, Relay, Snmpd, probed, snmp
from processes import AGENT, BDAWATCH, wait_for

M = "1.3.6.1.4.1.32473.9"
RAISE, CLEAR, HEARTBEAT = f"{M}.0.1", f"{M}.0.2", f"{M}.0.4"
KEY, KEYS, STATES = f"{M}.1.1", f"{M}.2.1.1", f"{M}.2.1.2"
SITES = 40
BY_TRAPS = {
    "manager": {"trap_value": KEY},
    "keep_alive": HEARTBEAT,
    "traps": [{"signal": BOOSTER, "trap": RAISE, "cleared_by": CLEAR}],
}
BY_TABLE = {
    "manager": {"column": KEYS},
    "signals": [{"signal": BOOSTER, "any_row_of": STATES, "normal": 1, "alarm": 2}],
}
BY_BOTH = {**BY_TRAPS, **BY_TABLE, "manager": {"trap_position": 1, "column": KEYS}}


def sites_behind(endpoint, count, **keys):
    return [
        site(f"s{n:02}", device(endpoint, profile="nms", key=f"BDA {n}", **keys), agent="s00")
        for n in range(count)
    ]


def table(lab, count, *more):
    keys = [f'override .{KEYS}.{n + 1} octet_str "BDA {n}"' for n in range(count)]
    return Snmpd(lab, more=[*keys, *more], only={f"{STATES}.{n + 1}": 1 for n in range(count)})


class Manager:
    """A manager, the sites behind it, and their one agent."""

    def __init__(self, county, hooks, profile, endpoint=None, count=SITES, settings=(), **keys):
        self.county, self.count = county, count
        county.add_profile("nms", **profile)
        sites = sites_behind(endpoint or BadDevice().endpoint, count, **keys)
        self.plan = without_digests(fleet(hooks, *sites, **dict(settings)))
        self.agent = county.monitor(self.plan, polled=False)

    def send(self, trap, n=None, community=READ):
        key = () if n is None else (f"{KEY}.0", "s", f"BDA {n}")
        how = ("-v2c", "-c", community, self.agent.traps)
        assert snmp(self.county.lab, "snmptrap", *how, "", trap, *key).returncode == 0

    def lamps(self):
        sites = self.county.read("StatusService/ListSiteStatus", "sites")
        return [each["boosters"][0]["lamps"].get(BOOSTER) for each in sites]

    def expect(self, usual, meanwhile=lambda: None, **others):
        wanted = [others.get(f"s{n:02}", usual) for n in range(self.count)]
        wait_for(lambda: meanwhile() or self.lamps() == wanted, f"{usual}, and {others}")

    def alarmed(self, signal, *flags):
        return {a["site"] for a in self.county.alarms(*flags) if a["signal"] == signal}


def test_a_trap_touches_only_the_site_with_its_key(county, hooks):
    manager = Manager(county, hooks, BY_TRAPS)
    manager.send(HEARTBEAT)
    for n in range(SITES - 1):
        manager.send(CLEAR, n)
    manager.expect("NORMAL", s39="UNKNOWN")

    manager.send(RAISE, 1)
    manager.send(RAISE, 17)
    manager.send(CLEAR, 10)
    manager.send(CLEAR, 17)
    hooks.wait("fire", "OUTAGE", BOOSTER)
    manager.expect("NORMAL", s01="ALARM", s39="UNKNOWN")
    assert manager.alarmed(BOOSTER, "--all") == {"s01", "s17"}
    assert [event["trap"] for event in county.events("s10")] == [CLEAR, CLEAR]
    # An alarm that has yet to clear would rightly outlast the restart.
    wait_for(lambda: manager.alarmed(BOOSTER) == {"s01"}, "the alarm at s17 to clear")

    manager.agent.stop()
    manager.agent.start()
    manager.expect("UNKNOWN", lambda: manager.send(HEARTBEAT), s01="ALARM")


def test_one_pair_of_traps_can_carry_different_faults(lab, county, hooks):
    code = f"{M}.1.2"
    rule = {"trap": RAISE, "cleared_by": CLEAR, "value": code, "for_each": code, "normal": "*"}
    rules = [
        {"signal": BOOSTER, "alarm": [1, 2], **rule},
        {"signal": "ac_power_loss", "alarm": 3, **rule},
    ]
    manager = Manager(county, hooks, {**BY_TRAPS, "traps": rules}, count=2)
    manager.send(HEARTBEAT)
    for trap, n, fault in [
        (RAISE, 0, 1),
        (RAISE, 0, 2),
        (CLEAR, 0, 1),
        (RAISE, 0, 9),
        (RAISE, 1, 3),
    ]:
        values = (f"{KEY}.0", "s", f"BDA {n}", f"{code}.0", "i", fault)
        snmp(lab, "snmptrap", "-v2c", "-c", READ, manager.agent.traps, "", trap, *values)
    wait_for(lambda: manager.alarmed("ac_power_loss") == {"s01"}, "the last fault")
    manager.expect("UNKNOWN", s00="ALARM")  # Its mains say nothing about s01's booster.


def test_a_key_that_was_never_named_cannot_be_made_normal(county, hooks):
    manager = Manager(county, hooks, BY_TRAPS, count=2, settings={"unreachable_after": "3s"})
    manager.send(HEARTBEAT, 1)
    manager.send(CLEAR, 0)
    manager.expect("NORMAL", s01="UNKNOWN")
    assert 'never named the key "BDA 1"' in county.ok("status", "s01")
    wait_for(lambda: manager.alarmed("signal_unreadable") == {"s01"}, "only its alarm")
    county.cli("alarms", "close", county.alarm("signal_unreadable")["id"], "--reason", "looks fine")
    county.await_heartbeat("s01")
    assert county.check("s01/bda")["check"]["values"]["signals"] == {BOOSTER: "UNKNOWN"}


def test_a_new_key_does_not_inherit_the_old_one_s_good_news(county, hooks):
    manager = Manager(county, hooks, BY_TRAPS, count=2)
    for trap, n in [(HEARTBEAT, None), (CLEAR, 0), (CLEAR, 1)]:
        manager.send(trap, n)
    manager.expect("NORMAL")
    manager.plan["sites"][1]["devices"][0]["key"] = "BDA 7"
    county.apply(manager.plan)
    manager.expect("NORMAL", s01="UNKNOWN")


@pytest.mark.parametrize("profile", [BY_TRAPS, BY_BOTH], ids=["traps", "table"])
def test_a_lost_heartbeat_leaves_no_site_up_and_a_fault_still_counts(lab, county, hooks, profile):
    endpoint, settings = table(lab, SITES).endpoint, {"unreachable_after": "3s"}
    manager = Manager(county, hooks, profile, endpoint, settings=settings, keep_alive="2s")
    for n in range(SITES):
        manager.send(HEARTBEAT)
        manager.send(CLEAR, n)
    manager.expect("NORMAL", lambda: manager.send(HEARTBEAT))

    # A site's own traps do not stand in for the heartbeat.
    manager.expect("UNKNOWN", lambda: manager.send(CLEAR, 3))
    wait_for(lambda: len(manager.alarmed("device_unreachable")) == SITES, "every site's alarm")
    assert "no heartbeat from the manager" in county.status("s03")["devices"][0]["failure"]
    manager.send(RAISE, 5)
    wait_for(lambda: manager.alarmed(BOOSTER) == {"s05"}, "the fault")


def test_a_trap_for_no_site_is_logged_once(county, hooks):
    manager = Manager(county, hooks, BY_TRAPS, count=3)
    manager.send(RAISE, 99)
    manager.send(RAISE)
    manager.send(RAISE, 1, community="s3cret-wrong")
    manager.send(f"{M}.0.77", 2)
    wait_for(lambda: county.events("s02"), "the last trap")

    assert [event["doubt"] for event in county.events("s00")] == [
        'its manager sent it for the key "BDA 99", which no device has',
        "its manager sent it with no key",
    ]
    assert "BDA 99" in county.ok("devices", "traps", "s00")
    assert ["community" in event["doubt"] for event in county.events("s01")] == [True]
    assert [event["kind"] for event in county.events("s02")] == ["unknown_trap"]
    assert len(manager.agent.logged("a manager's trap is for no device")) == 2
    assert "community" in "".join(county.check("s02/bda")["findings"])
    assert manager.alarmed(BOOSTER, "--all") == set()


def captured(lab, *trap):
    """The bytes that snmptrap sends, to be sent faster than it can."""
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sink:
        sink.bind(("127.0.0.1", 0))
        snmp(lab, "snmptrap", "-v2c", "-c", READ, "%s:%d" % sink.getsockname(), "", *trap)
        return sink.recv(65536)


def send_all(agent, datagrams):
    host, port = agent.traps.split(":")
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sender:
        for datagram in datagrams:
            sender.sendto(datagram, (host, int(port)))


def test_a_manager_may_send_more_than_one_unit_may(lab, county, hooks):
    manager = Manager(county, hooks, BY_TRAPS, count=100)
    stray = captured(lab, RAISE, f"{KEY}.0", "s", "BDA 999")
    inform = ("-v2c", "-c", READ, "-Ci", manager.agent.traps, "", HEARTBEAT)
    for _ in range(12):
        send_all(manager.agent, [stray] * 100)
        assert snmp(lab, "snmptrap", *inform).returncode == 0  # All before it have been read.
    assert county.check("s50/bda")["check"]["traps"]["refused"] == {}


def test_traps_that_the_kernel_dropped_leave_no_site_normal(lab, county, hooks):
    manager = Manager(county, hooks, BY_TRAPS, count=2)
    for trap, n in [(HEARTBEAT, None), (CLEAR, 0), (CLEAR, 1)]:
        manager.send(trap, n)
    manager.expect("NORMAL")
    manager.agent.popen.send_signal(signal.SIGSTOP)
    send_all(manager.agent, [bytes(60_000)] * 300)  # Fewer than the rate limit.
    manager.agent.popen.send_signal(signal.SIGCONT)
    manager.expect("UNKNOWN")


def test_one_walk_of_a_table_serves_every_site(lab, county, hooks):
    unit, requests = table(lab, SITES - 1, SERIAL), []
    relay = Relay(unit, ignores=requests.append)
    manager = Manager(county, hooks, BY_TABLE, relay.endpoint, settings={"poll_interval": "1s"})
    manager.expect("NORMAL", s39="UNKNOWN")
    assert 'has the key "BDA 39"' in county.status("s39")["devices"][0]["failure"]
    assert county.status("s01")["devices"][0]["values"]["serial"] == ""

    before = len(requests)
    for state, lamp in [(2, "ALARM"), (1, "NORMAL")]:
        unit.set(f"{STATES}.8", state)
        manager.expect("NORMAL", s07=lamp, s39="UNKNOWN")
    assert manager.alarmed(BOOSTER, "--all") == {"s07"}
    # Each walk asks once for sysUpTime. A walk for each site would make 80 or more in two polls.
    uptime = bytes([0x2B, 6, 1, 2, 1, 1, 3, 0])
    assert 2 <= sum(uptime in request for request in requests[before:]) < SITES

    unit.process.stop()
    manager.expect("UNKNOWN")


def test_a_stated_serial_is_the_manager_s(lab, county, hooks):
    unit = table(lab, 2, SERIAL)
    manager = Manager(county, hooks, BY_TABLE, unit.endpoint, count=2, serial="SN-100")
    manager.expect("NORMAL")
    unit.restart_with("SN-100", "SN-200")
    county.await_status("s01", lambda d: "the new manager's" in d["failure"], "the refusal")


def test_a_list_of_alarms_alone_proves_nothing_until_it_has_named_the_key(county, hooks, web):
    page = {"alarms": []}
    unit = web({"/a.json": lambda request: request.reply(200, json.dumps(page))})
    listed = {"any_row_of": "/a.json#alarms[].what", "count": "/a.json#alarms.length"}
    profile = {
        "manager": {"column": "/a.json#alarms[].site"},
        "signals": [{"signal": BOOSTER, "alarm": "down", **listed}],
    }
    manager = Manager(county, hooks, profile, unit.endpoint, count=2, credential="")
    page["alarms"] = [{"site": "BDA 1", "what": "down"}]
    manager.expect("UNKNOWN", s01="ALARM")
    page["alarms"] = [{"site": "BDA 5", "what": "down"}]
    manager.expect("UNKNOWN", s01="NORMAL")


def test_probe_and_a_recording_read_one_site(lab):
    unit = table(lab, 3)
    unit.set(f"{STATES}.2", 2)
    file = lab.write("nms.yaml", yaml.safe_dump({"name": "nms", **BY_BOTH}))
    flags = (unit.endpoint, "--community", READ, "--profile", file)
    walk = lab.write("nms.snmprec", f"{KEYS}.1|4|a\n{KEYS}.2|4|b\n{STATES}.1|2|1\n{STATES}.2|2|2\n")
    test = ("profiles", "test", walk, "--profile", file)

    assert probed(*flags, "--key", "BDA 0")["signals"] == {BOOSTER: "NORMAL"}
    assert probed(*flags, "--key", "BDA 1")["signals"] == {BOOSTER: "ALARM"}
    assert 'has the key "BDA 3"' in AGENT.refused("probe", *flags, "--key", "BDA 3")
    assert "give the key" in AGENT.refused("probe", *flags, status=2)
    assert BDAWATCH.json(*test, "--key", "a")["signals"] == {BOOSTER: "NORMAL"}
    assert "give the key" in BDAWATCH.refused(*test, status=2)


def test_a_missing_or_doubled_key_is_refused(county, hooks):
    county.add_profile("nms", **BY_TRAPS)
    county.add_profile("fiplex-traps", **BY_TRAPS)
    first, second = sites_behind("snmp://127.0.0.1:9", 2)
    county.apply(fleet(hooks, first))
    for change, complaint in [
        ({"key": ""}, "give the key"),
        ({"key": "BDA 0"}, "also the key of s00/bda"),
        ({"key": "BDA 0", "endpoint": "snmp://127.0.0.1:10"}, "also the key of s00/bda"),
        ({"key": "B" * 101}, "at most 100 bytes"),
        ({"profile": "auto"}, "has a `manager` part"),
        ({"profile": "fiplex-traps"}, "a built-in profile's name"),
    ]:
        changed = {**second, "devices": [second["devices"][0] | change]}
        assert complaint in county.refused_fleet(fleet(hooks, changed))


def test_a_spreadsheet_carries_each_key(lab, county, hooks):
    county.add_profile("nms", **BY_TRAPS)
    county.apply(fleet(hooks, *sites_behind("snmp://127.0.0.1:9", 2, keep_alive="90s")))
    sheet = county.ok("export", "--csv", "-")
    changes = county.json("import", "sites", lab.write("same.csv", sheet))["changes"]
    assert {change["action"] for change in changes} == {"unchanged"}
    edited = sheet.replace("BDA 1,1m30s", "BDA 99,5m")
    county.ok("import", "sites", lab.write("edited.csv", edited), "--force")
    stored = yaml.safe_load(county.ok("export", "--fleet", "-"))["sites"][1]["devices"][0]
    assert stored["key"] == "BDA 99" and stored["keep_alive"] in ("5m", "300s")
