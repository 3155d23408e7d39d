"""Times a booster failure on the real snmpd until both dispatch webhooks have it.

usage: /usr/bin/python3 tests/bench/latency.py [ROUNDS]
"""

import random
import statistics
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))

from county import County, device, fleet, site  # noqa: E402
from devices import READ, P, Snmpd, snmp  # noqa: E402
from processes import Lab, wait_for  # noqa: E402
from recipients import Webhooks  # noqa: E402

FAULT = "signal_booster_failure"
SETTINGS = {
    "poll_interval": "5s",
    "heartbeat_interval": "30s",
    "unreachable_after": "90s",
    "flap_window": "0s",
    "drift_after": "60s",
}


def measure(lab, rounds):
    county, bda, hooks = County(lab).serve(), Snmpd(lab), Webhooks()
    county.apply(fleet(hooks, site("harbor", device(bda.endpoint)), **SETTINGS))
    agent = county.agent("harbor")
    chance = random.Random(1)

    def trap():
        snmp(lab, "snmptrap", "-v2c", "-c", READ, agent.traps, "", f"{P}.0.1")

    def heard(count):
        wait_for(lambda: len(hooks.tried("fire")) == len(hooks.tried("law")) == count, "dispatch")
        return max(hooks.tried(name)[-1]["at"] for name in ("fire", "law"))

    print("path     rounds  median ms  worst ms")
    for path in ("trap", "polling"):
        took = []
        for _ in range(rounds):
            before = len(hooks.tried("fire"))
            time.sleep(chance.uniform(0.5, 5.5))  # Any phase of the poll, on an idle link.
            began = time.monotonic()
            bda.fail(FAULT)
            if path == "trap":
                trap()
            took.append(1000 * (heard(before + 1) - began))
            bda.mend(FAULT)
            trap()
            heard(before + 2)
        print(f"{path:8} {rounds:6} {statistics.median(took):10.0f} {max(took):9.0f}", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        lab = Lab(Path(folder))
        try:
            measure(lab, int(sys.argv[1]) if sys.argv[1:] else 20)
        finally:
            lab.close()
