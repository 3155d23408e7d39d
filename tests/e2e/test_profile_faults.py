"""What the built-in profiles make of faults, which the recordings of healthy units do not show.
Each case is a healthy unit with a few values changed, as its MIB defines them."""

from dataclasses import dataclass

import pytest

from devices import probed
from processes import AGENT, BDAWATCH

MAINS, STANDBY, BATTERY = "ac_power_loss", "standby_unavailable", "battery_fault"
LOW, CHARGER, HOT = "low_battery", "battery_charger_failure", "high_temperature"
COMPONENT = "system_component_malfunction"
UPS_MIB, XUPS_MIB = "1.3.6.1.2.1.33.1", "1.3.6.1.4.1.534.1"


@dataclass
class Unit:
    profile: str
    root: str
    healthy: dict

    def __call__(self, changes):
        """A key is under `root` unless it is a whole OID. None takes the object away."""
        values = {
            key if key.startswith("1.3.6.") else f"{self.root}.{key}": value
            for key, value in (self.healthy | changes).items()
        }
        return self.profile, {oid: value for oid, value in values.items() if value is not None}


def rfc_alarms(*numbers):
    rows = {f"6.2.1.2.{row}": f"{UPS_MIB}.6.3.{n}" for row, n in enumerate(numbers, 1)}
    return {"6.1.0": len(numbers), **rows}


def eaton_alarms(*numbers):
    rows = {f"7.2.1.2.{row}": f"{XUPS_MIB}.7.{n}" for row, n in enumerate(numbers, 1)}
    return {"7.1.0": len(numbers), **rows}


def flags(length, *raised):
    return "".join("1" if n in raised else "0" for n in range(1, length + 1))


def apc_state(*raised):
    return {"11.1.1.0": flags(64, 6, 19, *raised)}


rfc = Unit(
    "rfc1628-ups", UPS_MIB, {"2.1.0": 2, "3.3.1.3.1": 120, "4.1.0": 3, "6.1.0": 0, "7.3.0": 1}
)
apc = Unit(
    "apc-ups",
    "1.3.6.1.4.1.318.1.1.1",
    {"2.1.1.0": 2, "2.2.4.0": 1, "3.2.1.0": 120, "3.2.5.0": 1, "4.1.1.0": 2, "7.2.3.0": 1}
    | {"8.1.0": 1, "2.3.10.2.1.6.1.1": flags(16), "2.3.10.2.1.10.1.2": "", **apc_state(4)},
)
cps = Unit(
    "cyberpower-ups",
    "1.3.6.1.4.1.3808.1.1.1",
    {"2.1.1.0": 2, "2.2.5.0": 1, "3.2.1.0": 1200, "3.2.5.0": 1, "3.2.6.0": 1, "4.1.1.0": 2},
)
eaton = Unit(
    "eaton-ups", XUPS_MIB, {"2.5.0": 4, "3.4.1.2.1": 120, "4.5.0": 3, "7.1.0": 0, "8.2.0": 2}
)
eltek = Unit(
    "eltek-smartpack",
    "1.3.6.1.4.1.12148.10",
    {"2.1.0": 1, "2.3.0": 3, "3.1.0": 1, "10.4.0": 1, "10.5.1.0": 1, "10.8.1.0": 4, "10.13.1.0": 1},
)
alpha = Unit("alpha-cordex", "1.3.6.1.4.1.7309.5.2.9.2.1.1", {"2.20015.1": 0, "10.100009.1": 0})
ict = Unit(
    "ict-modular",
    "1.3.6.1.4.1.39145.13",
    {"6.0": "121", "9.0": 1, "10.1.2.1": 2, "10.1.3.1": 2, "10.1.2.2": 2, "10.1.3.2": 3},
)
andrew = Unit("commscope-andrew", "1.3.6.1.4.1.331.1.2.1.1.2", {"12.0": 5})
flexwave = Unit(
    "flexwave-prism",
    "1.3.6.1.4.1.2014.15.2.1",
    {"1.1.1.1.7.0": 1, "2.1.1.1.1.1.4.1": 1, "2.8.1.1.1.3.1.1": 0, "2.8.1.1.1.9.1.1": 0},
)

APC_SELF_TEST = {"4.1.1.0": 3, "3.2.5.0": 9, "7.2.3.0": 4, **apc_state(2, 29)}
RFC_SELF_TEST = {"4.1.0": 5, "7.3.0": 5, **rfc_alarms(2, 24)}
CPS_SELF_TEST = {"4.1.1.0": 3, "3.2.5.0": 4}
EATON_SELF_TEST = {"4.5.0": 5, "8.2.0": 4, **eaton_alarms(3, 28)}

# Each has the signals that are in alarm; all the others must be normal.
CASES = {
    **{f"{u.profile} healthy": (u({}), set()) for u in (rfc, apc, cps, eaton, eltek, alpha, ict)},
    "rfc off": (rfc({"4.1.0": 2, **rfc_alarms(14, 15)}), {STANDBY}),
    "rfc off without mains": (rfc({"4.1.0": 2, "3.3.1.3.1": 0}), {STANDBY, MAINS}),
    "rfc bypassed": (rfc({"4.1.0": 4}), {STANDBY}),
    "rfc bypassed by its table": (rfc(rfc_alarms(9)), {STANDBY}),
    "rfc other source": (rfc({"4.1.0": 1}), set()),
    "rfc failed test": (rfc({"7.3.0": 3}), {BATTERY}),
    "rfc failed test by its table": (rfc(rfc_alarms(19)), {BATTERY}),
    "rfc unnamed alarm": (rfc({"6.1.0": 1, "6.2.1.2.9": "1.3.6.1.4.1.32473.7"}), {COMPONENT}),
    "rfc bad bypass": (rfc(rfc_alarms(10)), {COMPONENT}),
    "rfc mains loss": (rfc({"4.1.0": 5, "3.3.1.3.1": 0, **rfc_alarms(2, 6, 10)}), {MAINS}),
    "rfc self-test": (rfc(RFC_SELF_TEST), set()),
    "rfc mains loss in a test": (rfc(RFC_SELF_TEST | {"3.3.1.3.1": 0}), {MAINS}),
    "rfc bad input in a test": (rfc(RFC_SELF_TEST | rfc_alarms(2, 6, 24)), {MAINS}),
    "rfc test with no voltmeter": (rfc(RFC_SELF_TEST | {"3.3.1.3.1": None}), {MAINS}),
    "rfc brownout after a test": (rfc({"4.1.0": 5, "3.3.1.3.1": 95}), {MAINS}),
    "apc off": (apc({"4.1.1.0": 7}), {STANDBY}),
    "apc bypassed": (apc({"4.1.1.0": 9}), {STANDBY}),
    "apc bypassed by a fault": (apc({"4.1.1.0": 10, **apc_state(1, 14)}), {STANDBY, COMPONENT}),
    "apc failed test": (apc({"7.2.3.0": 2}), {BATTERY}),
    "apc disconnected pack": (apc({"2.3.10.2.1.6.3.1": flags(16, 1)}), {BATTERY}),
    "apc worn cartridge": (apc({"2.3.10.2.1.10.3.1": flags(16, 3)}), {BATTERY}),
    "apc hot pack": (apc({"2.3.10.4.1.5.1": flags(16, 8)}), {HOT}),
    "apc unnamed bit of a pack": (apc({"2.3.10.2.1.6.3.1": flags(16, 16)}), {BATTERY}),
    "apc unnamed flag": (apc(apc_state(63)), {COMPONENT}),
    "apc unexplained condition": (apc(apc_state(1)), {COMPONENT}),
    "apc explained condition": (apc(apc_state(1, 5)), {BATTERY}),
    "apc self-test": (apc(APC_SELF_TEST), set()),
    "apc calibration": (apc({"4.1.1.0": 3, "7.2.6.0": 3, **apc_state(2, 10)}), set()),
    "apc onBatteryTest": (apc({"4.1.1.0": 15, **apc_state(2, 29)}), set()),
    "apc mains loss in onBatteryTest": (apc({"4.1.1.0": 15, "3.2.1.0": 0}), {MAINS}),
    "apc mains loss in a test": (apc(APC_SELF_TEST | {"3.2.1.0": 0}), {MAINS}),
    "apc brownout after a test": (apc(APC_SELF_TEST | {"7.2.3.0": 1, "3.2.1.0": 95}), {MAINS}),
    "apc surge with a stale test": (apc(APC_SELF_TEST | {"3.2.5.0": 2, "3.2.1.0": 150}), {MAINS}),
    "cps worn battery": (cps({"2.2.5.0": 2}), {BATTERY}),
    "cps worn battery and an empty table": (cps({"2.2.5.0": 2, f"{UPS_MIB}.6.1.0": 0}), {BATTERY}),
    "cps low battery": (cps({"2.1.1.0": 3}), {LOW}),
    "cps off": (cps({"4.1.1.0": 6}), {STANDBY}),
    "cps bypassed": (cps({"4.1.1.0": 9}), {STANDBY}),
    "cps failed test": (cps({"7.2.3.0": 2}), {BATTERY}),
    "cps boosting a low input": (cps({"4.1.1.0": 4, "3.2.6.0": 3}), set()),
    "cps self-test": (cps(CPS_SELF_TEST), set()),
    "cps mains loss in a test": (cps(CPS_SELF_TEST | {"3.2.1.0": 0, "3.2.6.0": 5}), {MAINS}),
    "cps brownout in a test": (cps(CPS_SELF_TEST | {"3.2.1.0": 950, "3.2.6.0": 3}), {MAINS}),
    "eaton off": (eaton({"4.5.0": 2, **eaton_alarms(13)}), {STANDBY}),
    "eaton in maintenance bypass": (eaton({"4.5.0": 11}), {STANDBY}),
    "eaton unprotected": (eaton({"4.10.0": 2}), {STANDBY}),
    "eaton no battery": (eaton({"2.8.0": 1}), {BATTERY}),
    "eaton failed test": (eaton({"8.2.0": 3}), {BATTERY}),
    "eaton unnamed alarm": (eaton(eaton_alarms(99)), {COMPONENT}),
    "eaton self-test": (eaton(EATON_SELF_TEST), set()),
    "eaton mains loss in a test": (eaton(EATON_SELF_TEST | {"3.4.1.2.1": 0}), {MAINS}),
    "eaton brownout after a test": (eaton({"4.5.0": 5, "3.4.1.2.1": 95}), {MAINS}),
    "eltek low voltage": (eltek({"2.1.0": 3, "10.5.1.0": 8}), {LOW}),
    "eltek high voltage": (eltek({"10.5.1.0": 10}), {CHARGER}),
    "eltek little time left": (eltek({"10.8.1.0": 2}), {LOW}),
    "eltek open fuse": (eltek({"10.4.0": 3}), {BATTERY}),
    "eltek battery disconnected": (eltek({"10.13.1.0": 5}), {STANDBY}),
    "eltek unnamed alarm": (eltek({"2.1.0": 2}), {COMPONENT}),
    "alpha mains loss": (alpha({"2.20015.1": 3, "10.100009.1": 2}), {MAINS}),
    "alpha battery test": (alpha({"10.100008.1": 1, "10.100009.1": 2}), set()),
    "alpha unexplained discharge": (alpha({"10.100009.1": 2}), {COMPONENT}),
    "alpha unnamed alarm": (alpha({"12.120003.1": 3}), {COMPONENT}),
    "ict output disabled": (ict({"9.0": 2}), {STANDBY}),
    "ict power module": (ict({"10.1.2.1": 3}), {CHARGER}),
    "ict battery module": (ict({"10.1.2.2": 3}), {COMPONENT}),
    "andrew warning": (andrew({"12.0": 4}), {COMPONENT}),
    "flexwave amplifier offline": (flexwave({"2.8.1.1.1.3.1.1": 1}), {COMPONENT}),
    "flexwave amplifier muted": (flexwave({"2.8.1.1.1.3.1.1": 1, "2.8.1.1.1.9.1.1": 1}), set()),
}


def values_of(folder, unit):
    profile, values = unit
    file = folder / "unit.snmprec"
    with open(file, "w") as recording:
        for oid, value in values.items():
            kind = 2 if isinstance(value, int) else 6 if value.startswith("1.3.6.") else 4
            print(oid, kind, value, sep="|", file=recording)
    return BDAWATCH.json("profiles", "test", file, "--profile", profile)


def signals_of(folder, unit):
    return values_of(folder, unit)["signals"]


@pytest.mark.parametrize("case", CASES)
def test_a_unit_raises_its_faults_and_no_others(tmp_path, case):
    unit, alarms = CASES[case]
    signals = signals_of(tmp_path, unit)
    assert signals and signals == dict.fromkeys(signals, "NORMAL") | dict.fromkeys(alarms, "ALARM")


@pytest.mark.parametrize(
    "unit, signal, state",
    [
        (cps({"2.1.1.0": 4}), BATTERY, "ALARM"),
        (cps({"2.1.1.0": 4}), LOW, "UNKNOWN"),
        (rfc({"4.1.0": 99}), MAINS, "UNKNOWN"),
        (rfc({"4.1.0": 99}), STANDBY, "UNKNOWN"),
        (rfc({"4.1.0": 1, "3.3.1.3.1": None}), MAINS, "UNKNOWN"),
        (rfc(rfc_alarms(20)), COMPONENT, "ALARM"),
        (rfc(rfc_alarms(20)), MAINS, "UNKNOWN"),
        (rfc(rfc_alarms(24) | {"6.1.0": 2}), CHARGER, "UNKNOWN"),
        (apc({"4.1.1.0": 1, "3.2.1.0": 0}), MAINS, "UNKNOWN"),
        (eaton({"7.1.0": 1}), CHARGER, "UNKNOWN"),
    ],
)
def test_what_a_unit_does_not_say_is_not_normal(tmp_path, unit, signal, state):
    assert signals_of(tmp_path, unit)[signal] == state


def test_alarms_that_are_counted_but_not_listed_leave_nothing_normal(tmp_path):
    assert set(signals_of(tmp_path, rfc({"6.1.0": 2})).values()) == {"UNKNOWN"}


@pytest.mark.parametrize("model, branch", [(360, 23), (571, 14), (572, 20)])
def test_a_siteboss_is_matched_and_only_its_contacts_are_inputs(tmp_path, model, branch):
    root = f"1.3.6.1.4.1.3052.{branch}"
    classes = {"2.200.2.1": 2, "2.200.2.2": 2, "2.200.2.3": 2, "2.200.5.1": 5}
    unit = Unit("auto", f"{root}.1.1.1.1", {"1.3.6.1.2.1.1.2.0": f"{root}.3.2", **classes})
    values = values_of(
        tmp_path, unit({"6.200.2.1": 0, "6.200.2.2": 1, "6.200.2.3": 7, "6.200.5.1": 1})
    )
    assert values["profile"] == f"asentria-siteboss-{model}"
    assert values["inputs"] == {"200.2.1": "open", "200.2.2": "closed"}


@pytest.mark.parametrize(
    "status, normal_state, position",
    [(2, 0, "closed"), (4, 0, "open"), (6, 0, "open"), (1, 0, None), (7, 0, None), (2, 1, None)],
)
def test_an_akcp_gives_a_position_only_where_it_is_certain(
    tmp_path, status, normal_state, position
):
    akcp = Unit("akcp-sensorprobe", "1.3.6.1.4.1.3854.1.2.2.1.18.1", {"3.0": 2, "7.0": 0})
    assert (
        values_of(tmp_path, akcp({"3.1": status, "7.1": normal_state}))["inputs"].get("1")
        == position
    )


@pytest.mark.parametrize(
    "model, point, raw, volts",
    [(2, "2.5.0", "11.2", 11.2), (2, "2.5.0", 112, None), (3, "3.15.0", -481, -48.1)],
)
def test_a_tpdin_gives_volts_or_nothing(tmp_path, model, point, raw, volts):
    unit = Unit(f"tycon-tpdin{model}", f"1.3.6.1.4.1.45621.{model}", {point: raw})
    values = values_of(tmp_path, unit({}))
    assert (values["readings"].get("battery_volts"), values["signals"]) == (volts, {})


def adam(web, status):
    rows = "".join(f"<DI><ID>{n}</ID><VALUE>{int(n == 3)}</VALUE></DI>" for n in range(12))
    page = f'<ADAM-6050 status="{status}">{rows}</ADAM-6050>'
    return web({"/digitalinput/all/value": page}).endpoint


@pytest.mark.parametrize("closed, one, zero", [(1, "closed", "open"), (0, "open", "closed")])
def test_an_adam_has_the_polarity_that_the_user_names(web, closed, one, zero):
    named = ("--profile", f"adam-6050-http-closed-{closed}")
    inputs = probed(adam(web, "OK"), *named)["inputs"]
    assert inputs == {str(n): one if n == 3 else zero for n in range(12)}
    assert probed(adam(web, "busy"), *named)["inputs"] == {}
    assert "no profile matches" in AGENT.refused("probe", adam(web, "OK"))
