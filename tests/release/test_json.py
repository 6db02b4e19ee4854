"""The CLI's JSON keeps every key of release 1.0.0, with its type."""

import pytest

import json_keys

RELEASED = set(json_keys.BASELINE.read_text().splitlines())


def missing(released, today):
    return sorted(set(released) - set(today))


def test_every_released_key_is_still_printed():
    assert missing(RELEASED, json_keys.collect()) == []


@pytest.mark.parametrize("today, lost", [
    ({"size": 2, "new": 1, "blocks": [{"index": 5, "new": None}]}, []),
    ({"blocks": [{"index": 0}]}, [".size: int"]),
    ({"size": "1", "blocks": [{"index": 0}]}, [".size: int"]),
    ({"size": 1, "blocks": [{"number": 0}]}, [".blocks[].index: int"])])
def test_an_addition_passes_and_a_removal_or_a_change_fails(today, lost):
    released = {"size": 1, "blocks": [{"index": 0}]}
    assert missing(json_keys.keys_of(released), json_keys.keys_of(today)) == lost
