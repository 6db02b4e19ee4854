"""The installed units, and vnord as systemd starts it."""

import contextlib
import os
import re
import signal
import socket
import subprocess

import pytest

import vnor
from rig import BUILD, Daemon, wait_until


def setting(unit, name):
    return re.search(rf"^{name}=(.*)", unit.read_text(), re.M)[1]


def analyze(*arguments, **variables):
    return subprocess.run(["systemd-analyze", *arguments], env={**os.environ, **variables},
                          text=True, capture_output=True, timeout=60)


@pytest.mark.parametrize("manager", ["system", "user"])
def test_the_units_verify_without_a_word(prefix, manager, tmp_path):
    units = prefix / "lib/systemd" / manager
    done = analyze("verify", f"--{manager}", "--man=no", units / "vnord.service",
                   units / "vnord.socket", XDG_RUNTIME_DIR=str(tmp_path))
    assert done.returncode == 0 and "vnord" not in done.stdout + done.stderr, done
    assert setting(units / "vnord.service", "ExecStart").split()[0] == f"{prefix}/bin/vnord"


def test_a_prefix_with_odd_characters_is_quoted(tmp_path):
    prefix = tmp_path / "my 100%n tools"
    subprocess.run(["cmake", "--install", BUILD, "--prefix", prefix], check=True)
    done = analyze("verify", "--man=no", prefix / "lib/systemd/system/vnord.service")
    assert done.returncode == 0, done


def test_the_system_socket_is_the_groups_and_the_service_is_confined(prefix):
    units = prefix / "lib/systemd/system"
    assert [setting(units / "vnord.socket", name) for name in
            ("ListenStream", "SocketGroup", "SocketMode")] == [vnor._address.SYSTEM_SOCKET, "vnor",
                                                               "0660"]
    done = analyze("security", "--offline=true", "--threshold=30", units / "vnord.service")
    assert done.returncode == 0, done.stdout


class Activated(Daemon):
    """vnord behind systemd-socket-activate, with `notices` for its NOTIFY_SOCKET."""

    def start(self):
        self.notices = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.notices.bind(str(self.folder / "notify"))
        self.notices.settimeout(20)
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                ["systemd-socket-activate", "-l", self.address, *self.arguments,
                 "-E", f"NOTIFY_SOCKET={self.folder}/notify", "-E", "WATCHDOG_USEC=200000",
                 "-E", f"XDG_RUNTIME_DIR={self.folder}",
                 BUILD / "bin/vnord", "--state-dir", self.state], stderr=log)
        wait_until(lambda: "Listening on" in self.log.read_text())
        return self

    def await_notice(self, word):
        for _ in range(100):
            if word in self.notices.recv(4096).decode().split():
                return
        pytest.fail(f"vnord never said {word}")


def test_the_first_client_starts_a_daemon_that_reports_to_systemd():
    with Activated() as daemon, daemon.notices:
        assert not daemon.state.exists()
        daemon.vnor("create", "boot", "--part", "M29F010B")
        daemon.await_notice("READY=1")
        for _ in range(3):
            daemon.await_notice("WATCHDOG=1")
        assert not (daemon.folder / "vnor").exists(), "it made a socket of its own too"
        daemon.stop()
        assert os.path.exists(daemon.address), "the socket is systemd's to remove"
        assert all(line.startswith("vnord: ") for line in
                   re.sub(r"(?s).*?Execing.*?\n", "", daemon.log.read_text(), 1).splitlines())


def test_a_daemon_that_cannot_open_its_store_is_never_ready():
    with Activated() as daemon, daemon.notices:
        daemon.state.write_text("not a folder")
        daemon.vnor("list", status=1)
        process, daemon.process = daemon.process, None
        assert process.wait(20) == 1
        daemon.notices.setblocking(False)
        with contextlib.suppress(BlockingIOError):
            while True:
                assert b"READY=1" not in daemon.notices.recv(4096)


def system_calls(group):
    names = [line.strip() for line in analyze("syscall-filter", group).stdout.splitlines()[1:]]
    return {call for name in names if name and not name.startswith("#")
            for call in (system_calls(name) if name.startswith("@") else [name])}


class Traced(Daemon):
    def command(self):
        return ["strace", "-D", "-f", "-o", self.folder / "calls", *super().command()]


def test_the_sandbox_allows_every_system_call_that_the_daemon_makes(prefix):
    with Traced() as daemon:
        daemon.vnor("create", "boot", "--part", "M29F010B", "--clock", "skip")
        daemon.vnor("script", "--chip", "boot", "-", input="read 0 FF\n" * 100)
        daemon.vnor("program", "boot", "-", input="firmware")
        with vnor.connect(daemon.address) as client, client.open("boot") as chip:
            chip.erase(0)
            chip.snapshot_save("blank")
            chip.restore("blank")
            chip.clone("copy")
            chip.clone(scratch=True)
            client.delete("copy")
            client.sync()
        pid = daemon.process.pid
        daemon.stop(signal.SIGTERM)
        calls = daemon.folder / "calls"
        wait_until(lambda: re.search(rf"^{pid} +\+\+\+ exited", calls.read_text(), re.M))
        made = set(re.findall(r"^\d+ +(\w+)\(", calls.read_text(), re.M))

    assert made >= {"flock", "set_robust_list", "memfd_create", "sendmsg"}
    for manager in ("system", "user"):
        group = setting(prefix / "lib/systemd" / manager / "vnord.service", "SystemCallFilter")
        assert (made | {"pidfd_open"}) - system_calls(group) == set()
