"""`learn` on web pages, Modbus and traps, on site and from the desk."""

import base64
import contextlib
import os
import socketserver
import struct
import subprocess
import threading

import pytest
import yaml

from connect import bearer, call
from county import device, fleet, site
from devices import BOOSTER, READ, BadDevice, Snmpd, probed, snmp
from processes import AGENT, BDAWATCH, free_port, wait_for
from test_modbus import Pymodbus
from web_devices import PASSWORD, USER

MAINS, DONOR, GAIN = "ac_power_loss", "donor_antenna_malfunction", "uplink_gain_db"
ODD = "1.3.6.1.4.1.32473.77"


def converse(lab, command, faults, act, env=None):
    """Calls `act(fault, causing)` as the person on site. Returns the status and the output."""
    command = [*command, "--faults", ",".join(faults), "--settle", "100ms"]
    command += ["--name", "odd", "--out", lab.folder / "odd.yaml"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, text=True, env=env, **pipes) as process:
        said = ""
        for line in process.stdout:
            said += line
            if line.startswith("? "):
                fault = next(fault for fault in faults if fault in line)
                act(fault, "Undo" not in line)
                print("60 57" if "Step" in line else "", file=process.stdin, flush=True)
    return process.returncode, said


def on_site(lab, arguments, faults, act):
    return converse(lab, [AGENT.path, "learn", *arguments], faults, act)


def from_desk(county, arguments, faults, act):
    command = [BDAWATCH.path, "devices", "learn", "harbor/bda", *arguments]
    env = {**os.environ, "BDAWATCH_CONFIG": str(county.dir / "admin.yaml")}
    return converse(county.lab, command, faults, act, env)


def learned(lab):
    return yaml.safe_load((lab.folder / "odd.yaml").read_text())


def read(lab, endpoint):
    return probed(endpoint, "--profile", lab.folder / "odd.yaml")


def bare(endpoint, **more):
    return {"id": "bda", "role": "bda", "endpoint": endpoint, **more}


class StatusPage:
    """Loose HTML, with a clock, a lamp by image, a lamp by class, a word and a gain."""

    def __init__(self):
        self.faults, self.ticks, self.edit = set(), 0, lambda page: page

    def act(self, fault, causing):
        (self.faults.add if causing else self.faults.discard)(fault)

    def __call__(self, request):
        self.ticks += 1
        page = f"""<!DOCTYPE html><title>BDA</title><p id=clock>{self.ticks}</p>
            <span id=mains class="led {'red' if MAINS in self.faults else 'green'}"></span>
            <table><tr><td>PA:<td><img src={'red' if BOOSTER in self.faults else 'green'}.gif>
            <tr><td>Gain<td>{57 if GAIN in self.faults else 60}&nbsp;dB</table>
            <dl><dt>Donor ant.<dd>{'Open' if DONOR in self.faults else 'OK'}
            <dt>Password<dd>hunter2<dt>Note<dd>use s3cret&amp;"pass</dl>"""
        request.reply(200, self.edit(page))


@pytest.fixture
def page(lab, web):
    """A status page whose profile has been learned."""
    page = StatusPage()
    page.unit = web({"/status.html": page})
    url = page.unit.endpoint + "/status.html"
    status, said = on_site(lab, [url], [BOOSTER, MAINS, DONOR, GAIN], page.act)
    assert status == 0 and "Not learned" not in said, said
    return page


def test_a_learned_web_page_reaches_dispatch(lab, county, hooks, page):
    assert [source["at"].split("#")[1] for source in learned(lab)["signals"]] == [
        "label=PA.@src",
        "id=mains.@class",
        "label=Donor ant\\.",
    ]
    values = read(lab, page.unit.endpoint)
    assert values["signals"] == dict.fromkeys([BOOSTER, MAINS, DONOR], "NORMAL")
    assert values["bands"][0]["readings"] == {GAIN: 60}
    county.ok("profiles", "add", lab.folder / "odd.yaml")
    county.monitor(fleet(hooks, site("harbor", bare(page.unit.endpoint))))
    page.act(BOOSTER, True)
    hooks.wait("fire", "OUTAGE", BOOSTER)


def test_another_page_or_layout_is_never_normal(lab, page):
    for old, new in [
        ("PA:", "Amplifier:"),
        ("<tr><td>Gain", "<tr><td>PA<td><img src=red.gif><tr><td>Gain"),
        ("<td>PA:", "<td>PA:<td>700"),
        ("green.gif", "gray.gif"),
        ("<img ", "<img style='display: none' "),
    ]:
        page.edit = lambda text: text.replace(old, new)
        signals = read(lab, page.unit.endpoint)["signals"]
        assert (signals[BOOSTER], signals[MAINS]) == ("UNKNOWN", "NORMAL"), new

    for edit, cause in [
        (lambda text: text + "<form><input type=Password></form>", "asks for a password"),
        (lambda text: "<html><h1 id=error>Busy</h1>", "none of the profile's values"),
        (lambda text: text + "<div>" * 50_000, "nested more than 32"),
        (lambda text: text + "".join(f"<p id={n}>" for n in range(21_000)), "20000 values"),
        (lambda text: text + "<p " + " a".join(map(str, range(120_000))), "of attributes"),
        (lambda text: text + "x" * 2**20, "larger than 1 MiB"),
    ]:
        page.edit = edit
        profile = ("--profile", lab.folder / "odd.yaml")
        assert cause in AGENT.refused("probe", page.unit.endpoint, *profile)


def test_modbus_bits_coils_and_a_gain_are_learned(lab, county, hooks):
    unit = Pymodbus(lab)
    unit.set(1090, 0, 600)

    def act(fault, causing):
        if fault == DONOR:
            with unit.client() as client:
                client.write_coil(5, causing, slave=10)
        elif fault == GAIN:
            unit.set(1091, 570 if causing else 600)
        else:
            unit.set(1090, causing * {BOOSTER: 256, MAINS: 2}[fault])

    roots = ["--root", "holding:1080-1200", "--root", "coil:0-20"]
    status, said = on_site(lab, [unit.endpoint, *roots], [BOOSTER, MAINS, DONOR, GAIN], act)
    assert status == 0 and "The unit gives coil:0-7, holding:1080-1099." in said, said
    values = read(lab, unit.endpoint)
    assert values["signals"] == dict.fromkeys([BOOSTER, MAINS, DONOR], "NORMAL")
    assert values["bands"][0]["readings"] == {GAIN: 60}
    county.ok("profiles", "add", lab.folder / "odd.yaml")
    county.monitor(fleet(hooks, site("harbor", bare(unit.endpoint, profile="odd"))))
    unit.set(1090, 256 + 2)
    hooks.wait("fire", "OUTAGE", BOOSTER)


def test_a_scan_only_reads_and_passes_what_is_refused_or_ignored(lab):
    functions = set()

    class Choosy(socketserver.BaseRequestHandler):
        def handle(self):
            while request := self.request.recv(12):
                number, _, _, unit, function, address, _ = struct.unpack(">HHHBBHH", request)
                functions.add(function)
                if function == 3 and address == 2:
                    continue
                has = function == 3 and address in (1, 70)
                reply = bytes([3, 2, 0, address] if has else [function | 0x80, 1 + address % 3])
                self.request.sendall(struct.pack(">HHHB", number, 0, len(reply) + 1, unit) + reply)

    with socketserver.ThreadingTCPServer(("127.0.0.1", free_port()), Choosy) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        record = ("record", "modbus://%s:%d" % server.server_address, "--out", lab.folder / "r")
        try:
            AGENT.ok(*record)
            assert (lab.folder / "r").read_text() == "holding:1|2|1\nholding:70|2|70\n"
            assert functions == {1, 2, 3, 4}
            assert "refuses" in AGENT.refused(*record, "--root", "input:0-9")
            for root in "holding:9-1", "holding:0-65536", "1.3.6", "register:1-2":
                assert "is not a range" in AGENT.refused(*record, "--root", root, status=2)
            assert "at most 10000" in AGENT.refused(*record, "--root", "coil:0-65535", status=2)
        finally:
            server.shutdown()


class TrapSender:
    """Each trap carries a serial number first. A summary trap follows every fault."""

    def __init__(self, lab, to):
        self.lab, self.to, self.sent = lab, to, 0

    def send(self, number, *values, community=READ):
        self.sent += 1
        values = (f"{ODD}.9.1.0", "i", self.sent, *values)
        name = ("", f"{ODD}.0.{number}")
        snmp(self.lab, "snmptrap", "-v2c", "-c", community, self.to, *name, *values)

    def act(self, fault, causing):
        self.send(9, f"{ODD}.9.3.0", "i", int(causing))
        if fault == BOOSTER:
            self.send(1, f"{ODD}.9.2.0", "i", 3 if causing else 1)
        elif fault == MAINS:
            self.send(2 if causing else 3)
        else:
            self.send(4 if causing else 5, community="another")

    @contextlib.contextmanager
    def keeping_alive(self):
        done = threading.Event()

        def beat():
            while not done.wait(0.3):
                self.send(7)

        thread = threading.Thread(target=beat)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()


TRAP_RULES = [
    {"signal": MAINS, "trap": f"{ODD}.0.2", "cleared_by": f"{ODD}.0.3"},
    {"signal": BOOSTER, "trap": f"{ODD}.0.1", "value": f"{ODD}.9.2.0", "normal": "1", "alarm": "3"},
]
ONLY_TRAPS = ["--traps-only", "--listen", "3s"]


@pytest.mark.parametrize("where", ["on site", "from the desk"])
def test_traps_are_learned_and_then_raise_and_clear(lab, county, hooks, where):
    unit = bare(BadDevice().endpoint, credential="lab", keep_alive="1m")
    plan = fleet(hooks, site("harbor", unit, state="commissioning"), unreachable_after="10m")
    agent = county.monitor(plan, polled=False)
    sender = TrapSender(lab, f"127.0.0.1:{free_port()}" if where == "on site" else agent.traps)
    faults = [BOOSTER, MAINS, DONOR]
    with sender.keeping_alive():
        if where == "on site":
            flags = [unit["endpoint"], "--community", READ, "--trap-listen", sender.to]
            status, said = on_site(lab, flags + ONLY_TRAPS, faults, sender.act)
            assert "Ignoring traps from 127.0.0.1" in said
        else:
            status, said = from_desk(county, ONLY_TRAPS, faults, sender.act)
        assert status == 0 and f"Not learned: {DONOR}" in said and "Warning" not in said, said
        assert (learned(lab)["keep_alive"], learned(lab)["traps"]) == ([f"{ODD}.0.7"], TRAP_RULES)

        sender.to = agent.traps
        county.ok("profiles", "add", lab.folder / "odd.yaml")
        plan["sites"] = [site("harbor", {**unit, "profile": "odd"}, state="live")]
        county.apply(plan)
        county.await_status("harbor", lambda d: "values" in d, "the new profile")
        sender.act(BOOSTER, True)
        hooks.wait("fire", "OUTAGE", BOOSTER)
        sender.act(BOOSTER, False)
        hooks.wait("fire", "RESTORED", BOOSTER)
        sender.act(MAINS, True)
        hooks.wait("shop", "ALARM", MAINS)


def test_a_silent_trap_unit_is_refused_before_any_fault(lab):
    flags = [BadDevice().endpoint, "--trap-listen", f"127.0.0.1:{free_port()}", "--traps-only"]
    status, said = on_site(lab, [*flags, "--listen", "1s"], [BOOSTER], None)
    assert status == 1 and "no trap came twice" in said


def test_an_unknown_snmp_unit_is_learned_from_the_desk_in_pages(lab, county, hooks):
    # The fault's object comes after three pages of others.
    filler = [f'override .{ODD}.1.{n}.0 octet_str "{"x" * 200}"' for n in range(900)]
    unit = Snmpd(lab, identity=ODD, more=filler)
    flag = "1.3.6.1.4.1.32473.78.1.0"
    unit.restart_with("sysObjectID", f"override -rw .{flag} integer 1\nsysObjectID")
    plan = fleet(hooks, site("harbor", bare(unit.endpoint, credential="lab")))
    county.monitor(plan, polled=False)

    roots = ["--root", ODD, "--root", "1.3.6.1.4.1.32473.78"]
    status, said = from_desk(county, roots, [BOOSTER], lambda _, on: unit.set(flag, 1 + on))
    assert status == 0 and said.count("harbor is live and not in a test") == 1, said
    county.ok("profiles", "add", lab.folder / "odd.yaml")
    county.apply(fleet(hooks, site("harbor", bare(unit.endpoint, credential="lab", profile="odd"))))
    unit.set(flag, 2)
    hooks.wait("fire", "OUTAGE", BOOSTER)


def test_modbus_is_learned_from_the_desk_during_a_test(lab, county, hooks):
    unit = Pymodbus(lab)
    unit.set(7, 0)
    county.monitor(fleet(hooks, site("harbor", bare(unit.endpoint, profile="moxa-modbus"))))
    county.ok("test", "start", "harbor", "--for", "1h")
    wait_for(lambda: "window" in county.status("harbor"), "the test")
    status, said = from_desk(county, [], [BOOSTER], lambda _, on: unit.set(7, int(on)))
    assert status == 0 and "Warning" not in said, said
    unit.set(7, 1)
    assert read(lab, unit.endpoint)["signals"] == {BOOSTER: "ALARM"}


def test_the_desk_gets_no_secret_and_sends_no_arguments(lab, county, hooks, web, bda):
    page, asked, release = StatusPage(), threading.Event(), threading.Event()

    def slow(request):
        asked.set()
        release.wait(30)
        page(request)

    unit = web({"/status.html": page, "/slow": slow}, "basic")
    devices = bare(unit.endpoint, credential="web"), device(bda.endpoint, "other")
    plan = fleet(hooks, site("harbor", *devices))
    plan["credentials"].append({"id": "web", "http": {"user": USER, "password": PASSWORD}})
    county.monitor(plan, polled=False)

    status, said = from_desk(county, ["--page", "/status.html"], [DONOR], page.act)
    assert status == 0, said
    page.act(DONOR, True)
    secret = ("--user", USER, "--password", PASSWORD, "--profile", lab.folder / "odd.yaml")
    assert probed(unit.endpoint, *secret)["signals"] == {DONOR: "ALARM"}

    request = {"site": "harbor", "device": "bda", "read": {"roots": ["/status.html"]}}
    _, reply = call(county, "DeviceService/ReadDevice", request, bearer(county))
    sent = base64.b64decode(reply["values"]["recording"]).decode()
    assert "label=Password|4|<scrubbed>" in sent and "label=Note|4|<scrubbed>" in sent
    assert "Open" in sent and "hunter2" not in sent and "s3cret" not in sent

    for root, cause in {"/state.xml?relay=1": "has arguments", "status": "not a page"}.items():
        status, said = from_desk(county, ["--page", root], [DONOR], None)
        assert status == 1 and cause in said
    assert all(method == "GET" and "relay" not in path for method, path in unit.requests)

    # Polls and reports go on while a read hangs.
    reading = threading.Thread(target=from_desk, args=(county, ["--page", "/slow"], [DONOR], print))
    reading.start()
    assert asked.wait(30)
    bda.fail(BOOSTER)
    hooks.wait("fire", "OUTAGE", BOOSTER)
    release.set()
    reading.join()
