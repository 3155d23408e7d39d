"""The Debian packages and `cmake --install`. Nothing is installed on this machine."""

import fcntl
import os
import re
import shlex
import shutil
import tempfile
from pathlib import Path

import pytest

from county import harbor_fleet
from devices import BOOSTER
from installed import Machine, PackagedCounty, Unit
from processes import BIN, ROOT, free_port, must, run
from proxy import web_proxy

BUILD = BIN.parent


def cpack(build, folder):
    quickly = "CPACK_DEBIAN_COMPRESSION_TYPE=zstd"
    must("cpack", "--config", build / "CPackConfig.cmake", "-B", folder, "-D", quickly)


@pytest.fixture(scope="module")
def debs(tmp_path_factory):
    """By name. Of pytest's workers, the first to ask runs cpack for all."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "debs"
    with open(folder.with_suffix(".lock"), "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not folder.exists():
            cpack(BUILD, folder)
    return {deb.name.split("_")[0]: deb for deb in folder.glob("*.deb")}


@pytest.fixture
def machine(debs):
    # Not under tmp_path, which other users cannot enter.
    umask = os.umask(0o022)
    with tempfile.TemporaryDirectory() as root:
        yield Machine(Path(root), debs["bdawatch"], debs["bdawatch-agent"])
    os.umask(umask)


def start_agent(lab, county, site):
    machine = county.machine
    machine.edit("/etc/bdawatch/agent.env", "0.0.0.0:162", f"127.0.0.1:{free_port()}")
    (machine / "/etc/bdawatch/join.env").write_text(f"BDAWATCH_JOIN_TOKEN={county.token(site)}\n")
    agent = Unit(lab, machine, "bdawatch-agent")
    agent.start()
    county.await_status(site, lambda device: "values" in device, "a first poll")
    return agent


def test_a_fault_reaches_dispatch_from_the_packages_without_root(machine, lab, bda, hooks):
    county = PackagedCounty(lab, machine)
    county.apply(harbor_fleet(hooks, bda))
    agent = start_agent(lab, county, "harbor")
    bda.fail(BOOSTER)
    assert hooks.wait("fire", "OUTAGE", BOOSTER)["site"] == "harbor"

    for unit in (county.unit, agent):
        process = Path(f"/proc/{unit.process.popen.pid}")
        assert (process / "exe").readlink() == machine / f"/usr/bin/{unit.name}"
        assert process.stat().st_uid != 0
        unit.await_notice("WATCHDOG=1")

    # An upgrade restarts both, and the agent no longer needs its token.
    (machine / "/etc/bdawatch/join.env").unlink()
    for unit in (county.unit, agent):
        unit.stop()
        unit.start()
    bda.mend(BOOSTER)
    hooks.wait("fire", "RESTORED", BOOSTER)


def test_an_agent_enrolls_and_reports_through_a_proxy_on_port_443(machine, lab, bda, hooks):
    address = "county.invalid:443"  # Only the proxy knows the way there.
    county = PackagedCounty(lab, machine, f"--advertise {address}")
    county.apply(harbor_fleet(hooks, bda))
    with web_proxy(address, county.agent_port) as url:
        sample = "#https_proxy=http://USER:PASSWORD@proxy.example.org:3128"
        machine.edit("/etc/bdawatch/agent.env", sample, f"https_proxy={url}")
        start_agent(lab, county, "harbor")
        bda.fail(BOOSTER)
        hooks.wait("fire", "OUTAGE", BOOSTER)


def files_in(deb):
    """Each file's mode and owner, by path."""
    rows = [line.split() for line in must("dpkg-deb", "--contents", deb).splitlines()]
    return {row[5][1:]: (row[0], row[1]) for row in rows if not row[0].startswith("d")}


def test_settings_are_conffiles_that_only_root_reads(debs):
    for deb in debs.values():
        settings = {path: how for path, how in files_in(deb).items() if path.startswith("/etc/")}
        conffiles = must("dpkg-deb", "--info", deb, "conffiles").split()
        assert settings == dict.fromkeys(conffiles, ("-rw-------", "root/root"))


def test_both_fit_on_one_machine_and_the_agent_needs_nothing_of_the_servers(debs):
    assert not files_in(debs["bdawatch"]).keys() & files_in(debs["bdawatch-agent"]).keys()
    needs = {name: must("dpkg-deb", "--field", deb, "Depends") for name, deb in debs.items()}
    for dependency in ("redis-server", "tzdata", "fonts-dejavu-core", "libcairo", "libhiredis"):
        assert dependency in needs["bdawatch"] and dependency not in needs["bdawatch-agent"]
    assert "libsnmp" in needs["bdawatch-agent"]


def test_a_purge_keeps_the_keys_and_says_so(debs, tmp_path):
    for name, deb in debs.items():
        key = tmp_path / f"var/lib/{name}/key"
        key.parent.mkdir(parents=True)
        key.touch()
        must("dpkg-deb", "--control", deb, tmp_path / name)
        dpkg = {"DPKG_ROOT": str(tmp_path), "DPKG_MAINTSCRIPT_PACKAGE": name}
        assert f"Kept {key.parent}" in must(tmp_path / name / "postrm", "purge", env=dpkg)
        assert key.exists()


@pytest.mark.parametrize("name", ["bdawatch", "bdawatch-agent"])
def test_systemd_accepts_the_unit_and_finds_it_hardened(machine, name):
    path = f"/usr/lib/systemd/system/{name}.service"
    machine.edit(path, "ExecStart=", f"ExecStart={machine / '/usr/bin'}/")
    # It only warns of a setting that it does not know.
    verified = run("systemd-analyze", "verify", "--man=no", machine / path)
    assert verified.returncode == 0 and name not in verified.stderr, verified.stderr
    must("systemd-analyze", "security", "--offline=true", "--threshold=15", machine / path)


def test_only_the_agents_package_turns_on_the_hardware_watchdog(debs, machine):
    path = "/usr/lib/systemd/system.conf.d/50-bdawatch-agent.conf"
    assert path in files_in(debs["bdawatch-agent"]) and path not in files_in(debs["bdawatch"])
    assert "\n[Manager]\nRuntimeWatchdogSec=15s\n" in (machine / path).read_text()


def test_every_program_is_stripped_and_has_a_manual(machine):
    programs = sorted((machine / "/usr/bin").iterdir())
    assert [program.name for program in programs] == sorted(p.name for p in BIN.glob("bdawatch*"))
    for program in programs:
        assert ".symtab" not in must("readelf", "--sections", program)
        page = run("man", "--warnings", "-M", machine / "/usr/share/man", program.name)
        assert "--log-level" in page.stdout and not page.stderr


def offered_by_bash(machine, line):
    script = f"""
        source {machine / "/usr/share/bash-completion/completions/bdawatch"}
        COMP_LINE={shlex.quote(line)} COMP_POINT={len(line)}
        $(complete -p bdawatch | grep -o '_bdawatch[a-z_]*') bdawatch "${{COMP_LINE##* }}"
        echo "${{COMPREPLY[@]}}"
    """
    return "bash", "-c", script


def offered_by_fish(machine, line):
    file = machine / "/usr/share/fish/vendor_completions.d/bdawatch.fish"
    return "fish", "--no-config", "-c", f"source {file}; complete -C {shlex.quote(line)}"


def offered_by_zsh(machine, line):
    # The real compadd works only inside the line editor.
    script = f"""
        fpath=({machine / "/usr/share/zsh/vendor-completions"}); autoload _bdawatch
        words=("${{(@s: :):-{line}}}"); CURRENT=$#words
        compadd() {{ print -- ${{(M)${{(P)2}}:#$words[-1]*}} }}
        _bdawatch
    """
    return "zsh", "--no-rcs", "-c", script


@pytest.mark.parametrize("shell", [offered_by_bash, offered_by_fish, offered_by_zsh])
def test_the_shell_completes_commands_flags_and_choices(machine, shell):
    def offered(line):
        env = {"PATH": machine.search_path(), "HOME": str(machine.root)}
        return sorted(must(*shell(machine, line), env=env).split())

    assert offered("bdawatch juris") == ["jurisdictions"]
    assert offered("bdawatch serve --data") == ["--data-dir"]
    assert offered("bdawatch status --output ") == ["json", "table"]


def test_cmake_installs_a_component_under_any_prefix_and_nowhere_else(tmp_path):
    install = ("cmake", "--install", BUILD, "--prefix", "/opt/radio", "--component", "agent")
    must(*install, env={"DESTDIR": str(tmp_path)})
    assert [path.name for path in tmp_path.iterdir()] == ["opt"]
    (program,) = (tmp_path / "opt/radio/bin").iterdir()
    assert must(program, "--version").startswith("bdawatch-agent ")


def test_the_agent_is_packaged_alone_without_the_servers_libraries(tmp_path):
    must("cmake", "-S", ROOT, "-B", tmp_path, "-G", "Ninja", "-DBDAWATCH_AGENT_ONLY=ON")
    found = (tmp_path / "CMakeCache.txt").read_text()
    assert "netsnmp" in found and not re.search("cairo|hiredis|prometheus|NODE:", found)
    commands = must("ninja", "-C", tmp_path, "-t", "commands")
    assert re.findall(r"-o bin/(\S+)", commands) == ["bdawatch-agent"]

    # The main build has already compiled what this one would.
    for product in ("bin/bdawatch-agent", "bdawatch-agent.1.gz"):
        shutil.copy(BUILD / product, tmp_path / product)
    cpack(tmp_path, tmp_path)
    (deb,) = tmp_path.glob("*.deb")
    assert deb.name.startswith("bdawatch-agent_") and "/etc/bdawatch/agent.env" in files_in(deb)
