"""The package installs with pip, offline, and works away from the checkout."""

import os
import shutil
import subprocess
import sys

import pytest

from rig import SOURCE

USERS_TEST = """
import importlib.resources, sys, vnor

def test_installed(vnor_chip):
    assert vnor.__file__.startswith(sys.prefix)
    assert importlib.resources.files("vnor").joinpath("py.typed").is_file()
    vnor_chip.write(0, b"firmware")
    assert vnor_chip.read(0, 8) == b"firmware"
"""


@pytest.fixture
def run(tmp_path):
    env = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    env.update(PIP_NO_INDEX="1", PIP_NO_CACHE_DIR="1", PIP_DISABLE_PIP_VERSION_CHECK="1")
    return lambda *command: subprocess.run(command, cwd=tmp_path, env=env, check=True, timeout=120)


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_package_brings_its_plugin(run, tmp_path, source):
    checkout = tmp_path / "checkout"
    shutil.copytree(SOURCE / "client/python", checkout / "client/python")
    run(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", "venv")
    python = tmp_path / "venv/bin/python"
    if source == "wheel":
        run(python, "-m", "pip", "wheel", "--no-build-isolation", "--no-deps",
            checkout / "client/python")
        [requirement] = tmp_path.glob("vnor-*-py3-none-any.whl")
    else:
        git = ["git", "-C", checkout, "-c", "user.name=test", "-c", "user.email=test@invalid"]
        run(*git, "init", "-q")
        run(*git, "add", ".")
        run(*git, "commit", "-q", "-m", "Add the package")
        requirement = f"git+file://{checkout}#subdirectory=client/python"
    run(python, "-m", "pip", "install", "--no-build-isolation", "--ignore-installed", "--no-deps",
        requirement)
    run(python, "-m", "pip", "install", "vnor")  # Debian's protobuf meets its requirement
    shutil.rmtree(checkout)

    (tmp_path / "test_user.py").write_text(USERS_TEST)
    run(python, "-m", "pytest", "-q", "test_user.py")
