"""The datasheets' behaviour as bus scripts, through the real daemon."""

from pathlib import Path

SCRIPTS = sorted(Path(__file__).parent.glob("*.bus"))


def test_every_case_passes(either_path):
    cases = sum(line.startswith("case ") for script in SCRIPTS
                for line in script.read_text().splitlines())
    assert cases >= 220
    assert either_path.vnor("script", *SCRIPTS).stdout == f"{cases} passed, 0 failed\n"
