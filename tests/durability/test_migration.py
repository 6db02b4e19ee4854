"""A real daemon is killed at each write and sync of its first start on an older folder."""

import contextlib
import itertools
import shutil
import signal
import sqlite3
import subprocess

import pytest

from faulty_host import FaultyDaemon
from rig import wait_until
from test_samples import assert_holds, unpack


def start_and_kill(daemon, step):
    """Returns whether the daemon died at that step, rather than after it had become ready."""
    with daemon.dying(step), daemon.log.open("w") as log:
        process = subprocess.Popen(daemon.command(), stderr=log)
        try:
            wait_until(lambda: process.poll() or "vnord: ready" in daemon.log.read_text())
        finally:
            process.kill()
        assert process.wait() == -signal.SIGKILL, daemon.log.read_text()
    return "vnord: ready" not in daemon.log.read_text()


def copy_database(source, target):
    target.mkdir(exist_ok=True)
    for path in target.glob("vnor.*"):
        path.unlink()
    for name in "vnor.db", "vnor.db-wal":
        shutil.copy(source / name, target)


def read_database(daemon):
    """Returns the version and the dump of a copy, because opening a database changes it."""
    copy_database(daemon.state, daemon.folder / "copy")
    with contextlib.closing(sqlite3.connect(daemon.folder / "copy" / "vnor.db")) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        return database.execute("PRAGMA user_version").fetchone()[0], list(database.iterdump())


@pytest.mark.parametrize("version", [1, 2])
def test_a_daemon_that_is_killed_leaves_the_database_wholly_old_or_wholly_new(version):
    daemon = FaultyDaemon()
    said = unpack(f"format-{version}.tar.xz", daemon)
    # The overflow file would be merged at some steps and not at others, so it waits until the end.
    overflow = daemon.state / "vnor.overflow"
    entries = overflow.read_bytes() if overflow.exists() else b""
    overflow.unlink(missing_ok=True)
    copy_database(daemon.state, daemon.folder / "original")
    old, files = read_database(daemon), daemon.files()
    with daemon:
        daemon.stop()
        new = read_database(daemon)
        assert (old[0], new[0]) == (version, 3)
        versions = set()
        for step in itertools.count():
            copy_database(daemon.folder / "original", daemon.state)
            if not start_and_kill(daemon, step):
                break
            found = read_database(daemon)
            assert found in (old, new), step
            versions.add(found[0])
            daemon.start().stop(signal.SIGKILL)
            assert read_database(daemon) == new and daemon.files() == files, step
        assert versions == {version, 3}

        # The chips' files have been through every one of those deaths.
        overflow.write_bytes(entries)
        with daemon.start().connect() as client:
            for name in said:
                chip_name, _, snapshot = name.partition("@")
                chip = client.open(chip_name)
                assert_holds(chip.clone(snapshot=snapshot, scratch=True) if snapshot else chip,
                             said[name])
