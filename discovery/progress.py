"""What a running search tells its caller, and how it is told to stop."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal

Phase = Literal["compiling", "plain", "split", "resuming", "stopping", "scoring"]
StopReason = Literal["time limit", "interrupt", "lost storage"]


@dataclass(frozen=True)
class Progress:
    """`done` of `total` trials have finished; `bits` is the best relevance so far, if any.

    "scoring" counts models instead. Three stages are notices: "compiling"; "resuming", with the
    trials found in the storage; and "stopping", which is sent from within the Ctrl-C handler.
    """

    stage: Phase
    done: int
    total: int
    bits: float | None = None


class Stop:
    """Call it to learn whether the search should end early; `reason` then says why."""

    def __init__(self) -> None:
        self.reason: StopReason | None = None
        self._began, self._seconds = 0.0, math.inf

    def after(self, seconds: float | None) -> None:
        """Stop this long from now."""
        if seconds is not None:
            self._began, self._seconds = time.monotonic(), seconds

    def spent(self, share: float) -> bool:
        """Whether this share of the time limit has passed."""
        return time.monotonic() - self._began >= share * self._seconds

    def __call__(self) -> bool:
        if self.reason is None and self.spent(1):
            self.reason = "time limit"
        return self.reason is not None

    @contextmanager
    def on_interrupt(self, report: Callable[[Progress], None]) -> Iterator[None]:
        """Within the block, a first Ctrl-C asks to stop, and a second acts as it always does."""
        previous = signal.getsignal(signal.SIGINT)
        if threading.current_thread() is not threading.main_thread() or not callable(previous):
            yield
            return

        def interrupt(*_: object) -> None:
            self.reason = "interrupt"
            signal.signal(signal.SIGINT, previous)
            report(Progress("stopping", 0, 0))

        signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous)
