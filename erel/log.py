"""The event log: a multiset of traces, held as variants in integer arrays."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from erel.cases import Cases as Cases
from erel.errors import LogError

Trace = tuple[str, ...]
Integers = NDArray[np.integer[Any]]

# Keeps every count of events within 64-bit integers.
MAX_TRACES = 10**12


@dataclass(frozen=True, eq=False, repr=False)
class EventLog:
    """A multiset of traces. Make one with `erel.read_log`.

    Activities are sorted, and variants ordered by falling count and then by their activities, so
    equal logs have equal arrays whatever their source. Iterating yields (trace, count) pairs.

    activities: the alphabet; a symbol is an index into it.
    symbols: the variants' symbols, one variant after another.
    offsets: (variants + 1,) variant i is `symbols[offsets[i]:offsets[i + 1]]`.
    counts: (variants,) how many cases follow each variant.
    cases: the single cases, if the log was read with their times, ids, resources or attributes.
    notes: what the reader chose, assumed or left out, in sentences for the user.
    preparation: the keywords of `read_log` that shaped the traces, as JSON values.
    columns: the source's columns or attributes, as (name, role). The role is "case", "activity",
        "timestamp", "ties" or "lifecycle", or "" if the column did not shape the traces.
    unread: those of "timestamps", "ids" and "attributes" that the source has and the log lacks.
    as_of: the time at which the log was cut, if it was.
    """

    activities: tuple[str, ...]
    symbols: NDArray[np.int32]
    offsets: NDArray[np.int64]
    counts: NDArray[np.int64]
    cases: Cases | None = None
    notes: tuple[str, ...] = field(default=())
    preparation: Mapping[str, Any] = field(default_factory=dict)
    columns: tuple[tuple[str, str], ...] = ()
    unread: frozenset[str] = frozenset()
    as_of: np.datetime64 | None = None

    @property
    def traces(self) -> int:
        """The number of cases."""
        return int(self.counts.sum())

    @property
    def events(self) -> int:
        """The number of events in all cases."""
        return int(self.counts @ self.lengths)

    @property
    def variants(self) -> int:
        """The number of distinct traces."""
        return len(self.counts)

    @cached_property
    def lengths(self) -> NDArray[np.int64]:
        """Each variant's number of events."""
        return np.diff(self.offsets)

    @property
    def entropy(self) -> float:
        """The entropy of the variant distribution in bits per trace: no model scores lower."""
        shares = self.counts / self.traces
        return abs(float(shares @ np.log2(shares)))

    @cached_property
    def fingerprint(self) -> str:
        """A SHA-256 digest of the activities, variants and counts, whatever file held them."""
        digest = hashlib.sha256(json.dumps(self.activities).encode())
        for array in (self.offsets, self.symbols, self.counts):
            digest.update(array.astype("<i8").tobytes())
        return digest.hexdigest()

    def trace(self, variant: int) -> Trace:
        """The activities of the variant with this index."""
        symbols = self.symbols[self.offsets[variant] : self.offsets[variant + 1]]
        return tuple(self.activities[symbol] for symbol in symbols.tolist())

    def select(self, cases: ArrayLike) -> "EventLog":
        """The log of some cases, given as a mask or indices in the order of `cases.variants`.

        It keeps the alphabet and every column. Raises `LogError` if no case is chosen, or if the
        log was read without its single cases.
        """
        own, chosen = single_cases(self), np.asarray(cases)
        try:
            chosen = np.arange(len(own.variants))[chosen if chosen.size else []].reshape(-1)
        except IndexError:
            raise LogError(
                f"give a mask over the {self.traces:,} cases, or their indices from 0"
            ) from None
        variants = own.variants[chosen]
        used, variant_of, counts = np.unique(variants, return_inverse=True, return_counts=True)
        lengths = self.lengths[used]
        symbols = self.symbols[runs(self.offsets[used], lengths)]
        log, ranks = _group(self.activities, symbols, np.append(0, lengths.cumsum()), counts)
        left = own.take(chosen, runs(self.case_offsets[chosen], self.lengths[variants]))
        return with_traces(self, log, replace(left, variants=ranks[variant_of]))

    def groups(self, column: str) -> dict[str | None, "EventLog"]:
        """A log for each value of an attribute, as `select` gives them, in the values' order.

        A value is given as text, and None stands for the cases that have none. An event attribute
        counts with its first value in each case. Raises `LogError` if there is no such attribute.
        """
        require_read(self, "attributes")
        attribute = single_cases(self).attribute(column).as_text()
        codes = attribute.values
        if attribute.level == "event":
            known = np.append(np.flatnonzero(codes >= 0), len(codes))
            firsts = known[np.searchsorted(known, self.case_offsets[:-1])]
            codes = np.where(firsts < self.case_offsets[1:], np.append(codes, -1)[firsts], -1)
        order = np.lexsort((codes, codes < 0))
        parts = np.split(order, np.flatnonzero(np.diff(codes[order])) + 1)
        labels = (*attribute.labels, None)
        return {labels[codes[part[0]]]: self.select(part) for part in parts}

    @cached_property
    def case_offsets(self) -> NDArray[np.int64]:
        """(traces + 1,) case i has the events from `case_offsets[i]` on, as in `cases.times`."""
        return np.append(0, self.lengths[single_cases(self).variants].cumsum())

    def __iter__(self) -> Iterator[tuple[Trace, int]]:
        return ((self.trace(i), count) for i, count in enumerate(self.counts.tolist()))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, EventLog) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __repr__(self) -> str:
        return (
            f"EventLog(traces={self.traces}, events={self.events}, "
            f"variants={self.variants}, activities={len(self.activities)})"
        )


def log_of_traces(traces: Iterable[Sequence[str]] | Mapping[Trace, int]) -> EventLog:
    """The log of some traces, or of a mapping from traces to counts. Labels are taken as given."""
    counted = traces if isinstance(traces, Mapping) else Counter(map(tuple, traces))
    for trace, count in counted.items():
        if not isinstance(count, Integral) or count < 0:
            raise LogError(f"the count of trace {trace} is {count!r}; give a whole number from 0")
    if sum(counted.values()) > MAX_TRACES:
        raise LogError(f"the log has more than {MAX_TRACES:,} traces")
    codes: dict[str, int] = {}
    symbols = [codes.setdefault(name, len(codes)) for trace in counted for name in trace]
    return log_of_arrays(
        list(codes),
        np.array(symbols, np.int32),
        np.cumsum([0, *map(len, counted)]),
        counts=np.array(list(counted.values()), np.int64),
    )


def log_of_arrays(
    names: Sequence[str],
    symbols: Integers,
    offsets: Integers,
    *,
    counts: Integers | None = None,
    times: NDArray[np.datetime64] | None = None,
    starts: NDArray[np.datetime64] | None = None,
    resources: NDArray[np.int32] | None = None,
    ids: Sequence[str] | None = None,
) -> EventLog:
    """The log whose trace i is `symbols[offsets[i]:offsets[i + 1]]`, as indices into `names`.

    Traces and names may repeat, and unused names are left out. Give either `counts`, one for each
    trace, or any of the fields of `Cases`. Raises `LogError` if there is no trace.
    """
    log, variant_of = grouped(names, symbols, offsets, counts)
    if times is None and resources is None and ids is None:
        return log
    if times is None:
        times = np.broadcast_to(np.datetime64("NaT", "us"), len(symbols))
    times = times.astype("datetime64[us]", copy=False)
    return replace(log, cases=Cases(variant_of, times, starts, resources, ids))


def grouped(
    names: Sequence[str], symbols: Integers, offsets: Integers, counts: Integers | None
) -> tuple[EventLog, NDArray[np.int64]]:
    """The log of traces given as for `log_of_arrays`, and each of those traces' variant in it."""
    used = symbols if counts is None else symbols[np.repeat(counts > 0, np.diff(offsets))]
    present = np.flatnonzero(np.bincount(used, minlength=len(names)))
    activities = tuple(sorted({names[symbol] for symbol in present.tolist()}))
    codes = {name: code for code, name in enumerate(activities)}
    recode = np.array([codes.get(name, 0) for name in names], ">i4")
    return _group(activities, recode[symbols], offsets, counts)


def runs(firsts: Integers, lengths: Integers) -> NDArray[np.int64]:
    """The indices of runs that begin at `firsts` and have these lengths, one run after another."""
    indices = np.repeat(firsts - (np.cumsum(lengths) - lengths), lengths).astype(
        np.int64, copy=False
    )
    indices += np.arange(len(indices))
    return indices


def require_log(log: object) -> None:
    """Raise `LogError` for a path, frame or list that has not been read yet."""
    if not isinstance(log, EventLog):
        raise LogError(f"the log is a {type(log).__name__}; pass it through erel.read_log first")


def require_read(log: EventLog, *keywords: str) -> None:
    """Raise `LogError` if the log was read without what these keywords of `read_log` ask for."""
    if missing := [keyword for keyword in keywords if keyword in log.unread]:
        raise LogError(
            f"the log was read without its {' and '.join(missing)}; read it from its source "
            f"again with {', '.join(f'{keyword}=True' for keyword in missing)}"
        )


def single_cases(log: EventLog) -> Cases:
    """The log's `cases`. Raises `LogError` if it has only its variants."""
    if log.cases is None:
        raise LogError(
            "the log has only its variants, not its single cases; read it from an XES file or a "
            "table with ids=True, timestamps=True or attributes=True"
        )
    return log.cases


def event_symbols(log: EventLog) -> NDArray[np.int32]:
    """(events,) each event's activity, in the order of `cases.times`."""
    variants = single_cases(log).variants
    return log.symbols[runs(log.offsets[variants], log.lengths[variants])]


def with_events(log: EventLog, kept: NDArray[np.bool_]) -> EventLog:
    """The log with only these events of `cases.times`. It keeps every case, and the alphabet."""
    offsets = np.append(0, kept.cumsum())[log.case_offsets]
    left, variants = _group(log.activities, event_symbols(log)[kept], offsets, None)
    return with_traces(log, left, replace(single_cases(log).take(None, kept), variants=variants))


def with_traces(log: EventLog, traces: EventLog, cases: Cases | None) -> EventLog:
    """The log with the alphabet and variants of another, and these cases."""
    arrays = ("activities", "symbols", "offsets", "counts")
    return replace(log, cases=cases, **{name: getattr(traces, name) for name in arrays})


def has_times(log: EventLog) -> bool:
    """Whether the log was read with its timestamps, and has any."""
    return log.cases is not None and not np.isnat(log.cases.times).all()


def with_counts(log: EventLog, counts: Integers) -> EventLog:
    """The log with other counts for its variants. It keeps the whole alphabet."""
    regrouped, _ = _group(log.activities, log.symbols, log.offsets, counts)
    return replace(regrouped, preparation=log.preparation)


def _group(
    activities: tuple[str, ...], symbols: Integers, offsets: Integers, counts: Integers | None
) -> tuple[EventLog, NDArray[np.int64]]:
    """Gather equal traces in canonical order; also return each trace's variant."""
    # Big-endian bytes sort as the symbols do.
    data = symbols.astype(">i4", copy=False).tobytes()
    seen: dict[bytes, int] = {}
    group = np.fromiter(
        (seen.setdefault(data[a:b], len(seen)) for a, b in pairwise((offsets * 4).tolist())),
        np.int64,
    )
    totals = np.bincount(group, counts, len(seen)).astype(np.int64)
    keys, sizes = list(seen), totals.tolist()
    order = sorted(np.flatnonzero(totals).tolist(), key=lambda i: (-sizes[i], keys[i]))
    if not order:
        raise LogError("the log has no traces")
    rank = np.zeros(len(keys), np.int64)
    rank[order] = np.arange(len(order))
    log = EventLog(
        activities,
        np.frombuffer(b"".join(keys[i] for i in order), ">i4").astype(np.int32),
        np.cumsum([0, *(len(keys[i]) // 4 for i in order)], dtype=np.int64),
        totals[order],
    )
    return log, rank[group]


def closed_symbols(log: EventLog) -> tuple[NDArray[np.int32], NDArray[np.int64]]:
    """The log's symbols and offsets with the end symbol, `len(activities)`, after each variant."""
    symbols = np.insert(log.symbols, log.offsets[1:], len(log.activities))
    return symbols, log.offsets + np.arange(len(log.offsets))


def symbol_counts(log: EventLog, counts: NDArray[np.int64]) -> NDArray[np.int64]:
    """How often each activity, and last the end symbol, occurs if variants have these counts."""
    symbols, offsets = closed_symbols(log)
    totals = np.zeros(len(log.activities) + 1, np.int64)
    np.add.at(totals, symbols, np.repeat(counts, np.diff(offsets)))
    return totals


def full_size(log: EventLog) -> int:
    """Nodes + arcs of the log's unpruned directly-follows graph."""
    symbols = closed_symbols(log)[0].astype(np.int64)
    # The end symbol of the variant before stands for the start.
    arcs = np.unique(np.roll(symbols, 1) * (len(log.activities) + 1) + symbols)
    return len(arcs) + len(np.unique(symbols)) + 1
