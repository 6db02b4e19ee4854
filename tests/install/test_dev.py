"""The script `dev`, with mocks for the package manager and the build."""

import os
import shutil
import subprocess

import pytest

from rig import SOURCE

MOCKS = {
    "dpkg-query": 'for last; do :; done; case " $MISSING " in *" $last "*) exit 1; esac; '
                  "printf installed",
    "sudo": 'exec "$@"',
    "apt-get": 'echo "apt-get $*" >> "$CALLS"; '
               'case " $* " in *" install "*) echo "apt speaks"; [ "$FAILING" != apt ]; esac',
    "dpkg-deb": ":",
    "uname": "echo x86_64",
    "cmake": 'echo "cmake $*" >> "$CALLS"; echo "cmake $1 speaks"; [ "$FAILING" != "$1" ]',
    "ctest": 'echo "ctest $*" >> "$CALLS"; exit 8',
}


@pytest.fixture
def dev(tmp_path):
    """Runs a copy of the script, and gives its result and the calls that it made."""
    for name, text in MOCKS.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{text}\n")
        (tmp_path / name).chmod(0o755)
    script, calls = shutil.copy(SOURCE / "dev", tmp_path), tmp_path / "calls"
    calls.touch()

    def run(*arguments, missing="", failing=""):
        env = {"PATH": f"{tmp_path}:{os.defpath}", "MISSING": missing, "CALLS": calls,
               "FAILING": failing}
        done = subprocess.run([script, *arguments], env=env, capture_output=True, text=True)
        return done, calls.read_text().splitlines()
    return run


def test_it_installs_what_the_command_lacks_and_says_so(dev):
    done, calls = dev("build", missing="cmake libelf-dev flashrom")
    assert done.returncode == 0 and "installing missing packages: cmake libelf-dev\n" in done.stderr
    assert calls[:2] == ["apt-get -qq update",
                         "apt-get -qq install --no-install-recommends cmake libelf-dev"]


def test_it_leaves_a_complete_system_alone_and_passes_on_a_failure(dev):
    done, calls = dev("test", "-DVNOR_WERROR=ON", "-R", "store")
    assert done.returncode == 8
    assert [call.split()[0] for call in calls] == ["cmake", "cmake", "ctest"]
    assert calls[0].endswith("-DVNOR_TESTS=ON -DVNOR_WERROR=ON") and calls[2].endswith("-R store")


@pytest.fixture
def demo(dev, tmp_path):
    """Runs `dev demo`, with a mock that tells the story."""
    story = tmp_path / "client/examples/demo.sh"
    story.parent.mkdir(parents=True)
    story.write_text("#!/bin/sh\necho story\n")
    story.chmod(0o755)
    return lambda **options: dev("demo", missing="cmake", **options)[0]


def test_the_demo_says_that_it_builds_and_then_shows_only_its_story(demo):
    done = demo()
    assert (done.returncode, done.stdout) == (0, "story\n")
    assert done.stderr.splitlines() == ["dev: installing missing packages: cmake",
                                        "dev: building vnord and vnor into build/bin"]


@pytest.mark.parametrize("failing", ["apt", "--log-level=WARNING", "--build"])
def test_the_demo_shows_the_output_of_a_step_that_fails(demo, failing):
    done = demo(failing=failing)
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.endswith(f"{failing} speaks\n")


def test_the_32_bit_packages_are_fetched_apart_from_the_system_and_never_installed(dev, tmp_path):
    update, install = [call for call in dev("test32")[1] if call.startswith("apt-get")]
    for call in update, install:
        assert "Architecture=i386" in call and f"Dir::State={tmp_path}/build-i386/" in call
        assert f"Dir::State::status={tmp_path}/build-i386/" in call
    assert " install --download-only " in install


@pytest.mark.parametrize("arguments, status, cause", [
    ([], 2, "Usage"), (["tset"], 2, "Usage"), (["demo", "/no/such.bin"], 1, "/no/such.bin"),
    (["package", "--chekc"], 2, "--chekc"),
    (["fuzz", "nothing"], 2, "no fuzzer 'nothing'"), (["fuzz", "--seconds"], 2, "whole number")])
def test_wrong_arguments_stop_it_before_any_work(dev, arguments, status, cause):
    done, calls = dev(*arguments, missing="cmake")
    assert (done.returncode, calls) == (status, []) and cause in done.stderr
