"""The package's build has Debian's hardening flags.

A whole second build would take too long. So these tests read all of its commands, and build one
library. `./dev package --check` inspects every binary of the real package.
"""

import os
import subprocess

import pytest

from hardening import missing_hardening
from rig import SOURCE


@pytest.fixture(scope="module")
def build(tmp_path_factory):
    folder = tmp_path_factory.mktemp("build")
    subprocess.run(["cmake", "-G", "Ninja", "-S", SOURCE, "-B", folder,
                    "-C", SOURCE / "client/packaging/debian.cmake", "-DCMAKE_BUILD_TYPE=None"],
                   env={**os.environ, "DEB_CFLAGS_APPEND": "-Og -g0"}, check=True)
    return folder


def test_every_command_has_the_flags(build):
    commands = subprocess.check_output(
        ["ninja", "-C", build, "-t", "commands", "vnord", "vnor_cli", "vnor-chip", "vnor-window"],
        text=True).splitlines()
    compiles = [command for command in commands if " -c " in command]
    links = [command for command in commands if " -o bin/" in command or " -o lib/lib" in command]
    assert len(compiles) > 100 and len(links) == 5

    for command in compiles:
        assert "-fstack-protector-strong" in command and "-Werror=format-security" in command
        # libvnor-window defines functions of libc, which the fortified headers would replace.
        is_fortified = command.rfind("-D_FORTIFY_SOURCE=") > command.rfind("-U_FORTIFY_SOURCE")
        assert is_fortified == ("/vnor-window.dir/" not in command), command
    for command in links:
        assert "-Wl,-z,relro" in command and "-Wl,-z,now" in command, command


def test_the_flags_harden_a_library(build):
    subprocess.run(["ninja", "-C", build, "vnor-chip"], check=True)
    assert missing_hardening(build / "lib/libvnor-chip.so") == []
