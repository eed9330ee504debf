"""The models that a user gives to start from, or to compare with."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from discovery.frontier import Frontier
from erel import ActionGraph, ErelError, EventLog, Model, read_model
from erel.files import StrPath
from erel.replay import replay
from erel.retuning import retuned

Start = Frontier | Model | StrPath
Starts = Start | Iterable[Start]
Others = Model | StrPath | Iterable[Model | StrPath] | Mapping[str, Model | StrPath]


def starting_graphs(log: EventLog, starts: Starts, *, split: bool) -> list[ActionGraph]:
    """The graphs of frontiers, output folders, models and model files, tuned to the log."""
    graphs: list[ActionGraph] = []
    for start in [starts] if isinstance(starts, Frontier | Model | str | os.PathLike) else starts:
        name = "the warm start"
        if not isinstance(start, Frontier | Model):
            name = str(start)
            start = Frontier.load(start) if Path(start).is_dir() else read_model(start)
        if isinstance(start, Frontier):
            models = [point.model for point in (*start.plain, *(start.points if split else ()))]
        else:
            models = [start.to_graph()]
        replays = ((model, replay(log, model)) for model in dict.fromkeys(models))
        tuned = [retuned(log, m, paths).to_graph() for m, paths in replays if paths.fits.any()]
        if not tuned:
            raise ErelError(f"{name}: no trace of the log fits it; check the activity names")
        if not split and any(graph.is_split for graph in tuned):
            raise ErelError(f"{name}: it has split nodes, so it cannot start a --no-split search")
        graphs += tuned
    return graphs


def named_models(others: Others) -> dict[str, Model]:
    """The models by name: a file's is its path, and a bare model's is its number."""
    if not isinstance(others, Mapping):
        listed = [others] if isinstance(others, Model | str | os.PathLike) else others
        others = {
            f"model {number}" if isinstance(other, Model) else str(other): other
            for number, other in enumerate(listed, 1)
        }
    return {str(name): o if isinstance(o, Model) else read_model(o) for name, o in others.items()}
