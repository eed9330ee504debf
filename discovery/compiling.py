"""Getting the kernels ready before the search starts its clock and its threads."""

from collections.abc import Callable

from numba.core import event

from discovery.kernels.moves import ADMIT, mix_of
from discovery.kernels.search import Schedule
from discovery.kernels.tree import build_problem
from discovery.sweeps.state_merging import alergia_graphs
from discovery.worker import NO_ARCS, Worker
from erel.log import log_of_traces


class _FirstCompilation(event.Listener):  # type: ignore[misc]
    def __init__(self, announce: Callable[[], None]) -> None:
        self._announce, self._announced = announce, False

    def on_start(self, _: object) -> None:
        if not self._announced:
            self._announced = True
            self._announce()

    def on_end(self, _: object) -> None:
        """Numba asks every listener for this method."""


def compile_kernels(announce: Callable[[], None]) -> None:
    """Call every kernel on a tiny log. `announce` is called first if they are not in the cache."""
    worker = Worker(build_problem(log_of_traces([["a"]]), "uniform"), 5, lambda: False)
    mix = mix_of({ADMIT: 1}, split=False)
    with event.install_listener("numba:compile", _FirstCompilation(announce)):
        worker.load(NO_ARCS)
        worker.go_greedily(mix, 5)
        worker.anneal(mix, Schedule(5.0, 1.0, 1.0, 1.0, 1.0, 1))
        next(alergia_graphs(worker))
