"""Attachments: their limits, where they are kept, how they are served, and their backups."""

import base64
import copy
import hashlib
import random
import shutil

import pytest

from connect import bearer, call, post, request
from county import County, fleet, site
from four_programs import FourPrograms, start_redis
from processes import BDAWATCH, free_port, run, wait_for
from reflection import Api

LIMIT = 25 << 20
PERMIT = b"Permit 25-014 of the Fire Marshal\r\n\x00\xff" * 50


@pytest.fixture(autouse=True)
def passphrase(monkeypatch):
    monkeypatch.setenv("BDAWATCH_BACKUP_PASSPHRASE", "s3cret passphrase")


def with_sites(county, hooks):
    county.apply(fleet(hooks, *(site(id, agent_optional=True) for id in ("harbor", "pier"))))
    return county


@pytest.fixture
def county(county, hooks):
    return with_sites(county, hooks)


def file_of(lab, content, name="permit.pdf"):
    (lab.folder / name).write_bytes(content)
    return lab.folder / name


def attach(county, content, *flags, user=None):
    file = file_of(county.lab, content)
    return (user or county).json("attachments", "add", "harbor", file, *flags)["attachment"]["id"]


def upload(content, name="permit.pdf"):
    return {"site": "harbor", "name": name, "content": base64.b64encode(content).decode()}


def add(county, *arguments):
    return call(county, "AttachmentService/AddAttachment", upload(*arguments), bearer(county))


def listed(user, *flags):
    return [each["id"] for each in user.json("attachments", "list", *flags)["attachments"]]


def download(county, id):
    file = county.lab.folder / "download"
    file.unlink(missing_ok=True)
    county.ok("attachments", "get", id, file)
    return file.read_bytes()


def digest(content):
    return hashlib.sha256(content).hexdigest()


def doctor_names(county, id):
    result = county.cli("doctor")
    return result.returncode == 1 and id in result.stdout


def test_a_file_is_attached_read_and_removed_by_those_who_may(lab, county):
    about = ("--by", "Engine 4", "--note", "No radio")
    incident = county.json("incidents", "open", "harbor", *about)["incident"]["id"]
    contractor = county.user("con", "contractor", "--site", "harbor")
    stranger, viewer = county.user("sam", "inspector", "--site", "pier"), county.user("v", "viewer")
    permit = attach(county, PERMIT, "--note", "The permit")
    photo = attach(county, b"a photo", "--incident", incident, user=contractor)
    assert listed(viewer, "harbor") == [permit, photo] and listed(viewer, "pier") == []
    assert listed(viewer, "harbor", "--incident", incident) == [photo]
    assert download(county, permit) == PERMIT
    assert viewer.ok("attachments", "get", photo, "-") == "a photo"

    file, empty = file_of(lab, PERMIT), file_of(lab, b"", "empty")
    for user, words, status, command in (
        (county, "is empty", 2, ("add", "harbor", empty)),
        (county, "No such file", 2, ("add", "harbor", lab.folder / "absent")),
        (county, "not both", 2, ("add", "harbor", file, "--incident", incident, "--test", "x")),
        (county, "pier has no incident", 1, ("add", "pier", file, "--incident", incident)),
        (county, "harbor has no test", 1, ("add", "harbor", file, "--test", "x")),
        (county, "is there already", 2, ("get", photo, file)),
        (county, "no attachment", 1, ("get", "../seal.key", "-")),
        (viewer, "has the role viewer", 1, ("add", "harbor", file)),
        (contractor, "has the role contractor", 1, ("remove", photo)),
        (stranger, "limited to some buildings", 1, ("get", permit, "-")),
        (stranger, "limited to some buildings", 1, ("remove", permit)),
    ):
        assert words in user.refused("attachments", *command, status=status)

    county.ok("attachments", "remove", permit)
    assert listed(county, "harbor") == [photo]
    assert [each.name for each in (county.dir / "attachments").iterdir()] == [photo]
    removed = wait_for(
        lambda: [
            e["attachment_removed"] for e in county.log("harbor") if "attachment_removed" in e
        ],
        "the log's entry",
    )
    assert (removed[0]["name"], removed[0]["sha256"]) == ("permit.pdf", digest(PERMIT))


def test_one_byte_past_the_limit_is_refused_and_nothing_is_stored(lab, county):
    content, words = bytes(LIMIT + 1), "an attachment is at most 25 MiB"
    assert words in county.refused("attachments", "add", "harbor", file_of(lab, content), status=2)
    code, details = Api(county).call("AddAttachment", county, upload(content))
    assert code == "INVALID_ARGUMENT" and words in details
    status, reply = add(county, content)
    assert status == 400 and words in reply["message"]
    assert listed(county, "harbor") == [] and not list(county.dir.glob("attachments/*"))
    assert not any("attachment_added" in entry for entry in county.log("harbor"))


def test_the_bytes_are_sealed_and_outside_redis(county):
    def used_memory():
        return int(county.redis("INFO", "memory").split("used_memory:")[1].split()[0])

    before = used_memory()
    content = PERMIT + random.Random(1).randbytes(8 << 20)
    id = attach(county, content)
    assert digest(download(county, id)) == digest(content)
    assert used_memory() - before < 2 << 20
    assert (county.dir / "attachments" / id).stat().st_mode & 0o777 == 0o600
    files = [path for path in county.dir.rglob("*") if path.is_file()]
    assert [path for path in files if b"Permit 25-014" in path.read_bytes()] == []


def test_a_page_is_never_served_as_one(county):
    name = "AttachmentService/GetAttachment"
    for file, content in (
        ("plan.html", b"<!doctype html><script>alert(1)</script>"),
        ("plan.svg", b'<svg xmlns="http://www.w3.org/2000/svg" onload="alert(1)"/>'),
    ):
        id = add(county, content, file)[1]["attachment"]["id"]
        headers = {**bearer(county), "Accept": "text/html, image/svg+xml"}
        binary = b"\n" + bytes([len(id)]) + id.encode()
        for type, body in (("application/json", {"id": id}), ("application/proto", binary)):
            reply = post(county, name, body, {**headers, "Content-Type": type})
            assert (reply.status, reply.headers.get_content_type()) == (200, type)
            assert reply.headers["X-Content-Type-Options"] == "nosniff"
        # A page can navigate only by a GET, or by posting a form.
        for type in ("text/plain", "application/x-www-form-urlencoded", "multipart/form-data"):
            assert post(county, name, {"id": id}, {**headers, "Content-Type": type}).status == 415
        query = f"connect=v1&encoding=json&message=%7B%22id%22:%22{id}%22%7D"
        assert request(county, "GET", f"/bdawatch.v1.{name}?{query}", None, headers).status == 405
        for path in (f"/{id}", f"/{file}", f"/attachments/{id}"):
            assert request(county, "GET", path, None, headers).status == 404


def test_a_name_is_never_a_path_or_a_terminal_command(county):
    for given, kept in (
        ("../../seal.key", "seal.key"),
        ("C:\\Users\\ana\\plan.pdf", "plan.pdf"),
        ("two\r\nlines\x00.txt", "two lines .txt"),
        ("\x1b[2Jclear", "[2Jclear"),
        ("photo\u202egnp.exe", "photo gnp.exe"),
        ("plano del sótano 地下.pdf", "plano del sótano 地下.pdf"),
    ):
        assert add(county, PERMIT, given)[1]["attachment"]["name"] == kept
    for given in ("", ".", "..", ". .", "plans/", "plans/..", " \n", "x" * 201):
        status, reply = add(county, PERMIT, given)
        assert status == 400 and reply["message"].startswith("name: "), given
    on_disk = [each.name for each in (county.dir / "attachments").iterdir()]
    assert sorted(on_disk) == sorted(listed(county, "harbor")) and len(on_disk) == 6


def test_replicas_share_a_folder_and_one_without_it_refuses(lab, hooks):
    county = with_sites(FourPrograms(lab), hooks)

    def replica(name, folder):
        other = copy.copy(county)
        other.console_port = free_port()
        county.launch(
            *(name, "--attachments-dir", folder, "--admin-file", lab.folder / f"{name}.yaml"),
            *("--listen", f"127.0.0.1:{free_port()}", "--advertise", "127.0.0.1"),
            *("--console-listen", f"127.0.0.1:{other.console_port}"),
        )
        return other

    def get(api, id):
        return call(api, "AttachmentService/GetAttachment", {"id": id}, bearer(county))[1]

    shares, alone = replica("api-2", county.dir / "attachments"), replica("api-3", lab.folder / "a")
    first, second = attach(county, b"first"), add(shares, b"second")[1]["attachment"]["id"]
    assert base64.b64decode(get(shares, first)["content"]) == b"first"
    assert download(county, second) == b"second"
    assert "the same --attachments-dir" in add(alone, b"third")[1]["message"]
    assert "not in this server's folder" in get(alone, first)["message"]
    assert listed(county, "harbor") == [first, second] and not list(lab.folder.glob("a/*"))


@pytest.mark.parametrize("how", ["by the API", "directly", "on a schedule"])
def test_a_backup_and_restore_keeps_every_attachment(lab, hooks, how):
    folder, backups = lab.folder / "papers", lab.folder / "backups"
    elsewhere = () if how == "by the API" else ("--attachments-dir", folder)
    backups.mkdir()
    county = with_sites(County(lab).serve(*elsewhere), hooks)
    contents = (b"x", PERMIT, random.Random(2).randbytes(LIMIT))
    digests = {attach(county, content): digest(content) for content in contents}
    county.ok("attachments", "remove", attach(county, b"a mistake"))
    before = county.json("attachments", "list", "harbor")

    if how == "by the API":
        assert "Attachments: 3." in county.ok("backup", backups)
    county.server.stop()
    if how == "directly":
        done = BDAWATCH.ok("backup", backups, "--data-dir", county.dir, *elsewhere)
        assert "Attachments: 3." in done
    if how == "on a schedule":
        county.serve(*elsewhere, "--backup-dir", backups)
        wait_for(lambda: county.server.logged("took a backup"), "a backup")
        county.server.stop()
    (file,) = backups.iterdir()

    shutil.rmtree(county.dir)
    if elsewhere:
        shutil.rmtree(folder)
    assert "Attachments: 3" in BDAWATCH.ok("restore", file, "--data-dir", county.dir, *elsewhere)
    county.start_again()
    assert county.json("attachments", "list", "harbor") == before
    assert {id: digest(download(county, id)) for id in digests} == digests


def test_a_restore_with_nowhere_for_attachments_changes_nothing(lab, county):
    id, file = attach(county, PERMIT), lab.folder / "county.backup"
    county.ok("backup", file)
    redis = start_redis(lab, "--appendonly", "yes", "--appendfsync", "always")
    restore = ("restore", file, "--redis", f"redis://127.0.0.1:{redis.port}")
    assert "give --attachments-dir" in BDAWATCH.refused(*restore, status=2)
    for unusable in ("none", file / "papers"):
        assert "no folder for attachments" in BDAWATCH.refused(
            *restore, "--attachments-dir", unusable
        )
    assert run("redis-cli", "-p", redis.port, "DBSIZE").stdout.strip() == "0"

    BDAWATCH.ok(*restore, "--attachments-dir", lab.folder / "papers")
    sealed = (county.dir / "attachments" / id).read_bytes()
    assert (lab.folder / "papers" / id).read_bytes() == sealed


@pytest.mark.parametrize("fault", ["lost", "cut", "altered"])
def test_a_lost_or_damaged_file_is_reported_and_costs_no_older_backup(lab, county, fault):
    id, other, file = attach(county, PERMIT), attach(county, b"sound"), lab.folder / "county.backup"
    county.ok("backup", file)
    whole, path = file.read_bytes(), county.dir / "attachments" / id
    assert not doctor_names(county, id)
    sealed = path.read_bytes()
    path.unlink()
    if fault != "lost":
        path.write_bytes(sealed[:-1] + (bytes([sealed[-1] ^ 1]) if fault == "altered" else b""))
    if fault != "altered":
        assert doctor_names(county, id)

    assert f"lacks 1 of the attachments, such as {id}" in county.refused("backup", file)
    assert file.read_bytes() == whole and doctor_names(county, id)
    assert "a backup may have it" in county.refused("attachments", "get", id, "-")
    partial = BDAWATCH.cli("restore", f"{file}.incomplete", "--data-dir", lab.folder / "partial")
    assert partial.returncode == 0 and id in partial.stderr
    assert [each.name for each in lab.folder.glob("partial/attachments/*")] == [other]

    BDAWATCH.ok("restore", file, "--data-dir", lab.folder / "scratch")
    shutil.copy(lab.folder / "scratch" / "attachments" / id, path)
    assert not doctor_names(county, id) and download(county, id) == PERMIT


def test_a_scheduled_backup_that_lacks_a_file_raises_an_alarm_and_prunes_nothing(lab, county):
    id, backups = attach(county, PERMIT), lab.folder / "backups"
    backups.mkdir()
    county.ok("backup", backups)
    (whole,) = backups.iterdir()
    county.server.stop()
    (county.dir / "attachments" / id).unlink()
    county.serve("--backup-dir", backups, "--backup-every", "1s", "--backup-keep", "1")
    assert id in county.alarm("backup_failing")["detail"]
    assert whole.exists()
