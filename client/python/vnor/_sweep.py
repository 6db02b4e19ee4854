"""Chooses the points at which a test's power is cut, and counts how the runs ended."""

import heapq
import itertools
import math
import random
import time
from collections import Counter
from dataclasses import dataclass
from typing import Iterable, Iterator, Literal

from . import _wire
from ._chip import Chip
from ._client import Client
from ._connection import Connection
from ._errors import Error, InvalidError, UnsupportedError
from ._positions import DEFAULT_POSITIONS, CutId, parse_position, plain_millionths
from ._recording import OperationKind, Recording, filter_fields
from ._records import Point, PointClass

Outcome = Literal["passed", "failed", "skipped", "xfailed"]
ClassedCut = tuple[CutId, PointClass]

# These are the words of `vnor sweep`, in the order of the plan.
_CLASSES: dict[PointClass, str] = {
    "erases": "in erases", "run-ends": "at the ends of runs of programs",
    "rest": "in other programs"}


@dataclass(frozen=True)
class Selection:
    """The arguments of the vnor_sweep mark."""

    at: tuple[str | float, ...] = DEFAULT_POSITIONS
    sample: int | None = None
    seed: int = 0
    kind: OperationKind | None = None
    ops: tuple[int, int] | None = None
    budget: float | None = None

    def __post_init__(self) -> None:
        if not self.at or isinstance(self.at, str):
            raise InvalidError("`at` takes a list, such as ['before', 'inside', 'after']")
        if self.sample is not None and self.sample < 1:
            raise InvalidError("a sample has at least 1 point")
        if self.budget is not None and not (isinstance(self.budget, int | float)
                                            and self.budget > 0):
            raise InvalidError(f"`budget` is a number of seconds above 0, not {self.budget!r}")
        filter_fields(self.kind, self.ops)
        for position in self.at:
            parse_position(str(position))

    @property
    def cut_seed(self) -> int:
        """The seed in the daemon's 64 bits. The mark takes any seed that `random` does."""
        if isinstance(self.seed, int) and 0 <= self.seed < 1 << 64:
            return int(self.seed)
        return random.Random(str(self.seed)).getrandbits(64)


def _ask_planner(recording: Recording,
                 selection: Selection) -> tuple[Iterator[ClassedCut], Counter[PointClass]]:
    """Returns the planner's points, and their number in each class.

    The mark takes more than the planner does: any number of positions, which need several plans,
    and the fraction 0, which is planned as one millionth. A fraction keeps the mark's spelling.
    """
    spellings = {}
    for text in map(str, selection.at):
        millionths = plain_millionths(text)
        planned = text if millionths is None else f"{max(millionths, 1) / 1e6:f}".rstrip("0")
        spellings[planned.rstrip(".")] = text
    positions = list(spellings)
    plans = [recording.points(positions[start:start + _wire.MAX_POSITIONS], seed=selection.cut_seed,
                              kind=selection.kind, ops=selection.ops, is_live=True)
             for start in range(0, len(positions), _wire.MAX_POSITIONS)]

    def spell(point: Point) -> ClassedCut:
        cut = CutId.parse(point.id)
        return CutId(cut.operation, spellings.get(cut.at, cut.at)), point.point_class

    merged = heapq.merge(*plans, key=lambda point: _wire.POINT_CLASS.number(point.point_class))
    return map(spell, merged), sum((Counter(plan.totals) for plan in plans), Counter())


def _plan_unrecorded(operations: int,
                     selection: Selection) -> tuple[Iterator[ClassedCut], Counter[PointClass]]:
    """Does without the planner, as release 1.0.0 did: it cuts the operations in their order."""
    positions = ["0.5" if at == "inside" else str(at) for at in selection.at]
    if selection.kind or any(parse_position(at).tear != "by-time" for at in positions):
        raise UnsupportedError("`kind` and tears need a daemon that can record, unlike this one")
    first, last = selection.ops or (1, operations)
    total = len(range(first, min(last, operations) + 1)) * len(positions)
    indexes: Iterable[int] = range(total)
    if selection.sample and selection.sample < total:
        indexes = sorted(random.Random(selection.seed).sample(range(total), selection.sample))
    return (((CutId(first + index // len(positions), positions[index % len(positions)]), "rest")
             for index in indexes), Counter({"rest": total}))


class Sweep:
    """One test's sweep. It records the uncut run, plans the points, and counts their outcomes."""

    def __init__(self) -> None:
        self._started = time.monotonic()
        self._client: Client | None = None
        self._recording: Recording | None = None  # None if the daemon cannot record
        self._selection = Selection()
        self._points: Iterator[ClassedCut] = iter(())
        self._totals: Counter[PointClass] = Counter()
        self._tried: Counter[PointClass] = Counter()
        self._outcomes: Counter[Outcome] = Counter()
        self._first_with: dict[Outcome, CutId] = {}
        self._is_out_of_time = False

    def close(self) -> None:
        if self._client:
            self._client.close()

    @property
    def total(self) -> int:
        return self._totals.total()

    @property
    def tried(self) -> int:
        return self._tried.total()

    def record(self, chip: Chip) -> None:
        """Records the chip on a connection of its own, so that the recording outlives the run."""
        if chip._connection.offers("record"):
            self._client = Client(Connection([chip._connection.endpoint], chip.client.timeout))
            with self._client.open(chip.name) as own:
                self._recording = own.record()

    def finish_recording(self) -> None:
        if self._recording:
            self._recording.finish()

    def plan(self, selection: Selection, operations: int) -> None:
        """Chooses the points, after an uncut run with that many operations."""
        self._selection = selection
        self._points, self._totals = (_ask_planner(self._recording, selection) if self._recording
                                      else _plan_unrecorded(operations, selection))
        if not self.total:
            raise InvalidError("its vnor_sweep mark selects no point of its operations, "
                               f"which number {operations}")

    def points(self) -> Iterator[CutId]:
        """Yields points until one has failed, or the plan, the sample or the budget is used up."""
        deadline = self._started + (self._selection.budget or math.inf)
        for point, point_class in itertools.islice(self._points, self._selection.sample):
            if self.tried and time.monotonic() >= deadline:
                self._is_out_of_time = True
                return
            self._tried[point_class] += 1
            yield point
            if self._outcomes["failed"]:
                return

    def count(self, point: CutId, outcome: Outcome) -> None:
        self._outcomes[outcome] += 1
        self._first_with.setdefault(outcome, point)

    def deciding_point(self) -> CutId | None:
        """Returns the point whose outcome is the whole test's, or None if the test has passed."""
        first = self._first_with
        return (first.get("failed") or first.get("xfailed")
                or (None if "passed" in first else first.get("skipped")))

    def describe_failure(self) -> str:
        """Returns the daemon's words for the cut that failed, or "" if there are none."""
        point = self._first_with.get("failed")
        if not point or not self._recording:
            return ""
        try:
            with self._recording.clone(scratch=True) as copy:
                text = self._recording.replay(copy, point.cut(self._selection.cut_seed)).text
        except Error as error:  # The test's failure matters more than its description.
            text = f"(the daemon cannot describe it: {error})"
        # A mark may hold characters that would control the terminal.
        return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)

    def coverage(self) -> str:
        """Says how many points were tried, of how many, and what kept others from a verdict."""
        parts = [f"tried {self.tried} of {self.total} point{'' if self.total == 1 else 's'}"]
        if self._recording:
            parts[0] += ": " + ", ".join(f"{self._tried[name]} of {self._totals[name]} {words}"
                                         for name, words in _CLASSES.items() if self._totals[name])
        else:
            parts.append("the daemon cannot record, so they are in order and have no named tears")
        parts += [f"{count} {outcome}" for outcome, count in sorted(self._outcomes.items())
                  if outcome != "passed"]
        if self._is_out_of_time:
            parts.append("the budget was spent")
        return "; ".join(parts)
