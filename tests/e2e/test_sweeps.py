"""A tower's SDR, as generated rows in the formats of rtl_power, soapy_power and hackrf_sweep."""

import math
import random
import threading
from datetime import datetime, timedelta, timezone

import pytest

from county import device, fleet, site
from devices import ON, UPLINK_SWITCH, Snmpd, probed
from processes import AGENT, wait_for

ENDPOINT = "sweep://uplink.csv?from=806MHz&to=809MHz&offset=-140dB"
NEPAL = timezone(timedelta(hours=5, minutes=45))


def row(program, at, low, levels):
    """Covers 2 MHz in 80 bins."""
    high, text = low + 2_000_000, ", ".join(f"{level:.2f}" for level in levels)
    stamp = f"{at:%Y-%m-%d, %H:%M:%S}"
    return {
        "rtl_power": f"{stamp}, {low}, {high}, 25000.00, 512, {text}, {levels[-1]:.2f}\n",
        "soapy_power": f"{stamp}, {low:.1f}, {high:.1f}, 25000.0, 512, {text}\n",
        "hackrf_sweep": f"{stamp}.{at:%f}, {low}, {high}, 25000.00, 20, {text}\n",
    }[program]


class Sdr:
    """Appends sweeps of 804 to 810 MHz. Callers fill a third of the bins.

    Like a real one, a sweep tells of the time before it was written: `floor` is read a sweep early.
    """

    def __init__(self, lab):
        self.file = lab.write("uplink.csv", "")
        self.flags = ("--sweep-dir", lab.folder)
        self.program, self.age, self.floor, self.twist = "rtl_power", 0, lambda: -120, lambda s: s
        self.chance, self.stopped = random.Random(1), threading.Event()
        self.thread = threading.Thread(target=self._run, daemon=True)

    def start(self, **changes):
        vars(self).update(changes)
        self.thread.start()
        return self

    def stop(self):
        self.stopped.set()
        if self.thread.is_alive():
            self.thread.join()

    def sweep(self, floor):
        at = datetime.now(NEPAL) - timedelta(seconds=self.age)
        lows = [804_000_000, 806_000_000, 808_000_000]
        if self.program == "hackrf_sweep":
            self.chance.shuffle(lows)

        def level(bin):
            return (-60 if bin % 3 == 0 else floor + self.chance.uniform(-0.2, 0.2)) + 140

        return "".join(row(self.program, at, low, list(map(level, range(80)))) for low in lows)

    def _run(self):
        while True:
            floor = self.floor()
            if self.stopped.wait(0.2):
                return
            text = self.twist(self.sweep(floor))
            with self.file.open("a") as file:
                file.write(text)

    def probe(self):
        return probed(ENDPOINT, *self.flags)

    def refusal(self, endpoint=ENDPOINT):
        return AGENT.refused("probe", endpoint, *self.flags)


@pytest.fixture
def sdr(lab):
    sdr = Sdr(lab)
    yield sdr
    sdr.stop()


def tower(**more):
    return site("tower", {"id": "rx", "role": "receiver", "endpoint": ENDPOINT}, **more)


def floor_of(values):
    return round(values["readings"]["noise_floor_dbm"])


@pytest.mark.parametrize("program", ["rtl_power", "soapy_power", "hackrf_sweep"])
def test_callers_are_not_the_floor(sdr, program):
    values = sdr.start(program=program).probe()
    assert floor_of(values) == -120 and values["problems"] == {}


def test_a_hunt_runs_to_its_culprit(lab, county, hooks, sdr):
    units = [Snmpd(lab) for _ in range(4)]
    sdr.start(floor=lambda: -126 + 10 * math.log10(1 + 62 * (units[2].get(UPLINK_SWITCH) == ON)))
    sites = [
        site(
            f"site-{n}",
            device(unit.endpoint),
            location={"latitude": 34.01 + n / 100, "longitude": -118},
        )
        for n, unit in enumerate(units)
    ]
    plan = fleet(hooks, *({"agent": "all", **s, "donor_site": "ridge"} for s in [*sites, tower()]))
    plan["donor_sites"] = [{"id": "ridge", "location": {"latitude": 34, "longitude": -118}}]
    county.monitor(plan, flags=sdr.flags)
    for name in ("site-1", "site-2", "site-3", "tower"):
        county.await_status(name, lambda d: "values" in d, "a first poll")

    since = f"{datetime.now(timezone.utc):%Y-%m-%dT%H:%M:%SZ}"
    flags = ("--since", since, "--go-ahead", "Operator 12", "--settle", "0")
    hunt = county.technician().json("hunt", "ridge", *flags)["hunt"]
    assert hunt["culprit"] == "site-2/bda"
    verdicts = [trial["verdict"] for trial in hunt["trials"]]
    assert verdicts == ["no_change", "quieter", "no_change", "quieter", "quieter", "quieter"]
    assert all(unit.get(UPLINK_SWITCH) == ON for unit in units)


def test_a_cut_row_is_named_and_the_box_keeps_watching(county, hooks, sdr):
    county.monitor(fleet(hooks, tower()), flags=sdr.start().flags)
    sdr.twist = lambda sweep: sweep[:200].rsplit(",", 1)[0] + "\n" + sweep

    def values():
        return county.check("tower/rx")["check"]["values"]

    assert (
        "is cut short, at 20 of 80 levels" in wait_for(lambda: values()["problems"], "it")["poll"]
    )
    assert floor_of(values()) == -120
    sdr.twist = lambda sweep: sweep
    wait_for(lambda: values()["problems"] == {}, "whole rows")

    sdr.stop()
    county.await_status("tower", lambda d: "no new row" in d.get("failure", ""), "the silence")


def test_rows_that_were_there_already_give_no_reading(sdr):
    sdr.file.write_text(sdr.sweep(-120) * 3 + sdr.sweep(-120)[:100])
    assert "ends in a cut row" in sdr.refusal()


def test_old_rows_that_arrive_now_give_no_reading(sdr):
    assert "not now by this box's clock" in sdr.start(age=60).refusal()


def test_a_range_that_is_not_swept_gives_no_reading(sdr):
    assert "sweep the whole range" in sdr.start().refusal(ENDPOINT.replace("809", "816"))


@pytest.mark.parametrize("how", ["renamed", "truncated"])
def test_a_huge_file_is_followed_through_rotation(sdr, how):
    def rotate(sweep):
        """The new file begins with a hole of 8 GiB, as after logrotate's copytruncate."""
        size = sdr.file.stat().st_size
        if how == "renamed":
            sdr.file.replace(sdr.file.with_suffix(".1"))
        with sdr.file.open("w") as file:
            file.truncate(0 if size > 2**33 else 2**33)
        return "\n" + sweep

    assert floor_of(sdr.start(twist=rotate).probe()) == -120


def test_only_a_plain_file_in_the_boxs_own_folder_is_read(lab, county, hooks, sdr):
    assert "--sweep-dir" in AGENT.refused("probe", ENDPOINT)
    (lab.folder / "link.csv").symlink_to(sdr.start().file)
    assert "not a plain file" in sdr.refusal(ENDPOINT.replace("uplink", "link"))
    plan = fleet(hooks, tower())
    plan["sites"][0]["devices"][0]["endpoint"] = ENDPOINT.replace("uplink", "../uplink")
    assert "not the name of a file" in county.refused_fleet(plan)
