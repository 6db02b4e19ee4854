"""Reaching a daemon over TCP, from C and from Python: token files and host names."""

import codecs
import subprocess
import sys

import pytest

from hosts import MOCKED, unshare
from peer import TOKEN, Hello, Peer, listening

TEXT = TOKEN.decode() + "\r\n"
PYTHON_CLIENT = """
import sys, vnor
try:
    vnor.connect(sys.argv[1], timeout=float(sys.argv[2])).list()
except vnor.Error as error:
    sys.exit(f"{type(error).__name__}: {error}")
"""


@pytest.fixture(scope="module")
def shared_daemon(tmp_path_factory):
    with listening(tmp_path_factory.mktemp("token")) as daemon:
        yield daemon


@pytest.fixture(params=["c", "python"])
def connect(request, shared_daemon):
    """Connects in a new process, and gives its error, or "" if it was served."""
    def run(token_file, host="127.0.0.1", timeout=8, prefix=()):
        address = shared_daemon.tcp_address.replace("127.0.0.1", host)
        command = {"c": ["vnor", "--connect", address, "--timeout", f"{timeout}s", "list"],
                   "python": [sys.executable, "-c", PYTHON_CLIENT, address, str(timeout)]}
        done = subprocess.run([*prefix, *command[request.param]], capture_output=True, text=True,
                              env={**shared_daemon.env, "VNOR_TOKEN_FILE": str(token_file)},
                              timeout=20)
        assert done.returncode == (1 if done.stderr else 0), done
        return done.stderr
    return run


def token_file(folder, contents=TOKEN, mode=0o600):
    path = folder / "given"
    path.write_bytes(contents)
    path.chmod(mode)
    return path


@pytest.mark.parametrize("mode", [0o400, 0o440], ids=oct)
def test_the_group_may_read_a_token_that_was_handed_over(connect, tmp_path, mode):
    assert connect(token_file(tmp_path, mode=mode)) == ""


@pytest.mark.parametrize("mode", [0o640, 0o460, 0o444, 0o602], ids=oct)
def test_a_token_that_is_open_to_others_is_refused(connect, tmp_path, mode):
    assert f"its mode is {mode:o}" in connect(token_file(tmp_path, mode=mode))


@pytest.mark.parametrize("mode, access", [("444", "ro"), ("644", "ro"), ("444", "rw")])
def test_a_containers_secret_may_have_any_mode(connect, tmp_path, mode, access):
    mount = ["mount", "-t", "tmpfs", "secrets", tmp_path]
    script = f"""mount -t tmpfs secrets "$0" && echo {TOKEN.decode()} > "$0/token" &&
                 chmod {mode} "$0/token" && mount -o remount,bind,{access} "$0" && exec "$@" """
    container = [*unshare("--mount", trial=mount), "sh", "-c", script, tmp_path]
    error = connect(tmp_path / "token", prefix=container)
    assert error == "" if access == "ro" else "others can read" in error


@pytest.mark.parametrize("encoding, mark", [
    ("utf-16-le", "\ufeff"), ("utf-16-be", "\ufeff"), ("utf-16-le", ""), ("utf-16-be", ""),
    ("utf-32-le", "\ufeff"), ("utf-32-be", "\ufeff")])
def test_a_token_may_be_saved_as_windows_saves_it(connect, tmp_path, encoding, mark):
    assert connect(token_file(tmp_path, (mark + TEXT).encode(encoding))) == ""


def test_a_wide_file_of_white_space_is_empty(connect, tmp_path):
    assert "it is empty" in connect(token_file(tmp_path, "\r\n".encode("utf-16")))


def test_a_daemon_with_a_utf16_token_also_serves_clients_of_the_first_release(tmp_path):
    saved = TEXT.encode("utf-16")
    with listening(tmp_path, saved, 0o440) as daemon:
        for token in (TOKEN, saved):
            with Peer(daemon.tcp_address, Hello(version=1, token=token)) as peer:
                peer.must(list={})


def test_random_bytes_that_start_like_utf16_are_taken_as_they_are(tmp_path):
    secret = codecs.BOM_UTF16_LE + b"\x01\xd8\x02\xd8random"
    with listening(tmp_path, secret) as daemon:
        daemon.env["VNOR_TOKEN_FILE"] = str(token_file(tmp_path, secret))
        daemon.vnor("--connect", daemon.tcp_address, "list")
        subprocess.run([sys.executable, "-c", PYTHON_CLIENT, daemon.tcp_address, "8"],
                       env=daemon.env, check=True)


def test_a_host_name_is_looked_up(connect, tmp_path):
    assert connect(token_file(tmp_path), "here.invalid", prefix=MOCKED) == ""
    assert "not known" in connect(token_file(tmp_path), "unknown.invalid", prefix=MOCKED)


def test_the_time_out_covers_the_look_up(connect, tmp_path):
    error = connect(token_file(tmp_path), "slow.invalid", timeout=0.1, prefix=MOCKED)
    assert "cannot resolve slow.invalid: no answer in time" in error
