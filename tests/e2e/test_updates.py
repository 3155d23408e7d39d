"""The agents as a fleet: their health, replacement boxes, and signed updates."""

import contextlib
import itertools
import shutil
import threading

import pytest

from county import device, fleet, harbor_fleet, site, without_digests
from devices import BOOSTER, Simulator
from processes import BDAWATCH, BIN, run, wait_for

AGENT_PROGRAM = BIN / "bdawatch-agent"
QUICKLY = ("--trial", "1s", "--report-within", "60s")


class Signer:
    def __init__(self, lab, name="signing.key"):
        self.lab, self.key = lab, lab.folder / name
        BDAWATCH.ok("updates", "keygen", self.key)
        self.flags = ("--update-key", f"{self.key}.pub")

    def sign(self, version, program=AGENT_PROGRAM):
        file = self.lab.folder / f"{version}.update"
        file.unlink(missing_ok=True)
        BDAWATCH.ok("updates", "sign", program, version, "--key", self.key, "--out", file)
        return file


@pytest.fixture
def signer(lab):
    return Signer(lab)


@contextlib.contextmanager
def restarted_always(*agents):
    """Does what the package's unit has systemd do."""
    done = threading.Event()

    def restart():
        while not done.wait(0.1):
            for agent in agents:
                if agent.popen.poll() is not None:
                    agent.popen.stdin.close()
                    agent.start()

    thread = threading.Thread(target=restart)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def compiled(lab, body):
    source = lab.write("bad.cc", f"#include <csignal>\n#include <unistd.h>\nint main() {{{body}}}")
    assert run("g++", source, "-o", lab.folder / "bad").returncode == 0
    return lab.folder / "bad"


def rollout(county):
    return county.json("updates", "show")


def states(county):
    return {agent: each["state"] for agent, each in rollout(county)["progress"].items()}


def await_rollout(county, state):
    wait_for(lambda: rollout(county)["rollout"]["state"] == state, f"the rollout {state}", 120)
    return rollout(county)["rollout"]


def versions(county):
    listed = county.json("agents", "list")["agents"]
    return {each["id"]: each["connection"]["version"] for each in listed}


def many(lab, county, hooks, signer, count):
    units = Simulator(lab, count=count)
    sites = [site(f"s{n + 1:02}", device(endpoint)) for n, endpoint in enumerate(units.endpoints)]
    county.apply(without_digests(fleet(hooks, *sites, flap_window="1s", reopen_within="1s")))
    return units, [county.agent(each["id"], flags=signer.flags) for each in sites]


def test_agents_list_shows_each_boxs_health(county, hooks, bda):
    agent = county.monitor(harbor_fleet(hooks, bda, unreachable_after="3s"))
    [listed] = county.json("agents", "list")["agents"]
    connection = listed["connection"]
    assert (listed["link"], connection["address"]) == ("up", "127.0.0.1")
    assert connection["version"] in BDAWATCH.ok("--version") and "last_contact" in listed
    assert abs(float(connection["clock_ahead"][:-1])) < 30
    assert int(connection["box"]["disk_size_bytes"]) == shutil.disk_usage(agent.dir).total
    assert "no key" in county.ok("agents", "list")
    agent.stop()
    wait_for(lambda: county.json("agents", "list")["agents"][0]["link"] == "unreachable", "silence")


def test_a_technician_enrolls_a_box_only_for_their_own_sites(county, hooks, bda):
    shared = [site(id, agent="campus", agent_optional=True) for id in ("east", "west")]
    county.monitor(fleet(hooks, site("harbor", device(bda.endpoint)), *shared)).stop()
    county.enroll("campus", county.token("west"))
    ana = county.technician("ana", "--site", "harbor", "--site", "east")
    county.enroll("new-box", ana.ok("agents", "token", "harbor").strip())
    assert "not yours" in ana.refused("agents", "token", "east")
    ana.refused("agents", "token", "west")
    ben = county.user("ben", "technician", "--site", "harbor", "--license-expires", "2020-01-01")
    assert "license" in ben.refused("agents", "token", "harbor")
    assert [each["id"] for each in ben.json("agents", "list")["agents"]] == ["harbor"]


def test_twenty_agents_update_in_stages_and_lose_no_fault(lab, county, hooks, signer):
    units, agents = many(lab, county, hooks, signer, 20)
    ids, caused = sorted(versions(county)), 0

    def await_notices(kind):
        def told():
            sites = [each["site"] for each in hooks.received("fire") if each["kind"] == kind]
            return sorted(sites) == sorted(ids * caused)

        wait_for(told, f"every {kind}", 120)

    county.ok("updates", "start", signer.sign("9.1"), "--stages", "1,25%", *QUICKLY)
    seen = []
    while not seen or seen[-1]["rollout"]["state"] == "running":
        caused += 1
        for verb, kind in (("fail", "OUTAGE"), ("mend", "RESTORED")):
            for n in range(len(ids)):
                assert units.tell(f"bda-{n + 1} {verb} {BOOSTER}") == "ok"
            await_notices(kind)
            seen.append(rollout(county))

    assert seen[-1]["rollout"]["state"] == "done" and seen[-1]["rollout"]["stages"] == [1, 5, 20]
    assert set(versions(county).values()) == {"9.1"}
    # No agent began before every agent of the stage before had kept it.
    times = [[entry["time"] for entry in each.logged("an update's state")] for each in agents]
    for before, after in itertools.pairwise([times[:1], times[1:5], times[5:]]):
        assert max(each[-1] for each in before) < min(each[0] for each in after)
    assert county.redis("EXISTS", "bdawatch:program-pieces").strip() == "0"

    agents[0].kill()
    agents[0].start()
    wait_for(lambda: len(agents[0].logged("attached")) == 3, "the restart")
    assert versions(county)[ids[0]] == "9.1"
    assert "9.0 is not newer than its 9.1" in county.refused("updates", "start", signer.sign("9.0"))


@pytest.mark.parametrize("body", ["raise(SIGKILL);", "pause();"], ids=["crashes", "hangs"])
def test_a_bad_build_rolls_back_and_halts_the_rollout(lab, county, hooks, signer, body):
    units, agents = many(lab, county, hooks, signer, 2)
    before = versions(county)
    with restarted_always(*agents):
        county.ok("updates", "start", signer.sign("9.1", compiled(lab, body)), "--report-within=2s")
        assert "s01 rolled back 9.1" in hooks.wait("shop", "ALARM", "update_halted")["text"]
        assert states(county) == {"s01": "rolled_back", "s02": "not_yet"}
        assert versions(county) == before
        units.tell(f"bda-1 fail {BOOSTER}")
        hooks.wait("fire", "OUTAGE", BOOSTER)

        county.ok("updates", "start", signer.sign("9.2"), *QUICKLY)
        hooks.wait("shop", "CLEARED", "update_halted")
        await_rollout(county, "done")
        county.ok("updates", "start", signer.sign("9.3", compiled(lab, body)), "--report-within=2s")
        await_rollout(county, "halted")
        assert set(versions(county).values()) == {"9.2"}


def test_an_agent_that_can_no_longer_read_its_device_is_not_kept(lab, county, hooks, signer):
    units, [agent] = many(lab, county, hooks, signer, 1)
    with restarted_always(agent):
        county.ok("updates", "start", signer.sign("9.1"), "--trial=10s", "--report-within=5s")
        wait_for(lambda: states(county) != {"s01": "offered"}, "the download")
        wait_for(lambda: agent.logged("starting an update"), "the trial")
        units.process.stop()
        assert "read its devices" in await_rollout(county, "halted")["halted_because"]


def test_an_update_waits_for_a_mute_to_end(county, hooks, bda, signer):
    agent = county.monitor(harbor_fleet(hooks, bda), flags=signer.flags)
    ana = county.technician()
    ana.ok("rf", "mute", "harbor/bda", "--for", "5m", "--reason", "On/off test")
    county.ok("updates", "start", signer.sign("9.1"), *QUICKLY)
    wait_for(lambda: states(county) == {"harbor": "waiting"}, "the download")
    for _ in range(4):
        county.await_heartbeat("harbor")
    assert not agent.logged("stopped") and county.status("harbor")["coverage"] == "planned"
    assert "halt it first" in county.refused("updates", "start", signer.sign("9.2"))

    county.ok("updates", "halt")
    wait_for(lambda: states(county) == {"harbor": "not_yet"}, "the agent to give it up")
    ana.ok("rf", "end", "harbor/bda", "--reason", "Done")
    county.ok("updates", "resume")
    await_rollout(county, "done")
    assert versions(county) == {"harbor": "9.1"}


def test_a_rollout_is_not_resumed_during_a_trial(county, hooks, bda, signer):
    county.monitor(harbor_fleet(hooks, bda), flags=signer.flags)
    county.ok("updates", "start", signer.sign("9.1"), "--trial=1h", "--report-within=60s")
    wait_for(lambda: states(county) == {"harbor": "on_trial"}, "the trial", 120)
    county.ok("updates", "halt")
    assert "still on trial" in county.refused("updates", "resume")


def test_a_box_that_loses_its_key_is_left_out(county, hooks, bda, signer):
    county.monitor(harbor_fleet(hooks, bda), flags=signer.flags).stop()
    county.ok("updates", "start", signer.sign("9.1"), *QUICKLY)
    county.agent("harbor", "new-box")
    assert "--update-key" in await_rollout(county, "halted")["left_out"]["harbor"]
    hooks.wait("shop", "ALARM", "update_halted")


def test_a_box_refuses_what_its_own_key_did_not_sign(lab, county, hooks, bda, signer):
    agent = county.monitor(harbor_fleet(hooks, bda), flags=signer.flags)
    county.ok("updates", "start", Signer(lab, "other.key").sign("9.1"), *QUICKLY)
    assert "pinned on the box" in await_rollout(county, "halted")["halted_because"]

    # The server's copy is altered after the server has checked it.
    agent.stop()
    county.ok("updates", "start", signer.sign("9.1"), *QUICKLY)
    piece = county.redis("HKEYS", "bdawatch:program-pieces").split()[0]
    alter = """local piece = redis.call('HGET', KEYS[1], ARGV[1])
               redis.call('HSET', KEYS[1], ARGV[1], piece:sub(1, -3) .. 'xx')"""
    county.redis("EVAL", alter, 1, "bdawatch:program-pieces", piece)
    agent.start()
    assert "not the one that was signed" in await_rollout(county, "halted")["halted_because"]
    assert not agent.logged("starting an update")
    bda.fail(BOOSTER)
    hooks.wait("fire", "OUTAGE", BOOSTER)


def test_mistakes_are_refused_in_plain_words(lab, county, hooks, bda, signer):
    def start(file, *flags, status=2):
        return county.refused("updates", "start", file, *flags, status=status)

    def sign(program, version, key):
        flags = ("--key", key, "--out", lab.folder / "out")
        return BDAWATCH.refused("updates", "sign", program, version, *flags, status=2)

    assert "never replaced" in BDAWATCH.refused("updates", "keygen", signer.key, status=2)
    assert "not a secret key" in sign(AGENT_PROGRAM, "9.1", f"{signer.key}.pub")
    assert "not a version" in sign(AGENT_PROGRAM, "v9", signer.key)
    assert "out of its package" in sign(lab.write("agent.deb", "!<arch>\n" * 20), "9", signer.key)
    over_key = ("--key", signer.key, "--out", signer.key)
    assert "exists" in BDAWATCH.refused("updates", "sign", AGENT_PROGRAM, "9", *over_key, status=2)
    assert "no update" in county.refused("updates", "show")

    agent = county.monitor(harbor_fleet(hooks, bda), flags=("--update-key", signer.key))
    assert "secret key" in agent.logged("cannot use --update-key")[0]["cause"]
    good = signer.sign("9.1")
    assert "no --update-key" in start(good, status=1)
    county.agent("harbor", "new-box", flags=signer.flags)
    content = good.read_bytes()
    assert "cut short" in start(lab.write("cut", content[:-9]))
    assert "altered" in start(lab.write("program", content[:-1] + bytes([content[-1] ^ 1])))
    assert "altered" in start(lab.write("version", content.replace(b"9.1", b"9.2", 1)))
    assert "neither a count" in start(good, "--stages", "one")
    assert "not enrolled" in start(good, "--first", "harbour")
    assert "not newer" in start(signer.sign("0.0.1"), status=1)
