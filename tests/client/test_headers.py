"""The public headers are the reference, so everything in them has a comment of its own."""

import re

import pytest

from rig import SOURCE

HEADERS = ["client/include/vnor.h", "client/include/vnor-recording.h",
           "client/include/vnor-mapping.h", "client/include/vnor-window.h",
           "client/include/vnor-firmware.h", "lib/include/vnor-chip.h", "lib/include/vnor-common.h"]


def undocumented(text):
    """Returns the declarations that lack a comment just above them or, for a field, beside them."""
    lines = text.splitlines()
    missing, in_struct = [], False
    for above, line in zip(lines, lines[1:]):
        is_heading = re.match(r"/\* [-=]{4}", above)
        has_comment = re.fullmatch(r"\s*(/\*|\*).*\*/|\s*\*/", above) and not is_heading
        if line.startswith("}"):
            in_struct = False
        elif in_struct:
            if line.endswith(";") and not has_comment:
                missing.append(line.strip())
        elif re.match(r"VNOR_API |typedef (struct|enum) \w+ \{", line):
            in_struct = line.startswith("typedef struct")
            if not has_comment:
                missing.append(line)
    return missing


@pytest.mark.parametrize("header", HEADERS)
def test_every_function_type_and_field_has_a_comment(header):
    text = (SOURCE / header).read_text()
    assert "\nVNOR_API " in text
    assert undocumented(text) == []


def test_a_heading_or_the_comment_of_a_neighbour_does_not_count():
    assert undocumented("""
/* ---- A heading ---- */
VNOR_API void first(void);
/* This is about both. */
VNOR_API void second(void);
VNOR_API void third(void);
/* A struct. */
typedef struct pair {
    int left; /* the left */
    int right;
} pair;
""") == ["VNOR_API void first(void);", "VNOR_API void third(void);", "int right;"]
