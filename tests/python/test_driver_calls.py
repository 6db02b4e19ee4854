"""What a driver in Python needs: severities, ticks, byte offsets, adverse chips and VNOR_BREAK."""

import signal
import subprocess
import sys

import pytest

import vnor


def command(chip, *cycles):
    for address, data in [(0x555, 0xAA), (0x2AA, 0x55), *cycles]:
        chip.bus_write(address, data)


def test_findings_are_errors_unless_milder_ones_are_asked_for(client):
    chip = client.create_scratch(part="M29F800DB", clock="virtual")
    for address, data in (0, 0xFF), (0, 0xA0), (0x55, 0x98):
        chip.bus_write(address, data)
    assert [finding.severity for finding in chip.findings()] == ["error"]
    assert [each.severity for each in chip.findings(mildest="note")] == ["note", "error", "warning"]
    with pytest.raises(vnor.InvalidError):
        chip.findings(mildest="notes")


@pytest.mark.parametrize("width", [8, 16])
def test_accesses_at_byte_offsets(client, width):
    chip = client.create_scratch(part="M29F800DB", clock="virtual", width=width)
    data = bytes(range(1, 17))
    chip.load(0, data)
    for size in 1, 2, 4, 8:
        for offset in range(3):
            assert chip.bus_read_at(offset, size).to_bytes(size, "little") == data[offset:][:size]
    chip.set_tracing(True)
    chip.bus_write_at(1, 4, 0x04030201)
    written = [(event.address, event.data) for event in chip.trace() if event.kind == "write"]
    assert written == ([(0, 0x0101), (1, 0x0302), (2, 0x0404)] if width == 16 else
                       [(1, 1), (2, 2), (3, 3), (4, 4)])


def test_a_driver_polls_through_a_slow_erase_and_sees_its_time(client):
    chip = client.create_scratch(part="M29F800DB", clock="skip", adverse=True)
    command(chip, (0x555, 0x80))
    command(chip, (0, 0x30))
    seconds_seen = set()
    while not chip.bus_run([vnor.Step.read(0)] * 16)[-1].data & vnor.DQ7:
        seconds_seen.add(chip.ticks(10**9))
    assert seconds_seen == set(range(6))
    assert chip.findings(mildest="note") == []


DRIVER = """import vnor
chip = vnor.connect().create_scratch(part="M29F800DB")
chip.bus_write(0, 0xFF)
chip.bus_write(0, 0xA0)  # the mistake
print("went on")
"""


def run_driver(daemon, tmp_path, *options, text=DRIVER, commands=""):
    (tmp_path / "test_it.py").write_text(text)
    return subprocess.run(["sh", "-c", 'ulimit -c 0; exec "$@"', "sh", sys.executable, *options,
                           "test_it.py"], cwd=tmp_path, input=commands, text=True, timeout=60,
                          env={**daemon.env, "VNOR_BREAK": "error"}, capture_output=True)


def test_vnor_break_aborts_with_the_line(daemon, tmp_path):
    done = run_driver(daemon, tmp_path)
    assert done.returncode == -signal.SIGABRT and done.stdout == ""
    assert "# the mistake" in done.stderr and "VNOR_BREAK: foreign-command" in done.stderr


def test_vnor_break_stops_in_pdb(daemon, tmp_path):
    done = run_driver(daemon, tmp_path, "-m", "pdb", commands="continue\nwhere\ncontinue\nquit\n")
    assert done.returncode == 0
    assert done.stdout.index("# the mistake") < done.stdout.index("went on")


def test_pytest_fails_only_the_test_and_can_be_strict(daemon, tmp_path):
    done = run_driver(daemon, tmp_path, "-m", "pytest", "-p", "vnor.pytest_plugin", "--vnor-strict",
                      text="import pytest\n"
                      "def test_breaks(vnor_chip): vnor_chip.bus_write(0, 0xA0)\n"
                      "def test_warns(vnor_chip): vnor_chip.bus_write(0x55, 0x98)\n"
                      "@pytest.mark.vnor_check(strict=False)\n"
                      "def test_lenient(vnor_chip): vnor_chip.bus_write(0x55, 0x98)\n")
    assert "2 failed, 1 passed" in done.stdout
    assert "VNOR_BREAK: foreign-command" in done.stdout and "left-in-mode" in done.stdout
