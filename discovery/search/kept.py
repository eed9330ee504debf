"""The activities that the user wants in every model."""

import difflib
from collections.abc import Iterable

import numpy as np

from erel import ErelError, EventLog
from erel.readers.labels import clean
from erel.readers.options import flag


def kept_symbols(log: EventLog, keep: Iterable[str]) -> tuple[int, ...]:
    """The activities' symbols. Raises `ErelError` for one that the log does not have."""
    symbols = {log.activities[symbol]: symbol for symbol in np.unique(log.symbols).tolist()}
    kept = set()
    for given in keep:
        name = given if given in log.activities else clean(given)
        if name in symbols:
            kept.add(symbols[name])
        elif name in log.activities:
            raise ErelError(f"--keep {name!r}: only held-out cases have it; hold out other cases")
        else:
            close = difflib.get_close_matches(name, symbols, n=3, cutoff=0.3)
            hint = f"did you mean {' or '.join(map(repr, close))}?" if close else "see `erel info`"
            options = " and ".join(flag(option) for option in log.preparation)
            which = f"the log, as read with {options}," if options else "the log"
            raise ErelError(f"--keep {name!r}: {which} has no such activity; {hint}")
    return tuple(sorted(kept))
