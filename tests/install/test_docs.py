"""Runs the commands in the docs.

The ```sh blocks of a page are one `bash -e` script. It runs in an empty folder, with vnor built and
installed, a private daemon at VNOR_ADDRESS and the checkout at VNOR_SOURCE. A ```python block that
starts with a file name, as in `# test_boot.py`, is saved there first.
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


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "sh")],
                         ids=lambda page: page.name)
def test_the_commands_of_a_page_work(page, daemon, installed_env, libdir, tmp_path):
    scratch, script, log = tmp_path / "scratch", tmp_path / "page.sh", tmp_path / "log"
    scratch.mkdir()
    for text in blocks(page, "python"):
        if name := re.match(r"# (\w+\.py)\n", text):
            (scratch / name[1]).write_text(text)
    script.write_text("".join(blocks(page, "sh")))
    env = {**installed_env, "PATH": f"{BUILD}/bin:{installed_env['PATH']}",
           "LD_LIBRARY_PATH": str(libdir), "VNOR_ADDRESS": daemon.address,
           "VNOR_SOURCE": str(SOURCE), "XDG_RUNTIME_DIR": str(daemon.folder),
           "XDG_STATE_HOME": str(tmp_path)}

    with log.open("w") as output:
        shell = subprocess.Popen(["bash", "-ex", script], cwd=scratch, env=env, stdout=output,
                                 stderr=output, stdin=subprocess.DEVNULL, start_new_session=True)
    with contextlib.suppress(subprocess.TimeoutExpired):
        shell.wait(120)
    with contextlib.suppress(ProcessLookupError):
        os.killpg(shell.pid, signal.SIGKILL)  # and whatever the page left running
    assert shell.wait() == 0, log.read_text(errors="replace")[-4000:]


def test_links_lead_to_files():
    links = [(page, target) for page in PAGES
             for target in re.findall(r"\]\(([\w./-]+)(?:#[^)]*)?\)", page.read_text())]
    assert links
    assert [(page.name, target) for page, target in links
            if not (page.parent / target).exists()] == []
