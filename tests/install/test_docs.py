"""Runs the commands in the docs.

The ```sh blocks of a page are one `bash -eu` script. It runs in an empty folder, with a private
daemon and with the settings that docs/service.md gives to a user. It sees only the installed files,
and not the checkout or the build. A ```python or ```c block that starts with a file name, as in
`# test_boot.py`, is saved there first.
"""

import contextlib
import os
import re
import signal
import subprocess
import textwrap

import pytest

from rig import BUILD, SOURCE

PAGES = sorted([*SOURCE.glob("README.md"), *SOURCE.glob("docs/*.md")])


def blocks(page, language):
    found = re.findall(rf"^( *)```{language}\n(.*?)^\1```$", page.read_text(), re.M | re.S)
    return [textwrap.dedent(text) for _, text in found]


def follow(page, settings, daemon, tmp_path):
    scratch, script, log = tmp_path / "scratch", tmp_path / "page.sh", tmp_path / "log"
    scratch.mkdir()
    for text in blocks(page, "python") + blocks(page, "c"):
        if name := re.match(r"(?:#|/\*) (\w+\.(?:py|c))(?: \*/)?\n", text):
            (scratch / name[1]).write_text(text)
    script.write_text("".join(blocks(page, "sh")))
    env = {**settings, "HOME": str(tmp_path), "VNOR_ADDRESS": daemon.address,
           "XDG_RUNTIME_DIR": str(daemon.folder), "PYTHONDONTWRITEBYTECODE": "1"}

    with log.open("w") as output:
        shell = subprocess.Popen(["bash", "-eux", script], cwd=scratch, env=env, stdout=output,
                                 stderr=output, stdin=subprocess.DEVNULL, start_new_session=True)
    with contextlib.suppress(subprocess.TimeoutExpired):
        shell.wait(120)
    with contextlib.suppress(ProcessLookupError):
        os.killpg(shell.pid, signal.SIGKILL)  # and whatever the page left running
    assert shell.wait() == 0, log.read_text(errors="replace")[-4000:]


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "sh")],
                         ids=lambda page: page.name)
def test_the_commands_of_a_page_work(page, daemon, installed_env, libdir, tmp_path):
    settings = {name: installed_env[name] for name in ("PATH", "PKG_CONFIG_PATH", "PYTHONPATH")}
    # A build for /usr relies on the loader's own folders, but is installed elsewhere here.
    if "rpath" not in (libdir / "pkgconfig/vnor.pc").read_text():
        settings["LD_LIBRARY_PATH"] = str(libdir)
    follow(page, settings, daemon, tmp_path)


@pytest.mark.parametrize("name", ["chips.md", "parts.md", "scripts.md"])
def test_a_page_works_on_a_build_that_is_not_installed(name, daemon, tmp_path):
    settings = {"PATH": f"{BUILD}/bin:/usr/bin:/bin", "PKG_CONFIG_PATH": f"{BUILD}/lib/pkgconfig"}
    follow(SOURCE / "docs" / name, settings, daemon, tmp_path)


def test_the_readmes_first_example_prints_what_it_shows(daemon):
    example, = (text for text in blocks(SOURCE / "README.md", "console") if "vnor create" in text)
    for step in re.split(r"^\$ ", example, flags=re.M)[1:]:
        command, shown = step.split("\n", 1)
        done = subprocess.run(command, shell=True, env=daemon.env, stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT, text=True)
        assert done.stdout == shown


def test_no_two_pages_create_the_same_chip():
    """A reader follows all pages on one daemon."""
    names = [name for page in PAGES
             for name in re.findall(r"vnor create (\w+)",
                                    "".join(blocks(page, "sh") + blocks(page, "console")))]
    assert {name for name in names if names.count(name) > 1} == set()
