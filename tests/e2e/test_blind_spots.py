"""Where a failure could go unseen, and what was not covered at a past time."""

import datetime
import re
import time
import zoneinfo

from county import device, fleet, site
from devices import SIGNALS, Snmpd
from processes import wait_for


def blind_spots(user):
    return [(each["site"], each["kind"]) for each in user.json("blind-spots")["sites"]]


def local_now(zone):
    time.sleep(1.1)  # History is kept to the second.
    return f"{datetime.datetime.now(zoneinfo.ZoneInfo(zone)):%Y-%m-%d %H:%M:%S}"


def test_blind_spots_are_ranked(lab, county, hooks, bda):
    plan = fleet(
        hooks,
        site("harbor", device(bda.endpoint)),
        site("silent", device(Snmpd(lab).endpoint)),
        site("shed", agent_optional=True),
        site("tower", agent_optional=True, floors="1-30"),
        site("troubled", agent_optional=True),
        site("unbuilt", state="commissioning"),
    )
    county.monitor(plan)
    county.ok("incidents", "open", "troubled", "--by", "Engine 7", "--note", "no radio")
    assert blind_spots(county) == [
        ("troubled", "unmonitored"),
        ("tower", "unmonitored"),
        ("shed", "unmonitored"),
        ("silent", "not_reporting"),
    ]
    assert county.json("blind-spots")["buildings"] == 5
    assert blind_spots(county.user("vi", "viewer", "--site", "shed")) == [("shed", "unmonitored")]


def test_a_signal_that_would_mean_an_outage_ranks_above_others(county, hooks, bda):
    def lacking(missing):
        kept = {signal: at for signal, at in SIGNALS.items() if signal != missing}
        signals = [{"signal": s, "at": at, "normal": 1, "alarm": 2} for s, at in kept.items()]
        id = missing.replace("_", "-")
        county.add_profile(id, signals=signals)
        return site(id, device(bda.endpoint, profile=id, baseline=None))

    sites = [lacking("battery_charger_failure"), lacking("donor_antenna_malfunction")]
    county.apply(fleet(hooks, *sites))
    for each in sites:
        county.agent(each["id"])
    assert [(s["kind"], s["signals"]) for s in county.json("blind-spots")["sites"]] == [
        ("outage_signals", ["donor_antenna_malfunction"]),
        ("other_signals", ["battery_charger_failure"]),
    ]


def test_history_says_why_in_the_buildings_own_time(county, hooks, bda):
    def why(at):
        return [(s["coverage"], s["because"]) for s in county.json("history", "--at", at)["sites"]]

    plan = fleet(hooks, site("harbor", device(bda.endpoint)), unreachable_after="3s")
    agent, ana = county.monitor(plan), county.technician()
    ana.ok("rf", "mute", "harbor/bda", "--for", "5m", "--reason", "On/off test")
    wait_for(lambda: county.status("harbor")["coverage"] == "planned", "the mute")
    muted = local_now("America/Los_Angeles")
    local_now("UTC")
    ana.ok("rf", "end", "harbor/bda", "--reason", "Done")
    wait_for(lambda: county.status("harbor")["coverage"] == "up", "the mute's end")
    agent.stop()
    wait_for(lambda: county.status("harbor")["coverage"] != "up", "the silence")
    silent = local_now("America/Los_Angeles")
    assert why(muted) == [("planned", "A mute")]
    assert why(silent) == [("unknown", "It was not reporting")]


def test_times_print_in_the_buildings_zone(county, hooks):
    denver = site("annex", agent_optional=True, jurisdiction="denver")
    county.apply(fleet(hooks, site("harbor", agent_optional=True), denver))
    for id in ("harbor", "annex"):
        county.ok("incidents", "open", id, "--by", "Engine 7", "--note", "no radio")
    listed = county.ok("incidents", "list")
    for id, zone in (("harbor", "America/Los_Angeles"), ("annex", "America/Denver")):
        offset = datetime.datetime.now(zoneinfo.ZoneInfo(zone)).isoformat()[-6:]
        assert re.search(rf"{id} .*\d{offset}", listed), listed
    refusal = county.refused("history", "--at", "2026-12-01 02:10", status=2)
    assert "needs its offset" in refusal and "several time zones" in refusal
