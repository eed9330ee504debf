"""From a structure to a point. Every figure is measured anew by `erel`, not taken from a kernel."""

import warnings
from collections.abc import Mapping
from dataclasses import asdict

from discovery.outcome.description_length import description_bits
from discovery.outcome.points import Comparison, Point
from discovery.settings import Settings
from erel import ActionGraph, EventLog, Model, TolerantMap, relevance
from erel.measure.background_names import Background
from erel.measure.relevance import Relevance, relevance_of
from erel.measure.replay import replay
from erel.measure.retuning import retuned
from erel.readers.preparation import preparation_notes


def tuned_point(
    untuned: Model, log: EventLog, held_out: EventLog | None, background: Background
) -> Point:
    """The point of a graph or map once it has the log's counts."""
    paths = replay(log, untuned)
    model = retuned(log, untuned, paths)
    assert isinstance(model, ActionGraph | TolerantMap)
    if model.size != untuned.size or isinstance(model, TolerantMap):
        paths = replay(log, model)
    return point_of(model, relevance_of(log, model, paths, background), log, held_out, background)


def point_of(
    model: ActionGraph | TolerantMap,
    score: Relevance,
    log: EventLog,
    held_out: EventLog | None,
    background: Background,
) -> Point:
    """The point of a model that has the log's counts and this relevance to it."""
    unseen = relevance(held_out, model, background) if held_out else None
    return Point(
        model=model,
        size=model.size,
        bits=score.bits,
        mdl_bits=score.bits + description_bits(model, len(log.activities)) / log.traces,
        holdout_bits=unseen.bits if unseen else None,
        holdout_coverage=unseen.coverage if unseen else None,
        on_map=model.on_map if isinstance(model, TolerantMap) else None,
        **asdict(score),
    )


def compared(
    models: Mapping[str, Model], log: EventLog, settings: Settings
) -> tuple[Comparison, ...]:
    """The user's models as they are, on the searched cases."""
    for sentence in preparation_notes(log, models.items()):
        warnings.warn(sentence, stacklevel=3)
    ours = (TolerantMap if settings.tolerant else ActionGraph).size_unit

    def comparison(name: str, model: Model) -> Comparison:
        score = relevance(log, model, settings.background)
        unit = model.size_unit if model.size_note else ActionGraph.size_unit
        return Comparison(
            name, model.compared_size, score.bits, score.coverage, unit * (unit != ours)
        )

    return tuple(comparison(name, model) for name, model in models.items())
