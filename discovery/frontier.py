"""The result of a search: the best model at each size."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from discovery import choosing
from discovery.points import Comparison, LogFacts, Point
from discovery.progress import StopReason
from discovery.settings import Pick
from erel import ErelError, EventLog
from erel.files import StrPath

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_STOPPED: dict[StopReason, str] = {
    "time limit": "The time limit ended the search early",
    "interrupt": "The search was interrupted",
    "lost storage": "The search lost its database and ended early",
}


@dataclass(frozen=True, repr=False)
class Frontier:
    """The non-dominated models, by rising size and falling bits. Iterating yields the points.

    plain: the frontier of graphs with one node an activity.
    settings: the keywords of `discover` that decided the result.
    baselines: the (size, bits) frontiers of simpler methods, by name.
    comparisons: the user's own models.
    log: the searched cases; None after `load`.
    stopped: why the search ended early, if it did.
    """

    points: tuple[Point, ...]
    plain: tuple[Point, ...]
    facts: LogFacts
    settings: Mapping[str, Any]
    baselines: Mapping[str, tuple[tuple[int, float], ...]] = field(default_factory=dict)
    comparisons: tuple[Comparison, ...] = ()
    log: EventLog | None = field(default=None, compare=False)
    stopped: StopReason | None = None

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
        return choosing.picks(self.points)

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
        return (*early, *choosing.advice(self.facts, self.points, self.picked))

    def to_frame(self) -> "pd.DataFrame":
        """A pandas frame with a row for each point: the figures of `frontier.csv`, and `model`."""
        import pandas as pd

        from discovery.folder import figures

        return pd.DataFrame([{**figures(point), "model": point.model} for point in self])

    def plot(self) -> "Figure":
        """A matplotlib figure of size against bits, with the baselines and the floor."""
        from discovery.plot import plot

        return plot(self)

    def save(self, folder: StrPath, *, draw_all: bool = False) -> None:
        """Write the output folder: tables, models, pictures and the report.

        It replaces only what an earlier `save` wrote; raises `ErelError` if other files are in
        the way. With `draw_all`, the report has a process map of every model.
        """
        from discovery.folder import save

        save(self, Path(folder), draw_all=draw_all)

    @classmethod
    def load(cls, folder: StrPath) -> "Frontier":
        """Read an output folder. Raises `ErelError` if it is damaged or from a newer version."""
        from discovery.folder import load

        return load(Path(folder))

    def __repr__(self) -> str:
        from discovery.summary import summary

        return summary(self)

    def _repr_html_(self) -> str:
        from discovery.report import notebook_html

        return notebook_html(self)
