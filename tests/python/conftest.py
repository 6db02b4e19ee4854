import os
import subprocess
import sys
import textwrap

import pytest

import vnor


@pytest.fixture
def client(daemon):
    with vnor.connect(daemon.address) as connected:
        yield connected


@pytest.fixture
def other(daemon):
    """A second client of the same daemon."""
    with vnor.connect(daemon.address) as connected:
        yield connected


@pytest.fixture
def chip(client):
    return client.create("boot", part="M29F800DB", clock="skip")


@pytest.fixture
def run(tmp_path):
    """Runs pytest on a test file with `source`, and gives its output."""
    def run_pytest(source, *arguments, status=0, ini="", first=(), **variables):
        (tmp_path / "pytest.ini").write_text(f"[pytest]\n{ini}\n")
        (tmp_path / "test_user.py").write_text(
            "import os, subprocess, pytest, vnor\n" + textwrap.dedent(source))
        done = subprocess.run(
            [sys.executable, "-m", "pytest", *first, "-p", "vnor.pytest_plugin", "--strict-markers",
             "-W", "error", *arguments], cwd=tmp_path, env={**os.environ, **variables},
            capture_output=True, text=True, timeout=120)
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout + done.stderr
    return run_pytest
