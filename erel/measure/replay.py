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


class Paths(NamedTuple):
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


def replay(log: EventLog, model: Model) -> Paths:
    """Walk the variants side by side, one position at a time, in time linear in the log."""
    require_log(log)
    require_model(model)
    width = len(log.activities) + 1
    codes: dict[str | None, int] = {name: i for i, name in enumerate((*log.activities, None))}
    arrays = model.step_arrays
    symbols = np.array([codes.get(name, -1) for name in arrays.names], np.intp)[arrays.symbols]
    usable = np.flatnonzero(symbols >= 0)
    # State s has row s + 1. Row 0 is for variants that have left the model.
    row_after = np.append((arrays.targets + 1) * width, 0)
    keys = ((arrays.sources + 1) * width + symbols)[usable]
    look_up = _finder(keys, usable, int(max(row_after.max(), keys.max(initial=width))) + width)

    columns = _columns.get(log) or _columns.setdefault(log, _lay_out(log))
    row, taken = np.full(log.variants, width), np.empty(len(columns.symbols), np.intp)
    for first, after in pairwise(columns.bounds):
        taken[first:after] = steps = look_up.many(
            row[: after - first] + columns.symbols[first:after]
        )
        row = row_after.take(steps)
    for at, places in zip(row.tolist(), columns.tails, strict=False):
        taken[places] = list(_walk(at, columns.symbols[places].tolist(), look_up, row_after))
    return Paths(taken.take(columns.places), columns.offsets)


def detour_mask(model: Model, paths: Paths) -> NDArray[np.bool_]:
    """Whether each of `paths.steps` is a detour."""
    return np.append(model.step_arrays.detours, False).take(paths.steps)


def _walk(
    row: int, symbols: list[int], look_up: "_Finder", row_after: NDArray[np.intp]
) -> Iterator[int]:
    """The steps of one variant from this row on."""
    step_at, after = look_up.one, row_after.item
    for symbol in symbols:
        step = step_at(row + symbol)
        row = after(step)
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


class _Finder(NamedTuple):
    """The step of one key or of many; OFF_MODEL where there is none."""

    one: Callable[[int], int]
    many: Callable[[NDArray[np.intp]], NDArray[np.intp]]


def _finder(keys: NDArray[np.intp], steps: NDArray[np.intp], limit: int) -> _Finder:
    """Finds these steps by their keys. No key that is asked for reaches the limit."""
    if limit <= _LARGEST_TABLE:
        table = np.full(limit, OFF_MODEL, np.intp)
        table[keys] = steps
        return _Finder(table.item, table.take)
    order = keys.argsort()
    known, found = np.append(keys[order], limit), np.append(steps[order], OFF_MODEL)
    step_at = dict(zip(keys.tolist(), steps.tolist(), strict=True))

    def bisect(wanted: NDArray[np.intp]) -> NDArray[np.intp]:
        place = known.searchsorted(wanted)
        return np.where(known[place] == wanted, found[place], OFF_MODEL)

    return _Finder(lambda key: step_at.get(key, OFF_MODEL), bisect)
