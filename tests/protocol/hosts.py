"""Runs programs as on other hosts: in a container, on an old kernel, or with a slow resolver."""

import os
import subprocess

import pytest

from rig import BUILD

# Put before a command, these words load host_mocks.c into it.
MOCKED = ["env", f"LD_PRELOAD={BUILD}/tests/protocol/libhost_mocks.so",
          f"ASAN_OPTIONS={os.environ.get('ASAN_OPTIONS', '')}:verify_asan_link_order=0"]


def unshare(*options, trial=("true",)):
    """Gives the words that run a command in new namespaces, or skips the test."""
    words = ["unshare", "--map-root-user", *options]
    if subprocess.run([*words, *trial], capture_output=True).returncode:
        pytest.skip("this host does not let users make namespaces")
    return words


def kernel_is_at_least(major, minor):
    return [int(part) for part in os.uname().release.split("-")[0].split(".")[:2]] >= [major, minor]
