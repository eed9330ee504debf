"""The plain record of a search, from which all output is made."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from discovery.outcome.advice import advice, overfitting
from discovery.outcome.picks import picks
from discovery.outcome.points import Comparison, LogFacts, Point, RulePoint
from discovery.outcome.recommendations import Recommendation, recommendations
from discovery.outcome.stages import Stage, stages_of
from discovery.progress import StopReason
from discovery.settings import Pick
from erel import ErelError, EventLog
from erel.simulation.fidelity import ShareCheck

_STOPPED: dict[StopReason, str] = {
    "time limit": "The time limit ended the search early",
    "interrupt": "The search was interrupted",
    "lost storage": "The database failed, which ended the search early",
}


class StageFrontier(NamedTuple):
    """The frontier as it stood after one stage."""

    stage: Stage
    points: tuple[Point, ...]


@dataclass(frozen=True, repr=False)
class Result:
    """The data of a `Frontier`, which describes the fields."""

    points: tuple[Point, ...]
    plain: tuple[Point, ...]
    facts: LogFacts
    settings: Mapping[str, Any]
    baselines: Mapping[str, tuple[tuple[int, float], ...]] = field(default_factory=dict)
    comparisons: tuple[Comparison, ...] = ()
    log: EventLog | None = field(default=None, compare=False)
    stopped: StopReason | None = None
    overview: Point | None = None
    overviews: tuple[Point, ...] = field(default=(), compare=False)
    timed_log: EventLog | None = field(default=None, compare=False)
    storage_error: str | None = field(default=None, compare=False)
    rules: RulePoint | None = None
    parallel: Point | None = None
    checks: Mapping[str, ShareCheck] = field(default_factory=dict)
    whole_log: EventLog | None = field(default=None, compare=False)

    def __iter__(self) -> Iterator[Point]:
        return iter(self.points)

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, index: int) -> Point:
        return self.points[index]

    def best(self, size: int | None = None) -> Point:
        """The point with the fewest bits, among those of at most this size if one is given.

        Raises `ErelError` if every model is larger.
        """
        within = [point for point in self.points if size is None or point.size <= size]
        if not within:
            raise ErelError(f"no model is within size {size}; the smallest has {self[0].size}")
        return within[-1]

    @property
    def picks(self) -> dict[Pick, Point]:
        """The point of each rule: best, knee, mdl and, if cases were held out, holdout."""
        return picks(self.points)

    @property
    def picked(self) -> Point:
        """The point that the `pick` setting chooses."""
        return self.picks[self.settings["pick"]]

    @property
    def advice(self) -> tuple[str, ...]:
        """Warnings about the result, as sentences."""
        early = (
            [f"{_STOPPED[self.stopped]}; these are the best models so far."] if self.stopped else []
        )
        return (*early, *advice(self.facts, self.points))

    @property
    def overfitting(self) -> tuple[str, ...]:
        """Sentences on the size beyond which models memorise the searched cases, if they do."""
        return tuple(overfitting(self.points))

    @property
    def recommendations(self) -> tuple[Recommendation, ...]:
        """Which model to take for what: to read, to simulate, and for the fewest bits."""
        to_read = self.overview, self.parallel
        return tuple(recommendations(self.facts, self.points, *to_read, self.rules, self.checks))

    @property
    def blocks(self) -> list[list[list[str]]]:
        """The blocks of `parallel`, each a list of branches, each a list of shown activities."""
        return self.parallel.model.block_activities if self.parallel else []

    @property
    def by_stage(self) -> tuple[StageFrontier, ...]:
        """The frontier after each stage of the search. The last has the `points`."""
        *earlier, last = stages_of(split=self.settings["split"])
        return (
            *(StageFrontier(stage, getattr(self, stage.name)) for stage in earlier),
            StageFrontier(last, self.points),
        )
