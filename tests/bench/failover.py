"""Times outages to dispatch while each part of a redundant county fails in turn.

usage: /usr/bin/python3 tests/bench/failover.py [ROUNDS]
"""

import collections
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))

from cluster import BLOWS, Cluster, campaign  # noqa: E402
from meter import DISK  # noqa: E402
from processes import Lab  # noqa: E402
from recipients import Webhooks  # noqa: E402

DEFAULTS = {
    "poll_interval": "5s",
    "heartbeat_interval": "30s",
    "unreachable_after": "90s",
    "clear_after": "60s",
    "drift_after": "60s",
}


def measure(lab):
    cluster, hooks = Cluster(lab, down_after_ms=5000), Webhooks()
    for blow, seconds in campaign(cluster, hooks, list(BLOWS), **DEFAULTS):
        print(f"{blow:24} {seconds:5.1f} s", flush=True)
    told = collections.Counter(
        (to, body["site"], body["id"])
        for to in ("fire", "law")
        for body in hooks.received(to)
        if body["kind"] == "OUTAGE"
    )
    print(
        f"{2 * len(BLOWS)} outages for two dispatchers: {len(told)} messages,",
        f"and {told.total() - len(told)} repeats under the same id",
    )


if __name__ == "__main__":
    for _ in range(int(sys.argv[1]) if sys.argv[1:] else 1):
        with tempfile.TemporaryDirectory(dir=DISK) as folder:
            lab = Lab(Path(folder))
            try:
                measure(lab)
            finally:
                lab.close()
