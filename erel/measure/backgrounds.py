"""The codes for traces that do not fit the model."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from erel.errors import ErelError
from erel.log import EventLog, closed_symbols, symbol_counts
from erel.measure.background_names import BACKGROUNDS, Background


class BackgroundCode(NamedTuple):
    """bits: (variants,) the cost of one trace of each variant. prelude: bits paid once."""

    bits: NDArray[np.float64]
    prelude: float


def background_code(log: EventLog, name: Background, fits: NDArray[np.bool_]) -> BackgroundCode:
    """The named background's code for a log in which `fits` marks the fitting variants."""
    if name == "uniform":
        return BackgroundCode((log.lengths + 1) * np.log2(len(log.activities) + 1), 0.0)
    if name == "zero-order":
        return _frequency_code(log, log.counts)
    if name == "restricted":
        return _frequency_code(log, log.counts * ~fits)
    raise ErelError(f"there is no background {name!r}; choose {', '.join(BACKGROUNDS)}")


def _frequency_code(log: EventLog, counts: NDArray[np.int64]) -> BackgroundCode:
    """Symbols cost by their frequency; the prelude sends the counts in Elias' gamma code."""
    totals = symbol_counts(log, counts)
    # A symbol with count 0 occurs only in traces that this code is never asked for.
    symbol_bits = np.log2(max(totals.sum(), 1) / np.maximum(totals, 1))
    symbols, offsets = closed_symbols(log)
    prelude = sum(gamma_bits(total + 1) for total in totals.tolist())
    return BackgroundCode(np.add.reduceat(symbol_bits[symbols], offsets[:-1]), float(prelude))


def gamma_bits(number: int) -> int:
    """The length of Elias' gamma code for a whole number from 1."""
    return 2 * number.bit_length() - 1
