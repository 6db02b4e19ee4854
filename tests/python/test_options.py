"""Every field of the protocol's Options message can be set and seen, in the CLI and in Python."""

import dataclasses

import pytest

import vnor
from vnor import _wire

FIELDS = list(_wire.Request.DESCRIPTOR.file.message_types_by_name["Options"].fields_by_name)
SIGNATURE = ("id=1F:2345", {"maker": 0x1F, "device": 0x2345})
# For each field: the CLI's option, and the values that it gives. None of them is a default.
EXAMPLES = {
    "width": ("width=8", {"width": 8}),
    "clock": ("clock=skip", {"clock": "skip"}),
    "speed": ("speed=2.5", {"speed": 2.5}),
    "timing": ("timing=random", {"timing": "random"}),
    "grade_ns": ("grade=90", {"grade_ns": 90}),
    "seed": (f"seed={1 << 40}", {"seed": 1 << 40}),
    "endurance": ("endurance=70000", {"endurance": 70000}),
    "decode": ("decode=lenient", {"decode": "lenient"}),
    "maker": SIGNATURE,
    "device": SIGNATURE,
    "adverse": ("adverse", {"adverse": True}),
    "unstable": ("unstable", {"unstable": True}),
    "factory_locked": ("factory-locked", {"factory_locked": True}),
    "silent_overwrite": ("silent-overwrite", {"silent_overwrite": True}),
}


@pytest.mark.parametrize("field", [field for field in FIELDS if field != "part"])
def test_an_option_is_set_and_shown_by_both_clients(daemon, client, field):
    assert field in EXAMPLES, "add it to chip_options.c, Client.create(), vnor.Options and EXAMPLES"
    option, values = EXAMPLES[field]
    part = "M29F010B" if field in ("grade_ns", "silent_overwrite") else "M29DW323DB"
    defaults = dataclasses.asdict(client.create("plain", part).info().options)
    assert defaults[field] != values[field]
    default_text = daemon.vnor("info", "plain").stdout.splitlines()[1:4]

    daemon.vnor("create", "cli", "--part", part, f"--{option}")
    client.create("python", part, **values)
    for name in "cli", "python":
        options = client.open(name).info().options
        assert options == vnor.Options(**defaults | values)
        assert daemon.json("info", name)["options"] == defaults | values
        assert daemon.vnor("info", name).stdout.splitlines()[1:4] != default_text
    daemon.vnor("script", "-", input=f"chip {part} {option}")


def test_info_lists_values_and_then_flags(daemon, client):
    client.create("boot", "M29DW323DB", seed=7, unstable=True, factory_locked=True)
    assert ("seed 7, endurance 100000, exact decoding, unstable, factory-locked\n"
            in daemon.vnor("info", "boot").stdout)
