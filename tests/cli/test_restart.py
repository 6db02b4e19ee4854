"""Acknowledged changes survive a restart of the daemon, and other clients see them."""

import json
import signal
import subprocess

import pytest

from chip_rig import BLOCK_4, Chip, noise, vnor

PARTS = json.loads(vnor("parts", "--json").stdout)["parts"]


@pytest.mark.parametrize("part, width", [
    pytest.param(part, width, id=f"{part['name']}-x{width}")
    for part in PARTS for width in (8, 16) if width <= part["max_width"]])
def test_bytes_erase_counts_and_protection_survive_sigkill(daemon, tmp_path, part, width):
    chip = Chip(daemon, "--width", width, part=part["name"])
    last = part["block_count"] - 1
    firmware = tmp_path / "firmware.bin"
    firmware.write_bytes(noise(part["size"]))
    chip.put("program", 0, bytes(part["size"]))
    chip("erase", "--block", 1)
    chip("erase", "--block", 1)
    chip("write", firmware)
    chip("protect", "--block", f"0,{last}")

    daemon.restart(signal.SIGKILL)
    assert chip("read", text=False).stdout == firmware.read_bytes()
    subprocess.run(["cmp", firmware, daemon.image("boot")], check=True)
    assert chip.blocks("erases") == [1, 2] + [1] * (last - 1)
    assert chip.those("protected") == [0, last]


def test_two_processes_see_each_others_writes(either_chip):
    chip = either_chip
    waiter = f"""until [ "$(vnor read boot --offset {BLOCK_4} --length 4)" = ping ]; do :; done
                 printf pong | vnor write boot - --offset 0"""
    with subprocess.Popen(["sh", "-c", waiter], env=chip.daemon.env) as other:
        try:
            chip.put("write", BLOCK_4, b"ping")
            assert other.wait(30) == 0
        finally:
            other.kill()
    assert chip.read(0, 4) == b"pong"


def test_faults_cuts_and_snapshots_survive_sigkill(chip):
    chip("fault add", "erase", "--block", 6)
    chip("snapshot", "faulty")
    chip("cut", "--op", 2, "--at", 0.25)
    faults = chip.json("fault list")
    assert chip.daemon.json("sync") == {}
    chip.daemon.restart(signal.SIGKILL)
    assert chip.json("fault list") == faults
    assert chip.json("info")["cut"]["fraction"] == 0.25
    assert "faulty" in chip("snapshot list").stdout
