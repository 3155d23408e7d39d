"""Times `history --at` and the reports among many sites that each have a year of history.

usage: /usr/bin/python3 tests/bench/history.py [SITES]

The demo runs its buildings through a year on the real rules. Their records are copied under new ids
into a fresh store, which one bdawatch-api then serves. Each time is of the whole command.
"""

import datetime
import json
import random
import re
import socket
import sys
import time
from pathlib import Path

import e2e_path  # noqa: F401
from county import County, await_ready
from meter import DISK, machine, percentile, print_table, timed, verdict
from processes import BIN, free_port, temporary_lab, wait_for

HISTORY_TARGET_S, REPORT_TARGET_S = 1, 3


class Redis:
    """Enough of the protocol to copy binary values, which redis-cli cannot."""

    def __init__(self, path):
        connection = socket.socket(socket.AF_UNIX)
        connection.connect(str(path))
        self.file = connection.makefile("rwb")

    def run_all(self, commands):
        for command in commands:
            self.file.write(b"*%d\r\n" % len(command))
            self.file.write(b"".join(b"$%d\r\n%b\r\n" % (len(word), word) for word in command))
        self.file.flush()
        return [self.reply() for _ in commands]

    def run(self, *command):
        return self.run_all([command])[0]

    def reply(self):
        line = self.file.readline()
        assert not line.startswith(b"-"), line
        if line.startswith(b"*"):
            return [self.reply() for _ in range(int(line[1:]))]
        return self.file.read(int(line[1:]) + 2)[:-2] if line.startswith(b"$") else line

    def table(self, name):
        words = self.run(b"HGETALL", b"bdawatch:" + name)
        return dict(zip(words[::2], words[1::2]))


def demo_buildings(lab):
    """For each: its id, its incidents' ids, and the commands that would store it."""
    demo = lab.spawn("demo", BIN / "bdawatch", "demo", "--no-story")
    wait_for(lambda: "Ctrl-C" in demo.output(), "the demo", timeout=120)
    config = Path(re.search(r"BDAWATCH_CONFIG=(\S+)", demo.output())[1])
    redis = Redis(next(config.parent.rglob("redis.sock")))
    tables = {name: redis.table(name) for name in (b"sites", b"site-states", b"incidents")}
    buildings = []
    for id in tables[b"sites"]:
        commands = [
            (b"HSET", b"bdawatch:" + name, key, value)
            for name, table in tables.items()
            for key, value in table.items()
            if key == id or (name == b"incidents" and id in value)
        ]
        for key in (b"bdawatch:log:" + id, b"bdawatch:days:" + id):
            commands.append((b"RPUSH", key, *redis.run(b"LRANGE", key, b"0", b"-1")))
        buildings.append((id, [c[2] for c in commands if c[1].endswith(b"incidents")], commands))
    demo.stop()
    return buildings


def copy_buildings(buildings, count, redis):
    for number in range(count):
        id, incidents, commands = buildings[number % len(buildings)]
        # A new id of the same length leaves each message well formed.
        names = {old: old[:-5] + b"%05x" % number for old in (id, *incidents)}

        def renamed(word):
            for old, new in names.items():
                word = word.replace(old, new)
            return word

        redis.run_all([[renamed(word) for word in command] for command in commands])


def start_api(county, url):
    api = county.lab.spawn(
        *("api", BIN / "bdawatch-api", "--data-dir", county.dir, "--redis", url),
        *("--listen", f"127.0.0.1:{county.api_port}"),
        *("--console-listen", f"127.0.0.1:{county.console_port}"),
        *("--metrics-listen", f"127.0.0.1:{county.metrics_port}"),
    )
    await_ready(county.metrics_port)
    return api


def row(name, times, target):
    worst = max(times)
    return (
        name,
        f"{percentile(times, 50):.2f}",
        f"{worst:.2f}",
        f"{target}: {verdict(worst < target)}",
    )


def time_history(county, instants):
    times, listed = [], []
    for at in instants:
        command = ("history", "--at", at.isoformat(timespec="seconds"), "-o", "json")
        times.append(timed(lambda: listed.append(county.ok(*command))))
    return times, max(len(json.loads(each)["sites"]) for each in listed)


def instants_in_outages(county, now):
    starts = {
        outage["started_at"]
        for back in range(0, 360, 28)
        for outage in county.json("report", "--month", month_before(now, back))["outages"]
    }
    return [datetime.datetime.fromisoformat(at) + datetime.timedelta(minutes=1) for at in starts]


def month_before(now, days):
    return f"{now - datetime.timedelta(days=days + 1):%Y-%m}"


def measure_year(lab, count):
    buildings = demo_buildings(lab)
    path, port = lab.folder / "redis.sock", free_port()
    lab.spawn(
        *("redis", "redis-server", "--bind", "127.0.0.1", "--port", port, "--unixsocket", path),
        *("--dir", lab.folder, "--appendonly", "yes", "--save", ""),
        *("--auto-aof-rewrite-percentage", 0),
    )
    wait_for(path.exists, "Redis")
    url = f"redis://127.0.0.1:{port}"
    county = County(lab).serve("--redis", url)
    county.server.stop()
    copy_buildings(buildings, count, Redis(path))
    api = start_api(county, url)
    first = timed(lambda: wait_for(lambda: "roll-ups" in api.output(), "roll-ups", timeout=600))

    now, chance = datetime.datetime.now(datetime.timezone.utc), random.Random(1)
    instants = [now - datetime.timedelta(days=chance.uniform(0, 350)) for _ in range(20)]
    past, _ = time_history(county, instants)
    during, most = time_history(county, instants_in_outages(county, now))
    assert most > 0
    months = [month_before(now, days) for days in (30, 90, 180, 270)]

    def reports(*flags):
        return [timed(lambda: county.ok("report", "--month", month, *flags)) for month in months]

    rows = [
        row("history, 20 random instants", past, HISTORY_TARGET_S),
        row(f"history, in each outage, up to {most} listed", during, HISTORY_TARGET_S),
        row("history, now, with none reporting", time_history(county, [now])[0], HISTORY_TARGET_S),
        row("report of a year", [timed(lambda: county.ok("report"))], REPORT_TARGET_S),
        row("report of 4 months, each", reports(), REPORT_TARGET_S),
        row("the same, with the PDF", reports("--pdf", lab.folder / "m.pdf"), REPORT_TARGET_S),
    ]
    incidents = sum(len(each[1]) for each in buildings) / len(buildings)
    return rows, f"{incidents:.1f} incidents each; the first roll-ups took {first:.0f} s"


def measure_unmonitored(lab, count):
    county = County(lab, "unmonitored").serve()
    sheet = "".join(f"Building {n},{n + 1} Example Avenue,denver\n" for n in range(count))
    file = lab.write("sites.csv", "name,address,jurisdiction\n" + sheet)
    county.ok("import", "sites", file, "--unmonitored")
    wait_for(
        lambda: county.redis("HLEN", "bdawatch:site-states").strip() == str(count), "the rules"
    )
    time.sleep(1)  # The time asked about is cut to the second.
    times, listed = time_history(county, [datetime.datetime.now(datetime.timezone.utc)] * 3)
    assert listed == count, listed
    county.server.stop()
    return row(f"history, all {listed} unmonitored", times, HISTORY_TARGET_S)


if __name__ == "__main__":
    sites = int(sys.argv[1]) if len(sys.argv) > 1 else 10_000
    with temporary_lab(DISK) as lab:
        unmonitored = measure_unmonitored(lab, sites)
        rows, remarks = measure_year(lab, sites)
    print_table(["Seconds", "Median", "Worst", "Target"], *rows, unmonitored)
    print(f"{sites} sites, {remarks}. {machine()}")
