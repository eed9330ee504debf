"""Gathering ordered events into variants, with as little for each case as was asked for."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from erel.cases import Attribute, Cases
from erel.log import EventLog, Integers, grouped
from erel.readers.alphabet import too_many_activities
from erel.readers.attributes import arranged, wanted_columns
from erel.readers.events import EventTable, Mask
from erel.readers.filters import of_choice
from erel.readers.labels import is_missing
from erel.readers.limits import MAX_ACTIVITIES
from erel.readers.options import CHOSEN, ReadOptions
from erel.readers.pipeline.ordering import Order
from erel.readers.pipeline.work import work_of
from erel.readers.times.values import NO_TIME

# The fields of `Cases` with a value for each event: their types, and the value for none.
_FIELDS = {
    **dict.fromkeys(("times", "starts"), ("M8[us]", NO_TIME)),
    **dict.fromkeys(("paused", "worked"), ("m8[us]", 0)),
    "resources": ("i4", -1),
    "completes": ("?", 0),
}
# What OpenXES writes for an event that nobody is known to have done.
_NOBODY = "__INVALID__"


class Builder:
    """The traces so far. Memory grows with the variants, and with cases only if they are kept."""

    def __init__(self, options: ReadOptions) -> None:
        self._options, self._events, self._is_timed = options, 0, False
        self._symbols: dict[str, int] = {}
        self._resources: dict[str, int] = {}
        self._numbers: dict[bytes, int] = {}
        self._counts: Counter[int] = Counter()
        self._variants: list[Integers] = []
        self._chosen: list[Mask] = []
        self._fields: dict[str, NDArray[Any]] = {}
        self._ids: list[Sequence[str]] = []
        self._attributes: dict[str, Attribute] = {}

    def add(
        self,
        table: EventTable,
        order: Order,
        names: Sequence[str],
        present: Mask,
        chosen: Mask | None,
    ) -> None:
        """Add the traces of these cases. `names` are the activities that the order's codes mean.

        chosen: the cases that `--where` will keep, if it has yet to be applied.
        """
        options, cases = self._options, np.flatnonzero(present)
        offsets = np.searchsorted(table.cases[order.rows], cases.astype(np.int32))
        offsets = np.append(offsets, len(order.rows))
        variants = self._variants_of(names, order.symbols, offsets)
        if len(self._symbols) > 2 * MAX_ACTIVITIES and not options.narrows_the_log:
            raise too_many_activities(names[-1], table.columns.remarks)
        self._is_timed |= order.times is not None
        fields = work_of(table, order, options) if options.timestamps else {}
        if table.columns.resource is not None:
            fields["resources"] = self._resource_numbers(table, order)
        first, self._events = self._events, self._events + len(order.rows)
        for name, values in fields.items():
            if first:
                self._grown(name, values.dtype)[first:] = values
            else:
                self._fields[name] = np.require(values, requirements="O")
        self._variants += [np.array(variants, np.int64)] if options.keeps_cases else []
        self._chosen += [] if chosen is None else [chosen[cases]]
        self._ids += [table.ids(cases)] if options.ids else []
        places = wanted_columns(table.columns, options.attributes)
        time_format = order.events.reading or options.time_format
        for attribute in table.attributes(places, None, time_format):
            if attribute.name == options.resource and attribute.level == "event":
                attribute = attribute.as_text()
            attribute = arranged(attribute, order.rows, cases, offsets)
            if options.attributes is not True or attribute.known.any():
                self._attributes.setdefault(attribute.name, attribute)

    def log(self) -> EventLog:
        """The log of all that was added."""
        log, variant_of = grouped(
            list(self._symbols),
            np.frombuffer(b"".join(self._numbers), np.int32),
            np.cumsum([0, *(len(trace) // 4 for trace in self._numbers)]),
            np.array(list(self._counts.values()), np.int64),
        )
        options = self._options
        known = {"timestamps": self._is_timed, "ids": True, "attributes": True}
        unread = frozenset(name for name in known if known[name] and not getattr(options, name))
        fields: dict[str, Any] = {
            name: self._grown(name, values.dtype).view(_FIELDS[name][0])
            for name, values in self._fields.items()
        }
        if "worked" in fields:
            fields["worked"][np.isnat(fields["times"])] = np.timedelta64("NaT", "us")
        if "completes" in fields:
            fields["completes"] = None if fields["completes"].all() else ~fields["completes"]
        if self._chosen:
            self._attributes[CHOSEN] = of_choice(np.concatenate(self._chosen))
        if not (fields or options.ids or options.attributes or self._chosen):
            return replace(log, unread=unread)
        fields.setdefault("times", np.broadcast_to(np.datetime64("NaT", "us"), self._events))
        ids = self._ids[0] if len(self._ids) == 1 else [i for part in self._ids for i in part]
        cases = Cases(
            variant_of[np.concatenate(self._variants)],
            ids=ids or None,
            resource_names=tuple(self._resources),
            attributes=self._attributes,
            **fields,
        )
        return replace(log, cases=cases, unread=unread)

    def _variants_of(self, names: Sequence[str], codes: Integers, offsets: Integers) -> list[int]:
        symbols = [self._symbols.setdefault(name, len(self._symbols)) for name in names]
        data, numbers = np.array(symbols, np.int32)[codes].tobytes(), self._numbers
        bounds = pairwise((4 * offsets).tolist())
        variants = [numbers.setdefault(data[a:b], len(numbers)) for a, b in bounds]
        self._counts.update(variants)
        return variants

    def _resource_numbers(self, table: EventTable, order: Order) -> NDArray[np.int32]:
        """Who did each event, or -1. Resources are numbered by their first row."""
        assert table.columns.resource is not None
        names, codes = table.labels(table.columns.resource)
        codes, numbers = codes[order.rows], np.full(len(names), -1, np.int32)
        for code in np.flatnonzero(np.bincount(codes)).tolist():
            if not is_missing(name := names[code]) and name != _NOBODY:
                numbers[code] = self._resources.setdefault(name, len(self._resources))
        return numbers[codes]

    def _grown(self, name: str, dtype: np.dtype[Any]) -> NDArray[Any]:
        """A field with a place for every event so far. It grows in place."""
        values = self._fields.setdefault(name, np.zeros(0, dtype))
        if (known := len(values)) < self._events:
            values.resize(self._events, refcheck=False)
            values[known:] = _FIELDS[name][1]
        return values
