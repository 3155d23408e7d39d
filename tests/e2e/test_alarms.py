"""From a fault on the real snmpd to dispatch."""

import pytest

from county import TRAPS_ONLY, device, fleet, harbor_fleet, seconds, site
from devices import BOOSTER, FUEL, READ, SIGNALS, UPLINK_GAIN, BadDevice, P, Snmpd, snmp
from processes import wait_for


def test_an_outage_reaches_each_dispatch_once_and_then_its_end(county, hooks, bda):
    contacts = [{"role": "owner", "name": "Building office", "phone": "+12135550100"}]
    harbor = site("harbor", device(bda.endpoint, covers="P1-P3"), contacts=contacts)
    county.monitor(fleet(hooks, harbor))

    bda.fail(BOOSTER)
    outage = hooks.wait("fire", "OUTAGE", BOOSTER)
    for needed in ("Harbor", "100 Example Avenue", "P1-P3", "direct radio", "+12135550100"):
        assert needed in outage["text"]
    [alarm] = county.alarms()
    assert (alarm["site"], alarm["device"], alarm["severity"]) == ("harbor", "bda", "critical")
    [incident] = county.json("incidents", "list")["incidents"]
    assert incident["started_at"] == alarm["raised_at"] == outage["started_at"]
    due = {
        d["duty"]: seconds(d["due_at"]) - seconds(alarm["raised_at"]) for d in incident["deadlines"]
    }
    assert (round(due["notify"]), round(due["evaluate"])) == (8 * 3600, 24 * 3600)
    assert due["repair"] > 4 * 86400

    county.ok("alarms", "ack", alarm["id"])
    wait_for(lambda: county.alarms()[0]["acknowledged_by"] == "admin", "the acknowledgment")

    bda.mend(BOOSTER)
    hooks.wait("fire", "RESTORED", BOOSTER)
    county.settle("harbor")
    for recipient in ("fire", "law", "shop"):
        assert hooks.story(recipient) == [("OUTAGE", BOOSTER), ("RESTORED", BOOSTER)]
    assert county.alarms() == [] and county.json("incidents")["incidents"] == []
    shown = county.ok("incidents", "show", incident["id"])
    assert "LA County IV.F" in shown and "to law by webhook, try 1: delivered" in shown


def test_drift_power_and_fuel_reach_the_shop_and_not_dispatch(county, hooks, bda):
    county.monitor(fleet(hooks, site("harbor", device(bda.endpoint), standby={"generator": True})))

    bda.set(UPLINK_GAIN, 630)
    assert "63 dB, +3 from the accepted 60" in hooks.wait("shop", "ALARM", "gain_drift")["text"]
    bda.fail("ac_power_loss")
    hooks.wait("shop", "ALARM", "ac_power_loss")
    bda.set(FUEL, 30)
    hooks.wait("shop", "ALARM", "low_generator_fuel")
    bda.set(UPLINK_GAIN, 610)
    hooks.wait("shop", "CLEARED", "gain_drift")

    county.settle("harbor")
    assert len(hooks.story("shop")) == 4
    assert hooks.story("fire") == hooks.story("law") == []
    assert county.json("incidents", "--all")["incidents"] == []


@pytest.mark.parametrize(
    "tool, version, trap",
    [
        ("snmptrap", "-v2c", ["", f"{P}.0.1"]),
        ("snmptrap", "-v1", [P, "0.0.0.0", "6", "1", ""]),
        ("snmpinform", "-v2c", ["", f"{P}.0.1"]),
    ],
)
def test_a_trap_prompts_a_poll(lab, county, hooks, bda, tool, version, trap):
    agent = county.monitor(harbor_fleet(hooks, bda, **TRAPS_ONLY))

    bda.fail(BOOSTER)
    assert snmp(lab, tool, version, "-c", READ, agent.traps, *trap).returncode == 0
    hooks.wait("fire", "OUTAGE", BOOSTER)


def test_the_panel_has_a_row_for_each_booster_and_no_false_comfort(lab, county, hooks):
    bda = Snmpd(lab, without=[SIGNALS["fire_alarm_link_failure"]])
    remote = device(BadDevice().endpoint, id="garage", role="remote", parent="bda")
    county.monitor(fleet(hooks, site("harbor", device(bda.endpoint), remote), site("unbuilt")))
    bda.fail("ac_power_loss")
    county.alarm("ac_power_loss")

    rows = [" ".join(line.split()) for line in county.ok("status").splitlines()]
    rows[1], standby_end = rows[1].split(" until ")
    assert standby_end.endswith(("-08:00", "-07:00"))
    assert rows[:4] == [
        "SITE DEVICE COVERAGE AGENT "
        "DONOR BOOSTER RF AC CHARGER BATTERY FUEL FA-LINK OSC GAIN NOTES",
        "harbor bda up up ok ok ok ALARM ok ok n/a none ok ok on battery",
        f"harbor garage unknown up ? ? ? ? ? ? n/a ? none n/a on battery until {standby_end}",
        "unbuilt - unmonitored never_connected " + "none " * 10 + "-",
    ]
    assert "band 800 uplink gain: accepted at 60 dB, now 60 dB" in county.ok("status", "harbor")


def test_dead_and_babbling_devices_hold_up_no_other(county, hooks, bda):
    def noise(request, chance):
        return [request] + [chance.randbytes(chance.randrange(1400)) for _ in range(50)]

    bad = [BadDevice() for _ in range(40)] + [BadDevice(noise) for _ in range(5)]
    others = [device(d.endpoint, id=f"a{n}", role="power") for n, d in enumerate(bad)]
    harbor = site("harbor", *others, device(bda.endpoint))
    county.monitor(fleet(hooks, harbor, unreachable_after="8s"))

    # Polled in turn, the bad ones would take over two minutes a round, and the wait would give up.
    bda.fail(BOOSTER)
    hooks.wait("fire", "OUTAGE", BOOSTER)

    def unreachable():
        return {a["device"] for a in county.alarms() if a["signal"] == "device_unreachable"}

    wait_for(lambda: unreachable() == {other["id"] for other in others}, "each bad device's alarm")


def test_a_commissioning_site_reaches_dispatch_only_once_live(county, hooks, bda):
    county.monitor(fleet(hooks, site("harbor", device(bda.endpoint), state="commissioning")))
    bda.fail(BOOSTER)
    hooks.wait("shop", "ALARM", BOOSTER)
    county.settle("harbor")
    assert hooks.story("fire") == []

    county.apply(harbor_fleet(hooks, bda))
    hooks.wait("fire", "OUTAGE", BOOSTER)
    assert "open outage" in county.refused("devices", "remove", "harbor/bda")
