"""Walking all variants of a log through a model at once."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from erel.log import EventLog, closed_symbols
from erel.model import Model

OFF_MODEL = -1

# Beyond this many (state, symbol) pairs, steps are found by bisection rather than in a table.
_LARGEST_TABLE = 1 << 22


class Replay(NamedTuple):
    """The path of every variant through a model.

    steps: for each event and then the stop of each variant, an index into `model.steps`;
        OFF_MODEL from where the variant leaves the model.
    offsets: (variants + 1,) variant i is `steps[offsets[i]:offsets[i + 1]]`.
    """

    steps: NDArray[np.intp]
    offsets: NDArray[np.int64]

    @property
    def fits(self) -> NDArray[np.bool_]:
        """Whether each variant fits."""
        fits: NDArray[np.bool_] = self.steps[self.offsets[1:] - 1] != OFF_MODEL
        return fits


def replay(log: EventLog, model: Model) -> Replay:
    """Walk the variants side by side, one position at a time, in time linear in the log."""
    symbols, offsets = closed_symbols(log)
    width = len(log.activities) + 1
    codes: dict[str | None, int] = {name: i for i, name in enumerate((*log.activities, None))}
    # Row 0 is for variants that have left the model.
    rows = {model.start: width}
    for step in model.steps:
        rows.setdefault(step.source, (len(rows) + 1) * width)
    step_at = {
        rows[step.source] + codes[step.label]: index
        for index, step in enumerate(model.steps)
        if step.label in codes
    }
    look_up = _finder(step_at, (len(rows) + 1) * width)
    row_after = np.array([rows.get(step.target, 0) for step in model.steps] + [0])

    longest_first = np.argsort(-log.lengths, kind="stable")
    still_walking = np.cumsum(np.bincount(log.lengths)[::-1])[::-1]
    first, row = offsets[longest_first], np.full(log.variants, width)
    steps = np.full(len(symbols), OFF_MODEL, np.intp)
    for position, walking in enumerate(still_walking.tolist()):
        at = first[:walking] + position
        steps[at] = taken = look_up(row[:walking] + symbols.take(at))
        row = row_after.take(taken)
    return Replay(steps, offsets)


def _finder(step_at: dict[int, int], keys: int) -> Callable[[NDArray[np.intp]], NDArray[np.intp]]:
    """A vectorised `step_at.get(key, OFF_MODEL)` for keys below `keys`."""
    known = np.array([*sorted(step_at), keys])
    found = np.array([step_at.get(key, OFF_MODEL) for key in known.tolist()], np.intp)
    if keys <= _LARGEST_TABLE:
        table = np.full(keys + 1, OFF_MODEL, np.intp)
        table[known] = found
        return table.take

    def bisect(wanted: NDArray[np.intp]) -> NDArray[np.intp]:
        place = known.searchsorted(wanted)
        return np.where(known[place] == wanted, found[place], OFF_MODEL)

    return bisect
