"""The points at which a test's power can be cut, and the `with` block in which it is cut."""

import random
import re
from dataclasses import dataclass
from typing import Iterator

from ._bus import Step
from ._chip import Chip
from ._errors import InvalidError, StateError

DEFAULT_POSITIONS = ("before", "0.5", "after")


@dataclass(frozen=True)
class Point:
    """A cut, written as "12:before", "12:0.5" or "12:after"."""

    operation: int
    at: str

    def __str__(self) -> str:
        return f"{self.operation}:{self.at}"

    @classmethod
    def parse(cls, text: str) -> "Point":
        match = re.fullmatch(r"([1-9][0-9]*):(before|after|0|1|1\.0|0?\.[0-9]+)", text)
        if not match:
            raise InvalidError(f"{text!r} is no cut point, such as 12:before, 12:0.5 or 12:after")
        return cls(int(match[1]), match[2])

    def arm(self, chip: Chip) -> None:
        if self.at == "before":
            chip.arm_cut("before", self.operation)
        elif self.at == "after":
            chip.arm_cut("after", self.operation)
        else:
            chip.arm_cut("inside", self.operation, fraction=float(self.at))


@dataclass(frozen=True)
class Plan:
    """The arguments of the vnor_sweep mark."""

    at: tuple[str | float, ...] = DEFAULT_POSITIONS
    sample: int | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        if not self.at or isinstance(self.at, str):
            raise InvalidError("`at` takes a list, such as ['before', 0.5, 'after']")
        if self.sample is not None and self.sample < 1:
            raise InvalidError("a sample has at least 1 point")
        for position in self.at:
            Point.parse(f"1:{position}")

    def points(self, operations: int) -> Iterator[Point]:
        total = operations * len(self.at)
        whole = self.sample is None or self.sample >= total
        for index in range(total) if whole else sorted(
                random.Random(self.seed).sample(range(total), self.sample or 0)):
            operation, position = divmod(index, len(self.at))
            yield Point(operation + 1, str(self.at[position]))


class PowerCut:
    """The `vnor_cut` fixture. Power is cut inside `with vnor_cut:`, and restored after it.

    Raises StateError if the block is entered twice, or ends without reaching the cut.
    """

    def __init__(self, chip: Chip, point: Point | None) -> None:
        self.point = point  # None in the runs that have no cut
        self.operations: int | None = None  # how many the `with` block started, once it is over
        self._chip = chip
        self._first: int | None = None

    def __enter__(self) -> "PowerCut":
        if self._first is not None:
            raise StateError("a test has one `with vnor_cut:` block, and runs it once")
        self._first = self._chip.info().operations
        if self.point:
            self.point.arm(self._chip)
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        if isinstance(error, KeyboardInterrupt):
            return False
        if self.point and not error:
            # The operation that is to be cut may still be running.
            self._chip.bus_run([Step.wait_ready()], check=False)
        info = self._chip.info()
        self.operations = info.operations - (self._first or 0)
        if not self.point or (error and info.powered):
            return False
        if info.powered:
            raise StateError(f"the cut at {self.point} never came, in {self.operations} "
                             "operations: the test must do the same in every run")
        self._chip.set_power(True)
        self._chip.wait_ready()
        return True  # An exception caused by the power cut must not fail the test.
