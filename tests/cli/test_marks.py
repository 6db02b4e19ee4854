"""vnor mark and marks."""

import pytest


def test_marks_are_printed_in_order_until_they_are_cleared(chip):
    assert chip("marks").stdout == ""
    chip("mark", "file 12 synced")
    assert chip.json("mark", "--", "-é" * 341) == {"name": "boot", "mark": "-é" * 341}
    assert chip("marks").stdout.splitlines() == ["file 12 synced", "-é" * 341]
    assert chip.json("marks", "--clear")["marks"] == ["file 12 synced", "-é" * 341]
    assert chip.json("marks") == {"name": "boot", "marks": []}


def test_control_characters_are_escaped(chip):
    assert "\x1b" not in chip("mark", "a\x1b[2J\tb").stdout
    assert chip("marks").stdout == "a\\x1b[2J\\x09b\n"
    assert chip.json("marks")["marks"] == ["a\x1b[2J\tb"]


@pytest.mark.parametrize("text, status", [
    ("", "invalid"), ("a\nb", "invalid"), ("\udcff", "invalid"), ("x" * 1025, "limit")],
    ids=["empty", "two lines", "not UTF-8", "long"])
def test_a_bad_mark_is_refused(chip, text, status):
    assert chip.json("mark", text, status=1)["error"]["status"] == status
    assert chip("marks").stdout == ""
