"""The result of a search: the best model at each size."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from discovery.outcome.points import figures
from discovery.outcome.recommendations import Recommendation
from discovery.outcome.result import Result
from erel.files import StrPath
from erel.wording import as_keywords

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Frontier(Result):
    """The non-dominated models, by rising size and falling bits. Iterating yields the points.

    plain: the frontier of graphs with one node an activity.
    settings: the keywords of `discover` that decided the result.
    baselines: the (size, bits) frontiers of simpler methods, by name.
    comparisons: the user's own models.
    log: the searched cases; None after `load`.
    stopped: why the search ended early, if it did.
    overview: the tolerant map to read first; None if loaded from a folder of format 1.
    overviews: the overview among such maps with less and more detail, by rising size.
    timed_log: all cases with their timestamps, if the log has any; None after `load`.
    storage_error: the cause and the fix, if the database failed during the search. It names a
        host, so it is not saved.
    rules: the rule model with its figures; None if loaded from a folder of format 1 or 2.
    parallel: the overview with parallel blocks; None if no block saves bits.
    checks: for each recommended model's file, the share of its simulated cases that have each main
        activity, beside the log's.
    whole_log: all cases, the held-out ones included; None after `load`.
    """

    @classmethod
    def of(cls, result: Result) -> "Frontier":
        """A search's plain record, with the ways to show and save it."""
        return cls(**_data(result))

    @property
    def advice(self) -> tuple[str, ...]:
        """Warnings about the result, as sentences."""
        return tuple(map(as_keywords, super().advice))

    @property
    def overfitting(self) -> tuple[str, ...]:
        """Sentences on the size beyond which models memorise the searched cases, if they do."""
        return tuple(map(as_keywords, super().overfitting))

    @property
    def recommendations(self) -> tuple[Recommendation, ...]:
        """Which model to take for what: to read, to simulate, and for the fewest bits."""
        return tuple(r._replace(reason=as_keywords(r.reason)) for r in super().recommendations)

    def to_frame(self) -> "pd.DataFrame":
        """A pandas frame with a row for each point: the figures of `frontier.csv`, and `model`."""
        import pandas as pd

        return pd.DataFrame([{**figures(point), "model": point.model} for point in self])

    def plot(self) -> "Figure":
        """A matplotlib figure of size against bits, with the baselines and the floor."""
        from discovery.output.plot import plot

        return plot(self)

    def save(self, folder: StrPath, *, draw_all: bool = False) -> None:
        """Write the output folder: tables, models, pictures and the report.

        It replaces only what an earlier `save` wrote; raises `ErelError` if other files are in
        the way. With `draw_all`, the report has a process map of every model.
        """
        from discovery.output.folder import save

        save(record_of(self), Path(folder), draw_all=draw_all)

    @classmethod
    def load(cls, folder: StrPath) -> "Frontier":
        """Read an output folder. Raises `ErelError` if it is damaged or from a newer version."""
        from discovery.output.folder import load

        return cls.of(load(Path(folder)))

    def __repr__(self) -> str:
        from discovery.output.summary import summary, which_model

        return f"{summary(self)}\n\n{which_model(self, files=False)}"

    def _repr_html_(self) -> str:
        from discovery.output.report import notebook_html

        return notebook_html(self)


def record_of(frontier: Frontier) -> Result:
    """The frontier's plain record, whose sentences name the commands' flags."""
    return Result(**_data(frontier))


def _data(result: Result) -> dict[str, Any]:
    return {field.name: getattr(result, field.name) for field in fields(result)}
