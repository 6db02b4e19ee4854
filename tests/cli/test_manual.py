"""--help, the manual pages, the docs and the completion say the same."""

import functools
import re
import shlex
import subprocess

import pytest

from chip_rig import Chip, vnor
from rig import SOURCE


def options_in(text):
    return set(re.findall(r"(?<![\w-])--[a-z][a-z-]*", text))


def listed_options(help_text):
    return set(re.findall(r"^  (?:-\w, )?(--[a-z-]+)", help_text, re.MULTILINE))


GLOBAL_TITLE = "Options of every command"
OVERVIEW, GLOBAL_HELP = vnor("--help").stdout.split(GLOBAL_TITLE)
COMMANDS = re.findall(r"^  ([a-z]+(?: [a-z]+)?)  ", OVERVIEW, re.MULTILINE)
GLOBAL_OPTIONS = listed_options(GLOBAL_HELP)


@functools.cache
def help_of(command):
    return vnor(*command.split(), "--help").stdout


def manual(name):
    """The parts of a page, by their headings."""
    text = (SOURCE / "docs/man" / name).read_text().replace("\\-", "-")
    parts = re.split(r"^#+ (.*)\n", text, flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2]))


def complete(*words, **run):
    """What bash offers for the last of the words, which come split as bash splits them."""
    script = """source "$0"; COMP_WORDS=(vnor "$@"); COMP_CWORD=$#; _vnor
                printf '%s\\n' "${COMPREPLY[@]}" """
    return subprocess.run(["bash", "-c", script, SOURCE / "client/cli/vnor.bash", *words],
                          capture_output=True, text=True, check=True, **run).stdout.split()


def test_the_manual_and_the_docs_have_just_the_commands_that_there_are():
    assert {"create", "write", "sweep", "fault add"} <= set(COMMANDS)
    headings = [heading for heading in manual("vnor.1.scd") if heading.startswith("vnor ")]
    assert [re.match(r"vnor ([a-z ]*[a-z])", heading)[1] for heading in headings] == COMMANDS
    page = (SOURCE / "docs/cli.md").read_text()
    assert [command for command in COMMANDS if f"`{command}`" not in page] == []


@pytest.mark.parametrize("command", COMMANDS)
def test_help_manual_and_completion_have_the_same_options(command):
    options = listed_options(help_of(command))
    assert GLOBAL_OPTIONS <= options and "--json" in options
    assert set(complete(*command.split(), "--")) == options

    pages = manual("vnor.1.scd")
    text, = (text for heading, text in pages.items()
             if re.fullmatch(f"vnor {command}( [^a-z].*)?", heading))
    text += "".join(pages[shared] for shared in re.findall(r" the \*([A-Z]+ OPTIONS)\*", text))
    entries = "\n".join(line for line in text.splitlines() if line.startswith("*-"))
    assert options_in(entries) == listed_options(help_of(command).split(GLOBAL_TITLE)[0])


def test_the_manual_has_the_global_options():
    assert options_in(manual("vnor.1.scd")["OPTIONS"]) == GLOBAL_OPTIONS


def test_the_manual_has_the_daemons_options():
    usage = subprocess.run(["vnord", "--help"], capture_output=True, text=True, check=True).stdout
    assert options_in(manual("vnord.8.scd")["OPTIONS"]) == options_in(usage.split("Example")[0])


@pytest.mark.parametrize("command", COMMANDS)
def test_every_example_is_good_usage(command):
    assert vnor("help", *command.split()).stdout == help_of(command)
    lines = help_of(command).split("Example:\n")[1].splitlines()
    examples = [re.search(r"\bvnor [^|>&]*", line) for line in lines]
    examples = [shlex.split(example[0], comments=True) for example in examples if example]
    assert any(command in " ".join(words) for words in examples)
    for words in examples:
        vnor("--help", *words[1:])  # which reads the whole line, and runs nothing


def test_help_on_a_family_of_commands_names_them_all():
    assert vnor("help", "fault").stdout == help_of("fault")
    assert all(f"vnor fault {word}" in help_of("fault") for word in ("add", "list", "clear"))


def test_the_docs_explain_every_finding():
    ids = complete("check", "boot", "--ignore", "")
    page = (SOURCE / "docs/findings-and-traces.md").read_text()
    assert "zero-to-one" in ids and [each for each in ids if f"| `{each}` |" not in page] == []


def test_completion_offers_every_command():
    assert set(complete("")) == {command.split()[0] for command in COMMANDS}


@pytest.mark.parametrize("words, offers", [
    (["--json", "unp"], ["unprotect"]),
    (["help", "unp"], ["unprotect"]),
    (["fault", ""], ["add", "list", "clear"]),
    (["fault", "add", "boot", "stuck"], ["stuck-0", "stuck-1"]),
    (["create", "x", "--part", "m29f8"], ["M29F800DT", "M29F800DB", "M29F800FT", "M29F800FB"]),
    (["create", "x", "--clock", "="], ["real", "virtual", "skip"]),
    (["create", "x", "--clock", "=", "s"], ["skip"]),
    (["create", "x", "--id", "20", ":", "23", "--uns"], ["--unstable"]),
    (["pin", "boot", "RP", "v"], ["vid", "vpp"]),
    (["exec", "--", "vnord"], ["vnord"]),
    (["write", "boot", ""], []),
    (["info", ""], []),
])
def test_completion_knows_values(words, offers):
    assert list(dict.fromkeys(complete(*words))) == offers


def test_completion_asks_the_daemon_for_chips_and_snapshots(chip):
    Chip(chip.daemon, name="spare")
    chip("snapshot", "clean")
    assert complete("erase", "", env=chip.daemon.env) == ["boot", "spare"]
    assert complete("--connect", chip.daemon.address, "restore", "boot", "") == ["clean"]
