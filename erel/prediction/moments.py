"""What forecasts are learnt from: cases as a look at the log on some earlier day found them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from erel.cases import Kind
from erel.prediction.columns import steps_at
from erel.rules.steps import Steps
from erel.running.timeline import Floats, Indices, Mask, Timeline

# More moments take longer, and forecast no better.
_MOST, _PER_CASE = 30_000, 10
# A moment counts half as much for each such part of the log's period that has passed since.
_HALF_LIFE = 0.5


@dataclass(frozen=True, eq=False)
class Moments:
    """Cases at moments at which they were running.

    steps, cases: a row for each moment, and its case.
    elapsed: the seconds from each moment to its case's end, or to the export if it is running.
    running: (traces,) the cases that are taken to be running at the export.
    at_export: a row for each of those, at the export.
    """

    steps: Steps
    cases: Indices
    elapsed: Floats
    running: Mask
    at_export: Steps


def moments_of(timeline: Timeline, running: Mask, kinds: Mapping[str, Kind]) -> Moments:
    """Moments spread evenly over the cases' time, and some right after an event.

    A long wait so gets as many as it has chances to be caught by an export. A log without times
    has only those after an event.
    """
    waits = timeline.waits.copy()
    is_open = running[timeline.lengths > 0]
    waits[timeline.lasts[is_open]] = timeline.silences[timeline.lengths > 0][is_open]
    goes_on = np.ones(len(waits), bool)
    goes_on[timeline.lasts] = is_open
    number = min(_MOST, _PER_CASE * timeline.log.traces)
    events, silences = _spread(np.nan_to_num(waits), number)
    fresh = np.random.default_rng(0).permutation(np.flatnonzero(goes_on))
    fresh = fresh[: number // 4 if len(events) else number]
    order = np.argsort(np.append(events, fresh), kind="stable")
    events, silences = np.append(events, fresh)[order], np.append(silences, 0 * fresh)[order]

    cases, now = timeline.case_of[events], timeline.times[events] + silences
    steps = steps_at(timeline, cases, events - timeline.firsts[cases] + 1, kinds, silences)
    last = np.flatnonzero(running)
    return Moments(
        replace(steps, weights=recency(now)),
        cases,
        np.maximum(np.where(running, timeline.as_of, timeline.latest)[cases] - now, 0),
        running,
        steps_at(timeline, last, timeline.lengths[last], kinds, timeline.silences[last]),
    )


def recency(times: Floats) -> Floats:
    """Weights with a mean of 1 that favour the later of these times, since processes change."""
    if np.isnan(times).all():
        return np.ones(len(times))
    first, last = np.nanquantile(times, [0.02, 0.98])
    passed = np.clip((last - times) / max(last - first, 1), 0, 1)
    weights = 0.5 ** (np.nan_to_num(passed, nan=0.5) / _HALF_LIFE)
    return np.asarray(weights / weights.mean())


def _spread(waits: Floats, number: int) -> tuple[Indices, Floats]:
    """The event and the silence of so many points, evenly spaced along all these waits."""
    if not waits.any():
        return np.zeros(0, np.int64), np.zeros(0)
    # A few wrong dates must not take all the points.
    widths = np.minimum(waits, np.quantile(waits[waits > 0], 0.999, method="lower"))
    ends = np.cumsum(widths)
    points = (np.arange(number) + 0.5) * ends[-1] / number
    events = np.searchsorted(ends, points)
    return events, waits[events] * np.clip(1 - (ends[events] - points) / widths[events], 0, 1)
