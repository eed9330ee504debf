"""Gathering finished traces into variants, with as little for each case as was asked for."""

from array import array
from collections import Counter
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from erel.log import Cases, EventLog, Integers, grouped
from erel.readers.events.stamps import NO_TIME, Times


class _Growing:
    """A number for each event. It grows in place, and takes no memory while all are missing."""

    def __init__(self, code: str, missing: int) -> None:
        self._values, self._missing, self._skipped = array(code), missing, 0

    def extend(self, values: Integers | None, count: int) -> None:
        if not self._values and (values is None or (values == self._missing).all()):
            self._skipped += count
            return
        gap = self._skipped + (count if values is None else 0)
        self._values += array(self._values.typecode, [self._missing]) * gap
        self._skipped = 0
        if values is not None:
            self._values.frombytes(values.astype(self._values.typecode, copy=False).tobytes())

    def finished(self, dtype: str) -> NDArray[Any] | None:
        return np.frombuffer(self._values, dtype) if self._values else None


class Variants:
    """The traces so far. Memory grows with the variants, and with cases only if they are kept."""

    def __init__(self, keeps_cases: bool) -> None:
        self._keeps_cases = keeps_cases
        self._numbers: dict[bytes, int] = {}
        self._counts: Counter[int] = Counter()
        self._variants = array("q")
        self._times, self._starts = _Growing("q", NO_TIME), _Growing("q", NO_TIME)
        self._resources = _Growing("i", -1)
        self._ids: list[str] = []

    def add(
        self,
        symbols: Integers,
        lengths: Integers,
        *,
        times: Times | None,
        starts: Times | None,
        resources: Integers | None,
        ids: list[str],
    ) -> None:
        """Add traces, given one after another, with what is to be kept of their cases."""
        data, numbers = symbols.astype(np.int32).tobytes(), self._numbers
        bounds = pairwise([0, *(4 * np.cumsum(lengths)).tolist()])
        variants = [numbers.setdefault(data[a:b], len(numbers)) for a, b in bounds]
        self._counts.update(variants)
        if self._keeps_cases:
            self._variants.extend(variants)
            self._times.extend(times, len(symbols))
            self._starts.extend(starts, len(symbols))
            self._resources.extend(resources, len(symbols))
            self._ids += ids

    def log(self, names: list[str], always: bool) -> EventLog:
        """The log, given the activities that the symbols stand for."""
        log, variant_of = grouped(
            names,
            np.frombuffer(b"".join(self._numbers), np.int32),
            np.cumsum([0, *(len(trace) // 4 for trace in self._numbers)]),
            np.array(list(self._counts.values()), np.int64),
        )
        times, resources = self._times.finished("datetime64[us]"), self._resources.finished("i4")
        if not self._keeps_cases or (
            times is None and resources is None and not self._ids and not always
        ):
            return log
        cases = Cases(
            variant_of[np.frombuffer(self._variants, np.int64)],
            np.broadcast_to(np.datetime64("NaT", "us"), log.events) if times is None else times,
            self._starts.finished("datetime64[us]"),
            resources,
            self._ids or None,
        )
        return replace(log, cases=cases)
