"""One contract for the channels that speak HTTP, and then what is each channel's own."""

import json
import ssl

import pytest
from aiosmtpd.smtp import AuthResult

from county import device, fleet, site
from processes import run, wait_for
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
    ],
)
def test_a_wrong_address_is_refused(lab, county, channel, complaint):
    file = lab.folder / "wrong.yaml"
    file.write_text(json.dumps({"recipients": [{"id": "desk", "role": "owner", **channel}]}))
    refused = county.cli("apply", "-f", file)
    assert refused.returncode == 2 and complaint in refused.stderr
    assert "s3cret" not in refused.stderr
