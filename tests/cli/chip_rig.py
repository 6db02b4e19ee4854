"""Helpers for tests that drive a chip through the CLI."""

import contextlib
import json
import random
import subprocess

BLOCK_4 = 0x10000  # of M29F800DB; this block and those after it hold 64 KiB
UNLOCK = "write 555 AA 2AA 55"


def vnor(*arguments, status=0, **run):
    """Runs the CLI with no daemon."""
    done = subprocess.run(["vnor", *map(str, arguments)], capture_output=True,
                          **{"text": True, "timeout": 120, **run})
    assert done.returncode == status, (done.stdout, done.stderr)
    return done


def noise(size, seed=1):
    return random.Random(seed).randbytes(size)


@contextlib.contextmanager
def background(*arguments, **popen):
    popen = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **popen}
    with subprocess.Popen(["vnor", *map(str, arguments)], **popen) as process:
        try:
            yield process
        finally:
            process.kill()


class Chip:
    """Creates a chip, unless `part` is None. Calling it runs `vnor COMMAND NAME ARGUMENTS`."""

    def __init__(self, daemon, *options, name="boot", part="M29F800DB", clock="virtual"):
        self.daemon, self.name = daemon, name
        if part:
            daemon.vnor("create", name, "--part", part, "--clock", clock, *options)

    def __call__(self, command, *arguments, **run):
        return self.daemon.vnor(*command.split(), self.name, *arguments, **run)

    def json(self, command, *arguments, **run):
        return json.loads(self(command, "--json", *arguments, **run).stdout)

    def put(self, command, offset, data, **run):
        """Hands bytes to write, program, load or verify."""
        path = self.daemon.folder / f"{self.name}-{offset}.bin"
        path.write_bytes(data)
        return self(command, path, "--offset", offset, **run)

    def read(self, offset, length, *options):
        return self("read", "--offset", offset, "--length", length, *options, text=False).stdout

    def cells(self):
        return self.daemon.image(self.name).read_bytes()

    def blocks(self, key):
        return [block[key] for block in self.json("wear")["blocks"]]

    def those(self, key):
        """Returns the numbers of the blocks for which `key` ("protected", "erases"...) is set."""
        return [index for index, value in enumerate(self.blocks(key)) if value]

    def bus(self, *statements):
        return self.daemon.vnor("script", "--chip", self.name, "-", input="\n".join(statements))

    def start(self, command, *arguments):
        return background(command, self.name, *arguments, env=self.daemon.env)

    @contextlib.contextmanager
    def follow(self, command, *arguments):
        """Starts a trace or a watch, and yields its process once it is listening."""
        with self.start(command, *arguments) as process:
            assert "Ctrl-C stops" in process.stderr.readline()
            yield process
