"""How likely a silent case is to be running, by where it stands and how long it has been silent.

This is a mixture cure model. At each place a share `e` of the cases end, and the others wait for
their next event; `S` is the share of those waits that outlast a silence. A case with that silence
is running with probability (1 - e) S / ((1 - e) S + e). The life table gives `e` and `S` from those
probabilities, and the two are estimated in turns.
"""

from typing import NamedTuple

import numpy as np

from erel.running.timeline import Floats, Indices, Mask, Timeline

# The intervals of the life table grow by 9% each, from a second to more than a century.
_PER_DOUBLING = 8
INTERVALS = 32 * _PER_DOUBLING
# Where waits are nearly as long as the log, the estimate moves slowly. A place is settled once a
# round moves less than this much of a case.
_ROUNDS, _SETTLED = 200, 0.02


class LifeTable(NamedTuple):
    """ends: (places,) `e`. outlasting: (places, INTERVALS) `S` in the middle of each interval."""

    ends: Floats
    outlasting: Floats

    def running(self) -> Floats:
        """(places, INTERVALS) the probability that a case with such a silence is running."""
        waiting = (1 - self.ends[:, None]) * self.outlasting
        return waiting / (waiting + self.ends[:, None])


def interval_of(seconds: Floats) -> Indices:
    """The life table's interval for each length of time; `INTERVALS` where it is unknown."""
    intervals = np.minimum(np.log2(np.maximum(seconds, 1)) * _PER_DOUBLING, INTERVALS - 1)
    return np.where(np.isnan(intervals), INTERVALS, intervals).astype(np.int64)


def life_table(
    timeline: Timeline, places: Indices, count: int, known: Mask | None = None
) -> LifeTable:
    """The table of a log whose events lead to these places, which are numbers below `count`.

    known: which cases are running, if that need not be estimated.
    """
    waits = _tally(places, timeline.waits, count)
    last_places, silences = places[timeline.lasts], timeline.silences[timeline.lengths > 0]
    silent, running = _tally(last_places, silences, count), np.zeros((count, INTERVALS))
    # A place starts with one wait and a fifth of a case like those of the whole log.
    usual = (silent.sum() + 1) / (silent.sum() + waits.sum() + 2)
    seen, stopped = waits.sum(1) + silent.sum(1) + 0.2, silent.sum(1) + 0.2 * usual
    longest = np.flatnonzero(waits.any(0)).max(initial=0)
    waits += (waits.sum(0) + 1e-9) / (waits.sum() + 1e-9 * INTERVALS)

    def table_of(rows: Indices) -> LifeTable:
        ends = (stopped[rows] - running[rows].sum(1)) / seen[rows]
        return LifeTable(ends, _outlasting(waits[rows], running[rows], longest))

    if known is not None:
        chosen = known[timeline.lengths > 0]
        running = _tally(last_places[chosen], silences[chosen], count)
    else:
        rows = np.flatnonzero(silent.any(1))
        for _ in range(_ROUNDS):
            before, running[rows] = running[rows], silent[rows] * table_of(rows).running()
            rows = rows[np.abs(running[rows] - before).sum(1) > _SETTLED]
            if not len(rows):
                break
    return table_of(np.arange(count))


def evidence(timeline: Timeline, places: Indices, table: LifeTable) -> float:
    """The bits saved on saying which events are their case's last, if cases may be running.

    In a complete log, a case is as likely to stop at a place shortly before the export as long
    before it. In a log with running cases it is far more likely to.
    """
    horizons, count = timeline.as_of - timeline.times, len(table.ends)
    # The last event may be what sets the export's time, and then tells nothing.
    horizons[timeline.lasts[np.nanargmin(timeline.silences[timeline.lengths > 0])]] = np.nan
    seen = _tally(places, horizons, count)
    stopped = _tally(places[timeline.lasts], horizons[timeline.lasts], count)
    steady = ((stopped.sum(1) + 0.1) / (seen.sum(1) + 0.2))[:, None]
    cut = table.ends[:, None] + (1 - table.ends[:, None]) * table.outlasting
    # A few cases that are missing, or a wait that has grown shorter, must not decide the matter.
    cut = 0.9 * cut + 0.1 * steady
    saved = stopped * np.log2(cut / steady) + (seen - stopped) * np.log2((1 - cut) / (1 - steady))
    return float(saved.sum())


def _tally(places: Indices, seconds: Floats, count: int) -> Floats:
    width = INTERVALS + 1
    cells = np.bincount(places * width + interval_of(seconds), minlength=count * width)
    return cells.reshape(count, width)[:, :INTERVALS].astype(np.float64)


def _outlasting(waits: Floats, running: Floats, longest: int) -> Floats:
    at_risk = np.cumsum((waits + running)[:, ::-1], 1)[:, ::-1] - running / 2
    hazard = np.minimum(waits / at_risk, 1)
    # No case is taken to wait for longer than any in the log has.
    hazard[:, longest + 1 :] = 1
    passed = np.cumprod(1 - hazard, 1)
    return np.asarray((np.c_[np.ones(len(waits)), passed[:, :-1]] + passed) / 2)
