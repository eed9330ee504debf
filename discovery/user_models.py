"""The models that a user gives to start from, or to compare with."""

import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import cast

from discovery.frontier import Frontier
from discovery.outcome.points import Point
from discovery.search.warm_start import WarmStart
from discovery.settings import Settings
from erel import ActionGraph, ErelError, EventLog, Model, TolerantMap, read_model
from erel.files import StrPath
from erel.formats.petri.pm4py_net import is_pm4py_net
from erel.measure.replay import replay
from erel.measure.retuning import retuned
from erel.models.capabilities import can

Map = ActionGraph | TolerantMap
Start = Frontier | Point | Model | StrPath
Starts = Start | Iterable[Start]
Other = Point | Model | StrPath
Others = Other | Iterable[Other] | Mapping[str, Other]


def starting_models(log: EventLog, starts: Starts | None, settings: Settings) -> WarmStart:
    """The models of frontiers, output folders, models and model files, as the search takes them.

    Raises `ErelError` for one that it cannot start from.
    """
    usable: list[Map] = []
    saw_holdout = False
    for start in _listed(starts):
        name = str(start) if isinstance(start, str | os.PathLike) else "the warm start"
        if isinstance(start, str | os.PathLike) and Path(start).is_dir():
            start = Frontier.load(start)
        if isinstance(start, Frontier):
            points = (*start.plain, *(start.points if settings.split else ()))
            # No search starts from a map with blocks.
            maps = (point.model for point in points if not point.model.block_activities)
            models = list(dict.fromkeys(model.as_map() for model in maps))
        else:
            models = [_map_of(_model(start), name)]
        if settings.holdout and not _knows_only(start, log):
            saw_holdout = True
            warnings.warn(
                f"if {name} was made from cases that are now held out, the held-out bits are too "
                "low; start from a run with the same --holdout and --seed",
                stacklevel=3,
            )
        models = (_tolerant_starts if settings.tolerant else _strict_starts)(log, models, name)
        if not settings.split and any(model.is_split for model in models):
            raise ErelError(f"{name}: it has split nodes, so it cannot start a --no-split search")
        usable += models
    return WarmStart(usable, saw_holdout)


def _map_of(model: Model, name: str) -> Map:
    if not can(model, "draw"):
        raise ErelError(
            f"{name}: a search starts from process maps, and this {model.kind} cannot be made "
            "one; give it to --compare"
        )
    return model.as_map()


def _strict_starts(log: EventLog, models: list[Map], name: str) -> list[Map]:
    """The models' drawn arcs, tuned to the log."""
    replays = ((graph, replay(log, graph)) for graph in (model.drawn() for model in models))
    tuned: list[Map] = [
        retuned(log, g, paths).to_graph() for g, paths in replays if paths.fits.any()
    ]
    if tuned:
        return tuned
    if any(m.is_tolerant and (_shows_any(m, log) or not m.labels) for m in models):
        raise ErelError(
            f"{name}: no trace of the log keeps to its drawn arcs, so it cannot start a strict "
            "search; add --tolerant"
        )
    raise ErelError(f"{name}: no trace of the log fits it; check the activity names")


def _tolerant_starts(log: EventLog, models: list[Map], name: str) -> list[Map]:
    """The models as they are: with detours, every trace fits any routes."""
    if any(model.labels for model in models) and not any(_shows_any(m, log) for m in models):
        raise ErelError(f"{name}: it shows no activity of the log; check the activity names")
    return models


def _shows_any(model: Map, log: EventLog) -> bool:
    return not set(model.labels).isdisjoint(log.activities)


def _listed(given: Starts | None) -> Iterable[Start]:
    """One or several. A frontier and a net of pm4py's can be iterated over, but are one."""
    if isinstance(given, Frontier | Point | Model | str | os.PathLike) or is_pm4py_net(given):
        return [cast(Start, given)]
    return () if given is None else given


def _knows_only(start: Start, log: EventLog) -> bool:
    if not isinstance(start, Frontier):
        return False
    return start.facts.fingerprint == log.fingerprint and not start.facts.saw_holdout


def named_models(others: Others | None) -> dict[str, Model]:
    """The models by name: a file's is its path, and a bare model's is its number."""
    if others is None:
        return {}
    if not isinstance(others, Mapping):
        # Unlike a warm start, a frontier is compared point by point.
        listed = others if isinstance(others, Frontier) else _listed(others)
        others = {
            str(other) if isinstance(other, str | os.PathLike) else f"model {number}": cast(
                Other, other
            )
            for number, other in enumerate(listed, 1)
        }
    return {str(name): _model(other) for name, other in others.items()}


def _model(given: Other) -> Model:
    if isinstance(given, Point):
        return given.model
    return given if isinstance(given, Model) else read_model(given)
