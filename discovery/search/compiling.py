"""Telling the user when kernels are compiled rather than loaded."""

from collections.abc import Callable
from contextlib import AbstractContextManager

from numba.core import event


class _FirstCompilation(event.Listener):  # type: ignore[misc]
    def __init__(self, announce: Callable[[], None]) -> None:
        self._announce, self._announced = announce, False

    def on_start(self, _: object) -> None:
        if not self._announced:
            self._announced = True
            self._announce()

    def on_end(self, _: object) -> None:
        """Numba asks every listener for this method."""


def announcing(announce: Callable[[], None]) -> AbstractContextManager[object]:
    """Within the block, `announce` is called before the first compilation."""
    listening: AbstractContextManager[object]
    listening = event.install_listener("numba:compile", _FirstCompilation(announce))
    return listening
