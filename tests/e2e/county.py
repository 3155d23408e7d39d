"""A county and its agents, driven only as a user would drive them."""

import base64
import hmac
import json
import time
import urllib.error
import urllib.parse
import urllib.request
from datetime import datetime

import yaml

from connect import bearer, call
from devices import BOOSTER, READ, WRITE
from processes import BIN, Program, free_port, pdf_text, run, wait_for

# Long enough that a busy machine causes no alarm. Tests of silence shorten unreachable_after.
SETTINGS = {
    "poll_interval": "200ms",
    "heartbeat_interval": "500ms",
    "unreachable_after": "20s",
    "clear_after": "500ms",
    "drift_after": "500ms",
}
# The product's own, for benchmarks.
DEFAULTS = {
    "poll_interval": "5s",
    "heartbeat_interval": "30s",
    "unreachable_after": "90s",
    "clear_after": "60s",
    "drift_after": "60s",
}
# With these, only a trap prompts a poll or a report.
TRAPS_ONLY = {**dict.fromkeys(SETTINGS, "1h"), "unreachable_after": "3h"}
BASELINE = {"bands": [{"band": "800", "uplink_gain_db": 60, "downlink_gain_db": 70}]}


def device(endpoint, id="bda", role="bda", **more):
    baseline = {"baseline": BASELINE} if role == "bda" else {}
    return {"id": id, "role": role, "endpoint": endpoint, "credential": "lab", **baseline, **more}


def contact_unit(endpoint, input=1, alarm_when="open", **more):
    """One of its inputs is wired to the booster's failure relay."""
    inputs = [{"input": input, "signal": BOOSTER, "alarm_when": alarm_when}]
    return {"id": "relays", "role": "contacts", "endpoint": endpoint, "inputs": inputs, **more}


def site(id, *devices, **more):
    return {
        "id": id,
        "name": id.title(),
        "address": "100 Example Avenue",
        "jurisdiction": "la-county",
        "devices": list(devices),
        **more,
    }


def fleet(hooks, *sites, **settings):
    roles = {"fire": "fire_dispatch", "law": "law_dispatch", "shop": "radio_shop"}
    return {
        "settings": {**SETTINGS, **settings},
        "credentials": [{"id": "lab", "snmp": {"community": READ, "write_community": WRITE}}],
        "recipients": [hooks.recipient(id, role) for id, role in roles.items()],
        "sites": list(sites),
    }


def harbor_fleet(hooks, bda, **settings):
    return fleet(hooks, site("harbor", device(bda.endpoint)), **settings)


def without_digests(plan):
    """For when many outages come together, and would otherwise be sent as a storm."""
    return {**plan, "recipients": [{**each, "no_digests": True} for each in plan["recipients"]]}


def enrollments(listed):
    """The agents of a list, without what changes as they report."""
    changing = ("link", "last_contact", "lastContact", "connection")
    return [{k: v for k, v in each.items() if k not in changing} for each in listed["agents"]]


def seconds(rfc3339):
    return datetime.fromisoformat(rfc3339).timestamp()


def http_get(port, path):
    return fetch(f"http://127.0.0.1:{port}{path}")


def fetch(url, form=None):
    """Returns the status, 0 if there was none, and the body. With a form it is a POST."""
    body = None if form is None else urllib.parse.urlencode(form).encode()
    try:
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(url, body, timeout=10) as reply:
            return reply.status, reply.read().decode()
    except urllib.error.HTTPError as error:
        return error.code, error.read().decode()
    except OSError:
        return 0, ""


def await_ready(port):
    wait_for(lambda: http_get(port, "/readyz")[0] == 200, f"readiness on port {port}")


def one_time_code(uri, steps_ahead=0):
    """RFC 6238, as an authenticator app would."""
    secret = base64.b32decode(urllib.parse.parse_qs(uri.split("?")[1])["secret"][0])
    mac = hmac.digest(secret, (int(time.time()) // 30 + steps_ahead).to_bytes(8, "big"), "sha1")
    number = int.from_bytes(mac[mac[-1] & 15 :][:4], "big") & 0x7FFFFFFF
    return f"{number % 1_000_000:06}"


class User(Program):
    def __init__(self, config):
        super().__init__("bdawatch")
        self.config = config

    def cli(self, *arguments, env=None, stdin=""):
        env = {"BDAWATCH_CONFIG": str(self.config), **(env or {})}
        return super().cli(*arguments, env=env, stdin=stdin)

    def api_token(self):
        return yaml.safe_load(self.config.read_text())["token"]


class County(User):
    """The admin's side. Whoever starts the services uses these ports and this folder."""

    def __init__(self, lab, name="county"):
        self.lab = lab
        self.name = name
        self.dir = lab.folder / name
        super().__init__(self.dir / "admin.yaml")
        self.agent_port, self.api_port, self.metrics_port = free_port(), free_port(), free_port()
        self.console_host, self.console_port = "127.0.0.1", free_port()
        self.console_is_https = False
        self.links = {"public_url": f"http://127.0.0.1:{self.console_port}"}

    def serve(self, *flags):
        self.console_is_https = "--console-cert" in flags
        self.server = self.lab.spawn(
            self.name,
            *(BIN / "bdawatch", "serve", "--data-dir", self.dir, *flags),
            *("--agent-listen", f"127.0.0.1:{self.agent_port}"),
            *("--api-listen", f"127.0.0.1:{self.api_port}"),
            *("--console-listen", f"127.0.0.1:{self.console_port}"),
            *("--metrics-listen", f"127.0.0.1:{self.metrics_port}"),
        )
        await_ready(self.metrics_port)
        return self

    def start_again(self):
        self.server.start()
        await_ready(self.metrics_port)

    def user(self, name, role, *flags):
        config = self.lab.folder / f"{name}.yaml"
        self.ok("users", "add", name, "--role", role, *flags, "--write-config", config)
        return User(config)

    def technician(self, name="ana", *flags):
        return self.user(name, "technician", "--license-expires", "2099-12-31", *flags)

    def redis(self, *command):
        return run("redis-cli", "-s", self.dir / "redis" / "redis.sock", *command).stdout

    def fleet_file(self, fleet):
        """`fleet` is a dict, or the file's contents."""
        contents = yaml.safe_dump(fleet, sort_keys=False) if isinstance(fleet, dict) else fleet
        return self.lab.write("fleet.yaml", contents)

    def apply(self, fleet):
        return self.json("apply", "-f", self.fleet_file(fleet))

    def refused_fleet(self, fleet, status=2):
        return self.refused("apply", "-f", self.fleet_file(fleet), status=status)

    def monitor(self, fleet, **options):
        """Applies the fleet, and returns a new agent for its first site."""
        self.apply(fleet)
        return self.agent(fleet["sites"][0]["id"], **options)

    def add_profile(self, name, **keys):
        profile = {"name": name, "description": "For a test", "evidence": "None", **keys}
        self.ok("profiles", "add", self.lab.write(f"{name}.yaml", yaml.safe_dump(profile)))

    def token(self, site):
        return self.ok("agents", "token", site).strip()

    def enroll(self, name, token, flags=()):
        """Starts an agent, and waits until it has attached."""
        traps, folder = f"127.0.0.1:{free_port()}", self.lab.folder / name
        agent = self.lab.spawn(
            *(name, BIN / "bdawatch-agent", "run", "--state-dir", folder),
            *("--join", token, "--trap-listen", traps, *flags),
        )
        agent.traps, agent.dir = traps, folder
        wait_for(lambda: agent.logged("attached"), f"{name} to attach")
        return agent

    def agent(self, site, name=None, flags=(), polled=True):
        """Enrolls an agent, and waits until the county has heard it."""
        agent = self.enroll(name or f"agent-{site}", self.token(site), flags)
        self.await_status(site, lambda d: "values" in d or not polled, "a first poll")
        return agent

    def await_status(self, site, check, what):
        """Waits until any of the site's devices passes `check`."""
        wait_for(lambda: "last_contact" in self.status(site), "a first report")
        wait_for(lambda: any(check(d) for d in self.status(site)["devices"]), what)

    def read(self, method, key, **request):
        """A whole list from the JSON API. Polling with the CLI would cost far more."""
        items = []
        while True:
            status, reply = call(self, method, request, bearer(self))
            assert status == 200, reply
            items += reply[key]
            if not reply["next_page_token"]:
                return items
            request["page_token"] = reply["next_page_token"]

    def log(self, site):
        return self.read("AuditService/ListLogEntries", "entries", site=site)

    def audit(self, *site):
        return self.json("audit", "list", *site)["entries"]

    def log_book(self, site, *flags):
        pdf = self.lab.folder / "book.pdf"
        self.ok("logbook", site, "--pdf", pdf, *flags)
        return pdf_text(pdf)

    def check(self, name):
        return json.loads(self.cli("devices", "check", name, "-o", "json").stdout)

    def events(self, name):
        return [e["device_event"] for e in self.json("devices", "traps", name)["entries"]]

    def status(self, site):
        return self.read("StatusService/ListSiteStatus", "sites", site=site)[0]

    def lamps(self, site):
        return self.status(site)["boosters"][0]["lamps"]

    def alarms(self, *flags):
        return self.read("AlarmService/ListAlarms", "alarms", all="--all" in flags)

    def alarm(self, signal, *flags):
        found = wait_for(lambda: [a for a in self.alarms(*flags) if a["signal"] == signal], signal)
        return found[0]

    def deliveries(self, site):
        entries = self.log(site)
        return [entry["delivery_attempted"] for entry in entries if "delivery_attempted" in entry]

    def incident(self):
        """The newest, with its proof."""
        listed = wait_for(
            lambda: self.read("IncidentService/ListIncidents", "incidents", all=True), "an incident"
        )
        return self.json("incidents", "show", max(listed, key=lambda i: i["started_at"])["id"])

    def settle(self, site):
        """Waits until every notice so far has been delivered, so that a surplus one would show."""
        self.await_heartbeat(site)

        def all_delivered():
            entries = self.log(site)
            issued = {e["notice_issued"]["id"] for e in entries if "notice_issued" in e}
            tried = {attempt["notice"] for attempt in self.deliveries(site)}
            idle = "\nbdawatch_deliveries_pending 0\n" in self.metrics()
            return issued <= tried and idle

        wait_for(all_delivered, "deliveries to settle")

    def await_heartbeat(self, site):
        before = self.status(site)["last_contact"]
        wait_for(lambda: self.status(site)["last_contact"] != before, "a heartbeat")

    def metrics(self):
        return http_get(self.metrics_port, "/metrics")[1]
