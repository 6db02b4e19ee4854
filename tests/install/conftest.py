import os
import subprocess
import tempfile
from pathlib import Path

import pytest

from rig import BUILD


@pytest.fixture(scope="session")
def prefix():
    """Where the build is installed, by a relative --prefix that it was not configured for."""
    with tempfile.TemporaryDirectory(prefix="vnor-prefix-") as folder:
        subprocess.run(["cmake", "--install", BUILD, "--prefix", "installed"], cwd=folder,
                       check=True, stdout=subprocess.DEVNULL)
        yield Path(folder, "installed")


@pytest.fixture(scope="session")
def libdir(prefix):
    [library] = prefix.rglob("libvnor.so")
    return library.parent


@pytest.fixture
def installed_env(prefix, libdir):
    """The environment of a user who has the prefix, and neither the checkout nor the build."""
    return {**os.environ, "PATH": f"{prefix}/bin:/usr/bin:/bin:/usr/sbin",
            "PKG_CONFIG_PATH": f"{libdir}/pkgconfig", "CMAKE_PREFIX_PATH": str(prefix),
            "PYTHONPATH": f"{prefix}/lib/python3/dist-packages"}
