"""What is done to the monitor itself. Each takes a district, and leaves it whole."""

import os
import signal
import time

from false_clock import false_clock
from faults import disk, spool
from processes import wait_for


def restart_with_true_clock(process):
    process.kill()
    for name in false_clock(""):
        del process.env[name]
    process.start()


def part(district, name):
    if name == "agent":
        return district.agent
    if name == "serve":
        return district.county.server
    return district.county.store if name == "Redis" else district.county.programs[name]


def catch_in_the_act(district, name):
    """Returns with an outage on its way: for its senders, before dispatch has answered."""
    district.weather(0.5)
    outage, delay = district.fail(), district.chance.uniform(0, 0.25)
    if name in ("notifier", "Redis", "serve"):
        wait_for(lambda: ("fire", outage) in district.ledger.judge().delivered, "a webhook")
    else:
        time.sleep(delay)


def kill(district, name):
    catch_in_the_act(district, name)
    part(district, name).kill()
    district.weather(district.chance.uniform(0.5, 2))
    part(district, name).start()


def kill_private_redis(district):
    catch_in_the_act(district, "Redis")
    [redis] = district.county.server.children()
    os.kill(redis, signal.SIGKILL)
    district.weather(1)


def freeze(district, name):
    """Some freezes outlast a leader's lease, and some do not."""
    catch_in_the_act(district, name)
    part(district, name).popen.send_signal(signal.SIGSTOP)
    district.weather(district.chance.uniform(1, 7))
    part(district, name).popen.send_signal(signal.SIGCONT)


def silence_link(district):
    catch_in_the_act(district, "link")
    district.cable.cut = True
    district.weather(district.chance.uniform(2, 5))
    district.cable.cut = False


def forget_link(district):
    """The agent's connection is never closed, so it must give up by itself."""
    catch_in_the_act(district, "link")
    district.cable.forget()
    district.weather(3)


def weather_until_logged(district, process, text):
    """A full disk still takes what fits in the last page of a file."""
    before = process.output().count(text)
    district.weather_until(lambda: process.output().count(text) > before, f'"{text}" in the log')


def fill_agents_disk(district):
    with disk.full(district.agent.dir):
        weather_until_logged(district, district.agent, "No space left")
        district.cable.cut = True
        district.weather(1.5)
        district.cable.cut = False
        # With no disk, it must still reach dispatch, and still start.
        district.calm(district.campaign.patience)
        district.agent.kill()
        district.agent.start()
        district.fail()
        district.calm(district.campaign.patience)
    district.weather(1)


def fill_agents_disk_and_restart_offline(district):
    """The county is left holding transitions that the spool never had."""
    with disk.full(district.agent.dir):
        weather_until_logged(district, district.agent, "No space left")
        district.weather(3)
        district.calm(district.campaign.patience)
        district.agent.kill()
    start_offline(district)


def start_offline(district):
    district.cable.cut = True
    district.agent.start()
    district.weather(3)
    district.cable.cut = False


def fill_servers_disk(district):
    with disk.full(district.county.dir):
        weather_until_logged(district, district.county.server, "restarting the store")
        district.weather(3)


def cut_acknowledged_record(district):
    """As a card does that says it has synced when it has not."""
    district.agent.kill()
    last = spool.tail(district.agent)[-1]
    spool.cut(last, int(district.chance.random() * (last.end - last.start)))
    start_offline(district)


def cut_spool_at_every_byte(district):
    """Whole outages wait in the spool, unsent, while the last record is torn again and again.
    Returns how many times."""
    agent, kept = district.agent, 0
    district.cable.cut = True
    district.weather(2)
    time.sleep(1)
    agent.kill()
    while True:
        sound = spool.tail(agent)
        agent.start()
        deadline = time.monotonic() + 30
        while spool.last_sequence(agent) <= sound[-1].sequence:
            assert agent.popen.poll() is None, f"the agent would not start after cut {kept}"
            assert time.monotonic() < deadline, f"the agent spooled nothing after cut {kept}"
            time.sleep(0.005)
        agent.kill()
        now = spool.tail(agent)
        assert [r for r in sound if r.file >= now[0].file] == [
            r for r in now if r.sequence <= sound[-1].sequence
        ], f"cut {kept} cost a record that was sound"
        assert now[-1].sequence - now[0].sequence == len(now) - 1, f"cut {kept} left a gap"
        if kept >= now[-1].end - now[-1].start:
            break
        spool.cut(now[-1], kept)
        kept += 1
        if kept % 100 == 0:
            district.fail()
    district.cable.cut = False
    agent.start()
    return kept


def put_clock_a_year_ahead(district):
    """Some outages are spooled before it has heard the county's time, and some after."""
    agent = district.agent
    agent.kill()
    agent.env |= false_clock("+365d")
    start_offline(district)
    # libfaketime does not reach the kernel's timed waits, which may leave gRPC's timers asleep.
    agent.kill()
    agent.start()
    district.weather(2)
    district.calm(district.campaign.patience)
    assert "clocks were wrong" in district.county.cli("doctor").stdout, "doctor missed the clock"
    restart_with_true_clock(agent)
    district.weather(1)
