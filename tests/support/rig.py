"""A real daemon in a private folder, and the CLI aimed at it."""

import json
import os
import re
import shutil
import signal
import subprocess
import tempfile
import time
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("VNOR_BUILD_DIR", SOURCE / "build"))


def wait_until(condition, seconds=20):
    """Returns the first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.002)
    return value


class Daemon:
    """vnord with `arguments`. As a context manager it starts, stops and cleans up."""

    def __init__(self, *arguments):
        # Not pytest's tmp_path, which is too long for a socket.
        self.folder = Path(tempfile.mkdtemp(prefix="vnor-test-"))
        self.state = self.folder / "state"
        self.address = str(self.folder / "vnor.sock")
        self.log = self.folder / "vnord.log"
        self.env = {**os.environ, "VNOR_ADDRESS": self.address}
        self.arguments = [str(argument) for argument in arguments]
        self.process = None

    def __enter__(self):
        return self.start()

    def __exit__(self, *exception):
        try:
            if self.process:
                self.stop()
        finally:
            shutil.rmtree(self.folder)

    def command(self):
        return ["vnord", "--state-dir", self.state, "--socket", self.address, *self.arguments]

    def start(self, **popen):
        with self.log.open("w") as log:
            self.process = subprocess.Popen(self.command(), stderr=log, **popen)
        wait_until(lambda: "vnord: ready" in self.log.read_text()
                   or self.process.poll() is not None)
        assert self.process.poll() is None, self.log.read_text()
        return self

    def stop(self, how=signal.SIGTERM):
        process, self.process = self.process, None
        process.send_signal(how)
        try:
            status = process.wait(30)
        finally:
            process.kill()
        assert status == (-how if how == signal.SIGKILL else 0), self.log.read_text()

    def restart(self, how=signal.SIGTERM):
        self.stop(how)
        self.start()

    @property
    def tcp_address(self):
        return re.search(r"listening on (tcp://\S+)", self.log.read_text()).group(1)

    def image(self, name):
        return self.state / "chips" / f"{name}.img"

    def vnor(self, *arguments, status=0, **run):
        """Runs the CLI, and checks its exit status unless `status` is None."""
        run = {"env": self.env, "text": True, "timeout": 120, **run}
        done = subprocess.run(["vnor", *map(str, arguments)], capture_output=True, **run)
        assert status is None or done.returncode == status, (done.stdout, done.stderr)
        return done

    def json(self, *arguments, **run):
        return json.loads(self.vnor("--json", *arguments, **run).stdout)
