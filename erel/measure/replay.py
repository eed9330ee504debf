"""Walking all variants of a log through a model at once."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from erel.log import EventLog, closed_symbols, require_log
from erel.models.model import Model, require_model

OFF_MODEL = -1

# Beyond this many (state, symbol) pairs, steps are found by bisection rather than in a table.
_LARGEST_TABLE = 1 << 22
# Fewer variants than this are walked one by one sooner than side by side.
_FEW_VARIANTS = 10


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


class _Columns(NamedTuple):
    """A log's variants side by side, longest first, each closed by the end symbol.

    symbols: column after column; those at position i are `symbols[bounds[i]:bounds[i + 1]]`.
    bounds: only for the columns that many variants reach.
    tails: where in `symbols` the rest of each of the longest variants is.
    places, offsets: where in `symbols` each event and stop is, variant after variant.
    """

    symbols: NDArray[np.intp]
    bounds: list[int]
    tails: list[NDArray[np.intp]]
    places: NDArray[np.intp]
    offsets: NDArray[np.int64]


# A log is usually replayed on many models.
_columns: WeakKeyDictionary[EventLog, _Columns] = WeakKeyDictionary()


def replay(log: EventLog, model: Model) -> Replay:
    """Walk the variants side by side, one position at a time, in time linear in the log."""
    require_log(log)
    require_model(model)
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

    columns = _columns.get(log) or _columns.setdefault(log, _lay_out(log))
    row, taken = np.full(log.variants, width), np.empty(len(columns.symbols), np.intp)
    for first, after in pairwise(columns.bounds):
        taken[first:after] = steps = look_up(row[: after - first] + columns.symbols[first:after])
        row = row_after.take(steps)
    for at, places in zip(row.tolist(), columns.tails, strict=False):
        taken[places] = list(
            _walk(at, columns.symbols[places].tolist(), step_at, row_after.tolist())
        )
    return Replay(taken.take(columns.places), columns.offsets)


def detour_mask(model: Model, paths: Replay) -> NDArray[np.bool_]:
    """Whether each of `paths.steps` is a detour."""
    return np.array([step.is_detour for step in model.steps] + [False]).take(paths.steps)


def _walk(
    row: int, symbols: list[int], step_at: dict[int, int], row_after: list[int]
) -> Iterator[int]:
    """The steps of one variant from this row on."""
    for symbol in symbols:
        step = step_at.get(row + symbol, OFF_MODEL)
        row = row_after[step]
        yield step


def _lay_out(log: EventLog) -> _Columns:
    symbols, offsets = closed_symbols(log)
    lengths = np.diff(offsets)
    heights = np.cumsum(np.bincount(log.lengths)[::-1])[::-1]
    bounds = np.concatenate([[0], np.cumsum(heights)])
    longest_first = np.argsort(-lengths, kind="stable")
    rank = np.argsort(longest_first)
    position = np.arange(len(symbols)) - np.repeat(offsets[:-1], lengths)
    places = bounds[position] + np.repeat(rank, lengths)
    by_column = np.empty(len(symbols), np.intp)
    by_column[places] = symbols
    tall = int((heights >= _FEW_VARIANTS).sum())
    tails = [places[offsets[v] + tall : offsets[v + 1]] for v in longest_first[:_FEW_VARIANTS]]
    return _Columns(by_column, bounds[: tall + 1].tolist(), tails, places, offsets)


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
