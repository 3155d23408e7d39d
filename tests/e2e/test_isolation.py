"""One bad record, recipient, log reader or connection holds up nothing else."""

import contextlib
import os
import socket
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

from county import County, await_ready, device, fleet, harbor_fleet, http_get, site
from devices import BOOSTER
from four_programs import FourPrograms
from processes import wait_for

TOWN = "id: town\nname: Town\nextends: la-county\ntime_zone: America/Boise\n"


def garble(county, table, id):
    county.redis("HSET", f"bdawatch:{table}", id, "\x07not a record")


def restart(county):
    county.server.stop()
    county.start_again()


def test_a_jurisdiction_that_is_no_longer_valid_stops_no_outage_and_can_be_replaced(
    lab, county, hooks, bda
):
    county.ok("jurisdictions", "add", lab.write("town.yaml", TOWN))
    county.monitor(fleet(hooks, site("harbor", device(bda.endpoint), jurisdiction="town")))
    lose_zone = """local text = redis.call('HGET', KEYS[1], 'town')
                   redis.call('HSET', KEYS[1], 'town', (text:gsub('Boise', 'Bogus')))"""
    county.redis("EVAL", lose_zone, 1, "bdawatch:jurisdictions")
    restart(county)

    assert "Bogus" in hooks.wait("shop", "ALARM", "record_unreadable")["text"]
    bda.fail(BOOSTER)
    hooks.wait("fire", "OUTAGE", BOOSTER)
    assert "town cannot be used" in county.refused(
        "logbook", "harbor", "--pdf", lab.folder / "a.pdf"
    )
    county.ok("jurisdictions", "add", lab.write("town.yaml", TOWN))
    hooks.wait("shop", "CLEARED", "record_unreadable")
    county.log_book("harbor")


def test_unreadable_records_are_announced_and_repaired_while_outages_go_on(county, hooks, bda):
    plan = fleet(hooks, site("harbor", device(bda.endpoint)), site("annex", state="commissioning"))
    county.monitor(plan)
    for table, id in [
        ("sites", "annex"),
        ("site-states", "annex"),
        ("recipients", "law"),
        ("deliveries", "any"),
        ("audiences", "harbor"),
    ]:
        garble(county, table, id)
    restart(county)
    bda.fail(BOOSTER)
    hooks.wait("fire", "OUTAGE", BOOSTER)

    def active(signal):
        return {a["qualifier"] for a in county.alarms() if a["signal"] == signal}

    wait_for(lambda: active("record_unreadable") == {"sites/annex", "recipients/law"}, "two alarms")
    actions = {change.get("id"): change["action"] for change in county.apply(plan)["changes"]}
    assert [actions[id] for id in ("annex", "law", "fire")] == ["updated", "updated", "unchanged"]
    hooks.wait("law", "OUTAGE", BOOSTER)
    wait_for(lambda: not active("record_unreadable"), "the repair")

    wait_for(lambda: len(active("record_set_aside")) == 3, "three records")
    first = county.json("set-aside", "list")["records"][0]["id"]
    assert "can only be discarded" in county.refused("set-aside", "retry", first)
    assert "either an id or --all" in county.refused("set-aside", "discard", status=2)
    assert "Discarded 3" in county.ok("set-aside", "discard", "--all")
    wait_for(lambda: not active("record_set_aside"), "the alarms to clear")


def test_an_unreadable_site_is_still_watched_and_shown(county, hooks, bda):
    plan = fleet(hooks, site("harbor", device(bda.endpoint)))
    county.monitor(plan)
    garble(county, "sites", "harbor")
    restart(county)
    hooks.wait("shop", "ALARM", "record_unreadable")
    bda.fail(BOOSTER)
    hooks.wait("fire", "OUTAGE", BOOSTER)
    assert county.status("harbor")["coverage"] == "lost"
    assert "sites/harbor cannot be used" in county.cli("doctor").stdout
    county.apply(plan)
    hooks.wait("shop", "CLEARED", "record_unreadable")


def test_an_unreadable_admin_or_incident_stops_no_start_and_no_list(county, hooks, bda, agent):
    bda.fail(BOOSTER)
    incident = hooks.wait("fire", "OUTAGE", BOOSTER)["incident"]
    county.settle("harbor")
    garble(county, "api-tokens", county.redis("HKEYS", "bdawatch:api-tokens").split()[0])
    garble(county, "incidents", incident)
    restart(county)
    wait_for(lambda: incident in county.ok("incidents", "list"), "the incident's return")
    places = {each["place"].split("/")[0] for each in county.json("set-aside", "list")["records"]}
    assert places == {"api-tokens", "incidents"}
    bda.mend(BOOSTER)
    hooks.wait("fire", "RESTORED", BOOSTER)


def test_an_event_that_is_retried_and_still_unusable_is_listed_again(county):
    county.redis("XADD", "bdawatch:events", "*", "m", "\x1a\x03ana")  # It has only an actor.

    def listed():
        return county.json("set-aside", "list")["records"]

    first = wait_for(listed, "the event")[0]
    county.ok("set-aside", "retry", first["id"])
    wait_for(lambda: [each["at"] != first["at"] for each in listed()] == [True], "its return")


def test_webhooks_that_never_answer_do_not_hold_up_dispatch(county, hooks, bda):
    with socket.create_server(("127.0.0.1", 0), backlog=1024) as silent:
        url = f"http://127.0.0.1:{silent.getsockname()[1]}/"
        names = [f"site-{number}" for number in range(5)]
        plan = fleet(hooks, *(site(name, device(bda.endpoint)) for name in names))
        plan["recipients"] += [
            {"id": f"a-{number}", "role": "owner", "webhook": {"url": url}} for number in range(50)
        ]
        county.apply(plan)
        for name in names:
            county.ok("incidents", "open", name, "--by", "Engine 7", "--note", "No radio")
        wait_for(lambda: len(hooks.received("fire")) == 5, "all five outages")
        # None of the others had to time out first.
        assert not [d for name in names for d in county.deliveries(name) if d["role"] == "owner"]


def test_a_log_that_nobody_reads_stops_no_notice(lab, hooks, bda):
    county = County(lab).serve()
    county.monitor(harbor_fleet(hooks, bda))
    county.server.stop()
    unread, log = os.pipe2(os.O_NONBLOCK)
    with contextlib.suppress(BlockingIOError):
        while True:
            os.write(log, b"x" * 4096)
    os.set_blocking(log, True)
    county.server.popen = subprocess.Popen(county.server.command, stdin=subprocess.PIPE, stderr=log)
    await_ready(county.metrics_port)
    bda.fail(BOOSTER)
    hooks.wait("fire", "OUTAGE", BOOSTER)
    assert county.server.stop() == 0
    os.close(unread), os.close(log)


def test_closed_redis_connections_drop_no_agent_or_leader_and_hide_no_silence(county, hooks, bda):
    agent = county.monitor(harbor_fleet(hooks, bda, unreachable_after="3s"))

    def close_all_until(check):
        def close_all():
            assert int(county.redis("CLIENT", "KILL", "TYPE", "normal")) > 0
            time.sleep(0.3)  # Longer than a blocking read, which could otherwise never end.
            return check()

        return close_all

    bda.fail(BOOSTER)
    wait_for(close_all_until(lambda: hooks.received("fire")), "the outage")
    county.settle("harbor")
    assert agent.output().count("attached to") == 1
    agent.kill()
    wait_for(
        close_all_until(lambda: ("ALARM", "site_unreachable") in hooks.story("shop")), "silence"
    )
    assert "no longer leading" not in county.server.output()
    assert hooks.story("fire") == [("OUTAGE", BOOSTER)]


def test_admins_who_edit_different_sites_never_conflict(lab, county, hooks):
    county.apply(fleet(hooks))

    def edit(name):
        for number in range(15):
            text = (
                f"sites: [{{id: {name}, name: N{number}, address: 1 A St, jurisdiction: denver}}]"
            )
            county.ok("apply", "-f", lab.write(f"{name}.yaml", text))

    with ThreadPoolExecutor() as pool:
        list(pool.map(edit, ["one", "two", "three"]))
    assert {s["name"] for s in county.json("status")["sites"]} == {"N14"}


def test_a_full_store_is_not_ready_and_can_still_be_pruned(lab, hooks, bda):
    county = FourPrograms(lab)
    county.monitor(harbor_fleet(hooks, bda))
    collector = county.programs["collector"]
    county.redis("CONFIG", "SET", "maxmemory", "1")
    wait_for(lambda: "OOM" in http_get(collector.metrics, "/readyz")[1], "unreadiness")
    assert http_get(collector.metrics, "/healthz")[0] == 200
    assert http_get(county.programs["api"].metrics, "/readyz")[0] == 200

    county.apply({"settings": {"retention": "400d"}})
    wait_for(lambda: "settings_changed" in county.audit()[-1], "the rules to take it")
    county.redis("CONFIG", "SET", "maxmemory", "0")
    await_ready(collector.metrics)
    bda.fail(BOOSTER)
    hooks.wait("fire", "OUTAGE", BOOSTER)
