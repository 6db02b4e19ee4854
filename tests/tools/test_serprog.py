"""`vnor serprog`, with flashrom as it comes and byte by byte."""

import contextlib
import os
import shutil
import socket
import subprocess
from pathlib import Path

import pytest

BIOS = Path("/usr/share/seabios/bios.bin")
FLASHROM = shutil.which("flashrom", path=os.environ["PATH"] + ":/usr/sbin")
ACK, NAK = b"\x06", b"\x15"


@contextlib.contextmanager
def bridge(daemon, *options, status=0):
    """Makes the chip `c`, and gives the address of its bridge."""
    daemon.vnor("create", "c", *options)
    with subprocess.Popen(["vnor", "serprog", "c", "--listen", "127.0.0.1:0"], env=daemon.env,
                          stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().split()[-1]
        finally:
            process.terminate()
        assert process.wait(20) == status


def flashrom(address, *arguments, status=0):
    done = subprocess.run([FLASHROM, "-p", f"serprog:ip={address}", *arguments],
                          capture_output=True, text=True, timeout=280)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout


@contextlib.contextmanager
def wire(address):
    """Gives a function that sends bytes, and returns a given number of bytes of the answer."""
    host, port = address.split(":")
    with socket.create_connection((host, int(port)), 20) as link, link.makefile("rb") as answers:
        def ask(commands, size):
            link.sendall(commands)
            return answers.read(size)
        yield ask


def u24(number):
    return number.to_bytes(3, "little")


def writes(*cycles):
    return b"".join(b"\x0c" + u24(address) + bytes([data]) for address, data in cycles)


def test_flashrom_finds_erases_writes_and_verifies_seabios(daemon):
    with bridge(daemon, "--part", "M29F010B", "--id", "20:23", "--speed", 10) as address:
        daemon.vnor("load", "c", "-", input="\0" * (128 << 10))
        output = flashrom(address, "-w", BIOS)
    assert 'Found ST flash chip "M29W010B"' in output and "VERIFIED" in output
    assert daemon.image("c").read_bytes() == BIOS.read_bytes()
    assert [block["erases"] for block in daemon.json("wear", "c")["blocks"]] == [1] * 8


@pytest.mark.parametrize("clock", ["real", "virtual", "skip"])
def test_flashrom_writes_a_region_of_a_lenient_chip(daemon, tmp_path, clock):
    start, size = 0x78000, 0x2000
    wanted = bytearray(512 << 10)
    wanted[start:start + size] = BIOS.read_bytes()[-256:].ljust(size, b"\xff")
    (tmp_path / "image").write_bytes(wanted)
    (tmp_path / "layout").write_text(f"{start:08x}:{start + size - 1:08x} part\n")
    with bridge(daemon, "--part", "M29F400BT", "--width", 8, "--decode", "lenient",
                "--clock", clock) as address:
        daemon.vnor("load", "c", "-", input="\0" * len(wanted))
        assert "VERIFIED" in flashrom(address, "-c", "M29F400BT", "-l", tmp_path / "layout",
                                      "-i", "part", "-w", tmp_path / "image")
    assert daemon.image("c").read_bytes() == wanted


def test_check_explains_why_flashrom_finds_no_exact_chip(daemon):
    with bridge(daemon, "--part", "M29F400BT", "--width", 8) as address:
        assert "No EEPROM/flash device found" in flashrom(address, "-c", "M29F400BT", status=1)
    findings = daemon.vnor("check", "c", status=1).stdout
    assert "2AA" in findings and "AAA" in findings


def test_pipelined_commands_wrap_and_wait(either_path):
    program = writes((0xFE0555, 0xAA), (0xFE02AA, 0x55), (0xFE0555, 0xA0))
    program += b"\x0d" + u24(1) + u24(0xFE0000) + b"\x42"
    delay = b"\x0e" + (1000).to_bytes(4, "little")
    with bridge(either_path, "--part", "M29F010B", "--clock", "virtual") as address:
        with wire(address) as ask:
            assert ask(program + delay + b"\x09" + u24(0), 7) == ACK * 6 + b"\xff"
            assert ask(b"\x0f\x0a" + u24(0xFFFFFF) + u24(2), 4) == ACK * 2 + b"\xff\x42"
    assert 1_000_000 < either_path.json("info", "c")["time_ns"] < 1_001_000


def test_what_cannot_be_done_gets_a_nak_and_the_link_stays_in_step(daemon):
    with bridge(daemon, "--part", "M29F010B") as address, wire(address) as ask:
        assert ask(b"\x13\xff\x12\x08\x12\x09", 4) == NAK * 3 + ACK
        assert ask(b"\x0d" + u24(70_000) + u24(0) + bytes(70_000) + b"\x10", 3) == NAK * 2 + ACK
        assert ask(writes((0, 0xF0)) * 13_108, 13_108) == ACK * 13_107 + NAK
        assert ask(b"\x0b\x01\x06", 6) == ACK + ACK + b"\1\0" + ACK + bytes([17])


def test_a_client_that_leaves_half_way_does_not_trouble_the_next(daemon):
    with bridge(daemon, "--part", "M29F010B") as address:
        with wire(address) as ask:
            ask(b"\x0a" + u24(0) + u24(0xFFFFFF) + b"\x0d\x01", 1)
        daemon.vnor("power", "c", "off")
        with wire(address) as ask:
            assert ask(b"\x09" + u24(0), 2) == ACK + b"\xff"


def test_the_bridge_ends_when_its_chip_is_deleted(daemon):
    with bridge(daemon, "--part", "M29F010B", status=1) as address, wire(address) as ask:
        daemon.vnor("delete", "c")
        assert ask(b"\x09" + u24(0), 2) == b""


def test_only_loopback_and_x8_are_served(daemon):
    daemon.vnor("create", "c", "--part", "M29F800DB")
    assert "loopback" in daemon.vnor("serprog", "c", "--listen", "0.0.0.0:0", status=2).stderr
    daemon.vnor("serprog", "c", "--listen", "127.0.0.1:65536", status=2)
    assert "--width 8" in daemon.vnor("serprog", "c", status=1).stderr
