"""vnor exec leaves nothing behind, however it ends."""

import json
import os
import shutil
import signal
import tempfile
from pathlib import Path

import pytest

from chip_rig import background, vnor
from rig import BUILD, wait_until


def processes_naming(folder):
    def names_it(process):
        try:
            return os.fsencode(folder) in (process / "cmdline").read_bytes()
        except OSError:
            return False
    return [process for process in Path("/proc").glob("[0-9]*") if names_it(process)]


@pytest.fixture(autouse=True)
def temporary(monkeypatch):
    with tempfile.TemporaryDirectory(prefix="vnor-test-") as folder:
        monkeypatch.setenv("TMPDIR", folder)
        yield Path(folder)
        assert os.listdir(folder) == [] and processes_naming(folder) == []


def test_the_command_finds_its_chip():
    done = vnor("exec", "--part", "m29f010b", "--clock", "skip", "--",
                "sh", "-c", 'vnor info "$VNOR_CHIP" --json')
    info = json.loads(done.stdout)
    assert (info["name"], info["part"], info["options"]["clock"]) == ("flash", "M29F010B", "skip")
    assert done.stderr == ""


def test_without_a_part_there_is_no_chip(monkeypatch):
    monkeypatch.setenv("VNOR_CHIP", "outer")
    done = vnor("exec", "sh", "-c", 'vnor list --json; echo "${VNOR_CHIP-none}"')
    assert done.stdout == '{"chips": []}\nnone\n'


def test_the_command_gets_its_input_and_its_arguments_untouched():
    done = vnor("exec", "--", "sh", "-c", 'cat; printf "[%s]" "$@"', "sh", "--json", "a b", "$x",
                input="typed")
    assert done.stdout == "typed[--json][a b][$x]"


@pytest.mark.parametrize("command, status", [
    (["sh", "-c", "exit 42"], 42), (["sh", "-c", "kill -KILL $$"], 137),
    (["./no-such-program"], 127), (["/dev/null"], 126)])
def test_the_exit_status_is_a_shells(command, status):
    done = vnor("exec", "--", *command, status=status)
    assert ("cannot run" in done.stderr) == (status in (126, 127))


def test_a_chip_that_cannot_be_made_runs_nothing():
    done = vnor("exec", "--part", "M29F010B", "--width", 16, "--", "echo", "ran", status=1)
    assert done.stdout == "" and "x8 only" in done.stderr


@pytest.mark.parametrize("name", ["TERM", "INT", "HUP", "USR1"])
def test_a_signal_reaches_the_command_while_its_daemon_still_serves(name):
    script = f"trap 'vnor sync; exit 9' {name}; echo up; while :; do sleep 0.01; done"
    with background("exec", "--", "env", "--default-signal", "sh", "-c", script) as process:
        assert process.stdout.readline() == "up\n"
        process.send_signal(getattr(signal, f"SIG{name}"))
        assert process.communicate(timeout=20)[0] == "all chips are on disk\n"
        assert process.returncode == 9


def test_even_sigkill_leaves_no_daemon_and_no_folder(temporary):
    with background("exec", "--part", "M29F010B", "sh", "-c", "echo up; exec sleep 60") as process:
        assert process.stdout.readline() == "up\n"
        assert processes_naming(temporary)
        process.kill()
        process.communicate(timeout=20)  # the command holds the pipes for as long as it lives
    wait_until(lambda: not os.listdir(temporary) and not processes_naming(temporary))


def test_a_temporary_folder_too_deep_for_a_socket_is_passed_over(monkeypatch, tmp_path):
    deep = tmp_path / ("x" * 120)
    deep.mkdir()
    monkeypatch.setenv("TMPDIR", str(deep))
    address = vnor("exec", "sh", "-c", 'vnor sync >&2 && echo "$VNOR_ADDRESS"').stdout.strip()
    assert address and not Path(address).parent.exists()


def test_vnord_is_sought_beside_vnor_and_then_on_the_path(tmp_path):
    def run(program, path, status):
        return vnor("exec", "/bin/true", executable=program, status=status,
                    env={**os.environ, "PATH": str(path), "LD_LIBRARY_PATH": str(BUILD / "lib")})

    alone = shutil.copy(BUILD / "bin/vnor", tmp_path)
    run(BUILD / "bin/vnor", tmp_path, 0)
    run(alone, BUILD / "bin", 0)
    assert "neither beside vnor nor on PATH" in run(alone, tmp_path, 1).stderr
