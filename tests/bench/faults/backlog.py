"""A week's backlog behind a new fault.

The county first runs with its clock a week behind, and is then off until now. The week's
transitions are made here, from one that the agent wrote, and the real agent sends them.
"""

import os
import time
from unittest import mock

from cable import Cable
from county import County, await_ready, seconds
from false_clock import false_clock
from faults import spool
from faults.blows import restart_with_true_clock
from faults.district import SIGNALS, District
from faults.ledger import Outage
from four_programs import start_redis
from processes import wait_for

MINUTE, HOUR, WEEK = 60, 3600, 7 * 86400
CHATTER = "battery_charger_failure"
LINK_BYTES_PER_SECOND = 250_000


def changes(district, site, now):
    """Yields (time, signal, state). A charger chatters, and each six hours has an outage."""
    for at in range(int(now) - WEEK + HOUR, int(now) - 6 * HOUR, 6 * HOUR):
        began = at + 10 * MINUTE * district.chance.randrange(20) + 30
        signal = district.chance.choice(SIGNALS)
        outage = Outage(site, signal, district.campaign.blow, began, began + HOUR, past=True)
        district.ledger.outages.append(outage)
        yield from [(outage.began, signal, "ALARM"), (outage.ended, signal, "NORMAL")]
    for at in range(int(now) - WEEK + HOUR, int(now) - HOUR, 20 * MINUTE):
        yield from [(at, CHATTER, "ALARM"), (at + 5 * MINUTE, CHATTER, "NORMAL")]


def transitions(district, site):
    transition = district.campaign.Transition.FromString(spool.tail(district.agent)[-1].payload)
    observation, now = transition.observation, time.time()
    # On a machine that has been up for less than a week, these uptimes are below zero.
    booted = now - time.clock_gettime(time.CLOCK_BOOTTIME)
    observation.since.uptime_ms = round(1000 * (now - WEEK - booted))
    for at, signal, state in sorted(changes(district, site, now)):
        observation.values.signals[signal] = state
        observation.changed[signal].sequence = transition.sequence + 1
        observation.changed[signal].uptime_ms = round(1000 * (at - booted))
        for polled in (at, at + 1):  # The change, and the proof that it held.
            transition.sequence += 1
            transition.at.uptime_ms = observation.polled_uptime_ms = round(1000 * (polled - booted))
            transition.at.wall.FromSeconds(int(polled))
            yield transition


def date_late_notices(district, site):
    entries = district.county.json("audit", "list", site)["entries"]
    incidents = district.county.json("incidents", "list", "--all")["incidents"]
    starts = {incident["id"]: seconds(incident["started_at"]) for incident in incidents}
    for entry in entries:
        if len((notice := entry.get("notice_issued", {})).get("incidents", [])) > 1:
            district.ledger.starts[notice["id"]] = [starts[id] for id in notice["incidents"]]


def born_a_week_ago(campaign):
    lab = campaign.new_lab()
    county = County(lab)
    cable = campaign.closing(Cable(county.agent_port))
    with mock.patch.dict(os.environ, false_clock("-7d")):
        county.store = start_redis(lab, "--appendonly", "yes", "--appendfsync", "always")
        url = f"redis://127.0.0.1:{county.store.port}"
        county.serve("--advertise", cable.address, "--redis", url)
    return District(campaign, county, cable, lab.folder.name, buildings=1)


def send_a_weeks_backlog(campaign):
    district = born_a_week_ago(campaign)
    county, agent, [site] = district.county, district.agent, district.units
    agent.kill()
    county.server.kill()
    restart_with_true_clock(county.store)
    restart_with_true_clock(county.server)
    spool.append(agent, transitions(district, site))
    size = sum(file.stat().st_size for file in spool.files(agent))
    past = [outage for outage in campaign.ledger.outages if outage.site == site]
    await_ready(county.metrics_port)
    wait_for(lambda: 'leader{service="notifier"} 1' in county.metrics(), "the old lease to end")
    wait_for(lambda: 'leader{service="alarms"} 1' in county.metrics(), "the old lease to end")

    district.cable.bytes_per_second = LINK_BYTES_PER_SECOND
    new = district.fail()
    agent.start()
    wait_for(lambda: campaign.ledger.judge().is_told(new), "the new fault", campaign.patience)
    new_took = time.time() - new.began
    date_late_notices(district, site)
    assert not campaign.ledger.judge().is_told(past[-1]), "the new fault waited for the backlog"

    deadline = time.monotonic() + size / LINK_BYTES_PER_SECOND + campaign.patience
    while not all(map(campaign.ledger.judge().is_told, past)) and time.monotonic() < deadline:
        time.sleep(1)
        date_late_notices(district, site)
    all_took = time.time() - new.began
    district.calm(campaign.patience)
    date_late_notices(district, site)
    campaign.verify_log(district)
    county.lab.close()
    return f"the new fault took {new_took:.1f} s, and {size / 1e6:.1f} MB took {all_took:.0f} s"
