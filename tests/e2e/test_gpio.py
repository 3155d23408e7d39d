"""Relays on the box's own GPIO lines: the real libgpiod, over fake_gpio_chip.c."""

import os
from pathlib import Path

import pytest

from county import TRAPS_ONLY, fleet, site
from devices import BOOSTER, probed
from processes import AGENT, must, wait_for

PULL_UP = "gpio://gpiochip0?bias=pull-up"


class Chip:
    def __init__(self, lab):
        self.folder = lab.folder / "dev"
        self.folder.mkdir()
        shim = lab.folder / "fake_gpio_chip.so"
        must("cc", "-shared", "-fPIC", "-o", shim, Path(__file__).with_name("fake_gpio_chip.c"))
        null = os.stat("/dev/null").st_rdev
        (self.folder / "dev").write_text(f"{os.major(null)}:{os.minor(null)}\n")
        self.link = self.folder / "gpiochip0"
        self.plug_in()
        # The address sanitizer wants to be the first library.
        sanitizer = os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"
        self.env = {
            "LD_PRELOAD": str(shim),
            "FAKE_GPIO": str(self.folder),
            "ASAN_OPTIONS": sanitizer,
        }
        self.flags = ("--device-dir", self.folder)

    def plug_in(self):
        self.link.symlink_to("/dev/null")

    def wire(self, line, samples):
        (self.folder / "new").write_text(samples)
        (self.folder / "new").replace(self.folder / str(line))

    def play(self, line, samples):
        """Returns when the agent has taken all of the samples."""
        self.wire(line, samples)
        wait_for(lambda: len((self.folder / str(line)).read_text()) == 1, "the samples")

    def claims(self):
        log = self.folder / "claims"
        return set(log.read_text().splitlines()) if log.exists() else set()

    def probe(self, endpoint):
        return probed(endpoint, *self.flags, env=self.env)


@pytest.fixture
def chip(lab):
    return Chip(lab)


@pytest.fixture
def watch(county, hooks, chip, monkeypatch):
    """Line 17 is the booster's relay, closed while it is well, and 27 is its AC relay."""

    def start(**settings):
        chip.wire(17, "g")
        inputs = [
            {"input": 17, "signal": BOOSTER, "alarm_when": "open"},
            {"input": 27, "signal": "ac_power_loss", "alarm_when": "closed"},
        ]
        relays = {"id": "relays", "role": "contacts", "endpoint": PULL_UP, "inputs": inputs}
        county.apply(fleet(hooks, site("harbor", {"id": "bda", "role": "bda"}, relays), **settings))
        for name, value in chip.env.items():
            monkeypatch.setenv(name, value)
        county.agent("harbor", flags=chip.flags)
        monkeypatch.undo()

    return start


def signals(county):
    return county.check("harbor/relays")["check"]["values"]["signals"]


def test_a_line_reaches_dispatch_without_waiting_for_a_poll_and_a_bounce_does_not(
    county, hooks, chip, watch
):
    watch(**TRAPS_ONLY)
    assert county.lamps("harbor")[BOOSTER] == "NORMAL"
    chip.play(17, "ogoogooooog" + "g" * 30)  # 50 ms takes six samples.
    chip.wire(27, "g")
    hooks.wait("shop", "ALARM", "ac_power_loss")
    assert [alarm["signal"] for alarm in county.alarms("--all")] == ["ac_power_loss"]

    chip.wire(17, "ogo")
    hooks.wait("fire", "OUTAGE", BOOSTER)
    assert chip.claims() == {"17 input", "27 input"}


def test_a_short_fault_between_polls_is_not_lost(county, chip, watch):
    watch(**TRAPS_ONLY)
    chip.play(17, "oooooo" + "g" * 8)
    county.alarm(BOOSTER, "--all")


def test_a_lost_chip_is_never_normal_and_is_claimed_again(county, hooks, chip, watch):
    watch()
    chip.link.unlink()
    county.await_status("harbor", lambda d: "gpiochip0" in d.get("failure", ""), "the loss")
    assert "values" not in county.check("harbor/relays")["check"]
    chip.wire(17, "o")
    chip.plug_in()
    hooks.wait("fire", "OUTAGE", BOOSTER)


@pytest.mark.parametrize(
    "wire, why",
    [("busy", 'in use by "spi0 CS0"'), ("output", "as an output"), ("noise", "never settles")],
)
def test_a_line_that_cannot_be_read_is_unknown_and_spoils_no_other(county, chip, watch, wire, why):
    chip.wire(27, wire)
    watch()
    values = county.check("harbor/relays")["check"]["values"]
    assert values["signals"] == {BOOSTER: "NORMAL", "ac_power_loss": "UNKNOWN"}
    assert why in values["problems"]["ac_power_loss"]
    assert ("27 input" in chip.claims()) == (wire == "noise")
    chip.wire(27, "o")
    wait_for(lambda: signals(county)["ac_power_loss"] == "NORMAL", "the line")


@pytest.mark.parametrize(
    "options, closed, opened",
    [
        ("bias=pull-up", "g", "o"),
        ("bias=pull-down", "s", "o"),
        ("bias=none&closed=low", "g", "s"),
        ("bias=none&closed=high", "s", "g"),
    ],
)
def test_closed_follows_from_the_bias(chip, options, closed, opened):
    chip.wire(4, closed)
    chip.wire(5, opened)
    values = chip.probe(f"gpio://gpiochip0?{options}&lines=4,5")
    assert values["inputs"] == {"4": "closed", "5": "open"} and values["problems"] == {}


def test_probe_claims_nothing_that_it_is_not_given(chip):
    def refusal(endpoint, status=1):
        return AGENT.refused("probe", endpoint, *chip.flags, env=chip.env, status=status)

    assert "&lines=17,27" in refusal(PULL_UP)
    assert "bias=pull-up if to ground" in refusal("gpio://gpiochip0?lines=4", status=2)
    assert "has 32 lines" in refusal(PULL_UP + "&lines=40")
    assert "No such file" in refusal("gpio://gpiochip1?bias=pull-up&lines=4")
    assert chip.claims() == set()
