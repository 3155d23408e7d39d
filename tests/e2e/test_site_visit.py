"""From a unit that nobody has a profile for to one that is watched."""

from county import device, fleet, site
from devices import READ, Snmpd, learn, probed
from processes import AGENT, BDAWATCH

ODD = "1.3.6.1.4.1.32473.77"
# Inverted, and at OIDs that no profile knows.
FAULTS = {"signal_booster_failure": f"{ODD}.9.4.0", "ac_power_loss": f"{ODD}.2.8.0"}
ATTENUATION, SUMMARY, FAULT_COUNT = f"{ODD}.5.1.3.1", f"{ODD}.1.1.0", f"{ODD}.1.2.0"


def odd_unit(lab):
    values = {**dict.fromkeys(FAULTS.values(), 1), ATTENUATION: 200, SUMMARY: 0, FAULT_COUNT: 0}
    return Snmpd(lab, identity=ODD, only=values, more=["sysLocation 100 Example Avenue"])


def technician(unit, forgets=None):
    caused = []

    def answer(question):
        if "low_battery" in question:
            return "skip"
        if "uplink_gain_db" in question:
            unit.set(ATTENUATION, 230 if "Step" in question else 200)
            return "60 57"
        for signal, oid in FAULTS.items():
            if signal in question and ("Cause" in question or signal != forgets):
                caused.extend([signal] * ("Cause" in question))
                unit.set(oid, int("Cause" not in question))
                unit.set(SUMMARY, int("Cause" in question))
                unit.set(FAULT_COUNT, len(caused))

    return answer


def test_a_learned_profile_raises_the_right_alarms(lab, county, hooks):
    unit = odd_unit(lab)
    status, said = learn(lab, unit.endpoint, technician(unit))
    assert status == 0, said
    assert "Not learned: oscillation" in said and "Not learned: low_battery" in said

    county.ok("profiles", "add", lab.folder / "odd.yaml")
    baseline = {"bands": [{"band": "1", "uplink_gain_db": 60}]}
    county.monitor(fleet(hooks, site("harbor", device(unit.endpoint, baseline=baseline))))
    unit.set(SUMMARY, 1)
    unit.set(FAULTS["ac_power_loss"], 0)
    hooks.wait("shop", "ALARM", "ac_power_loss")
    unit.set(ATTENUATION, 170)
    assert "63 dB" in hooks.wait("shop", "ALARM", "gain_drift")["text"]
    assert hooks.story("fire") == []
    unit.set(FAULTS["signal_booster_failure"], 0)
    hooks.wait("fire", "OUTAGE", "signal_booster_failure")


def test_learn_says_so_when_the_unit_is_left_broken(lab):
    unit = odd_unit(lab)
    status, said = learn(lab, unit.endpoint, technician(unit, forgets="ac_power_loss"))
    assert status == 1 and "not back as it was: it still shows ac_power_loss" in said
    assert "signal: signal_booster_failure" in (lab.folder / "odd.yaml").read_text()


def test_a_recording_is_scrubbed_and_replays_as_the_unit_reads(lab):
    unit = Snmpd(lab, more=["sysLocation 100 Example Avenue"])
    unit.fail("oscillation")
    file = lab.folder / "unit.snmprec"
    reach = (unit.endpoint, "--community", READ)
    AGENT.ok("record", *reach, "--out", file)
    assert "1.3.6.1.2.1.1.6.0|4|<scrubbed>" in file.read_text()

    live, replayed = probed(*reach), BDAWATCH.json("profiles", "test", file)
    assert replayed == live and live["signals"]["oscillation"] == "ALARM"
