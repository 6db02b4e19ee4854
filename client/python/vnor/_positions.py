"""Parses positions such as "one-bit", which say where to cut an operation, and the ids of cuts."""

import re
from dataclasses import dataclass, replace
from typing import cast, get_args

from ._errors import InvalidError
from ._records import Cut, CutKind, Tear

DEFAULT_POSITIONS = ("before", "inside", "after")

_FRACTION = r"0|1|1\.0|0?\.[0-9]+"
_TEAR = rf"({'|'.join(get_args(Tear))})(?:@({_FRACTION}))?"


def parse_position(text: str) -> Cut:
    """Returns a cut without an operation. "inside" has the fraction 0, as the planner takes it."""
    if text in DEFAULT_POSITIONS:
        return Cut(cast(CutKind, text), 0, 0, 0)
    if re.fullmatch(_FRACTION, text):
        return Cut("inside", 0, float(text), 0)
    if match := re.fullmatch(_TEAR, text):
        return Cut("inside", 0, float(match[2] or 0.5), 0, cast(Tear, match[1]))
    raise InvalidError(f"{text!r} is not before, inside, after, a fraction such as 0.5, or a tear "
                       f"such as rising@0.99; the tears are {', '.join(get_args(Tear))}")


def plain_millionths(text: str) -> int | None:
    """Returns the fraction of a position that has no named tear, rounded as the daemon does."""
    cut = parse_position(text)
    if text in DEFAULT_POSITIONS or cut.tear != "by-time":
        return None
    return int(cut.fraction * 2_000_000 + 1) // 2


@dataclass(frozen=True)
class CutId:
    """A cut, written as "12:before", "12:0.5", "12:one-bit", "7:rising@0.99" or "none"."""

    operation: int  # 0 for "none", which comes after all operations
    at: str

    def __str__(self) -> str:
        return f"{self.operation}:{self.at}" if self.operation else self.at

    @classmethod
    def parse(cls, text: str) -> "CutId":
        if text == "none":
            return cls(0, text)
        match = re.fullmatch(rf"([1-9][0-9]*):(before|after|{_FRACTION}|{_TEAR})", text)
        if not match:
            raise InvalidError(f"{text!r} is no cut point, such as 12:before, 12:0.5, 12:one-bit, "
                               "7:rising@0.99, 12:after or none")
        return cls(int(match[1]), match[2])

    def cut(self, seed: int) -> Cut:
        if not self.operation:
            return Cut("none", 0, 0, 0)
        cut = replace(parse_position(self.at), operation=self.operation)
        # Only a named tear uses the seed, and a daemon of release 1.0.0 refuses a cut with one.
        return cut if cut.tear == "by-time" else replace(cut, seed=seed)
