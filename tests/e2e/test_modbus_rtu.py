"""Modbus RTU against pymodbus: over TCP, and on a serial line made of two pseudo-terminals."""

import os
import select
import sys
import termios
import threading
import time
import tty
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from county import fleet, site
from devices import probed, write_profile
from processes import AGENT, free_port, wait_for

PROFILE = ("--profile", "deep-sea-modbus")
FULL = {"fuel_percent": 80, "battery_volts": 13.7}


def start_units(lab, place):
    script = Path(__file__).with_name("modbus_rtu_units.py")
    process = lab.spawn("pymodbus", sys.executable, "-B", script, place)
    wait_for(lambda: "ready" in process.output(), "pymodbus")


class DeviceServer:
    flags = ()

    def __init__(self, lab):
        self.port = free_port()
        start_units(lab, self.port)

    def endpoint(self, unit):
        return f"modbus+rtu://127.0.0.1:{self.port}/{unit}"


class SerialLine:
    """Carries bytes between the port ttyUSB0 and pymodbus. Replies pass through `twist`."""

    def __init__(self, lab):
        self.link = lab.folder / "ttyUSB0"
        self.flags = ("--device-dir", lab.folder)
        self.twist = lambda reply: reply
        self.far, self.units_port = os.openpty()
        start_units(lab, os.ttyname(self.units_port))
        self.plug_in()

    def endpoint(self, unit):
        # A pseudo-terminal has no parity.
        return f"modbus+serial://ttyUSB0/{unit}?baud=9600&parity=none&stop_bits=2"

    def plug_in(self):
        self.near, self.port = os.openpty()
        tty.setraw(self.port)
        self.link.symlink_to(os.ttyname(self.port))
        self.carrier = threading.Thread(target=self._carry, daemon=True)
        self.carrier.start()

    def unplug(self):
        self.link.unlink()
        self.carrier.join()
        os.close(self.near)
        os.close(self.port)

    def _carry(self):
        while self.link.is_symlink():
            ready = select.select([self.near, self.far], [], [], 0.05)[0]
            if self.near in ready:
                os.write(self.far, os.read(self.near, 256))
            if self.far in ready:
                os.write(self.near, self.twist(os.read(self.far, 256)))


@pytest.fixture
def serial(lab):
    line = SerialLine(lab)
    yield line
    line.unplug()


@pytest.fixture(params=["serial", "tcp"])
def line(request, lab):
    return request.getfixturevalue("serial") if request.param == "serial" else DeviceServer(lab)


def generators(hooks, line, *units):
    devices = [
        {
            "id": f"unit-{n}",
            "role": "generator",
            "endpoint": line.endpoint(n),
            "profile": PROFILE[1],
        }
        for n in units
    ]
    return fleet(hooks, site("harbor", *devices, standby={"generator": True}))


def readings(county, unit):
    return county.check(f"harbor/unit-{unit}")["check"].get("values", {}).get("readings")


def test_probe_reads_and_try_writes(lab, line):
    assert probed(line.endpoint(10), *PROFILE, *line.flags)["readings"] == FULL
    profile = write_profile(
        lab,
        """
modbus: {first_address: 0}
readings: {reading: fuel_percent, at: "holding:5000"}
bands:
  band: "800"
  readings: {reading: uplink_gain_db, at: "holding:2", divide_by: 10}
  controls: {control: uplink_gain_db, min: 0, max: 90, step: 0.5}
""",
    )
    unit = (line.endpoint(10), "--profile", profile, *line.flags)
    assert "from 70 dB to 67 dB, and is back" in AGENT.ok("try", *unit, "uplink_gain_db", 67)
    values = probed(*unit)
    assert values["readings"] == {} and values["problems"] == {}


def test_units_share_a_line_with_one_that_is_dead(county, hooks, line):
    county.monitor(generators(hooks, line, 10, 11, 12), flags=line.flags)
    assert county.alarm("low_generator_fuel")["device"] == "unit-11"
    assert readings(county, 10) == FULL
    assert "unit 12" in county.check("harbor/unit-12")["check"]["failure"]
    assert [a["device"] for a in county.alarms("--all") if "fuel" in a["signal"]] == ["unit-11"]


def test_programs_take_turns_at_a_port_and_set_it_up(serial):
    def fuel(unit):
        return probed(serial.endpoint(unit), *PROFILE, *serial.flags)["readings"]["fuel_percent"]

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(fuel, [10, 11] * 2)) == [80, 29] * 2
    _, _, control, _, _, speed, _ = termios.tcgetattr(serial.port)
    assert speed == termios.B9600 and control & termios.CSTOPB


def test_a_bad_crc_is_never_a_value(serial):
    serial.twist = lambda reply: reply[:4] + bytes([reply[4] ^ 1]) + reply[5:]
    assert "bad CRC" in AGENT.refused("probe", serial.endpoint(10), *PROFILE, *serial.flags)


def test_a_late_reply_is_not_taken_for_another_register(county, hooks, serial):
    county.monitor(generators(hooks, serial, 10), flags=serial.flags)
    held = []

    def twist(reply):
        """Holds back the engine's speed, 0, until the next poll asks for the fuel."""
        if not held and reply[1:5] == bytes([3, 2, 0, 0]):
            held.append(reply)
            return b""
        if len(held) == 1:
            held.append(reply)
            os.write(serial.near, held[0])
            time.sleep(0.2)
        return reply

    serial.twist = twist
    wait_for(lambda: len(held) == 2, "the late reply")
    assert readings(county, 10) == FULL
    county.await_heartbeat("harbor")
    assert county.alarms("--all") == []


def test_a_unit_that_ignores_the_echo_request_is_still_read(serial):
    serial.twist = lambda reply: b"" if reply[1] & 0x7F == 8 else reply
    assert probed(serial.endpoint(10), *PROFILE, *serial.flags)["readings"] == FULL


def test_a_port_that_vanishes_is_reported_and_read_again_when_it_returns(county, hooks, serial):
    county.monitor(generators(hooks, serial, 10), flags=serial.flags)
    serial.unplug()
    county.await_status("harbor", lambda d: "ttyUSB0" in d.get("failure", ""), "the loss")
    assert "No such file" in county.check("harbor/unit-10")["check"]["failure"]
    serial.plug_in()
    wait_for(lambda: readings(county, 10) == FULL, "the port")


def test_only_a_serial_port_is_written_to(lab):
    file = lab.write("ttyUSB0", "")
    flags = (*PROFILE, "--device-dir", lab.folder)
    assert "not a serial port" in AGENT.refused("probe", "modbus+serial://ttyUSB0", *flags)
    assert file.read_text() == ""
