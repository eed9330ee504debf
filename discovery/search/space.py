"""What the search needs to know of a kind of model."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeVar

from discovery.outcome.stages import Stage
from discovery.search.archive import Archive, Candidate
from discovery.search.kernels.structure import Structure
from discovery.search.trial import LocalSearch
from discovery.search.worker import Worker
from erel import Model

if TYPE_CHECKING:
    from optuna.distributions import BaseDistribution

Curve = list[tuple[int, float]]

W = TypeVar("W", bound=Worker[Any])


@dataclass(frozen=True)
class Sweep(Generic[W]):
    """A quick way to graphs of many sizes, by the name that baselines and the ablation know.

    It leaves its graphs with the worker. One that is also a baseline returns its (size, bits).
    """

    name: str
    run: Callable[[W], Curve]


class Space(Protocol[W]):
    """The models of one kind for one log and one set of settings. Bits are for the whole log."""

    @property
    def no_model_bits(self) -> float:
        """The cost of the log when nothing fits."""

    @property
    def key(self) -> list[object]:
        """What sets its stored studies apart, besides the log and the common settings."""

    def compile(self, announce: Callable[[], None]) -> None:
        """Get the kernels ready. `announce` is called first if they are not in the cache."""

    def new_worker(self, stopped: Callable[[], bool]) -> W:
        """A worker, which ends long tasks early once `stopped` says so."""

    def sweeps(self, stage: Stage, starts: Sequence[Model]) -> list[Sweep[W]]:
        """The sweeps that begin a stage, with those from the user's models that belong to it."""

    def parameters(self, stage: Stage) -> "Mapping[str, BaseDistribution]":
        """What a trial chooses."""

    def trial(
        self, stage: Stage, chosen: Mapping[str, float], number: int, seed: int, archive: Archive
    ) -> LocalSearch:
        """The local search of the trial with this number and these choices."""

    def model_of(self, structure: Structure, worker: W) -> Model:
        """The model of a structure, with the log's counts."""

    def stored(self, structure: Structure) -> list[list[int]]:
        """A structure as a stored study holds it. Like `restored`, it runs in another thread."""

    def restored(self, rows: object, bits: float) -> Candidate:
        """The inverse of `stored`. Kernels check no index, so a bad one is a `ValueError`."""
