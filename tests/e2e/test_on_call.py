"""Rotas, from the fleet file to whose pager rings."""

from datetime import datetime, timedelta, timezone

from county import fleet, site
from processes import wait_for

TODAY = datetime.now(timezone.utc).date()


def day(offset):
    return TODAY + timedelta(days=offset)


def shop(hooks, **rota):
    plan = fleet(hooks, site("hall", state="live", agent_optional=True))
    plan["recipients"] += [hooks.recipient(id, "radio_shop") for id in ("ana", "ben")]
    return {
        **plan,
        "rotas": [{"id": "radio", "time_zone": "UTC", "people": ["ana", "ben"], **rota}],
    }


def on_call(county):
    return county.json("on-call")["rotas"][0]["recipients"]


def calendar(county, title, last):
    lines = ["BEGIN:VCALENDAR", "BEGIN:VEVENT", f"SUMMARY:{title}"]
    lines += [f"DTSTART;VALUE=DATE:{day(-1):%Y%m%d}", f"DTEND;VALUE=DATE:{day(last):%Y%m%d}"]
    return county.lab.write("turns.ics", "\r\n".join([*lines, "END:VEVENT", "END:VCALENDAR"]))


def test_a_rota_that_names_nobody_is_refused_and_nothing_is_stored(county, hooks):
    assert "names nobody" in county.refused_fleet(shop(hooks, people=[]))
    assert '"zed"' in county.refused_fleet(shop(hooks, people=["ana", "zed"]))
    assert "No rotas" in county.ok("on-call")
    assert county.json("status")["sites"] == []


def test_whoever_takes_over_is_sent_the_open_outage(county, hooks):
    county.apply(shop(hooks, starts=str(day(-1))))
    assert "radio, now: ana is on call" in county.ok("on-call")
    county.ok("incidents", "open", "hall", "--by", "Engine 7", "--note", "No radio on P2")
    wait_for(lambda: hooks.received("ana") and hooks.received("shop"), "the outage")
    assert hooks.received("ben") == []

    county.ok("on-call", "override", "radio", "ben", "--from", day(0), "--to", day(1))
    [resent] = wait_for(lambda: hooks.received("ben"), "the handover")
    assert (resent["kind"], resent["site"]) == ("OUTAGE", "hall")
    county.ok("on-call", "cancel", "radio", "--from", day(0))
    assert on_call(county) == ["ana"]


def test_times_are_in_the_rotas_own_zone_and_hours(county, hooks):
    nights = {"shifts": [{"from": "17:00", "to": "08:00"}], "time_zone": "America/Phoenix"}
    county.apply(shop(hooks, starts=f"{day(2)} 17:00", **nights))
    listed = county.ok("on-call", "list", "--at", f"{day(2)} 16:30", "--days", "1")
    assert "outside the rota's hours" in listed and f"{day(3)} 08:00 MST  ana" in listed
    noon = ("--from", f"{day(2)} 12:00", "--to", f"{day(2)} 13:00")
    refusal = county.refused("on-call", "override", "radio", "ben", *noon, status=2)
    assert "outside the shifts" in refusal


def test_a_gap_is_a_warning_and_an_alarm_until_a_calendar_fills_it(county, hooks):
    assert "nobody is on call for radio from now on" in county.apply(shop(hooks))["warnings"]
    assert county.alarm("on_call_gap")["qualifier"] == "radio"
    hooks.wait("shop", "ALARM", "on_call_gap")

    refusal = county.refused("on-call", "import", "radio", calendar(county, "Zed", 30), status=2)
    assert "names none of the rota's people" in refusal
    county.ok("on-call", "import", "radio", calendar(county, "Ben", 30), "--dry-run")
    assert on_call(county) == []

    county.ok("on-call", "import", "radio", calendar(county, "Ben", 4))
    assert on_call(county) == ["ben"]
    wait_for(lambda: str(day(4)) in county.alarm("on_call_gap")["detail"], "the later gap")
    county.ok("on-call", "import", "radio", calendar(county, "Ben", 30))
    hooks.wait("shop", "CLEARED", "on_call_gap")
    assert "NOBODY is on call" in county.ok("on-call", "clear", "radio")
    county.ok("on-call", "remove", "radio")
    assert "No rotas" in county.ok("on-call")
