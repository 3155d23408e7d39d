"""Backups and restores, as an operator makes them."""

import concurrent.futures
import hashlib
import re
import shutil
import signal

import pytest

from connect import call
from county import County, User, enrollments, fleet, harbor_fleet, one_time_code, site
from devices import BOOSTER, READ
from four_programs import FourPrograms, start_redis
from processes import AGENT, BDAWATCH, free_port, run, wait_for


@pytest.fixture(autouse=True)
def passphrase(monkeypatch):
    monkeypatch.setenv("BDAWATCH_BACKUP_PASSPHRASE", "s3cret passphrase")


@pytest.fixture
def file(lab):
    return lab.folder / "county.backup"


def restore(file, *flags, env=None):
    return BDAWATCH.cli("restore", file, *flags, env=env)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def what_is_on_record(county):
    return [
        county.ok("export", "--fleet", "-"),
        county.alarms("--all"),
        county.json("incidents", "--all"),
        county.json("audit", "list", "harbor"),
        county.json("audit", "verify", "harbor"),
        county.json("users", "list"),
        enrollments(county.json("agents", "list")),
    ]


def test_back_up_wipe_and_restore(county, hooks, bda, file, agent):
    viewer = county.user("vera", "viewer")
    bda.fail(BOOSTER)
    hooks.wait("fire", "OUTAGE", BOOSTER)
    county.settle("harbor")
    before, fleet_log = what_is_on_record(county), county.audit()
    assert "is for the role admin" in viewer.refused("backup", file)
    county.ok("backup", file)
    assert file.stat().st_mode & 0o777 == 0o600
    for secret in (READ, "harbor", "PRIVATE KEY", (county.dir / "seal.key").read_text().strip()):
        assert secret.encode() not in file.read_bytes()
    assert "s3cret" not in county.server.output()

    county.server.stop()
    shutil.rmtree(county.dir)
    assert restore(file, "--data-dir", county.dir).returncode == 0
    county.start_again()
    wait_for(lambda: len(agent.logged("attached")) == 2, "the agent to come back")
    county.await_heartbeat("harbor")
    assert what_is_on_record(county) == before
    assert county.audit()[: len(fleet_log)] == fleet_log
    assert "restored store" in county.ok("audit", "list")
    assert len(agent.logged("enrolled")) == 1 and "harbor" in viewer.ok("status")

    bda.mend(BOOSTER)
    hooks.wait("fire", "RESTORED", BOOSTER)
    assert hooks.story("fire") == [("OUTAGE", BOOSTER), ("RESTORED", BOOSTER)]


def test_restoring_over_data_needs_a_flag_and_agents_fill_in_what_came_after(
    county, hooks, bda, file, agent
):
    county.ok("backup", file)
    bda.fail(BOOSTER)
    hooks.wait("fire", "OUTAGE", BOOSTER)
    bda.mend(BOOSTER)
    hooks.wait("fire", "RESTORED", BOOSTER)
    alarm = county.alarm(BOOSTER, "--all")

    assert "in use" in restore(file, "--data-dir", county.dir, "--overwrite").stderr
    county.server.stop(signal.SIGTERM)
    refused = restore(file, "--data-dir", county.dir)
    assert refused.returncode == 1 and "--overwrite" in refused.stderr
    assert "revocations" in refused.stderr
    done = restore(file, "--data-dir", county.dir, "--overwrite")
    assert done.returncode == 0 and "revoked nobody since" in done.stdout

    county.start_again()
    assert county.alarm(BOOSTER, "--all")["id"] == alarm["id"]


def restore_over(county, file):
    county.server.stop()
    done = restore(file, "--data-dir", county.dir, "--overwrite")
    assert done.returncode == 0, done.stderr
    county.start_again()
    return done


def agents_of(county):
    return {agent["id"]: agent["enrolled_at"] for agent in county.json("agents", "list")["agents"]}


def test_a_restore_keeps_the_revocations_of_the_store_that_it_replaces(county, hooks, file):
    county.apply(fleet(hooks, *map(site, ["stolen", "swapped", "retired", "unbuilt"])))
    for id in ("stolen", "swapped", "retired"):
        county.enroll(id, county.token(id)).stop()
    unused = county.token("unbuilt")
    fired, demoted, careless = (county.user(name, "admin") for name in ("fired", "dee", "cal"))
    promoted = county.user("pam", "viewer")
    county.ok("users", "password", "dee", stdin="the first password\n")
    county.ok("backup", file)

    county.ok("users", "remove", "fired")
    county.ok("users", "update", "dee", "--role", "viewer")
    county.ok("users", "update", "pam", "--role", "admin")
    uri = re.search(
        "otpauth\\S+", county.ok("users", "password", "dee", stdin="the next password\n")
    )
    [leaked] = [
        token for token in county.json("tokens", "list")["tokens"] if token["user"] == "cal"
    ]
    county.ok("tokens", "revoke", leaked["id"])
    newcomer = county.user("new", "admin")
    for id in ("stolen", "unbuilt"):
        county.ok("agents", "revoke", id)
    county.enroll("new-box", county.token("swapped")).stop()
    swapped = agents_of(county)["swapped"]
    county.ok("sites", "retire", "retired")

    for _ in range(2):  # What one restore has kept, the next keeps too.
        done = restore_over(county, file)
        assert done.stderr == ""
        for line in (
            *("removed user fired", "updated user dee: viewer", "updated password dee"),
            *(f"removed api token cal: {leaked['id']}", "removed agent stolen"),
            *("updated agent swapped", "removed join token unbuilt"),
        ):
            assert line in done.stdout
    for user in (fired, careless, newcomer):
        assert "does not know that token" in user.refused("status")
    for user in (demoted, promoted):
        assert "is for the role admin" in user.refused("agents", "revoke", "swapped")
    for password, status in [("the first password", 401), ("the next password", 200)]:
        request = {"user": "dee", "password": password, "code": one_time_code(uri[0])}
        assert call(county, "UserService/SignIn", request, {})[0] == status
    agents = agents_of(county)
    assert set(agents) == {"swapped", "retired"} and agents["swapped"] == swapped
    join = ("run", "--state-dir", county.lab.folder / "late", "--join", unused)
    assert "never made" in AGENT.refused(*join, "--trap-listen", f"127.0.0.1:{free_port()}")
    wait_for(lambda: "bdawatch restore" in county.ok("audit", "list"), "the fleet's log")


def test_a_store_that_never_knew_a_user_has_not_revoked_them(lab, county, hooks, file):
    county.apply(fleet(hooks, site("harbor")))
    county.ok("backup", lab.folder / "older.backup")
    viewer = county.user("vera", "viewer")
    county.enroll("agent", county.token("harbor")).stop()
    county.ok("backup", file)

    restore_over(county, lab.folder / "older.backup")
    assert "revoked nobody since" in restore_over(county, file).stdout
    assert "harbor" in viewer.ok("status") and "harbor" in agents_of(county)

    county.server.stop()
    shutil.rmtree(county.dir / "redis")
    (county.dir / "has-store").unlink()
    county.start_again()  # A new store, with the same keys.
    assert "another installation" in restore_over(county, file).stderr
    assert "harbor" in viewer.ok("status") and "harbor" in agents_of(county)


def test_a_full_store_is_backed_up(lab, county, hooks, bda, file, agent):
    bda.fail(BOOSTER)
    hooks.wait("fire", "OUTAGE", BOOSTER)
    county.settle("harbor")
    before = what_is_on_record(county)
    county.redis("CONFIG", "SET", "maxmemory", "1")
    assert "OOM" in county.redis("SET", "anything", "more")
    county.ok("backup", lab.folder / "direct.backup", "--data-dir", county.dir)
    county.ok("backup", file)

    agent.stop()
    county.redis("CONFIG", "SET", "maxmemory", "0")
    restore_over(county, file)
    assert what_is_on_record(county)[0] == before[0] and county.alarm(BOOSTER)["site"] == "harbor"
    assert county.json("audit", "verify", "harbor")["intact"]


def test_a_bad_backup_is_refused_before_anything_changes(lab, county, hooks, file):
    county.apply(fleet(hooks, site("harbor")))
    county.ok("backup", file)
    county.server.stop()
    good, before = file.read_bytes(), contents(county.dir)

    def with_checksum(body):
        return body + hashlib.sha256(body).digest()

    flipped = good[:-100] + bytes([good[-100] ^ 1]) + good[-99:]
    for bad, cause in [
        (b"", "cut off"),
        (good[: len(good) // 2], "cut off or altered"),
        (good[:-1], "cut off or altered"),
        (good + b"\n", "cut off or altered"),
        (flipped, "cut off or altered"),
        (with_checksum(flipped[:-32]), "cut off or altered"),
        (with_checksum(good[:-53]), "cut off or altered"),
        (good.replace(b"backup 1", b"backup 2"), 'format "2"'),
        (b"sites: []\n", "not a bdawatch backup"),
    ]:
        file.write_bytes(bad)
        for folder in (county.dir, lab.folder / "new"):
            refused = restore(file, "--data-dir", folder, "--overwrite")
            assert refused.returncode == 2 and f"{file}: " in refused.stderr
            assert cause in refused.stderr
    file.write_bytes(good)
    for wrong, cause in [("not the passphrase", "passphrase does not open"), ("", "set BDAWATCH")]:
        env = {"BDAWATCH_BACKUP_PASSPHRASE": wrong}
        assert cause in restore(file, "--data-dir", county.dir, "--overwrite", env=env).stderr
    assert contents(county.dir) == before and not (lab.folder / "new").exists()


def test_a_newer_store_is_neither_backed_up_nor_replaced(county, hooks, file):
    county.apply(fleet(hooks, site("harbor")))
    county.ok("backup", file)
    good = file.read_bytes()
    county.redis("SET", "bdawatch:format", "2")
    assert 'format "2"' in county.refused("backup", file)
    county.server.stop()
    before = contents(county.dir / "redis" / "appendonlydir")
    assert 'format "2"' in county.refused("backup", file, "--data-dir", county.dir)
    assert 'format "2"' in restore(file, "--data-dir", county.dir, "--overwrite").stderr
    assert contents(county.dir / "redis" / "appendonlydir") == before
    assert file.read_bytes() == good and list(file.parent.glob("*.partial")) == []


def test_a_store_that_will_not_start_is_set_aside(county, hooks, file):
    county.apply(fleet(hooks, site("harbor")))
    county.server.stop()
    county.ok("backup", file, "--data-dir", county.dir)
    next(county.dir.glob("redis/appendonlydir/*.incr.aof")).write_text("rubbish")
    assert "--overwrite" in restore(file, "--data-dir", county.dir).stderr
    done = restore(file, "--data-dir", county.dir, "--overwrite")
    assert "redis.damaged" in done.stdout and "revocations are undone" in done.stderr
    county.start_again()
    assert county.status("harbor")["name"] == "Harbor"


def test_every_key_comes_back_in_an_outside_redis_that_others_share(lab, hooks, bda, file):
    county = FourPrograms(lab)
    plan = harbor_fleet(hooks, bda)
    county.monitor({**plan, "notifications": {"links": county.links}})
    bda.fail(BOOSTER)
    hooks.wait("fire", "OUTAGE", BOOSTER)
    url = county.programs["api"].env["BDAWATCH_REDIS"]
    county.ok("backup", file)
    assert "is using this store" in restore(file, "--redis", url, "--overwrite").stderr
    for program in county.programs.values():
        program.stop()

    def dump(*redis):
        def ask(*command):
            return run("redis-cli", "--no-raw", *redis, *command).stdout

        read = {
            "string": lambda key: ask("GET", key) + ask("PEXPIRETIME", key),
            "hash": lambda key: [ask("HGET", key, f) for f in sorted(raw("HKEYS", key))],
            "list": lambda key: ask("LRANGE", key, 0, -1),
            "zset": lambda key: ask("ZRANGE", key, 0, -1, "WITHSCORES"),
            "stream": lambda key: ask("XRANGE", key, "-", "+"),
        }

        def raw(*command):
            return run("redis-cli", *redis, *command).stdout.splitlines()

        return {key: read[raw("TYPE", key)[0]](key) for key in raw("KEYS", "*")}

    source = dump("-p", county.store.port, "-a", "s3cret/db", "-n", 2)
    county.ok("backup", file, "--data-dir", county.dir, "--redis", url)
    target = start_redis(lab, "--appendonly", "yes")
    run("redis-cli", "-p", target.port, "SET", "theirs", "kept")
    url = f"redis://127.0.0.1:{target.port}"
    for flags in ([], ["--overwrite"]):
        assert restore(file, "--redis", url, *flags).returncode == 0
    restored = dump("-p", target.port)
    assert "kept" in restored.pop("theirs") and any("link" in key for key in restored)
    events = "bdawatch:events"
    assert restored.pop(events).count('"m"') == source.pop(events).count('"m"') + 2
    assert restored.pop("bdawatch:changes") != source.pop("bdawatch:changes")
    restored = {key: it for key, it in restored.items() if ":commit:" not in key}
    names = ("probe", "request:", "commit:", "revisions", "next-store-alarm")
    left_out = tuple(f"bdawatch:{name}" for name in names)
    assert restored == {key: it for key, it in source.items() if not key.startswith(left_out)}

    moved = County(lab, "moved")
    assert restore(file, "--keys-only", "--data-dir", moved.dir).returncode == 0
    assert moved.serve("--redis", url).alarm(BOOSTER)["site"] == "harbor"


def test_a_backup_taken_in_the_midst_of_changes_is_of_one_instant(lab, county, hooks):
    def grow():
        for round in range(40):
            sites = [site(f"s{n}", name=f"Round {round}") for n in range(5 * round + 5)]
            county.apply(fleet(hooks, *sites))

    with concurrent.futures.ThreadPoolExecutor() as pool:
        growing = pool.submit(grow)
        wait_for(lambda: county.json("status")["sites"], "the first round")
        files = [lab.folder / f"{n}.backup" for n in range(3)]
        for file in files:
            county.ok("backup", file)
        growing.result()

    for file in files:
        copy = County(lab, file.stem)
        assert restore(file, "--data-dir", copy.dir).returncode == 0
        copy.serve()
        wait_for(lambda: "restored store" in copy.ok("audit", "list"), "the rules")
        sites = copy.json("status")["sites"]
        assert {s["name"] for s in sites} == {f"Round {len(sites) // 5 - 1}"}
        assert copy.json("audit", "verify")["intact"]
        copy.server.stop()


def test_serve_takes_backups_keeps_the_newest_and_says_when_it_cannot(lab, hooks):
    folder = lab.folder / "backups"
    flags = ("--backup-dir", folder, "--backup-every", "1s", "--backup-keep", "2")
    serve = ("serve", "--data-dir", lab.folder / "none", "--base-port", "0", *flags)
    refused = User("").cli(*serve, env={"BDAWATCH_BACKUP_PASSPHRASE": "short"})
    assert refused.returncode == 2 and "12 characters" in refused.stderr

    county = County(lab).serve(*flags)
    (folder / "mine.backup").write_text("not ours")
    county.apply(fleet(hooks, site("harbor")))
    wait_for(lambda: len(county.server.logged("took a backup")) >= 4, "four backups")
    assert "\nbdawatch_backup_timestamp_seconds " in county.metrics()

    away = folder.rename(lab.folder / "unmounted")
    assert "No such file" in hooks.wait("shop", "ALARM", "backup_failing")["text"]
    kept = sorted(away.glob("bdawatch-*.backup"))
    assert len(kept) in (2, 3) and (away / "mine.backup").exists()
    assert restore(kept[-1], "--data-dir", lab.folder / "copy").returncode == 0
    away.rename(folder)
    hooks.wait("shop", "CLEARED", "backup_failing")


def test_an_emptied_redis_disarms_no_agent_and_is_restored_under_running_services(
    lab, hooks, bda, file
):
    county = FourPrograms(lab)
    agent = county.monitor(harbor_fleet(hooks, bda))
    county.ok("backup", file)
    county.redis("FLUSHDB")
    assert "bdawatch restore" in county.cli("doctor").stdout
    wait_for(lambda: "cannot store reports" in agent.output(), "the agent to be turned away")
    bda.fail(BOOSTER)

    alarms = county.programs["alarms"]
    alarms.restart()
    assert alarms.popen.wait(30) == 1 and "has-store" in alarms.output()
    assert county.redis("KEYS", "*").strip() == ""

    assert restore(file, "--redis", alarms.env["BDAWATCH_REDIS"]).returncode == 0
    alarms.start()
    hooks.wait("fire", "OUTAGE", BOOSTER)
    assert "0" not in [entry["devices"] for entry in agent.logged("configured")]
    assert "backups       the last was taken" in county.cli("doctor").stdout


def test_no_key_and_no_good_backup_is_destroyed(lab, county, hooks, file):
    county.apply(fleet(hooks, site("harbor")))
    key = (county.dir / "seal.key").read_text()
    assert "is no backup" in county.refused("backup", county.dir / "seal.key", status=2)
    assert "none is on record" in county.cli("doctor").stdout
    folder = lab.folder / "kept"
    folder.mkdir()
    good = folder / "bdawatch-20200101T000000Z.backup"
    county.ok("backup", good)

    empty = County(lab, "empty").serve()
    empty.ok("backup", folder, "--keep", "1")
    assert good.exists()
    empty.ok("backup", file)
    shutil.copy(county.dir / "seal.key", empty.dir)
    assert "no longer the store's" in empty.refused("backup", file)

    county.server.stop()
    keys_only = (file, "--keys-only", "--data-dir", county.dir)
    assert "another county's keys" in restore(*keys_only).stderr
    assert restore(*keys_only, "--overwrite").returncode == 0
    assert [old.read_text() for old in county.dir.glob("seal.key.replaced-*")] == [key]


def test_a_redis_with_no_room_is_refused_and_no_password_is_echoed(lab, county, file):
    county.ok("backup", file)
    small = start_redis(lab, "--appendonly", "yes", "--maxmemory", "2mb")
    assert "maxmemory" in restore(file, "--redis", f"redis://127.0.0.1:{small.port}").stderr
    mistyped = restore(file, "--redsi", f"redis://:s3cret@127.0.0.1:{small.port}")
    assert mistyped.returncode == 2 and "--redsi" in mistyped.stderr
    assert "s3cret" not in mistyped.stderr
