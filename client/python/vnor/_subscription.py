"""A stream of a chip's events."""

import time
import weakref
from collections import deque
from typing import Iterator

from . import _records, _wire
from ._connection import Connection
from ._errors import Error
from ._records import Event


class Subscription:
    """Events on a connection of their own, from Chip.subscribe(). Iterating waits for them."""

    def __init__(self, parent: Connection, chip: str, trace: bool) -> None:
        self._connection = Connection([parent.endpoint], parent.timeout)
        self._close = weakref.finalize(self, self._connection.close)
        self._events: deque[Event] = deque()
        self._failure: Error | None = None
        try:
            opened = self._connection.call("open", {"name": chip}).opened
            self._connection.call("subscribe", {"trace": trace}, handle=opened.handle)
        except Error:
            self.close()
            raise

    def __enter__(self) -> "Subscription":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __iter__(self) -> Iterator[Event]:
        while (event := self.next_event()) is not None:
            yield event

    def close(self) -> None:
        """Closes the connection, and drops the events that were not read."""
        self._events.clear()
        self._close()

    def fileno(self) -> int:
        """Returns a descriptor to poll. When it is readable, call next_event(0) until None."""
        return self._connection.fileno()

    def next_event(self, wait: float | None = None) -> Event | None:
        """Returns the next event, or None if `wait` seconds pass without one.

        Raises NotFoundError once the chip is deleted, ConnectionError if the daemon has gone, and
        InvalidError after close().
        """
        deadline = None if wait is None else time.monotonic() + _wire.milliseconds(wait) / 1000
        while not self._events:
            if self._failure:
                raise self._failure
            try:
                reply = self._connection.receive(
                    None if deadline is None else max(deadline - time.monotonic(), 0))
                if reply is None:
                    return None
                _wire.raise_if_failed(reply)
                self._events.extend(_records.read_events(reply.events))
            except Error as failure:
                self._failure = failure
        return self._events.popleft()
