"""How the CLI finds its daemon."""

import os
import socket
import stat

import pytest

from chip_rig import Chip
from rig import Daemon


class PlainDaemon(Daemon):
    """vnord with no arguments, for a user whose folders are private ones."""

    def __init__(self, state_variable):
        super().__init__()
        (self.folder / "run").mkdir(mode=0o700)
        self.env = {"PATH": os.environ["PATH"], "XDG_RUNTIME_DIR": str(self.folder / "run"),
                    state_variable: str(self.folder / "home")}

    def command(self):
        return ["vnord"]

    def start(self):
        return super().start(env=self.env)


@pytest.mark.parametrize("variable, state", [
    ("XDG_STATE_HOME", "home/vnor"), ("HOME", "home/.local/state/vnor")])
def test_a_daemon_and_a_client_with_no_arguments_meet_in_the_xdg_folders(variable, state):
    with PlainDaemon(variable) as daemon:
        assert stat.S_IMODE((daemon.folder / "run/vnor/vnor.sock").stat().st_mode) == 0o600
        Chip(daemon)
        assert (daemon.folder / state / "chips/boot.img").stat().st_size == 1 << 20


def secret(path, text):
    path.touch(mode=0o600)
    path.write_text(text)
    return str(path)


def has_ipv6():
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        return False
    return True


def test_listen_takes_an_address_as_clients_write_it(tmp_path):
    token = secret(tmp_path / "token", "staple")
    with Daemon("--listen", "tcp://127.0.0.1:0", "--token-file", token) as daemon:
        assert daemon.tcp_address.startswith("tcp://127.0.0.1:")


@pytest.mark.parametrize("host", [
    "127.0.0.1",
    pytest.param("[::1]", marks=pytest.mark.skipif(not has_ipv6(), reason="no IPv6 loopback"))])
def test_tcp_serves_whoever_has_the_token(tmp_path, host):
    token = secret(tmp_path / "token", "correct horse battery staple\n")
    with Daemon("--listen", f"{host}:0", "--token-file", token) as daemon:
        assert daemon.tcp_address.startswith(f"tcp://{host}:")
        daemon.env["VNOR_ADDRESS"] = daemon.tcp_address
        daemon.env.pop("VNOR_TOKEN_FILE", None)
        assert "token" in daemon.vnor("list", status=1).stderr
        daemon.env["VNOR_TOKEN_FILE"] = secret(tmp_path / "wrong", "correct horse battery stable")
        assert daemon.json("list", status=1)["error"]["status"] == "denied"

        daemon.env["VNOR_TOKEN_FILE"] = token
        chip = Chip(daemon)
        with chip.follow("watch", "--count", 1) as watcher:
            chip.put("write", 0, b"from afar")
            assert "finished" in watcher.communicate(timeout=20)[0]
        assert chip.cells().startswith(b"from afar")


def test_connect_comes_before_the_environment(chip):
    with Daemon() as other:
        assert "boot" in other.vnor("list", "--connect", chip.daemon.address).stdout
        assert other.vnor("list").stdout == ""
