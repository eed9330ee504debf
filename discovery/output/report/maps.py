"""All that the page needs of a model once it is shown, packed until then."""

import base64
import gzip
import json
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from discovery.outcome.points import Point
from discovery.outcome.result import Result
from discovery.output.report.variants import variant_lists
from erel import ActionGraph, EventLog, TolerantMap
from erel.drawing.layout import pictures
from erel.drawing.picture import Picture
from erel.drawing.svg import svg
from erel.drawing.text import visible
from erel.drawing.timing import brief, timed
from erel.formats import graph_json
from erel.measure.background_names import Background
from erel.measure.deviations import Deviation, deviations
from erel.measure.prefix_times import prefix_times_of
from erel.measure.replay import replay
from erel.measure.waits import ArcWait, UndrawnWait, Waits, waits

# As many rows as stay in view beside the map.
LISTED_DEVIATIONS, LISTED_WAITS, LISTED_UNDRAWN = 5, 8, 3
# A step off the map is named if it has this share of all cycle time.
_NOTABLE_SHARE = 0.01

Map = ActionGraph | TolerantMap


class Packed(NamedTuple):
    """A model's map as SVG, and that with all else about it as gzipped JSON in base 64."""

    svg: str
    detail: str


def lay_out_logs(frontier: Result) -> None:
    """Have the logs laid out for walking and timing, so that a forked process shares that."""
    if frontier.log is not None:
        replay(frontier.log, frontier.points[0].model)
    if frontier.timed_log is not None:
        prefix_times_of(frontier.timed_log)


def packed_overviews(frontier: Result, points: Sequence[Point]) -> list[Packed]:
    """The maps of the overview's levels of detail, each laid out by itself."""
    models = [point.model for point in points]
    return [_packed(m, pictures([m])[0], frontier.log, frontier.timed_log) for m in models]


def packed_maps(frontier: Result, points: Sequence[Point], picked: int) -> list[Packed]:
    """The maps of a frontier's points. The picked one has the colours that it would have alone."""
    models, log = [point.model for point in points], frontier.log
    first, *others = pictures([models[picked], *models[:picked], *models[picked + 1 :]])
    others.insert(picked, first)
    background = frontier.settings["background"]
    return [
        _packed(model, picture, log, frontier.timed_log, background)
        for model, picture in zip(models, others, strict=True)
    ]


def _packed(
    model: Map,
    picture: Picture,
    log: EventLog | None,
    timed_log: EventLog | None,
    background: Background | None = None,
) -> Packed:
    """Only a frontier's models have a `background`, and they alone list variants."""
    places = variants = None
    if log is not None:
        paths = replay(log, model)
        places = [_deviation(each) for each in deviations(log, model, LISTED_DEVIATIONS)]
        variants = background and variant_lists(log, model, paths, background)
    # Finding the costliest steps off the map takes a pass over their events. On a small exact
    # model that is most events, and the overview shows those steps as arcs anyway.
    undrawn = 0 if background else LISTED_UNDRAWN
    drawing = svg(picture)
    detail = {
        "picture": drawing,
        "time": None
        if timed_log is None
        else _time(picture, waits(timed_log, model, undrawn=undrawn)),
        "file": graph_json.dumps(model),
        "labels": [None, *map(visible, model.labels), None],
        "arcs": [arc for arc in model.arcs if arc.frequency > 0],
        "hidden": _hidden(model, log) if isinstance(model, TolerantMap) else None,
        "deviations": places,
        "variants": variants,
    }
    packed = gzip.compress(json.dumps(detail).encode(), 1, mtime=0)
    return Packed(drawing, base64.b64encode(packed).decode())


def _time(picture: Picture, found: Waits) -> dict[str, Any]:
    def row(wait: ArcWait | UndrawnWait) -> dict[str, Any]:
        return {
            "names": [
                name and visible(name) for name in (wait.source_activity, wait.target_activity)
            ],
            "median": brief(wait.median),
            "mean": brief(wait.mean),
            "share": wait.share,
        }

    return {
        "picture": svg(timed(picture, found)),
        "arcs": [
            row(arc) | {"ends": (arc.source, arc.target)} for arc in found.arcs[:LISTED_WAITS]
        ],
        "undrawn": [row(step) for step in found.undrawn if step.share >= _NOTABLE_SHARE],
        "others": sum(wait.share for wait in found.arcs[LISTED_WAITS:]),
        "working": found.share(found.working),
        "offMap": found.share(found.off_map),
        "cycleTime": brief(found.cycle_time / max(found.cases, 1)),
    }


def _hidden(model: TolerantMap, log: EventLog | None) -> list[tuple[str, int | None]]:
    """The hidden activities and, if the log is known, their events, the most frequent first."""
    events = {} if log is None else _events(log)
    ranked = sorted(model.hidden, key=lambda name: -events.get(name, 0))
    return [(visible(name), events.get(name)) for name in ranked]


def _events(log: EventLog) -> dict[str, int]:
    counts = np.bincount(log.symbols, np.repeat(log.counts.astype(float), log.lengths))
    return dict(zip(log.activities, counts.astype(int).tolist(), strict=False))


def _deviation(found: Deviation) -> dict[str, Any]:
    return {
        "node": found.node,
        "instead": found.instead and visible(found.instead),
        "cases": found.cases,
        "words": visible(str(found)),
    }
