"""Gathering batches of traces into tables of events, and letting go of their text."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from erel.cases import spellings
from erel.errors import LogError
from erel.log import Integers
from erel.readers.byte_columns import SCRAMBLER, decoded, filled
from erel.readers.columns import REVERSED, ROW_ORDER, Columns, choose_columns
from erel.readers.labels import clean
from erel.readers.names import CASE, INSTANCE, LIFECYCLE, NAME, RESOURCE, TIME, is_usual, matches
from erel.readers.options import ReadOptions, flag, split_keys
from erel.readers.times.iso import plain_times
from erel.readers.traces.batch import Batch, Keys, Records
from erel.readers.traces.table import Head, Kept, Packed, TraceTable
from erel.wording import counted, listed, nearest, quoted

# A table has at least so many events: enough to judge a log's order by, and small beside a block.
PART = 1 << 14


class Gatherer:
    """Turns traces into tables of events. It takes `records`, and batches with its `keys`.

    classifiers, defaults: those that the log declares for its events.
    unit: what a batch's `lines` count.
    """

    def __init__(self, options: ReadOptions, records: Records, unit: str = "line") -> None:
        self.records, self._options, self._unit = records, options, unit
        self.classifiers: dict[str, str] = {}
        self.defaults: dict[str, str] = {}
        self.keys: Keys | None = None
        self._batches: list[Kept] = []
        self._events = self._traces = self._unnamed = 0
        self._valued: set[str] = set()
        self._blanks: Counter[str] = Counter()

    def take_records(self, *, all_of_them: bool = False) -> None:
        """Take the records if there are enough. The first show what the attributes are called."""
        records = self.records
        if self.keys is None and (records.events or records.is_full or all_of_them):
            self.keys = self._choose_keys()
        if self.keys is not None and records.traces and (records.is_full or all_of_them):
            self.add(records.drain(self.keys))

    def add(self, batch: Batch) -> None:
        """Add the next traces."""
        head, size = self._head, int(batch.lengths.sum())
        times = {key: plain_times(batch.events[key], head.time_format) for key in head.time_keys}
        self._valued.update(key for key, column in batch.events.items() if filled(column).any())
        events = {k: Packed.of(c) for k, c in batch.events.items() if k not in self._only_times}
        for key in self.defaults.keys() & head.activity_keys:
            self._blanks[key] += size - int(np.count_nonzero(filled(batch.events[key])))
        loose = {
            key: [decoded(value) for value in batch.events[key][found.unreadable].tolist()]
            for key, found in times.items()
        }
        # No date in another form can be read before all have shown whether the day comes first.
        self._is_streamed &= not any(loose.values())
        names, own = events[head.activity_keys[0]], next(iter(times.values()), None)
        is_faulty = names.has_blank or (own is not None and len(own.unreadable) > 0)
        moments = np.zeros(size, np.int64) if own is None else own.readings[None].copy()
        if own is not None and len(own.unreadable):
            moments[own.unreadable] = list(map(hash, loose[head.time_keys[0]]))
        is_compared = self._options.drop_duplicates or not self._valued.isdisjoint(times)
        traces = {key: Packed.of(column) for key, column in batch.traces.items()}
        if self._options.ids:
            self._unnamed += int(np.count_nonzero(~filled(batch.traces[NAME])))
        lines = batch.lines() if is_faulty else None
        contents = _contents(batch, names.codes, moments) if is_compared else {}
        self._batches.append(Kept(batch.lengths, events, traces, times, loose, lines, contents))
        self._events += size

    def tables(self) -> Iterator[TraceTable]:
        """The tables that are complete. Enough events stay behind for the last to have PART too."""
        while self._events >= 2 * PART and self._is_streamed:
            sizes = np.cumsum([batch.lengths.sum() for batch in self._batches])
            count = int(np.searchsorted(sizes, PART)) + 1
            if count == len(self._batches):
                break
            self._events -= int(sizes[count - 1])
            yield self._table(count)

    def last(self, notes: Sequence[str] = ()) -> TraceTable:
        """The rest, with the notes. Raises `LogError` if no event has a key that was named."""
        self.take_records(all_of_them=True)
        if not self._batches:
            raise LogError("the log has no traces; export it again with its cases")
        for key, option in self._named.items():
            if key not in self._valued and not self.defaults.get(key):
                declared = f"; the log declares {listed(self.classifiers)}"
                raise LogError(
                    f"{flag(option)}: no event has {quoted(key)}; {nearest(key, self._known)}"
                    + (declared if option == "classifier" and self.classifiers else "")
                )
        is_whole = not self._traces
        table = self._table(len(self._batches))
        table.is_whole = is_whole
        table.notes += notes
        if self._unnamed:
            table.notes.append(f"{counted(self._unnamed, 'trace')} with no id took their number.")
        for key, count in (+self._blanks).items():
            if default := clean(self.defaults[key]):
                events = counted(count, "event")
                table.notes.append(f"{events} with no {key} took the default {quoted(default)}.")
        return table

    def _table(self, count: int) -> TraceTable:
        batches, self._batches = self._batches[:count], self._batches[count:]
        table = TraceTable(self._head, batches, self._valued | set(self.defaults), self._traces)
        self._traces += table.case_count
        return table

    def _choose_keys(self) -> Keys:
        options, records = self._options, self.records
        self._known = known = _keys_of([self.defaults, *records.events])
        of_traces = _keys_of(records.traces)
        columns = self._choose_columns(known)
        names = columns.names
        numbered = [p for p in columns.spare if _may_number(names[p], records)]
        numbered = numbered if options.ties is None and not options.keeps_file_order else []
        wanted = [condition.column for condition in options.where]
        wanted += options.attributes if isinstance(options.attributes, tuple) else ()
        found = [spellings(name, [*known, *of_traces]) for name in wanted]
        more = [key for keys in found for key in keys]
        time_keys = [names[p] for p in (*columns.time[:1], *columns.other_time[:1])]
        instance = columns.instance if options.timestamps else None
        used = (columns.lifecycle, columns.resource, columns.ties, instance, *numbered)
        labelled = [names[p] for p in (*columns.activity, *used) if p is not None] + more
        self._only_times = set(time_keys) - set(labelled)
        self._is_streamed = not (wanted or options.attributes or numbered) and columns.ties is None
        keys = time_keys, known, of_traces
        self._head = Head(columns, *keys, numbered, self.defaults, options.time_format, self._unit)
        return Keys(
            tuple(dict.fromkeys([*labelled, *time_keys])),
            tuple(dict.fromkeys([*more, *[NAME] * options.ids])),
            options.attributes is True or not all(found),
        )

    def _choose_columns(self, known: list[str]) -> Columns:
        """The columns, chosen as a table's are. The first trace need not have them all."""
        options = replace(self._options, case=None)
        if options.classifier is not None:
            declared = {name.casefold(): keys for name, keys in self.classifiers.items()}
            keys = (declared | self.classifiers).get(options.classifier)
            keys = declared.get(options.classifier.casefold()) if keys is None else keys
            if keys is not None and not keys.strip():
                raise LogError(
                    f"the classifier {quoted(options.classifier)} has no keys; choose another"
                )
            options = replace(options, classifier=keys or options.classifier)
        names = [NAME, TIME, *known]
        names += [key for role, key in _STANDARD.items() if not matches(names, role)]
        self._named: dict[str, str] = {}
        for option in (
            "activity",
            "classifier",
            "timestamp",
            "ties",
            "resource",
            "lifecycle_column",
        ):
            given = getattr(options, option)
            if given is None or given.casefold() in ("none", ROW_ORDER, REVERSED):
                continue
            parts = [part.strip() for part in given.split("+")]
            is_joined = option == "activity" and given not in names and parts[0] in names
            asked = split_keys(given, names) if option == "classifier" else [given]
            for key in parts if is_joined else asked:
                found = [names[place] for place in matches(names, "", key)] or [key]
                names.append(found[0])
                if found[0] != LIFECYCLE or option == "lifecycle_column":
                    self._named[found[0]] = option
        header = list(dict.fromkeys([CASE, *names]))
        columns = choose_columns(header, options)
        return columns._replace(names=header, time=columns.time[:1])


_STANDARD = {"lifecycle": LIFECYCLE, "resource": RESOURCE, "instance": INSTANCE}


def _keys_of(records: Sequence[Mapping[str, object]]) -> list[str]:
    return list({key: None for record in records for key in record if isinstance(key, str)})


def _may_number(key: str, first: Records) -> bool:
    """Whether the first events have numbers under this key that could tell their order."""
    values = [first.text(event.get(key, "")) for event in first.events]
    if is_usual(key, "sorting") or is_usual(key, "sequence"):
        return any(values)
    are_whole = all(re.fullmatch(r"-?[0-9]+(?:\.0+)?", value) for value in values)
    return are_whole and 0 < len(set(values)) == len(values) and not is_usual(key, "resource")


def _contents(batch: Batch, names: Integers, moments: Integers) -> dict[int, int]:
    """A hash of each event's attributes, but only if another has its trace, name and time."""
    cases = np.repeat(np.arange(len(batch.lengths)) << 32, batch.lengths)
    keys = (cases | names).view(np.uint64) * SCRAMBLER + moments.view(np.uint64)
    ranked = np.sort(keys)
    repeated = ranked[1:][ranked[1:] == ranked[:-1]]
    # With its other method, NumPy 2.0 overflows on such large numbers.
    events = np.flatnonzero(np.isin(keys, repeated, kind="sort")).tolist() if len(repeated) else []
    return {event: hash(batch.content(event)) for event in events}
