"""Runs a private daemon for the length of a test run."""

import contextlib
import subprocess
from typing import Iterator

from ._errors import ConnectionError

# The shell exits at a newline or at the end of its input, so the daemon ends even if we are killed.
_COMMAND = ["vnor", "exec", "--", "sh", "-c", 'echo "$VNOR_ADDRESS"; read -r line']


@contextlib.contextmanager
def private_daemon() -> Iterator[str]:
    """Runs a daemon in a temporary folder during a `with` block, and yields its address.

    Raises ConnectionError if `vnor` is not on PATH, or if the daemon does not start.
    """
    try:
        # A session of its own keeps Ctrl-C from ending the daemon before its clients.
        process = subprocess.Popen(_COMMAND, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                   text=True, start_new_session=True)
    except OSError as error:
        raise ConnectionError(f"cannot run 'vnor' to start a daemon: {error.strerror} "
                              "(install vnor, or put its programs on PATH)") from None
    assert process.stdout
    try:
        address = process.stdout.readline().rstrip("\n")
        if not address:
            raise ConnectionError("'vnor exec' started no daemon, and said why on standard error")
        yield address
    finally:
        process.communicate("\n")
