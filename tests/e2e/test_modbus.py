"""Modbus TCP, against pymodbus and against a unit that answers out of turn."""

import contextlib
import socket
import struct
import sys
import threading
import time
from pathlib import Path

import pytest
import yaml
from pymodbus.client import ModbusTcpClient

from county import contact_unit, fleet, site
from devices import BOOSTER, probed, write_profile
from processes import AGENT, free_port, wait_for

FUEL, VOLTS, RPM = 1027, 1029, 1030


class Pymodbus:
    def __init__(self, lab):
        self.port = free_port()
        self.endpoint = f"modbus://127.0.0.1:{self.port}/10"
        script = Path(__file__).with_name("modbus_unit.py")
        self.process = lab.spawn("pymodbus", sys.executable, "-B", script, self.port, 10)

    @contextlib.contextmanager
    def client(self):
        client = ModbusTcpClient("127.0.0.1", port=self.port)
        wait_for(client.connect, "pymodbus")
        yield client
        client.close()

    def set(self, address, *words):
        with self.client() as client:
            assert not client.write_registers(address, list(words), slave=10).isError()


@pytest.fixture
def unit(lab):
    unit = Pymodbus(lab)
    unit.set(FUEL, 80, 0, 137, 0)
    return unit


def test_deep_sea_fuel_and_its_sentinels(unit):
    def read():
        return probed(unit.endpoint, "--profile", "deep-sea-modbus")

    assert read()["readings"] == {"fuel_percent": 80, "battery_volts": 13.7}
    unit.set(FUEL, 0xFFFC, 0, 0xFFFF, 1800)
    values = read()
    assert values["readings"] == {} and list(values["problems"]) == ["fuel_percent"]
    assert values["signals"] == {"generator_running": "ALARM"}


def test_moxa_inputs_past_the_last_are_left_out(unit):
    inputs = probed(unit.endpoint, "--profile", "moxa-modbus")["inputs"]
    assert inputs == {"0": "open", "1": "closed", "2": "open", "3": "open"}


@pytest.mark.parametrize("closed, one, zero", [(1, "closed", "open"), (0, "open", "closed")])
def test_an_adam_has_the_polarity_that_the_user_names(unit, closed, one, zero):
    inputs = probed(unit.endpoint, "--profile", f"adam-6050-modbus-closed-{closed}")["inputs"]
    assert inputs == {"0": zero, "1": one, "2": zero, "3": zero}


def test_a_modbus_unit_needs_its_profile_named(unit):
    assert "deep-sea-modbus" in AGENT.refused("probe", unit.endpoint, status=2)


BAND = """
modbus: {first_address: 1, word_order: low_first}
readings: {reading: temperature_celsius, at: "holding:4:int16"}
bands:
  band: "800"
  readings:
    - {reading: uplink_gain_db, at: "holding:1:float32"}
    - {reading: downlink_gain_db, at: "holding:3", divide_by: 10}
  switches: {switch: uplink_enabled, at: "coil:1", enabled: 0, disabled: 1}
  controls:
    - {control: uplink_gain_db, min: 0, max: 90, step: 0.5}
    - {control: downlink_gain_db, min: 0, max: 90, step: 0.5}
    - {control: uplink_enabled}
"""


def test_word_order_sign_and_first_address_hold_for_reads_and_writes(lab, unit):
    unit.set(0, 0x0000, 0x4148, 700, 0xFFFB)
    profile = ("--profile", write_profile(lab, BAND))
    before = probed(unit.endpoint, *profile)
    assert before["bands"][0]["readings"] == {"uplink_gain_db": 12.5, "downlink_gain_db": 70}
    assert before["readings"] == {"temperature_celsius": -5}
    for trial in [("uplink_gain_db", 9.5), ("downlink_gain_db", 67), ("uplink_enabled", "off")]:
        assert "is back" in AGENT.ok("try", unit.endpoint, *trial, *profile)
    assert probed(unit.endpoint, *profile) == before


def test_the_county_sets_a_gain_and_mutes(county, hooks, unit):
    unit.set(0, 0x0000, 0x4148, 700, 0)
    county.add_profile("own", **yaml.safe_load(BAND))
    polled = {"id": "bda", "role": "bda", "endpoint": unit.endpoint, "profile": "own"}
    county.monitor(fleet(hooks, site("harbor", polled)))
    ana = county.technician()

    def band():
        return county.check("harbor/bda")["check"]["values"]["bands"][0]

    ana.ok("gain", "set", "harbor/bda", "--uplink", "9.5", "--downlink", "67", "--reason", "Noise")
    ana.ok("rf", "mute", "harbor/bda", "--for", "1m", "--reason", "Noise")
    assert band()["readings"] == {"uplink_gain_db": 9.5, "downlink_gain_db": 67}
    assert band()["switches"] == {"uplink_enabled": False}


def generator(endpoint):
    return {"id": "genset", "role": "generator", "endpoint": endpoint, "profile": "deep-sea-modbus"}


def test_low_fuel_reaches_the_shop_after_the_controller_restarts(county, hooks, unit):
    standby = {"generator": True}
    county.monitor(fleet(hooks, site("harbor", generator(unit.endpoint), standby=standby)))
    unit.process.restart()
    unit.set(FUEL, 29)
    county.alarm("low_generator_fuel")


class Wayward:
    """Answers 80 to each request, through `twist`, which may change or delay the reply."""

    def __init__(self, twist):
        self.server = socket.create_server(("127.0.0.1", free_port()))
        self.endpoint = "modbus://%s:%d" % self.server.getsockname()
        self.twist, self.requests = twist, 0
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        self.server.settimeout(20)
        with self.server, contextlib.suppress(OSError):
            while True:
                threading.Thread(target=self._serve, args=self.server.accept(), daemon=True).start()

    def _serve(self, connection, _):
        with connection, contextlib.suppress(OSError):
            while request := connection.recv(12):
                self.requests += 1
                reply = bytearray(request[:4] + struct.pack(">HBBBH", 5, request[6], 3, 2, 80))
                connection.sendall(self.twist(reply, self.requests))


@pytest.mark.parametrize("place", [1, 5, 6, 7], ids=["transaction", "length", "unit", "function"])
def test_a_reply_to_another_request_is_never_a_value(place):
    def twist(reply, _):
        reply[place] += 1
        return reply

    refusal = AGENT.refused("probe", Wayward(twist).endpoint, "--profile", "deep-sea-modbus")
    assert "to another request" in refusal


class OneRequest:
    """Has inputs 1 and 9 closed, hangs up after each reply, and dies after `replies` of them.

    With `deaf_for` it has a single socket, which takes that many seconds to listen again.
    """

    def __init__(self, replies=1000, deaf_for=0):
        self.address = ("127.0.0.1", free_port())
        self.endpoint = "modbus://%s:%d" % self.address
        self.server = socket.create_server(self.address)
        threading.Thread(target=self._serve, args=(replies, deaf_for), daemon=True).start()

    def _serve(self, replies, deaf_for):
        with contextlib.suppress(OSError, struct.error):
            for _ in range(replies):
                self.server.settimeout(20)
                with self.server.accept()[0] as peer:
                    request = peer.recv(12)
                    bit = 0x0202 >> struct.unpack(">H", request[8:10])[0] & 1
                    if deaf_for:
                        self.server.close()
                    peer.sendall(request[:4] + struct.pack(">HBBBB", 4, *request[6:8], 1, bit))
                if deaf_for:
                    time.sleep(deaf_for)
                    self.server = socket.create_server(self.address)
        self.server.close()


@pytest.mark.parametrize("deaf_for", [0, 0.01])
def test_a_unit_that_hangs_up_after_each_reply_gives_every_input(deaf_for):
    values = probed(OneRequest(deaf_for=deaf_for).endpoint, "--profile", "moxa-modbus")
    assert values["inputs"] == {str(n): "closed" if n in (1, 9) else "open" for n in range(16)}
    assert values["problems"] == {}


def test_part_of_a_unit_does_not_pass_for_the_whole():
    values = probed(OneRequest(replies=2).endpoint, "--profile", "moxa-modbus")
    assert values["inputs"] == {"0": "open", "1": "closed"}
    assert "only part of the unit" in values["problems"]["poll"]
    assert "no answer" in values["problems"]["inputs"]


def test_a_failure_on_a_unit_that_hangs_up_reaches_dispatch(county, hooks):
    relays = contact_unit(OneRequest().endpoint, alarm_when="closed", profile="moxa-modbus")
    county.monitor(fleet(hooks, site("harbor", {"id": "bda", "role": "bda"}, relays)))
    hooks.wait("fire", "OUTAGE", BOOSTER)


def test_a_late_reply_does_not_answer_the_next_request(county, hooks):
    def twist(reply, number):
        if number == 1:
            time.sleep(2.5)
            reply[-1] = 5
        return reply

    county.monitor(fleet(hooks, site("harbor", generator(Wayward(twist).endpoint))))
    assert county.check("harbor/genset")["check"]["values"]["readings"]["fuel_percent"] == 80
    assert county.alarms("--all") == []
