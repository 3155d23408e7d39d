"""The chart and the Compose file, as far as they can be run without a container engine."""

import copy
import json
import re
import shutil
import ssl
from pathlib import Path

import pytest
import yaml

from api_server import ApiServer
from chart import CHART, Manifests, needs, selects, template
from county import County, await_ready, harbor_fleet, http_get, site
from devices import BOOSTER
from node import Node, substitute
from processes import BDAWATCH, BIN, ROOT, free_port, run, self_signed, wait_for

pytestmark = needs("helm")

SERVICES = ("collector", "alarms", "notifier", "api")
PASSWORDS = {
    "admin-token": "s3cret-token-" * 3,
    "backup-passphrase": "s3cret passphrase",
    "redis-password": "s3cret \"#'\\ $x@/%41é",
}

BACKUPS = {"backup": {"enabled": True, "claim": "backups", "keep": 1}}
ATTACHMENTS = {"attachments": {"claim": "papers"}}
EVERYTHING = {
    **BACKUPS,
    **ATTACHMENTS,
    "advertise": "bda.example.org",
    "image": {"repository": "county/bdawatch", "tag": "1.2", "pullSecrets": ["pull"]},
    "collector": {"replicas": 5, "service": {"port": 443, "externalTrafficPolicy": "Local"}},
    "notifier": {"env": [{"name": "https_proxy", "value": "http://proxy.example.org:3128"}]},
    "api": {
        "service": {"type": "LoadBalancer", "annotations": {"example.org/internal": "true"}},
        "consoleTlsSecret": "console",
        "mapTiles": "https://tiles.example.org/{z}/{x}/{y}.png",
        "mapAttribution": 'The "county": #1',
    },
    "redis": {"image": "redis:7.4", "storage": {"size": "50Gi", "className": "fast"}},
    "toolbox": True,
    "networkPolicy": {"apiFrom": [{"ipBlock": {"cidr": "192.0.2.0/24"}}]},
    "monitoring": {
        **dict.fromkeys(["serviceMonitor", "prometheusRule", "dashboards"], True),
        "labels": {"release": "monitoring"},
    },
    "pods": {
        "annotations": {"example.org/owner": "radio shop"},
        "nodeSelector": {"pool": "safety"},
        "tolerations": [{"key": "safety", "operator": "Exists"}],
        "priorityClassName": "system-cluster-critical",
        "user": 1000660000,
    },
}
OUTSIDE = {"url": "rediss+sentinel://county:@a,b:26380/main/2?replicas=2", "tlsSecret": "redis"}
VALUE_SETS = {
    "defaults": {},
    "everything": EVERYTHING,
    "outside-redis": {**BACKUPS, "redis": {"external": OUTSIDE}},
    "restoring": {**BACKUPS, "stopped": True, "toolbox": True},
    "bare".ljust(53, "e"): {  # The longest name that a release may have.
        **{service: {"replicas": 1} for service in SERVICES},
        "backup": BACKUPS["backup"],
        "networkPolicy": {"enabled": False},
        "pods": {"user": None},
    },
}


@pytest.mark.parametrize(
    "key, value",
    [
        ("advertize", "bda.example.org"),
        ("advertise", "https://bda.example.org"),
        ("advertise", "bda.example.org:70000"),
        ("image.repository", "bdawatch:1.0"),
        ("image.tag", 1.1),
        ("secrets.keys", ""),
        ("collector.replica", 3),
        ("collector.service.port", 0),
        ("collector.service.type", "Ingress"),
        ("alarms.replicas", 0),
        ("notifier.resources.limits.memory", "512m"),
        ("api.mapTiles", "https://tiles.example.org"),
        ("api.service.consolePort", 7401),
        ("redis.storage.size", "8 GB"),
        ("redis.external.url", "redis.example.org:6379"),
        ("redis.external.url", "redis+sentinel://a,b,c"),
        ("redis.external.url", "redis://:s3cret@redis.example.org"),
        ("redis.external.url", "redis://s3cret@redis.example.org"),
        ("redis.external.tlsSecret", "unused"),
        ("attachments.claim", "/mnt/papers"),
        ("backup.schedule", "nightly"),
        ("backup.keep", 0),
        ("stopped", "false"),
        ("networkPolicy.apiFrom", ["192.0.2.0/24"]),
        ("pods.user", 0),
    ],
)
def test_a_wrong_value_fails_by_its_name(key, value):
    for part in reversed(key.split(".")):
        value = {part: value}
    result = template(value)
    assert result.returncode == 1 and "s3cret" not in result.stderr
    assert re.search(".+".join(key.split(".")), result.stderr)


def test_backups_need_somewhere_to_go():
    assert "backup.claim" in template({"backup": {"enabled": True}}).stderr


def commands_under(heading):
    """The first block of commands under a heading of docs/administrator/kubernetes.md."""
    text = (ROOT / "docs/administrator/kubernetes.md").read_text()
    return re.search(rf"^#+ {heading}$.*?```sh\n(.*?)```", text, re.M | re.S)[1]


@needs("kube-apiserver", "etcd", "kubectl")
def test_kubernetes_accepts_the_chart_and_keeps_the_keys(lab):
    cluster = ApiServer(lab)
    for kind in ("ServiceMonitor", "PrometheusRule"):
        cluster.define("monitoring.coreos.com", kind)
    (lab.folder / "helm").symlink_to(CHART.parent)

    def shell(script):
        return cluster.shell(script, lab.folder)

    shell(commands_under("Make the Secrets"))
    secrets = "kubectl -n bdawatch get secret bdawatch-keys bdawatch-passwords -o json"
    made = shell(secrets)
    assert [set(secret["data"]) for secret in json.loads(made)["items"]] == [
        {"ca.pem", "ca.key", "seal.key"},
        set(PASSWORDS),
    ]

    # The level is enforced on pods, and of their templates the server only warns.
    trial = ("--namespace=bdawatch", "--dry-run=server")
    for release, values in VALUE_SETS.items():
        manifests = Manifests(values, release)
        accounts = manifests.of_kind("ServiceAccount").values()
        assert cluster.create(manifests.objects, *trial) == "", release
        assert cluster.create(accounts, "--namespace=bdawatch") == ""
        assert cluster.create(manifests.pods().values(), *trial) == "", release

    pod = manifests.pods().popitem()[1]
    lax, misspelled = copy.deepcopy(pod), copy.deepcopy(pod)
    del lax["spec"]["containers"][0]["securityContext"]["capabilities"]
    misspelled["spec"]["nodeSelecter"] = {}
    assert 'forbidden: violates PodSecurity "restricted' in cluster.create([lax], *trial)
    assert "unknown field" in cluster.create([misspelled], *trial)

    plain = run("kubectl", "kustomize", ROOT / "deploy" / "kubernetes").stdout
    assert "kind: Secret" not in plain
    assert cluster.create(yaml.safe_load_all(plain), *trial) == ""

    shell(commands_under("Install the chart"))
    assert "is STOPPED" in shell(commands_under("Restore"))
    shell(commands_under("Upgrade"))
    shell("helm -n bdawatch uninstall bdawatch")
    assert shell("kubectl -n bdawatch get deployments,statefulsets -o name") == ""
    assert shell(secrets) == made


def test_the_network_policies_allow_only_what_is_needed():
    manifests = Manifests({**BACKUPS, "toolbox": True})
    pods = {name: name.split("-")[1] for name in manifests.pods() if not name.endswith(("1", "2"))}
    pods[None] = "outside"
    allowed = {
        (pods[source], pods[target], port)
        for source in pods
        for target, ports in [
            ("bdawatch-collector-0", (7400, 7403)),
            ("bdawatch-api-0", (7401, 7402, 7403)),
            ("bdawatch-redis-0", (6379, 26379)),
            (None, (443,)),
        ]
        for port in ports
        if (source or target) and manifests.permits(source, target, port)
    }
    doors = [("collector", 7400), ("api", 7401), ("api", 7402)]
    assert allowed == {
        *(
            (pod, "redis", port)
            for pod in set(pods.values()) - {"outside"}
            for port in (6379, 26379)
        ),
        *((caller, *door) for caller in ("outside", "notifier") for door in doors),
        ("notifier", "outside", 443),
    }


def test_monitoring_gets_every_service_and_the_rules_and_dashboards_unharmed():
    manifests = Manifests(EVERYTHING)
    monitor = manifests.of_kind("ServiceMonitor")["bdawatch-metrics"]["spec"]
    (service,) = [
        service["metadata"]
        for service in manifests.of_kind("Service").values()
        if selects(monitor["selector"]["matchLabels"], service["metadata"]["labels"])
    ]
    assert service["labels"][monitor["jobLabel"]] == "bdawatch"
    assert {pod.split("-")[1] for pod in manifests.pods_behind(service["name"])} == set(SERVICES)

    rules = yaml.safe_load((ROOT / "dashboards" / "prometheus" / "rules.yml").read_text())
    assert manifests.of_kind("PrometheusRule")["bdawatch-metrics"]["spec"] == rules
    maps = manifests.of_kind("ConfigMap")
    for file in (ROOT / "dashboards" / "json").iterdir():
        expected = {f"bdawatch-{file.name}": file.read_text()}
        assert maps[f"bdawatch-dashboard-{file.stem}"]["data"] == expected


def start(pods):
    for pod in pods:
        pod.start()
    for pod in pods:
        pod.await_probes()


def redis(pod, *command):
    cli = ("redis-cli", "-h", pod.address, "-p", pod.port("server"))
    return run(*cli, *command, env={"REDISCLI_AUTH": PASSWORDS["redis-password"]}).stdout.strip()


def primary_among(pods):
    """Waits until one leads, and the others are in step with it."""

    def settled():
        roles = {pod: redis(pod, "ROLE").split() for pod in pods}
        for leader in (pod for pod in pods if roles[pod][:1] == ["master"]):
            following = ["slave", leader.address, str(leader.port("server")), "connected"]
            if all(roles[pod][:4] == following for pod in pods if pod is not leader):
                return leader

    return wait_for(settled, "one primary", 90)


def write(pods, value):
    primary = primary_among(pods)
    assert redis(primary, "SET", "fact", value) == "OK"
    wait_for(lambda: all(redis(pod, "GET", "fact") == value for pod in pods), "replication")


def assert_all_hold(pods, value):
    primary_among(pods)
    assert [redis(pod, "GET", "fact") for pod in pods] == [value] * len(pods)


@pytest.fixture
def store(lab):
    """The chart's three Redis pods, which hold one fact."""
    pods = Node(lab, Manifests(), {"bdawatch-passwords": PASSWORDS}).named("bdawatch-redis")
    start(pods)
    write(pods, "old")
    return pods


def lose_volume(pod):
    shutil.rmtree(pod.volumes["data"])


def test_redis_comes_back_after_a_failover_and_after_a_new_install(lab, store):
    first = primary_among(store)
    first.kill()
    others = [pod for pod in store if pod is not first]
    write(others, "new")
    start([first])
    assert_all_hold(store, "new")

    # If the first were to lead again, as it did in the first install, this would be lost.
    first.kill()
    write(others, "newer")
    for pod in others:
        pod.kill()
    moved = Node(lab, Manifests(), {"bdawatch-passwords": PASSWORDS}, first_address=50)
    store = moved.named("bdawatch-redis")
    start(store)
    assert_all_hold(store, "newer")

    primary = primary_among(store)
    for pod in store:
        assert redis(pod, "CONFIG", "GET", "appendfsync").endswith("always")
        if pod is not primary:
            pod.kill()
    assert redis(primary, "SET", "fact", "alone") == "OK"


def empty_files(pod):
    """As a new Redis leaves them: a manifest, a snapshot with no key, and no write after it."""
    [journal] = pod.volumes["data"].glob("appendonlydir/*.incr.aof")
    journal.write_bytes(b"")


@pytest.mark.parametrize("lose", [lose_volume, empty_files])
def test_a_primary_that_returns_at_once_without_its_data_wipes_nothing(store, lose):
    primary = primary_among(store)
    primary.kill()
    lose(primary)
    start([primary])
    assert_all_hold(store, "old")


def test_a_primary_whose_last_writes_were_zeroed_does_not_roll_its_replicas_back(store):
    primary = primary_among(store)
    [journal] = primary.volumes["data"].glob("appendonlydir/*.incr.aof")
    old = journal.read_bytes()
    write(store, "new")
    primary.kill()
    journal.write_bytes(old.ljust(journal.stat().st_size, b"\0"))
    start([primary])
    assert_all_hold(store, "new")


def test_redis_starts_after_a_power_cut_and_refuses_damage_further_in(store):
    for pod in store:
        wait_for(lambda: pod.containers["server"].passes("readinessProbe"), "its files")
        assert redis(pod, "CONFIG", "GET", "maxmemory").split()[1] == str(2 << 30)
    for value in ("newer", "newest"):
        write(store, value)
    unfinished = b"*1\r\n$5\r\nMULTI\r\n*3\r\n$3\r\nSET\r\n$4\r\nfact\r\n$4\r\ntorn\r\n"
    for pod in store:
        pod.kill()
    for pod, end in zip(store, [bytes(4096), unfinished + bytes(100), b"*3\r\n$3\r\nS\xff#\n"]):
        [journal] = pod.volumes["data"].glob("appendonlydir/*.incr.aof")
        saved = journal.read_bytes()
        journal.write_bytes(saved + end)
    start(store)
    assert_all_hold(store, "newest")
    assert all("dropped the torn end" in pod.containers["server"].process.output() for pod in store)

    pod.kill()
    [journal] = pod.volumes["data"].glob("appendonlydir/*.incr.aof")
    journal.write_bytes(damaged := bytes(8) + saved[8:])
    pod.start()
    server = pod.containers["server"].process
    assert server.popen.wait(30) == 1 and "delete this pod and its claim" in server.output()
    assert journal.read_bytes() == damaged


def test_a_blank_primary_does_not_take_a_silent_member_for_blank(store):
    primary = primary_among(store)
    also_blank, survivor = (pod for pod in store if pod is not primary)
    for pod in store:
        pod.kill()
    for pod in (primary, also_blank):
        lose_volume(pod)
        pod.start()

    wait_for(lambda: "slave_priority:0" in redis(also_blank, "INFO"), "a blank replica")
    assert not also_blank.containers["server"].passes("readinessProbe")
    log = primary.containers["server"].process.output
    tries = log().count("but blank")
    wait_for(lambda: log().count("but blank") > tries + 1, "the primary to hold back")

    start([survivor])
    assert_all_hold(store, "old")


def county_secrets(lab):
    BDAWATCH.ok("init", "--data-dir", lab.folder / "keys")
    keys = {file.name: file.read_text() for file in (lab.folder / "keys").iterdir()}
    return {"bdawatch-keys": keys, "bdawatch-passwords": PASSWORDS}


def service_pods(node):
    return [pod for service in SERVICES for pod in node.named(f"bdawatch-{service}")]


def admin_of(lab, node):
    county, api = County(lab), node.pods["bdawatch-api-1"]
    county.config = Path(api.containers["api"].env["BDAWATCH_CONFIG"])
    county.console_host, county.console_port = api.address, api.port("console")
    return county


def test_the_rendered_pods_watch_a_building_and_are_backed_up_and_restored(lab, hooks, bda):
    values = {**BACKUPS, **ATTACHMENTS, "toolbox": True, "collector": {"service": {"port": 443}}}
    node = Node(lab, Manifests(values), county_secrets(lab))
    services = service_pods(node)
    start(node.named("bdawatch-redis") + services)

    county = admin_of(lab, node)
    county.monitor(harbor_fleet(hooks, bda))
    bda.fail(BOOSTER)
    hooks.wait("fire", "OUTAGE", BOOSTER)
    other_api = node.pods["bdawatch-api-0"].containers["api"]
    assert "harbor" in other_api.exec("bdawatch", "status").stdout
    permit = county.json("attachments", "add", "harbor", lab.write("permit.txt", "Permit 25-014"))
    get_permit = ("bdawatch", "attachments", "get", permit["attachment"]["id"], "-")
    assert other_api.exec(*get_permit).stdout == "Permit 25-014"
    for pod in services:
        keys = {file.name for file in pod.volumes["keys"].glob("*.*")}
        signs = pod.name.startswith(("bdawatch-api", "bdawatch-collector"))
        assert keys == ({"ca.pem", "ca.key", "seal.key"} if signs else {"seal.key"})

    job = node.pods["bdawatch-backup"].prepare()
    backup = job.exec(*job.command)
    assert backup.returncode == 0, backup.stderr
    (file,) = node.claim("backups").iterdir()
    county.ok("sites", "retire", "harbor")
    (sealed,) = node.claim("papers").iterdir()
    sealed.unlink()

    restore = ("bdawatch", "restore", f"/backups/{file.name}", "--overwrite")
    toolbox = node.pods["bdawatch-toolbox-0"].prepare()
    assert "stop every service first" in toolbox.exec(*restore).stderr
    for pod in services:
        assert [each.process.stop() for each in pod.containers.values()] == [0]
    restored = toolbox.exec(*restore)
    assert restored.returncode == 0, restored.stderr

    start(services)
    bda.mend(BOOSTER)
    hooks.wait("fire", "RESTORED", BOOSTER)
    assert other_api.exec(*get_permit).stdout == "Permit 25-014"
    assert not any("s3cret" in process.output() for process in lab.processes)


def test_the_rendered_pods_use_an_outside_redis_and_their_certificates(lab):
    pem, port = self_signed(lab.folder / "tls.pem"), free_port()
    lab.spawn(
        *("redis", "redis-server", "--dir", lab.folder, "--bind", "127.0.0.1", "--port", 0),
        *("--appendonly", "yes", "--appendfsync", "always"),
        *("--requirepass", PASSWORDS["redis-password"], "--tls-port", port),
        *("--tls-cert-file", pem, "--tls-key-file", f"{pem}.key", "--tls-ca-cert-file", pem),
    )
    files = "ca={0}/tls.crt&cert={0}/tls.crt&key={0}/tls.key".format("/etc/bdawatch/redis")
    values = {
        "redis": {"external": {"url": f"rediss://127.0.0.1:{port}/3?{files}", "tlsSecret": "tls"}},
        "api": {**EVERYTHING["api"], "consoleTlsSecret": "tls"},
    }
    tls = {"tls.crt": pem.read_text(), "tls.key": (lab.folder / "tls.pem.key").read_text()}
    node = Node(lab, Manifests(values), {**county_secrets(lab), "tls": tls})
    assert not node.named("bdawatch-redis")
    start(service_pods(node))

    county = admin_of(lab, node)
    assert county.json("status")["sites"] == []
    county.apply({"sites": [site("harbor")]})
    assert "attachments.claim" in county.refused("attachments", "add", "harbor", pem)
    assert not list(lab.folder.glob("pods/**/harbor.*"))
    api = node.pods["bdawatch-api-0"]
    assert ssl.get_server_certificate((api.address, api.port("console"))) == tls["tls.crt"]


@needs("docker-compose")
def test_compose_runs_a_server_that_its_prometheus_scrapes(lab):
    def compose(**settings):
        file = ("--file", ROOT / "deploy" / "compose.yaml", "--env-file", "/dev/null")
        return run("docker-compose", *file, "config", "--format", "json", env=settings)

    settings = {"BDAWATCH_BACKUP_PASSPHRASE": "s3cret passphrase", "GRAFANA_PASSWORD": "s3cret"}
    assert "BDAWATCH_ADVERTISE" in compose(**settings).stderr
    services = json.loads(compose(**settings, BDAWATCH_ADVERTISE="127.0.0.1").stdout)["services"]

    words = {"0.0.0.0": "127.0.0.1", **{str(port): free_port() for port in range(7400, 7404)}}
    words["bdawatch:7403"] = f"127.0.0.1:{words['7403']}"
    for mount in (mount for service in services.values() for mount in service["volumes"]):
        place = words[mount["target"]] = lab.folder / mount["target"].lstrip("/")
        place.parent.mkdir(parents=True, exist_ok=True)
        if mount["type"] == "volume":
            place.mkdir(exist_ok=True)
        elif (source := ROOT / mount["source"]).is_dir():
            shutil.copytree(source, place)
        else:
            place.write_text(substitute(source.read_text(), words))

    def local(command):
        return [substitute(word, words) for word in command]

    server, port = services["bdawatch"], free_port()
    health_check = local(server["healthcheck"]["test"][1:])
    assert run(*health_check).returncode != 0
    lab.spawn("serve", BIN / "bdawatch", *local(server["command"]), env=server["environment"])
    await_ready(words["7403"])
    assert run(*health_check).returncode == 0

    listen = f"--web.listen-address=127.0.0.1:{port}"
    lab.spawn("prometheus", "prometheus", *local(services["prometheus"]["command"]), listen)
    wait_for(lambda: "BdawatchNoCollector" in http_get(port, "/api/v1/rules")[1], "the rules")
    wait_for(lambda: '"health":"up"' in http_get(port, "/api/v1/targets")[1], "a scrape", 60)
