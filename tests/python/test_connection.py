"""Finding a daemon, and what happens when it is wrong, slow or gone."""

import contextlib
import signal
import socket
import threading

import pytest

import vnor
from rig import Daemon
from vnor import _address, _wire


@pytest.fixture
def defaults(daemon, monkeypatch):
    """Moves both default sockets into the daemon's folder, and gives the user's."""
    monkeypatch.delenv("VNOR_ADDRESS", raising=False)
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(daemon.folder))
    monkeypatch.setattr(_address, "SYSTEM_SOCKET", str(daemon.folder / "system.sock"))
    (daemon.folder / "vnor").mkdir(0o700)
    return daemon.folder / "vnor/vnor.sock"


def reached():
    with vnor.connect() as client:
        return client.address


def test_the_default_is_the_variable_then_the_users_socket_then_the_systems(
        daemon, defaults, monkeypatch):
    with pytest.raises(vnor.ConnectionError, match="no daemon at .*vnor.sock or .*system.sock"):
        reached()
    (daemon.folder / "system.sock").symlink_to(daemon.address)
    with socket.socket(socket.AF_UNIX) as left_behind:
        left_behind.bind(str(defaults))
    assert reached() == _address.SYSTEM_SOCKET
    defaults.unlink()
    defaults.symlink_to(daemon.address)
    assert reached() == str(defaults)
    monkeypatch.setenv("VNOR_ADDRESS", daemon.address)
    assert reached() == daemon.address


def test_a_socket_that_others_could_have_planted_is_refused(daemon, defaults):
    defaults.symlink_to(daemon.address)
    defaults.parent.chmod(0o777)
    with pytest.raises(vnor.DeniedError, match="only you"):
        reached()


@pytest.mark.parametrize("address", ["tcp://127.0.0.1", "tcp://127.0.0.1:65536", "tcp://:1",
                                     "/" + "x" * 107])
def test_a_malformed_address_is_refused(address):
    with pytest.raises(vnor.InvalidError):
        vnor.connect(address)


def write_token(path, text=b"sesame-sesame-sesame\n", mode=0o600):
    path.write_bytes(text)
    path.chmod(mode)
    return path


def has_ipv6():
    with contextlib.suppress(OSError), socket.create_server(("::1", 0), family=socket.AF_INET6):
        return True
    return False


@pytest.mark.parametrize("host", ["127.0.0.1", pytest.param(
    "[::1]", marks=pytest.mark.skipif(not has_ipv6(), reason="this host has no IPv6"))])
def test_tcp_serves_those_with_the_token(host, tmp_path, monkeypatch):
    token = write_token(tmp_path / "token")
    with Daemon("--listen", f"{host}:0", "--token-file", token) as daemon:
        monkeypatch.delenv("VNOR_TOKEN_FILE", raising=False)
        with pytest.raises(vnor.DeniedError, match="VNOR_TOKEN_FILE"):
            vnor.connect(daemon.tcp_address)
        with pytest.raises(vnor.DeniedError):
            vnor.connect(daemon.tcp_address, token_file=write_token(tmp_path / "wrong", b"barley"))

        from_windows = write_token(tmp_path / "saved", b"\xef\xbb\xbfsesame-sesame-sesame\r\n")
        monkeypatch.setenv("VNOR_TOKEN_FILE", str(from_windows))
        with vnor.connect(daemon.tcp_address) as client:
            chip = client.create("far", "M29DW323DB", clock="skip")
            from_windows.unlink()
            with chip.subscribe() as events:
                chip.erase(0)
                assert events.next_event(10).kind == "finished"
            data = bytes(range(256)) * (chip.part.size // 256)
            chip.write(0, data)
            assert chip.read() == data


@pytest.mark.parametrize("text, mode, cause", [
    (b"secret", 0o640, "others can read"), (b" \n", 0o600, "empty"),
    (b"x" * 1025, 0o600, "longer")])
def test_an_unfit_token_file_is_refused(tmp_path, text, mode, cause):
    with socket.create_server(("127.0.0.1", 0)) as ours, pytest.raises(vnor.Error, match=cause):
        vnor.connect(f"tcp://127.0.0.1:{ours.getsockname()[1]}",
                     token_file=write_token(tmp_path / "token", text, mode))


def test_a_dead_daemon_is_an_error_from_then_on(daemon, chip):
    daemon.stop(signal.SIGKILL)
    for _ in range(2):
        with pytest.raises(ConnectionError, match=daemon.address):
            chip.write(0, bytes(1 << 20))


@pytest.mark.parametrize("size", [1, 1 << 20])
def test_a_silent_daemon_times_out(daemon, client, chip, size):
    client.timeout = 0.01
    daemon.process.send_signal(signal.SIGSTOP)
    try:
        with pytest.raises(TimeoutError, match="silent"):
            chip.load(0, bytes(size))
    finally:
        daemon.process.send_signal(signal.SIGCONT)
    with pytest.raises(vnor.ConnectionError, match="connect anew"):
        chip.info()


def test_a_long_operation_reports_progress_and_does_not_time_out(client):
    chip = client.create_scratch(part="M29F800DB")
    reports = []
    client.set_progress(lambda done, total: reports.append((done, total)))
    client.timeout = 0.1
    chip.erase([4, 5])
    assert reports and reports == sorted(reports)
    assert chip.wear().blocks[5].erases == 1


def test_an_interrupted_call_hangs_up(client, other):
    def interrupt(done, total):
        raise KeyboardInterrupt

    chip = client.create("slow", "M29F800DB")
    client.set_progress(interrupt)
    with pytest.raises(KeyboardInterrupt):
        chip.program(0, bytes(chip.part.size))
    with pytest.raises(vnor.ConnectionError, match="KeyboardInterrupt"):
        chip.info()
    assert other.open("slow").read(chip.part.size - 1) == b"\xff"


def test_a_progress_callback_cannot_use_the_client(client):
    client.set_progress(lambda done, total: client.list())
    with pytest.raises(vnor.InvalidError, match="callback"):
        client.create_scratch(part="M29F800DB").erase(4)


# ---- Servers that are not this release's vnord ----

def frame(**fields):
    body = _wire.Reply(**fields).SerializeToString()
    return len(body).to_bytes(4, "little") + body


WELCOME = frame(welcome={"version": 1, "release": "9.0.0", "capabilities": ["list"]})


@contextlib.contextmanager
def server_that_says(folder, *answers):
    def serve():
        with listener.accept()[0] as peer:
            for answer in answers:
                peer.recv(4096)
                peer.sendall(answer)

    path = str(folder / "mock.sock")
    with socket.create_server(path, family=socket.AF_UNIX) as listener:
        thread = threading.Thread(target=serve)
        thread.start()
        yield path
        thread.join()


@pytest.mark.parametrize("answers, kind", [
    ([b"HTTP/1.1 400 Bad Request\r\n"], vnor.ProtocolError),
    ([b"\2\0\0\0\xff\xff"], vnor.ProtocolError),
    ([frame()], vnor.ProtocolError),
    ([WELCOME[:-1]], vnor.ConnectionError),
    ([WELCOME, frame(id=7)], vnor.ProtocolError),
    ([WELCOME, frame(id=1, error={"status": 99, "message": "new"})], vnor.Error),
])
def test_a_wrong_answer_is_an_error(daemon, answers, kind):
    with server_that_says(daemon.folder, *answers) as path, pytest.raises(vnor.Error) as caught:
        with vnor.connect(path) as client:
            client.list()
    assert type(caught.value) is kind


def test_what_a_daemon_does_not_offer_is_not_asked_of_it(daemon):
    with server_that_says(daemon.folder, WELCOME) as path, vnor.connect(path) as client:
        with pytest.raises(vnor.UnsupportedError, match="9.0.0 does not offer 'sync'"):
            client.sync()
