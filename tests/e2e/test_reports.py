"""Reports and log books: what they count, and that those of the past do not change."""

import datetime
import re
import signal
import time
import zoneinfo

from cable import Cable
from county import BASELINE, County, device, fleet, harbor_fleet, seconds, site
from devices import BOOSTER, SERIAL, SIGNALS, UPLINK_GAIN, Snmpd
from false_clock import false_clock
from four_programs import FourPrograms
from processes import pdf_text, wait_for
from write_released_state import unpack_release

LOS_ANGELES = zoneinfo.ZoneInfo("America/Los_Angeles")


def papers():
    """All that a new building in LA County owes."""
    date = str(datetime.date.today() - datetime.timedelta(30))
    return [{"kind": kind, "date": date} for kind in ("acceptance_test", "licensee_consent")]


def undated(text):
    """Without the time of printing."""
    return re.sub(r"Printed \d{4}-\d\d-\d\d \d\d:\d\d \w+", "Printed", text)


def book(county, name, *flags):
    return undated(county.log_book(name, *flags))


def standing(county, name, *flags):
    return next(each for each in county.json("report", *flags)["sites"] if each["site"] == name)


def history(user, at):
    return {each["site"]: each for each in user.json("history", "--at", at)["sites"]}


def rfc3339(unix):
    return datetime.datetime.fromtimestamp(unix, datetime.UTC).isoformat(timespec="milliseconds")


def heard(county, name):
    return seconds(county.status(name)["last_contact"])


def move_clock(county, to):
    county.store.stop()
    county.store.env |= false_clock(f"{round(to - time.time()):+}")
    county.store.start()
    wait_for(lambda: county.cli("clock", "accept").returncode == 0, "the store")
    wait_for(lambda: heard(county, "harbor") >= to, "a report by the new time")


def test_a_past_period_comes_out_the_same_whatever_is_edited(lab, hooks, bda):
    county, sound = FourPrograms(lab), Snmpd(lab)
    harbor = site("harbor", device(bda.endpoint), papers=papers())
    annex = site("annex", device(sound.endpoint), papers=papers())
    plan = fleet(hooks, harbor, annex, certificate_lifetime="30d")
    county.monitor(plan)
    county.agent("annex")
    day = datetime.datetime.now(LOS_ANGELES).date() + datetime.timedelta(1)
    midnight = datetime.datetime.combine(day, datetime.time.max, LOS_ANGELES).timestamp()
    move_clock(county, midnight - 3600)
    bda.fail(BOOSTER)
    hooks.wait("fire", "OUTAGE", BOOSTER)
    county.settle("harbor")
    move_clock(county, midnight - 10)
    for name in ("harbor", "annex"):
        wait_for(lambda name=name: heard(county, name) > midnight + 1, "midnight")

    def printed():
        period, pdf = ("--to", day), lab.folder / "report.pdf"
        return {
            "report": county.json("report", *period, "--pdf", pdf),
            "pdf": undated(pdf_text(pdf)),
            "csv": county.ok("report", *period, "--csv", "-"),
            "harbor": book(county, "harbor", *period),
            "annex": book(county, "annex", *period),
        }

    before = printed()
    (total,) = before["report"]["jurisdictions"]
    assert (total["sites"], total["compliant_sites"], total["outages"]) == (2, 1, 1)
    assert "OPEN AT PERIOD'S END" in before["harbor"]
    assert f"At the end of {day}, the building was reporting every" in before["annex"]

    harbor.update(name="Harbor Lofts", address="7 Other Street")
    annex.update(jurisdiction="denver", standby={"generator": True})
    annex["devices"].append(device(bda.endpoint, id="second"))
    annex["devices"][0]["baseline"] = {"bands": [{"band": "800", "uplink_gain_db": 50}]}
    county.apply(plan)
    county.ok("devices", "replace", "harbor/bda")
    county.ok("papers", "add", "annex", "construction", "--date", day, "--reference", "permit 4")
    county.await_heartbeat("annex")
    assert printed() == before

    for name in ("harbor", "annex"):
        county.ok("sites", "retire", name)
    wait_for(lambda: county.json("incidents")["incidents"] == [], "the outage to be closed")
    assert printed() == before
    now = standing(county, "harbor")
    assert (now["name"], now["outages"], now["shortfalls"]) == (
        "Harbor Lofts",
        1,
        ["It is retired"],
    )
    then = history(county, rfc3339(midnight - 2))
    assert {name: each["coverage"] for name, each in then.items()} == {"harbor": "lost"}
    assert then["harbor"]["name"] == "Harbor"


def test_a_site_with_required_signals_unmonitored_is_not_compliant(lab, county, hooks, bda):
    signals = [{"signal": BOOSTER, "at": SIGNALS[BOOSTER], "normal": 1, "alarm": 2}]
    county.add_profile("one-signal", signals=signals)
    partial = device(bda.endpoint, profile="one-signal", baseline=None)
    whole = site("whole", device(bda.endpoint), papers=papers())
    county.monitor(fleet(hooks, whole, site("partial", partial, papers=papers())))
    county.agent("partial")
    assert standing(county, "whole")["compliant_sites"] == 1
    (shortfall,) = standing(county, "partial")["shortfalls"]
    assert shortfall.startswith("6 required signals are not monitored: Donor antenna")
    assert county.json("report")["jurisdictions"][0]["compliant_sites"] == 1
    assert "6 required signals are not monitored" in book(county, "partial")


def test_a_backlog_accounts_for_a_cut_link_and_not_for_a_stopped_agent(lab, hooks, bda):
    county = County(lab)
    cable = Cable(county.agent_port)
    county.serve("--advertise", cable.address)
    agent = county.monitor(harbor_fleet(hooks, bda, unreachable_after="3s"))

    def silence(begin, end):
        """Returns a time in the middle of it."""
        county.await_heartbeat("harbor")
        begin()
        wait_for(lambda: county.status("harbor")["link"] == "unreachable", "the silence")
        middle = rfc3339(time.time() - 1)
        wait_for(lambda: time.time() > heard(county, "harbor") + 6, "it to last")
        assert history(county, middle)["harbor"]["coverage"] == "unknown"
        end()
        wait_for(lambda: county.status("harbor")["coverage"] == "up", "its end")
        county.await_heartbeat("harbor")
        return middle

    cut = silence(lambda: setattr(cable, "cut", True), lambda: setattr(cable, "cut", False))
    assert history(county, cut) == {}
    send = agent.popen.send_signal
    stopped = silence(lambda: send(signal.SIGSTOP), lambda: send(signal.SIGCONT))
    gap = history(county, stopped)["harbor"]
    assert gap["coverage"] == "unknown" and seconds(gap["until"]) - seconds(gap["since"]) >= 4
    cable.close()


def test_history_lists_what_was_not_up_for_those_who_may_see_it(county, hooks, bda):
    county.monitor(fleet(hooks, site("harbor", device(bda.endpoint)), site("bare")))
    bda.fail(BOOSTER)
    hooks.wait("fire", "OUTAGE", BOOSTER)
    during = rfc3339(time.time())
    assert "until" not in history(county, during)["harbor"]
    bda.mend(BOOSTER)
    hooks.wait("fire", "RESTORED", BOOSTER)
    incident = county.incident()["incident"]

    then = history(county, during)
    assert then["bare"]["coverage"] == "unmonitored"
    assert (then["harbor"]["coverage"], then["harbor"]["since"], then["harbor"]["until"]) == (
        "lost",
        incident["started_at"],
        incident["ended_at"],
    )
    assert list(history(county, rfc3339(time.time()))) == ["bare"]
    assert re.search(r"Harbor .* lost .* P[SD]T", county.ok("history", "--at", during))
    assert list(history(county.user("vi", "viewer", "--site", "bare"), during)) == ["bare"]
    assert "none was in service" in county.ok("history", "--at", "2020-01-01T00:00:00Z")
    assert "future" in county.refused("history", "--at", "2099-01-01T00:00:00Z", status=2)
    assert "--at" in county.refused("history", "--at", "yesterday", status=2)


def test_the_log_book_has_each_swap_and_present_facts(lab, county, hooks):
    bda = Snmpd(lab, more=[SERIAL])
    harbor = site("harbor", device(bda.endpoint), donor_site="ridge")
    plan = fleet(hooks, harbor, second_approval=True)
    agent = county.monitor({**plan, "donor_sites": [{"id": "ridge", "name": "North Ridge"}]})
    ana = county.technician()
    bda.restart_with("SN-100", "SN-200")
    county.await_status("harbor", lambda d: "SN-200" in d["failure"], "the new unit")
    ana.ok("devices", "replace", "harbor/bda")
    county.await_status("harbor", lambda d: "values" in d, "it to be read")
    for gain in (59, 58):
        ana.refused("gain", "set", "harbor/bda", "--uplink", gain, "--reason", "less noise")
    for tenths in (630, 650):
        bda.set(UPLINK_GAIN, tenths)
        wait_for(lambda n=tenths: f"{n // 10} dB" in county.alarm("gain_drift")["detail"], "drift")

    text = book(county, "harbor")
    assert re.search(
        r"bda BDA replaced. Old serial number: SN-100. New serial number: SN-\s?200. ana", text
    )
    assert "Donor site North Ridge" in text and not re.search(r"\b[a-z]+_[a-z]+\b|UTC", text)
    assert text.count("Awaiting approval") == 1 and "Replaced: " in text
    assert re.search(r"Still stands Gain drift on bda, band 800: uplink gain set to 65 dB", text)

    agent.stop()
    harbor["devices"][0]["baseline"] = {"bands": [{**BASELINE["bands"][0], "uplink_gain_db": 65}]}
    county.apply(plan)
    text = wait_for(
        lambda: re.findall(".*Superseded by baseline no. 2.*", book(county, "harbor")), "it"
    )[0]
    assert "Still stands" not in text
    assert "Period 2020-06-01 to 2020-06-01" in book(county, "harbor", "--to", "2020-06-01")


def test_the_log_book_says_who_entered_work_and_when(county, hooks):
    county.apply(fleet(hooks, site("harbor")))
    began = time.time() - 30 * 3600
    report = ("--by", "Engine 4", "--note", "no signal", "--since", rfc3339(began))
    county.ok("incidents", "open", "harbor", *report)
    incident = county.incident()["incident"]["id"]
    work = ("--by", "Ana Ruiz", "--note", "wet connector", "--at", rfc3339(began + 3600))
    county.technician().ok("incidents", "evaluate", incident, *work)
    later = ("--note", "an hour later", "--at", rfc3339(began + 7200))
    county.user("ida", "inspector").ok("incidents", "correct", incident, 1, *later)

    text, when = book(county, "harbor"), r"\d{4}-\d\d-\d\d \d\d:\d\d P[SD]T"
    assert re.search(
        rf"Ana Ruiz: wet connector {when}, by ana entered afterward; replaced by entry 2", text
    )
    assert re.search(
        rf"Ana Ruiz: an hour later {when}, by ida corrects entry 1; entered afterward", text
    )
    assert re.search(r"to spare; entered afterward by ida", text)
    assert "100% (1d 6h)" in text
    assert "entry 2 corrects entry 1: evaluate by Ana Ruiz" in county.ok("audit", "list", "harbor")


def test_the_earlier_releases_store_is_reported_on(lab):
    unpack_release(lab)
    county = County(lab).serve()
    started = county.incident()["incident"]["started_at"]
    day = datetime.datetime.fromtimestamp(seconds(started), LOS_ANGELES).date()
    county.ok("sites", "retire", "harbor")
    assert standing(county, "harbor", "--from", day, "--to", day)["outages"] == 1
    assert history(county, started)["harbor"]["coverage"] == "lost"
    assert "Outage of" in book(county, "harbor", "--to", day)
