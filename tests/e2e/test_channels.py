"""One contract for the channels that speak HTTP, and then what is each channel's own."""

import contextlib
import json
import socket
import ssl

import pytest
from aiosmtpd.smtp import AuthResult

from county import device, fleet, site
from processes import ROOT, free_port, run, wait_for
from providers import Providers
from recipients import MailServer

BOOSTER = "signal_booster_failure"
NAME = "A&B <!channel> </Say><b>*Tower*"


@pytest.fixture
def paid():
    providers = Providers()
    yield providers
    providers.close()


def watch(county, hooks, bda, role="fire_dispatch", more={}, **channels):
    plan = fleet(hooks, site("harbor", device(bda.endpoint), name=NAME.replace(" <!", "\r\n<!")))
    plan["recipients"] = [{"id": "desk", "role": role, **channels}]
    county.apply({**plan, **more})
    county.agent("harbor")


def wait_for_outcomes(county, *expected):
    def outcomes():
        return tuple(d["outcome"] for d in county.deliveries("harbor"))

    wait_for(lambda: outcomes() == expected, f"the outcomes {expected}")


@pytest.mark.parametrize("channel", ["webhook", "slack", "teams", "pagerduty", "sms", "voice"])
def test_the_contract(county, hooks, bda, paid, channel):
    watch(county, hooks, bda, more={"twilio": paid.account}, **{channel: paid.addresses[channel]})
    paid.refusals = [429]
    bda.fail(BOOSTER)
    sent = ["retrying", *["accepted"] * (channel in ("sms", "voice")), "delivered"]
    wait_for_outcomes(county, *sent)
    assert paid.tries[1] - paid.tries[0] >= 1.99
    [text] = paid.shown
    assert text.startswith(f"OUTAGE: radio coverage lost at {NAME}")
    assert "Use direct radio channels" in text

    if channel != "voice":
        paid.refusals = [400]
        bda.mend(BOOSTER)
        wait_for_outcomes(county, *sent, "failed")
    assert "s3cret" not in county.server.output() + county.ok("audit", "list", "-o", "json")
    assert "s3cret" not in json.dumps(county.deliveries("harbor"))


def test_an_accepted_text_is_no_proof_and_holds_up_no_other(county, hooks, bda, paid):
    watch(county, hooks, bda, more={"twilio": paid.account}, sms={"to": "+1 213 555 0101"})
    paid.fates["+12135550101"] = {"status": "sent"}
    bda.fail(BOOSTER)
    wait_for_outcomes(county, "accepted")
    bda.mend(BOOSTER)
    wait_for_outcomes(county, "accepted", "accepted")

    county.server.stop()
    county.start_again()
    paid.fates["+12135550101"] = {"status": "undelivered", "error_code": 30034}
    wait_for_outcomes(county, "accepted", "accepted", "failed", "failed")
    assert county.deliveries("harbor")[-1]["reply"] == "undelivered, error 30034"
    assert [text.split(":")[0] for text in paid.shown] == ["OUTAGE", "RESTORED"]
    [incident] = county.json("incidents", "list", "--owed")["incidents"]
    assert "fire_dispatch" in incident["deadlines"][0]["roles_untold"]


@pytest.mark.parametrize("role, alerts", [("fire_dispatch", 1), ("radio_shop", 3)])
def test_every_page_is_resolved_with_its_trouble(county, hooks, bda, paid, role, alerts):
    watch(county, hooks, bda, role, pagerduty=paid.addresses["pagerduty"])
    faults = [BOOSTER, "oscillation", "battery_charger_failure"]
    for fault in faults:
        bda.fail(fault)
        county.alarm(fault)
    wait_for(lambda: len(paid.open_alerts) == alerts, "the pages")
    for left, fault in zip([2, 1, 0], faults):
        bda.mend(fault)
        wait_for(lambda: len(county.alarms()) == left, "it to clear")
    wait_for(lambda: not paid.open_alerts, "all to be resolved")


@pytest.mark.parametrize("mode", ["starttls", "implicit"])
def test_mail_goes_only_to_a_trusted_server_and_once_it_can_sign_in(lab, county, hooks, bda, mode):
    pem = lab.folder / "mail.pem"
    run(
        *("openssl", "req", "-x509", "-nodes", "-subj", "/CN=mail", "-newkey", "rsa:2048"),
        *("-addext", "subjectAltName=IP:127.0.0.1", "-keyout", f"{pem}.key", "-out", pem),
    )
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    context.load_cert_chain(pem, f"{pem}.key")
    tls = {"tls_context": context, "require_starttls": True, "auth_required": True}
    if mode == "implicit":  # aiosmtpd counts only STARTTLS as TLS.
        tls = {"ssl_context": context, "auth_require_tls": False}

    def check(server, session, envelope, mechanism, login):
        return AuthResult(success=login.password == b"s3cret-mail", handled=False)

    def wait_for_reply(words):
        wait_for(lambda: any(words in d["reply"] for d in county.deliveries("harbor")), words)

    mail = MailServer(authenticator=check, **tls)
    try:
        smtp = {**mail.settings, "tls": mode, "username": "county", "password": "s3cret-wrong"}
        watch(county, hooks, bda, more={"smtp": smtp}, email={"to": "desk@example.org"})
        bda.fail(BOOSTER)
        wait_for_reply("certificate")
        smtp["ca_pem"] = pem.read_text()
        county.apply({"smtp": smtp})
        wait_for_reply("SMTP 535")
        county.apply({"smtp": {**smtp, "password": "s3cret-mail"}})
        outage = mail.wait("OUTAGE")
        assert "&lt;/Say&gt;&lt;b&gt;" in outage.get_body(["html"]).get_content()
        bda.mend(BOOSTER)
        assert outage["References"] and mail.wait("RESTORED")["References"] == outage["References"]
    finally:
        mail.controller.stop()


def test_a_network_manager_reads_traps_by_our_mib_and_answers_informs(lab, county, hooks, bda):
    manager = {"address": f"127.0.0.1:{free_port()}", "community": "s3cret-traps"}
    watch(county, hooks, bda, snmp={**manager, "inform": True})
    bda.fail(BOOSTER)
    wait_for(lambda: county.deliveries("harbor"), "a try while the manager is down")

    # Debian ships no IETF MIB, and net-snmp needs only this name from it.
    (lab.folder / "SNMPv2-SMI.txt").write_text(
        "SNMPv2-SMI DEFINITIONS ::= BEGIN\n"
        "enterprises OBJECT IDENTIFIER ::= { iso 3 6 1 4 1 }\nEND\n"
    )
    (lab.folder / "trapd.conf").write_text("authCommunity log s3cret-traps\n")
    trapd = lab.spawn(
        "snmptrapd",
        *("/usr/sbin/snmptrapd", "-f", "-C", "-c", lab.folder / "trapd.conf", "-Le", "-n", "-X"),
        *("-M", f"{ROOT}/deploy/mibs:{lab.folder}", "-m", "BDAWATCH-NOTICE-MIB"),
        f"udp:{manager['address']}",
        env={"SNMP_PERSISTENT_DIR": str(lab.folder / "trapd")},
    )
    wait_for(lambda: county.deliveries("harbor")[-1]["outcome"] == "delivered", "the answer")
    county.apply({"recipients": [{"id": "desk", "role": "fire_dispatch", "snmp": manager}]})
    bda.mend(BOOSTER)
    wait_for(lambda: county.deliveries("harbor")[-1]["outcome"] == "accepted", "the trap")
    wait_for(lambda: 'bdawatchKind.0 = STRING: "RESTORED"' in trapd.output(), "it to be read")
    for part in [
        "OID: BDAWATCH-NOTICE-MIB::bdawatchNotice",
        f'bdawatchHeadline.0 = STRING: "OUTAGE: radio coverage lost at {NAME}"',
        'bdawatchSeverity.0 = STRING: "critical"',
        "bdawatchUnconfirmed.0 = INTEGER: false(2)",
    ]:
        assert part in trapd.output()


@pytest.mark.parametrize("transport", ["udp", "tcp"])
def test_rsyslog_reads_each_field(lab, county, hooks, bda, transport):
    port, lines, config = free_port(), lab.folder / "lines", lab.folder / "rsyslog.conf"
    config.write_text(
        f'module(load="im{transport}")\n'
        f'input(type="im{transport}" address="127.0.0.1" port="{port}")\n'
        'template(name="t" type="string" string="%pri-text% %msgid% %structured-data% %msg%\\n")\n'
        f'action(type="omfile" file="{lines}" template="t")\n'
    )
    lab.spawn("rsyslogd", "/usr/sbin/rsyslogd", "-n", "-f", config, "-i", "NONE")

    def is_listening():
        kind = socket.SOCK_DGRAM if transport == "udp" else socket.SOCK_STREAM
        with socket.socket(socket.AF_INET, kind) as probe, contextlib.suppress(ConnectionError):
            probe.connect(("127.0.0.1", port))
            probe.send(b"<14>hello\n")
        return lines.exists()

    wait_for(is_listening, "rsyslogd")
    watch(county, hooks, bda, syslog={"url": f"{transport}://127.0.0.1:{port}"})
    bda.fail(BOOSTER)
    wait_for_outcomes(county, "accepted")
    head = f'daemon.crit OUTAGE [notice@32473 id="{county.deliveries("harbor")[0]["notice"]}"'
    line = f'{head} site="harbor"] OUTAGE: radio coverage lost at {NAME} | '
    wait_for(lambda: line in lines.read_text(), "the line")


@pytest.mark.parametrize(
    "channel, complaint",
    [
        ({"sms": {"to": "555-0101"}}, "with its country code"),
        ({"voice": {"to": "+12135550101"}}, "add a twilio entry"),
        (
            {"pagerduty": {"routing_key": "s3cret", "base_url": "http://127.0.0.1:9"}},
            "32 characters",
        ),
        ({"webhook": {"url": "http://127.0.0.1:9", "signing_key": "s3cret"}}, "whsec_"),
        ({"slack": {"url": "s3cret"}}, "slack.url"),
        ({"syslog": {"url": "127.0.0.1"}}, "write udp://"),
    ],
)
def test_a_wrong_address_is_refused(lab, county, channel, complaint):
    file = lab.folder / "wrong.yaml"
    file.write_text(json.dumps({"recipients": [{"id": "desk", "role": "owner", **channel}]}))
    refused = county.cli("apply", "-f", file)
    assert refused.returncode == 2 and complaint in refused.stderr
    assert "s3cret" not in refused.stderr
