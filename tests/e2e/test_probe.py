import pytest

from county import device, fleet, site
from devices import CHARGE, FUEL, READ, SIGNALS, BadDevice, Relay, Snmpd, probed, write_profile
from processes import AGENT, BIN, must, wait_for


def probe(endpoint, *flags):
    return AGENT.cli("probe", endpoint, "--community", READ, *flags)


@pytest.mark.parametrize("version", ["1", "2c"])
def test_reads_the_reference_bda_around_objects_that_it_lacks(lab, version):
    bda = Snmpd(lab, without=[SIGNALS["oscillation"], FUEL])
    bda.set(SIGNALS["low_generator_fuel"], 3)
    bda.set(SIGNALS["ac_power_loss"], 9)
    bda.set(CHARGE, 30)

    values = probed(bda.endpoint, "--community", READ, "--snmp-version", version)

    assert values["profile"] == "reference-bda"
    assert values["signals"].keys() == SIGNALS.keys() - {"oscillation", "low_generator_fuel"}
    assert values["signals"]["signal_booster_failure"] == "NORMAL"
    assert values["signals"]["ac_power_loss"] == "UNKNOWN"
    assert values["signals"]["low_battery"] == "ALARM"
    assert values["readings"] == {
        "battery_charge_percent": 30,
        "battery_runtime_minutes": 1560,
        "temperature_celsius": 31.2,
    }
    [band] = values["bands"]
    assert band["band"] == "800"
    assert band["readings"]["uplink_gain_db"] == 60
    assert band["readings"]["downlink_input_dbm"] == -55


def test_takes_a_profile_from_a_file_and_a_host_by_name(lab, bda):
    profile = write_profile(lab, f"readings:\n  - {{reading: battery_volts, at: {CHARGE}}}\n")
    result = probe(bda.endpoint.replace("127.0.0.1", "localhost"), "--profile", profile)
    assert result.stdout.split() == ["POINT", "VALUE", "profile", "mine", "battery_volts", "100"]


def test_works_with_more_than_1024_files_open(bda):
    hoard = 'ulimit -n 2048; for n in {3..1100}; do eval "exec $n</dev/null"; done; exec "$@"'
    command = (BIN / "bdawatch-agent", "probe", bda.endpoint, "--community", READ)
    assert "reference-bda" in must("bash", "-ec", hoard, "bash", *command)


def test_a_unit_that_ignores_getbulk_is_read_whole_and_not_asked_again(county, hooks, bda):
    ignored = []

    def is_getbulk(request):
        if request.split(READ.encode())[1][0] == 0xA5:
            ignored.append(request)
        return request in ignored

    unit = Relay(bda, ignores=is_getbulk)
    assert probed(unit.endpoint, "--community", READ) == probed(bda.endpoint, "--community", READ)
    assert len(set(ignored)) == 1

    agent = county.monitor(fleet(hooks, site("harbor", device(unit.endpoint))))
    county.apply(fleet(hooks, site("harbor", device(unit.endpoint)), poll_interval="300ms"))
    wait_for(lambda: len(agent.logged("configured")) == 2, "a new configuration")
    [band] = county.check("harbor/bda")["check"]["values"]["bands"]
    assert band["readings"]["uplink_gain_db"] == 60
    assert len(set(ignored)) == 2


@pytest.mark.parametrize(
    "number, maker",
    [
        (17518, "its maker is Comba;"),
        (3052, "its maker is Asentria;"),
        (26355, "with profile fiplex-traps"),
        (8072, "net-snmp, and not its maker"),
        (175180, "number 175180 in IANA's list"),
    ],
)
def test_an_unknown_unit_gets_its_maker_named_and_next_steps(lab, number, maker):
    identity = f"1.3.6.1.4.1.{number}.99"
    result = probe(Snmpd(lab, identity=identity, only={f"{identity}.1.0": 1}).endpoint)
    assert result.returncode == 1
    for said in (f"no profile matches it (sysObjectID {identity})", maker, "profiles draft --mib"):
        assert said in result.stderr


def test_silence_is_a_failure_that_says_what_to_check():
    result = probe(BadDevice().endpoint)
    assert (result.returncode, result.stdout) == (1, "")
    assert "no answer from 127.0.0.1" in result.stderr and READ not in result.stderr


@pytest.mark.parametrize(
    "arguments, complaint",
    [
        (["ftp://127.0.0.1"], "write snmp://"),
        (["snmp://127.0.0.1:99999"], "no valid port"),
        (["snmp://127.0.0.1:9", "--profile", "apc-up"], 'did you mean "apc-ups"?'),
        (["snmp://127.0.0.1:9", "--snmp-version", "4"], "choose from 1, 2c, 3"),
    ],
)
def test_bad_usage_exits_with_2(arguments, complaint):
    result = probe(*arguments)
    assert result.returncode == 2 and complaint in result.stderr
