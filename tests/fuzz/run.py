"""Runs libFuzzer on each parser. `tests/sanitize fuzz` builds it and calls this.

usage: run.py FUZZER CORPUS_DIR [SECONDS] [PARSER...]
       run.py --check [SECONDS] [PARSER...]    only checks the names

What it learns stays in CORPUS_DIR for the next run, and so does any input that fails.
"""

import io
import os
import re
import struct
import subprocess
import sys
import zipfile
import zlib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import openpyxl
import yaml

ROOT = Path(__file__).resolve().parents[2]
GROUPS = {
    "spreadsheet": ["inventory", "survey", "workbook"],
    "yaml": ["fleet-file", "jurisdiction"],
}
INVENTORY = """Building,Address,Lat,Long,AHJ,BDA IP,Band,UL Gain,DL Gain,Accepted,Owner,Phone
Harbor,100 Example Avenue,34°3'1" N,-118.25,LA County,192.0.2.1,800 MHz,60 dB,70,3/14/2025,Office,
Harbor,,,,,192.0.2.1,700,"61,5",70,45730,,213-555-0100
"""
SURVEY = "Floor,Row,Column,Downlink,Uplink,DAQ,BER,SINR,Critical,Talk\n" + "".join(
    f"1,{1 + n // 5},{1 + n % 5},-{77 + n} dBm,-80,3.4,1%,22,{'yes' * (n == 3)},pass\n"
    for n in range(20)
)
ODS = b"""content.xml
<document><automatic-styles><style name="h"><table-properties display="false"/></style>
</automatic-styles><body><spreadsheet><table name="a"><table-header-rows><table-row>
<table-cell><p>Build<span>ing</span></p></table-cell><table-cell><p>700<s/>UL gain</p></table-cell>
<table-cell><p>Accepted</p></table-cell><table-cell number-columns-repeated="2"><p>Note</p>
</table-cell></table-row></table-header-rows><table-row number-rows-repeated="2">
<table-cell number-rows-spanned="3"><p>A</p></table-cell>
<table-cell value-type="float" value="60"><p>060</p></table-cell>
<table-cell value-type="date" date-value="2025-03-14"/><covered-table-cell/>
<table-cell value-type="percentage" value="0.5" formula="x"/></table-row></table>
<table name="b" style-name="h"/></spreadsheet></body></document>"""
CALENDAR = b"""BEGIN:VCALENDAR
BEGIN:VTIMEZONE
TZID:West
BEGIN:STANDARD
DTSTART:19701101T020000
TZOFFSETFROM:-0700
TZOFFSETTO:-0800
RRULE:FREQ=YEARLY;BYDAY=1SU;BYMONTH=11
END:STANDARD
END:VTIMEZONE
BEGIN:VEVENT
UID:1
SUMMARY:ana and ben
DTSTART;TZID=West:20270301T080000
DTEND;TZID=America/Denver:20270308T080000
RRULE:FREQ=WEEKLY;INTERVAL=2;BYDAY=MO;UNTIL=20270601T000000Z
EXDATE;VALUE=DATE:20270315,20270412
RDATE:20270701T150000Z
END:VEVENT
BEGIN:VEVENT
UID:1
RECURRENCE-ID;TZID=West:20270329T080000
STATUS:CONFIRMED
ATTENDEE;PARTSTAT=ACCEPTED:mailto:b@example.org
DTSTART;VALUE=DATE:20270330
DURATION:P1DT2H
END:VEVENT
END:VCALENDAR
"""
REGISTRY = """booster_id,Latitude,Longitude,address,address2,city,state,frequencies,submitted,email
B1,34.01,-118,100 Example Avenue,Bldg B,Exampleton,CA,[806-824 MHz],1700000000000,a@example.org
"""
FEATURES = [
    b'{"spatialReference": {"wkid": 102100}, "exceededTransferLimit": false, "features": [{'
    b'"attributes": {"booster_id": 1, "city": null}, "geometry": {"x": -13135699, "y": 4028802}}]}',
    b'{"features": [{"properties": {"booster_id": "B1", "callsigns": ["A", "B"]},'
    b' "geometry": {"coordinates": [-118, 34]}}]}',
]
OBSERVATION = """site: "a" device: "b" polled_uptime_ms: {0}000 since {{ sequence: 1 }}
  changed {{ key: "oscillation" value {{ sequence: {0} uptime_ms: {0}000 }} }}
  values {{ signals {{ key: "oscillation" value: "{1}" }}
    signals {{ key: "ac_power_loss" value: "{1}" }}
    readings {{ key: "battery_charge_percent" value: 40 }}
    bands {{ band: "c" readings {{ key: "uplink_gain_db" value: 6{0} }}
      readings {{ key: "downlink_input_dbm" value: -55 }}
      switches {{ key: "uplink_enabled" }} }} }}"""


def encoded(message, text):
    protos = [path.relative_to(ROOT / "proto") for path in ROOT.glob("proto/bdawatch/*/*.proto")]
    command = ["protoc", f"--encode=bdawatch.{message}", *protos]
    return subprocess.check_output(command, cwd=ROOT / "proto", input=text.encode())


def report(sequence, state):
    seen = OBSERVATION.format(sequence, state)
    return encoded(
        "v1.Report",
        f"through: {sequence} sent {{ uptime_ms: {sequence}500 }}"
        f" transitions {{ sequence: {sequence} observation {{ {seen} }}"
        f" at {{ uptime_ms: {sequence}000 wall {{ seconds: 5 }} }} }}"
        f" snapshot {{ position: {sequence} observations {{ {seen} }} }}",
    )


def sheets(text):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for line in text.splitlines():
        book.active.append(line.split(","))
    book.save(file)
    return [text.encode(), text.replace(",", "\t").encode("utf-16"), file.getvalue()]


def unzipped(workbook):
    with zipfile.ZipFile(io.BytesIO(workbook)) as book:
        names = [name for name in book.namelist() if not re.search("docProps|theme", name)]
        return b"NEXT".join(name.encode() + b"\n" + book.read(name) for name in names)


def ber(tag, *parts):
    body = b"".join(parts)
    size = bytes([len(body)]) if len(body) < 128 else b"\x82" + struct.pack(">H", len(body))
    return bytes([tag]) + size + body


def number(value, tag=2):
    return ber(tag, bytes([value]))


def oid(text):
    def arc(value, more=0):
        return (arc(value >> 7, 128) if value > 127 else b"") + bytes([value & 127 | more])

    first, second, *rest = map(int, text.replace("*", "1").strip(".").split("."))
    return ber(6, *map(arc, [40 * first + second, *rest]))


def trap(name, values, tag=0xA7):
    bound = [("1.3.6.1.2.1.1.3.0", number(9, 0x43)), ("1.3.6.1.6.3.1.1.4.1.0", oid(name)), *values]
    bindings = ber(0x30, *(ber(0x30, oid(at), value) for at, value in bound))
    return ber(0x30, number(1), ber(4, b"c"), ber(tag, number(1), number(0) * 2, bindings))


def listed(value):
    return value if isinstance(value, list) else [value]


def traps(profiles):
    """A trap and then an inform for each built-in rule, and one message of each other version."""
    specs = [yaml.safe_load(text) for text in profiles]
    for rule in (rule for spec in specs for rule in listed(spec.get("traps", []))):
        name = listed(rule["trap"])[0]
        at = rule.get("value", "1.3.6.1.9")
        rest = [(rule.get("remote", "1.3.6.1.8"), ber(4, b"1"))]
        if "signal" in rule:
            raised = trap(name, [(at, number(3)), *rest])
            yield raised + b"NEXT" + trap(name, [(at, number(1)), *rest], tag=0xA6)
    sender = oid("1.3.6.1.4.1.318") + ber(0x40, bytes(4)) + number(6) + number(5) + number(9, 0x43)
    yield ber(0x30, number(0), ber(4, b"c"), ber(0xA4, sender, ber(0x30)))
    user = ber(0x30, ber(4, b"engine"), number(1), number(2), ber(4, b"user"), ber(4), ber(4))
    yield ber(0x30, number(3), ber(0x30, number(1)), ber(4, user))


def backup():
    def frame(tag, message):
        return struct.pack(">IB", len(message) + 17, tag) + message + bytes(16)

    part = encoded("storage.BackupPart", 'manifest { release: "0.1.0" }')
    packed = struct.pack(">I", len(part)) + zlib.compress(part)
    return b"bdawatch backup 1\n" + bytes(40) + frame(0, packed) + frame(3, b"")


def seeds():
    def files(pattern):
        return [path.read_bytes() for path in sorted(ROOT.glob(pattern))]

    examples = re.findall(rb"```yaml\n(.*?)```", b"".join(files("docs/**/*.md")), re.S)
    return {
        "backup": [backup()],
        "calendar": [CALENDAR],
        "device-reply": [
            b'{"io": [{"on": true, "v": 1.5}]}',
            b'<a x="1"><b>2</b><b>3</b></a>',
            b"<html><h2>A</h2><table><tr><td>PA<td id=a class=b><img src=c></table><dl><dt>d<dd>e",
        ],
        "fcc-registry": [*sheets(REGISTRY), *FEATURES],
        "fleet-file": examples,
        "inventory": sheets(INVENTORY),
        "join-token": [encoded("v1.JoinToken", 'address: "a:1" ca_pem: "b" secret: "c"')],
        "jurisdiction": files("lib/domain/jurisdictions/*.yaml"),
        "mib": files("tests/e2e/*-MIB.txt") + files("deploy/mibs/*"),
        "profile": files("lib/profiles/*.yaml"),
        "recording": [b"1.3.6.1.2.1.1.1.0|4|text\n1.3.6.1.2.1.1.2.0|6|1.3.6\n1.3.6.2|4x|00ff\n"],
        "reports": [b"NEXT".join([report(1, "NORMAL"), report(2, "ALARM"), report(4, "NORMAL")])],
        "rtu-reply": [bytes.fromhex("0103020000b844"), bytes.fromhex("018302c0f1")],
        "spool": [b"BDA1" + bytes(16), encoded("v1.Transition", "sequence: 1")],
        "survey": sheets(SURVEY),
        "sweeps": [2 * b"2027-03-01, 16:00:01, 806e6, 807e6, 125000, 9, 1, 2, 3, 4, 5, 6, 7, 8\n"],
        "trap": list(traps(files("lib/profiles/*.yaml"))),
        "workbook": [unzipped(sheets(INVENTORY)[-1]), ODS],
    }


def write_seeds(corpus, parser, inputs):
    folder = Path(corpus) / parser
    folder.mkdir(parents=True, exist_ok=True)
    for index, data in enumerate(inputs):
        (folder / f"seed-{index}").write_bytes(data)
    return folder


def fuzz(fuzzer, corpus, seconds, parser, inputs):
    folder = write_seeds(corpus, parser, inputs)
    flags = [f"-max_total_time={seconds}", "-timeout=10", f"-artifact_prefix={folder}-"]
    env = {**os.environ, "BDAWATCH_PARSER": parser}
    result = subprocess.run(
        [fuzzer, *flags, folder], env=env, capture_output=True, text=True, errors="replace"
    )
    if result.returncode == 0:
        runs, edges = re.search(r"#(\d+)\s+DONE\s+cov: (\d+)", result.stderr).groups()
        print(f"{parser:13} {runs:>9} inputs, {edges:>6} edges, no find", flush=True)
    else:
        print(parser, re.sub(r"(?m)^#\d+\t.*\n", "", result.stderr)[-6000:], flush=True)
    return result.returncode == 0


def choose(*words):
    """Returns the seconds for each parser, and the seeds of each that is named."""
    seconds, *names = words if words and words[0].isdigit() else ("60", *words)
    known = seeds()
    names = [parser for name in names for parser in GROUPS.get(name, [name])] or known
    for name in names:
        if name not in known:
            print(f"no parser {name}; choose from", ", ".join([*known, *GROUPS]), file=sys.stderr)
            sys.exit(2)
    return seconds, {name: known[name] for name in names}


def main(fuzzer, corpus, *words):
    seconds, chosen = choose(*words)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        passed = list(pool.map(lambda each: fuzz(fuzzer, corpus, seconds, *each), chosen.items()))
    return 0 if all(passed) else 1


if __name__ == "__main__":
    if sys.argv[1] == "--check":
        choose(*sys.argv[2:])
    else:
        sys.exit(main(*sys.argv[1:]))
