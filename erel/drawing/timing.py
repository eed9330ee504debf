"""The same map by time: where its cases wait."""

import math
from dataclasses import replace

from erel.drawing.frames import with_visit_times
from erel.drawing.labels import labelled
from erel.drawing.notes import hidden_note, with_notes
from erel.drawing.picture import Arrow, Picture
from erel.drawing.text import percent
from erel.measure.waits import ArcWait, Waits
from erel.wording import duration

_WIDEST = 1.3
# Waits are long labels. In a crowded map only the arcs that cost most get one.
_MOST_LABELS = 60
# An arc with this share of all cycle time has its label in colour.
_STRONG_SHARE = 0.05
# Where fewer of an arc's steps wait, and the others lie within work, a label would pass for all.
_FEW_STEPS = 0.2
_FRAMES = (
    " A frame shows the median / mean length of a visit, and how often each branch ends last. The "
    "waits inside it overlap."
)


def timed(picture: Picture, waits: Waits) -> Picture:
    """The picture with each arc's median and mean wait on it, and its width by total time."""
    by_arc = waits.by_arc
    found = [by_arc.get((arrow.source, arrow.target)) for arrow in picture.arrows]
    longest = max((wait.total for wait in by_arc.values()), default=0) or 1
    arrows = tuple(_arrow(*pair, longest) for pair in zip(picture.arrows, found, strict=True))
    at_work = {(arc.source, arc.target): arc.steps for arc in waits.work}
    typical = (
        wait
        for wait in filter(None, found)
        if wait.steps >= _FEW_STEPS * at_work.get(wait[:2], 0) or wait.share >= _STRONG_SHARE
    )
    costliest = set(sorted(typical, key=lambda wait: -wait.total)[:_MOST_LABELS])
    texts = {arc: _label(wait) for arc, wait in enumerate(found) if wait and wait in costliest}
    key = "Arcs show the median / mean wait, and are wider for more time in all."
    key += " Steps that happen during work are no waits." * bool(waits.working)
    key += _FRAMES * bool(picture.frames)
    picture = with_visit_times(picture, list(waits.visits.values()))
    picture = labelled(replace(picture, arrows=arrows), texts)
    strong = {arc for arc, wait in enumerate(found) if wait and wait.share >= _STRONG_SHARE}
    labels = tuple(label._replace(strong=label.arrow in strong) for label in picture.labels)
    notes = f"{key} {_time_elsewhere(waits)}", hidden_note(picture.hidden)
    return with_notes(replace(picture, labels=labels), *notes)


def _time_elsewhere(waits: Waits) -> str:
    """A sentence on how much of all cycle time the drawn arcs account for."""
    if not waits.cycle_time:
        return "No time passes within any case."
    parts = [
        f"{percent(waits.share(seconds))} {where}"
        for seconds, where in (
            (
                waits.cycle_time - waits.working - waits.off_map,
                "is on the drawn arcs" + " or in frames" * bool(waits.visits),
            ),
            (waits.working, "is work within activities"),
            (waits.off_map, "is on steps that are not drawn"),
        )
        if seconds > 0
    ]
    return f"Of all cycle time, {', '.join(parts[:-1])}{' and ' * (len(parts) > 1)}{parts[-1]}."


def brief(seconds: float) -> str:
    """A length of time in as few characters as stay clear: "4.2 d"."""
    if 0 < seconds < 1:
        return "<1 s"
    return duration(seconds).replace("days", "d").replace("years", "y").replace(".0 ", " ")


def _label(wait: ArcWait) -> str:
    median, mean = brief(wait.median), brief(wait.mean)
    if median == mean or max(wait.median, wait.mean) < 1:
        return mean
    number, unit = median.split()
    return f"{number if unit == mean.split()[1] or not wait.median else median} / {mean}"


def _arrow(arrow: Arrow, wait: ArcWait | None, longest: float) -> Arrow:
    if wait is None:
        return arrow._replace(weight=0, timed=True)
    tooltip = (
        f"{arrow.tooltip.rpartition(': ')[0]}: median {duration(wait.median)}, mean "
        f"{duration(wait.mean)}, {wait.steps:,}×, {percent(wait.share)} of all cycle time"
    )
    return arrow._replace(
        weight=_WIDEST * math.sqrt(wait.total / longest), tooltip=tooltip, timed=True
    )
