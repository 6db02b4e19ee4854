"""The `with` block in which a test's power is cut."""

from ._bus import Step
from ._chip import Chip
from ._errors import StateError
from ._positions import CutId
from ._sweep import Sweep


class PowerCut:
    """The `vnor_cut` fixture. Power is cut inside `with vnor_cut:`, and restored after it.

    Raises StateError if the block is entered twice, or ends without reaching the cut.
    """

    def __init__(self, chip: Chip, point: CutId | None, seed: int = 0,
                 recorder: Sweep | None = None) -> None:
        self.point = point  # None in the runs that have no cut
        self.operations: int | None = None  # how many the `with` block started, once it is over
        self._chip = chip
        self._seed = seed
        self._recorder = recorder
        self._first: int | None = None

    def __enter__(self) -> "PowerCut":
        if self._first is not None:
            raise StateError("a test has one `with vnor_cut:` block, and runs it once")
        self._first = self._chip.info().operations
        if self._recorder:
            self._recorder.record(self._chip)
        if self.point:
            self._chip.arm_cut(**vars(self.point.cut(self._seed)))
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        if isinstance(error, KeyboardInterrupt):
            return False
        if not error:
            # The operation that is to be recorded or cut may still be running.
            self._chip.bus_run([Step.wait_ready()], check=False)
        if not error and self.point and self.point.at == "none":
            self._chip.set_power(False)
        info = self._chip.info()
        self.operations = info.operations - (self._first or 0)
        if self._recorder:
            self._recorder.finish_recording()
        if not self.point or (error and info.powered):
            return False
        if info.powered:
            raise StateError(f"the cut at {self.point} never came, in {self.operations} "
                             "operations: the test must do the same in every run")
        self._chip.set_power(True)
        self._chip.wait_ready()
        return True  # An exception caused by the power cut must not fail the test.
