"""Every command that writes a file keeps the old one until the new one is complete."""

import os
import resource
import stat
import subprocess
from pathlib import Path

import pytest

OLD = b"the earlier contents, longer than the limit on the size of files\n" * 3
# A build with gcov writes files at its exit, which would meet that limit too.
NO_COVERAGE_FILES = {"GCOV_PREFIX": os.devnull, "GCOV_ERROR_FILE": os.devnull}
WRITERS = {
    "read": ["read", "boot", "-o"],
    "export": ["snapshot", "export", "boot", "-o"],
    "wear": ["wear", "boot", "--html"],
    "dump": ["trace", "boot", "--dump", "-o"],
    "trace": ["trace", "boot", "--format", "vcd", "-o", "FILE", "--", "true"],
    "junit": ["sweep", "boot", "--run", "vnor erase $VNOR_CHIP --block 4", "--check", "true",
              "--only", "1:after", "--junit"],
}


@pytest.fixture
def write(chip):
    """Runs one of the commands. With `limit`, no file can grow past so many bytes."""
    chip("trace", "--start")
    chip("identify")
    chip("trace", "--stop")

    def run(path, writer="export", limit=None, status=0, prefix=()):
        words = WRITERS[writer] if "FILE" in WRITERS[writer] else [*WRITERS[writer], "FILE"]
        done = subprocess.run(
            [*prefix, "vnor", *(path if word == "FILE" else word for word in words)],
            env={**chip.daemon.env, **(NO_COVERAGE_FILES if limit else {})},
            capture_output=True, timeout=120,
            preexec_fn=limit and (lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit,) * 2)))
        assert done.returncode == status, done.stderr
        return done
    return run


@pytest.fixture
def exported(chip, write):
    return chip("snapshot export", text=False).stdout


@pytest.fixture
def long_trace(chip, write):
    """What the writer "dump" now writes. Its contents wait in a file, and are copied in pieces."""
    chip("trace", "--start")
    chip("read", "--length", "8K", text=False)
    chip("trace", "--stop")
    trace = chip("trace", "--dump", text=False).stdout
    assert len(trace) > 2 * 65536
    return trace


@pytest.fixture
def old():
    Path("out").write_bytes(OLD)
    return Path("out")


@pytest.fixture
def unprivileged():
    """A prefix for a command, under which the modes of files apply even to root."""
    return ["setpriv", "--bounding-set=-all", "--inh-caps=-all"] if os.geteuid() == 0 else []


@pytest.mark.parametrize("writer", WRITERS)
def test_a_failed_write_keeps_the_old_file_and_makes_no_new_one(write, old, writer):
    for name in "out", "new":
        assert b"File too large" in write(name, writer, limit=100, status=1).stderr
    assert old.read_bytes() == OLD and os.listdir() == ["out"]
    write("out", writer)
    assert old.read_bytes() != OLD and os.listdir() == ["out"]


def test_a_command_that_cannot_be_traced_keeps_the_old_trace(chip, old):
    chip("trace", "-o", "out", "--", "./missing", status=127)
    assert old.read_bytes() == OLD
    chip("trace", "-o", "out", "--", "sh", "-c", "vnor identify boot; exit 3", status=3)
    assert "Auto Select" in old.read_text()


@pytest.mark.parametrize("path, cause", [
    ("missing/out", "No such file"), (".", "Is a directory"), ("loop", "Too many levels")])
def test_a_path_that_cannot_be_written_is_refused_before_the_work(chip, path, cause):
    os.symlink("loop", "loop")
    assert cause in chip("trace", "-o", path, "--", "touch", "ran", status=1).stderr
    assert os.listdir() == ["loop"]


def test_links_are_followed_even_to_a_file_that_is_not_there_yet(write, exported):
    os.mkdir("folder")
    os.symlink("folder/next", "link")
    os.symlink("../out", "folder/next")
    write("link")
    write("link", limit=100, status=1)
    assert Path("link").is_symlink() and Path("folder/next").is_symlink()
    assert Path("out").read_bytes() == exported


@pytest.mark.parametrize("size", [10, 4 << 20])
def test_hard_links_stay_together_and_survive_a_failure(write, exported, size):
    Path("out").write_bytes(b"x" * size)
    os.link("out", "twin")
    write("out", limit=100, status=1)
    assert Path("twin").read_bytes() == b"x" * size
    write("out")
    assert Path("twin").read_bytes() == exported and sorted(os.listdir()) == ["out", "twin"]


def test_a_file_keeps_its_mode_and_owner_and_a_new_one_follows_the_umask(write, old):
    owner = (12345, 54321) if os.geteuid() == 0 else (os.getuid(), os.getgid())
    os.chown(old, *owner)
    old.chmod(0o604)
    write("out")
    write("n" * 255, prefix=["sh", "-c", 'umask 027; exec "$@"', "sh"])
    status = old.stat()
    assert (stat.S_IMODE(status.st_mode), status.st_uid, status.st_gid) == (0o604, *owner)
    assert stat.S_IMODE(os.stat("n" * 255).st_mode) == 0o640


def test_a_file_keeps_its_extended_attributes(write, old, exported):
    try:
        os.setxattr(old, "user.note", b"kept")
    except OSError:
        pytest.skip("the file system has no extended attributes")
    write("out")
    assert old.read_bytes() == exported and os.getxattr(old, "user.note") == b"kept"


def test_a_read_only_file_is_refused(write, old, unprivileged):
    old.chmod(0o444)
    assert b"Permission denied" in write("out", prefix=unprivileged, status=1).stderr
    assert old.read_bytes() == OLD


def test_a_file_in_a_read_only_folder_is_written_in_place(write, old, exported, unprivileged):
    os.chmod(".", 0o555)
    try:
        assert b"Permission denied" in write("new", prefix=unprivileged, status=1).stderr
        write("out", prefix=unprivileged, limit=100, status=1)
        assert old.read_bytes() == OLD
        write("out", prefix=unprivileged)
        assert old.read_bytes() == exported
    finally:
        os.chmod(".", 0o755)


@pytest.mark.parametrize("size", [0, 10, 4 << 20])
def test_large_contents_replace_a_file_or_overwrite_it(write, long_trace, unprivileged, size):
    write("new", "dump")
    Path("out").write_bytes(b"x" * size)
    os.link("out", "twin")
    write("out", "dump", limit=100_000, status=1)
    assert Path("twin").read_bytes() == b"x" * size
    os.chmod(".", 0o555)
    try:
        write("out", "dump", prefix=unprivileged)
    finally:
        os.chmod(".", 0o755)
    assert Path("new").read_bytes() == Path("twin").read_bytes() == long_trace
    assert sorted(os.listdir()) == ["new", "out", "twin"]


def test_a_named_pipe_is_written_to(write, exported):
    os.mkfifo("pipe")
    with open("copy", "wb") as copy, subprocess.Popen(["cat", "pipe"], stdout=copy):
        write("pipe")
    assert Path("pipe").is_fifo() and Path("copy").read_bytes() == exported


def test_dev_stdout_gets_the_data_alone_in_the_file_that_the_caller_opened(chip, write, exported):
    assert write("/dev/stdout").stdout == exported
    with open("out", "w+b") as out:
        subprocess.run(["vnor", *WRITERS["export"], "/dev/stdout"], env=chip.daemon.env, stdout=out,
                       check=True)
        assert out.read() == exported
