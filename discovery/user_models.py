"""The models that a user gives to start from, or to compare with."""

import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path

from discovery.frontier import Frontier
from discovery.outcome.points import Point
from discovery.search.warm_start import WarmStart
from discovery.settings import Settings
from erel import ActionGraph, ErelError, EventLog, Model, read_model
from erel.files import StrPath
from erel.measure.replay import replay
from erel.measure.retuning import retuned

Start = Frontier | Point | Model | StrPath
Starts = Start | Iterable[Start]
Other = Point | Model | StrPath
Others = Other | Iterable[Other] | Mapping[str, Other]


def starting_models(log: EventLog, starts: Starts | None, settings: Settings) -> WarmStart:
    """The graphs of frontiers, output folders, models and model files, tuned to the log."""
    graphs: list[ActionGraph] = []
    split, saw_holdout = settings.split, False
    starts = () if starts is None else starts
    for start in (
        [starts] if isinstance(starts, Frontier | Point | Model | str | os.PathLike) else starts
    ):
        name = "the warm start" if isinstance(start, Frontier | Point | Model) else str(start)
        if isinstance(start, str | os.PathLike) and Path(start).is_dir():
            start = Frontier.load(start)
        if isinstance(start, Frontier):
            models = [point.model for point in (*start.plain, *(start.points if split else ()))]
        else:
            models = [_model(start).drawn()]
        if settings.holdout and not _knows_only(start, log):
            saw_holdout = True
            warnings.warn(
                f"if {name} was made from cases that are now held out, the held-out bits are too "
                "low; start from a run with the same --holdout and --seed",
                stacklevel=3,
            )
        replays = ((model, replay(log, model)) for model in dict.fromkeys(models))
        tuned = [retuned(log, m, paths).to_graph() for m, paths in replays if paths.fits.any()]
        if not tuned:
            raise ErelError(f"{name}: no trace of the log fits it; check the activity names")
        if not split and any(graph.is_split for graph in tuned):
            raise ErelError(f"{name}: it has split nodes, so it cannot start a --no-split search")
        graphs += tuned
    return WarmStart(graphs, saw_holdout)


def _knows_only(start: Start, log: EventLog) -> bool:
    if not isinstance(start, Frontier):
        return False
    return start.facts.fingerprint == log.fingerprint and not start.facts.saw_holdout


def named_models(others: Others | None) -> dict[str, Model]:
    """The models by name: a file's is its path, and a bare model's is its number."""
    if others is None:
        return {}
    if not isinstance(others, Mapping):
        listed = [others] if isinstance(others, Point | Model | str | os.PathLike) else others
        others = {
            f"model {number}" if isinstance(other, Point | Model) else str(other): other
            for number, other in enumerate(listed, 1)
        }
    return {str(name): _model(other) for name, other in others.items()}


def _model(given: Other) -> Model:
    if isinstance(given, Point):
        return given.model
    return given if isinstance(given, Model) else read_model(given)
