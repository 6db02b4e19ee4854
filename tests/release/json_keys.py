"""Runs every command of the CLI with --json, and lists the keys that it prints, with their types.

`python3 json_keys.py` writes the baseline. It needs the release's programs first on PATH, and
tests/support on PYTHONPATH.
"""

import json
import re
import shlex
import subprocess
import tempfile
from pathlib import Path

from rig import Daemon, wait_until

BASELINE = Path(__file__).with_name("json-keys-1.0.0.txt")
FILES = {
    "data.bin": "firmware",
    "mistake.bus": "write 0 12\nread 0\n",
    "failing.bus": "read 0 0000\n",
}
# They run in this order, with the exit status that each must have.
STEPS = [
    (0, "--version"),
    (0, "parts"),
    (0, "parts M29DW323DB"),
    (0, "complete -- cre"),
    (0, "create boot --part M29F800DB --clock skip"),
    (0, "create dual --part M29DW323DB --clock skip --id 20:1234"),
    (0, "create bios --part M29F010B --clock real --speed 10"),
    (0, "sweep boot --run 'vnor erase $VNOR_CHIP --block 4' --check true --at after"),
    (1, "sweep boot --run 'vnor erase $VNOR_CHIP --block 4' --check false --only 1:after"),
    (1, "script --chip boot failing.bus"),
    (0, "identify boot"),
    (0, "identify bios"),
    (0, "write boot data.bin"),
    (0, "program boot data.bin --offset 16"),
    (0, "program dual data.bin --extended"),
    (0, "load boot data.bin --offset 32"),
    (0, "verify boot data.bin"),
    (1, "verify boot data.bin --offset 2"),
    (0, "read boot --length 4"),
    (0, "read boot -o dump.bin"),
    (0, "erase boot --block 4"),
    (0, "erase boot --all"),
    (0, "protect boot --block 0"),
    (0, "protect dual --extended"),
    (0, "unprotect boot --all"),
    (0, "pin boot RP high"),
    (0, "power boot cycle"),
    (0, "trace boot --start"),
    (0, "script --chip boot mistake.bus"),
    (0, "erase boot --block 5"),
    (0, "trace boot --stop"),
    (0, "trace boot --dump"),
    (0, "trace boot -- vnor identify boot"),
    (1, "check boot"),
    (0, "endure boot --block 4 --cycles 100"),
    (0, "endure boot --status"),
    (0, "wear boot"),
    (0, "wear bios --html wear.html"),
    (0, "age boot --erases 10 --block 4 --years 1"),
    (0, "fault add boot stuck-1 --offset 0 --bit 3"),
    (0, "fault add boot erase --block 6"),
    (0, "endure boot --block 6 --until-failure"),
    (0, "fault list boot"),
    (0, "fault clear boot 1"),
    (0, "fault clear boot"),
    (0, "snapshot boot first"),
    (0, "snapshot save boot second"),
    (0, "snapshot list boot"),
    (0, "snapshot export boot first -o first.vnor"),
    (0, "snapshot export boot -o now.vnor"),
    (0, "snapshot import imported first.vnor"),
    (0, "snapshot delete boot second"),
    (0, "restore boot first"),
    (0, "clone boot copy"),
    (0, "delete copy"),
    (0, "cut boot --time 100d"),
    (0, "cut boot --disarm"),
    (0, "cut boot --op 9"),
    (0, "sync"),
    (1, "info missing"),
    (2, "erase"),
    (127, "exec -- ./missing"),
]


def keys_of(value, path=""):
    """Yields such lines as ".blocks[].erases: int", for a value and all that it holds."""
    yield f"{path or '.'}: {'null' if value is None else type(value).__name__}"
    if isinstance(value, dict):
        for key, item in value.items():
            yield from keys_of(item, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            yield from keys_of(item, f"{path}[]")


def _outputs(daemon, folder):
    """Yields each command line, and the JSON lines that it printed."""
    def run(status, command):
        done = daemon.vnor("--json", *shlex.split(command), status=status, cwd=folder)
        return command, done.stdout

    def start(command):
        return subprocess.Popen(["vnor", "--json", *command.split()], env=daemon.env, text=True,
                                stdout=subprocess.PIPE, stderr=subprocess.PIPE)

    for status, command in STEPS:
        yield run(status, command)
    with start("watch boot --count 1 --duration 60") as watch:
        wait_until(lambda: "Ctrl-C" in watch.stderr.readline())
        daemon.vnor("erase", "boot", "--block", 4)
        yield "watch boot", watch.stdout.read()
    with start("serprog bios") as serprog:
        try:
            yield "serprog bios", serprog.stdout.readline()
            yield run(0, "info bios")  # the bridge is its peer
            yield run(0, "info boot")
            yield run(0, "list")
        finally:
            serprog.terminate()


def collect():
    """Returns the set of such lines as "wear boot => .blocks[].erases: int"."""
    with Daemon() as daemon, tempfile.TemporaryDirectory() as folder:
        for name, text in FILES.items():
            Path(folder, name).write_text(text)
        return {f"{command} => {key}" for command, output in _outputs(daemon, folder)
                for line in output.splitlines() for key in keys_of(json.loads(line))}


def write_baseline():
    lines = sorted(collect())
    overview = subprocess.check_output(["vnor", "--help"], text=True).split("Options of every")[0]
    commands = re.findall(r"^  ([a-z]+(?: [a-z]+)?)  ", overview, re.M)
    left_out = [command for command in commands
                if not any(line.startswith(f"{command} ") for line in lines)]
    assert left_out == ["help"], f"only help has no JSON, but the steps leave out {left_out}"
    BASELINE.write_text("".join(f"{line}\n" for line in lines))


if __name__ == "__main__":
    write_baseline()
