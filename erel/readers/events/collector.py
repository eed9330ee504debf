"""Building a log batch by batch: choosing cases, checking events, and ordering them."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from erel.cases import Attribute
from erel.errors import LogError
from erel.log import EventLog
from erel.readers.attributes import arranged, typed, wanted_columns
from erel.readers.events.batch import (
    Batch,
    Column,
    Gathered,
    Keys,
    Records,
    decoded,
    distinct,
    filled,
)
from erel.readers.events.naming import Activities, resource_numbers
from erel.readers.events.notes import tally_notes
from erel.readers.events.ordering import Rows, duplicates, in_order, steps
from erel.readers.events.roles import NAME, TIME, choose_roles
from erel.readers.events.stamps import NO_TIME, Mask, StampReader, Stamps, Times
from erel.readers.events.variants import Variants
from erel.readers.labels import clean
from erel.readers.lifecycle import lifecycle_notes, paired_starts, transition
from erel.readers.options import ReadOptions
from erel.readers.times.outliers import placeholders, strays
from erel.readers.where import Values, Where, no_such_column
from erel.wording import counted, quoted


class Collector:
    """Makes a log of batches of traces.

    keys: the attributes that a batch needs.
    """

    def __init__(
        self,
        options: ReadOptions,
        first: Records,
        classifiers: Mapping[str, str],
        defaults: Mapping[str, str],
    ) -> None:
        """first: the log's first traces, which show what its attributes are called."""
        self._options, self._defaults = options, defaults
        self._known = dict.fromkeys(key for event in (defaults, *first.events) for key in event)
        self._roles = roles = choose_roles(options, classifiers, self._known)
        self._where = Where(options.where)
        of_cases = [name.removeprefix("case:") for name in self._where.columns]
        self.keys = Keys(
            tuple(dict.fromkeys([*roles.keys, *self._where.columns])),
            tuple(dict.fromkeys([*of_cases, *([NAME] if options.ids else [])])),
            bool(options.attributes),
        )
        self.meet(key for trace in first.traces for key in trace)

        self._activities = Activities(roles, options, classifiers, defaults)
        self._stamps = StampReader(options.time_format)
        self._variants = Variants(options.keeps_cases)
        self._of_events, self._of_traces = Gathered(), Gathered()
        self._resources: dict[str, int] = {}
        self._lifecycles: Counter[str] = Counter()
        self._tally: Counter[str] = Counter()
        # The keys of which no value was seen yet.
        self._absent = {*self.keys.events}
        self._waiting: list[tuple[Batch, list[str]]] = []

    @property
    def is_searching(self) -> bool:
        """Whether a key has not turned up yet, so that `meet` is worth its cost."""
        return not self._absent.isdisjoint(self._where.columns)

    def meet(self, keys: Iterable[str]) -> None:
        """Learn of keys that the log has, to suggest in place of one that it lacks."""
        self._known |= dict.fromkeys(keys)

    def add_records(self, records: Records) -> None:
        """Add the traces, and empty `records`."""
        if self.is_searching:
            self.meet(key for record in (*records.traces, *records.events) for key in record)
        self.add(records.drain(self.keys))

    def add(self, batch: Batch) -> None:
        """Add the next traces. Raises `LogError` at a bad event."""
        self._absent -= {key for key in self._absent if filled(batch.events[key]).any()}
        ids = self._ids(batch) if self._options.ids else []
        self._tally["traces"] += len(batch.lengths)
        if self._where:
            columns = {name: self._values(batch, name) for name in self._where.columns}
            kept = np.flatnonzero(self._where.choose(len(batch.lengths), columns))
            batch, ids = batch.take(kept), ids and [ids[trace] for trace in kept.tolist()]
        stamps = self._times(batch)
        # Traces cannot be ordered until some date shows whether the day or the month is first.
        if len(self._stamps.orders) > 1:
            self._waiting.append((batch, ids))
        else:
            self._count_waiting()
            self._count(batch, stamps, ids)

    def log(self) -> EventLog:
        """The log of the traces added. Raises `LogError` if an option does not suit them."""
        if self._waiting:
            self._settle_order()
            self._count_waiting()
        for name in self._absent.intersection(self._where.columns):
            raise no_such_column(name, self._known)
        notes = [
            *self._where.notes(),
            *tally_notes(self._tally, self._options, self._roles, self._absent, self._known),
            *self._activities.notes(),
            *self._stamps.notes,
            *lifecycle_notes(self._lifecycles, self._options),
        ]
        log = self._variants.log(list(self._activities.symbols), bool(self._options.attributes))
        ids = log.cases.ids if log.cases is not None and log.cases.ids is not None else ()
        if repeats := len(ids) - len(set(ids)):
            notes.append(
                f"Kept {counted(repeats, 'trace')} with an earlier one's id apart from it."
            )
        if log.cases is not None:
            cases = replace(
                log.cases, resource_names=tuple(self._resources), attributes=self._attributes(log)
            )
            log = replace(log, cases=cases)
        return replace(log, notes=tuple(notes), columns=self._columns())

    def _attributes(self, log: EventLog) -> dict[str, Attribute]:
        if not self._options.attributes:
            return {}
        columns = {key: ("event", c) for key, c in self._of_events.finished().items()}
        for key, column in self._of_traces.finished().items():
            columns[f"case:{key}" if key in columns else key] = ("case", column)
        names, roles = list(columns), self._roles
        used = {*roles.activity, roles.time, roles.start, f"case:{NAME}"}
        found = {}
        for place in wanted_columns(
            names, self._options.attributes, {p for p, n in enumerate(names) if n in used}
        ):
            level, (texts, codes) = columns[name := names[place]]
            attribute = typed(name, texts, codes, self._options)
            if attribute.known.any():
                found[name] = (
                    replace(attribute, level="case")
                    if level == "case"
                    else arranged(attribute, np.arange(len(codes)), log.case_offsets)
                )
        return found

    def _ids(self, batch: Batch) -> list[str]:
        ids = [clean(decoded(value)) for value in batch.traces[NAME].tolist()]
        self._tally["unnamed"] += ids.count("")
        return [name or str(number) for number, name in enumerate(ids, self._tally["traces"] + 1)]

    def _values(self, batch: Batch, name: str) -> Values:
        """An attribute's values on the events and the traces; "" for a case that has none."""
        traces = np.arange(len(batch.lengths))
        values = np.concatenate([batch.events[name], batch.traces[name.removeprefix("case:")]])
        cases, given = np.concatenate([batch.cases, traces]), filled(values)
        if given.any():
            self._absent.discard(name)
        given[len(given) - len(traces) :] |= np.bincount(cases[given], minlength=len(traces)) == 0
        return Values(*distinct(values[given]), cases[given])

    def _times(self, batch: Batch, order: str | None = None) -> Stamps:
        if self._roles.time is not None:
            return self._stamps.read(batch.events[self._roles.time], order)
        return Stamps(np.full(batch.lengths.sum(), NO_TIME), np.zeros(batch.lengths.sum(), bool))

    def _count_waiting(self) -> None:
        waiting, self._waiting = self._waiting, []
        for batch, ids in waiting:
            self._count(batch, self._times(batch), ids)

    def _settle_order(self) -> None:
        """Choose among the readings of the dates that fit, if all give the same traces."""
        times = {
            order: [self._times(batch, order).times for batch, _ in self._waiting]
            for order in self._stamps.orders
        }
        # Swapping day and month scatters the dates, so the closest together are the likeliest.
        best, *others = sorted(times, key=lambda order: _spread(np.concatenate(times[order])))
        for other in others:
            for (batch, _), one, two in zip(self._waiting, times[best], times[other], strict=True):
                names = batch.events[self._roles.activity[0]]
                traces = [names[in_order(batch.cases, reading, None)] for reading in (one, two)]
                if not np.array_equal(traces[0], traces[1]):
                    example = decoded(batch.events[str(self._roles.time)][(one != two).argmax()])
                    raise LogError(
                        f"dates such as {quoted(example)} can be read {best} or {other}, which "
                        f"gives different traces; give --time-format {best} or {other}"
                    )
        self._stamps.settle(best, f"; {others[0]} is possible too, and gives the same traces")

    def _count(self, batch: Batch, stamps: Stamps, ids: list[str]) -> None:
        options, roles, tally, cases = self._options, self._roles, self._tally, batch.cases
        transitions, stages = self._stages(batch, len(cases))
        wanted = np.ones(len(cases), bool)
        if options.lifecycle is not None:
            wanted = _among(transitions, transition(options.lifecycle))[stages]
        symbols = self._activities.read(batch, wanted)
        usable = self._usable(batch, symbols, stamps, wanted)
        unset = placeholders(stamps.times, is_part=True)
        times = np.where(unset, NO_TIME, stamps.times)
        starts = self._starts(batch)

        kept = np.flatnonzero(usable & wanted)
        ties = self._ties(batch, times, starts)
        rows = kept[in_order(cases[kept], times[kept], None if ties is None else ties[kept])]
        tally.update(steps(cases[kept], times[kept]))
        tally["reordered"] += int(np.count_nonzero(np.bincount(cases[kept[rows != kept]])))
        kinds = symbols * np.int64(len(transitions)) + stages
        repeats = duplicates(rows, cases, times, kinds, batch.content)
        if options.drop_duplicates:
            rows = rows[~np.isin(rows, repeats)]
        untimed = int(np.count_nonzero(times[rows] == NO_TIME))
        tally.update(timed=len(rows) - untimed, untimed=untimed, duplicates=len(repeats))
        tally["placeholders"] += int(np.count_nonzero(unset[rows]))
        tally["strays"] += strays(times[rows])

        if roles.start == TIME and starts is not None:
            times, starts = starts, times
        if options.timestamps and options.lifecycle and transition(options.lifecycle) == "complete":
            begins = usable & _among(transitions, "start")[stages] & (times != NO_TIME)
            if begins.any():
                keys = cases * len(self._activities.symbols) + symbols
                paired = _paired(rows, np.flatnonzero(begins), keys, times)
                starts = paired if starts is None else np.where(starts == NO_TIME, paired, starts)
        if options.attributes:
            self._of_events.add(
                {key: column[rows] for key, column in batch.events.items() if key != roles.time},
                len(rows),
            )
            self._of_traces.add(batch.traces, len(batch.lengths))
        resources = None
        if roles.resource is not None:
            resources = resource_numbers(batch.events[roles.resource][rows], self._resources)
        self._variants.add(
            symbols[rows],
            np.bincount(cases[rows], minlength=len(batch.lengths)),
            times=times[rows] if options.timestamps else None,
            starts=starts[rows] if options.timestamps and starts is not None else None,
            resources=resources,
            ids=ids,
        )

    def _stages(self, batch: Batch, events: int) -> tuple[list[str], NDArray[np.intp]]:
        """The batch's different lifecycle transitions, and each event's index there."""
        key = self._roles.lifecycle
        if key is None or key in self._absent:
            texts, codes = [""], np.zeros(events, np.intp)
        else:
            texts, codes = distinct(batch.events[key])
        texts = [text or self._defaults.get(key or "", "") for text in texts]
        for text, count in zip(
            texts, np.bincount(codes, minlength=len(texts)).tolist(), strict=True
        ):
            self._lifecycles[text] += count
        return list(map(transition, texts)), codes

    def _usable(
        self, batch: Batch, symbols: NDArray[np.int32], stamps: Stamps, wanted: Mask
    ) -> Mask:
        bad: Mask = (symbols == 0) | stamps.unreadable
        refused = np.flatnonzero(bad & wanted)
        if len(refused) and not self._options.skip_bad_rows:
            event = int(refused[0])
            if symbols[event] == 0:
                fault = self._activities.fault(self._roles.activity[0])
            else:
                value = decoded(batch.events[str(self._roles.time)][event])
                order = "".join(f"{order} " for order in self._stamps.orders)
                fault = (
                    f"{quoted(value)} is not a {order}date that can be read; correct it, give its "
                    "pattern (such as '%d/%m/%Y %H:%M') with --time-format"
                )
            raise LogError(
                f"{batch.place(event)}: {fault}, or drop such events with --skip-bad-rows"
            )
        self._tally["skipped"] += len(refused)
        return ~bad

    def _starts(self, batch: Batch) -> Times | None:
        if self._roles.start is None:
            return None
        starts, unreadable = self._stamps.read_aside(batch.events[self._roles.start])
        self._tally["unreadable starts"] += int(np.count_nonzero(unreadable))
        return np.where(placeholders(starts, is_part=True), NO_TIME, starts)

    def _ties(self, batch: Batch, times: Times, starts: Times | None) -> NDArray[Any] | None:
        """What orders events with one timestamp; None for the file's order."""
        if self._options.ties == "reversed":
            return -np.arange(len(times))
        if self._roles.ties is not None:
            return self._ranks(batch.events[self._roles.ties])
        if starts is None or self._options.ties == "rows":
            return None
        return np.where(starts == NO_TIME, times, starts)

    def _ranks(self, column: Column) -> NDArray[Any]:
        """A column as numbers, or else as times, or else by its text."""
        texts, codes = distinct(column)
        try:
            return np.array([float(text or "-inf") for text in texts])[codes]
        except ValueError:
            times, unreadable = self._stamps.read_aside(column)
        return np.argsort(np.argsort(np.array(texts, object)))[codes] if unreadable.any() else times

    def _columns(self) -> tuple[tuple[str, str], ...]:
        roles = self._roles
        is_mixed = len(set(map(transition, +self._lifecycles))) > 1
        used: dict[str | None, str] = {
            roles.ties: "ties",
            roles.lifecycle if is_mixed else None: "lifecycle",
            roles.time: "timestamp",
        }
        used |= dict.fromkeys(roles.activity, "activity")
        keys = self._known | dict.fromkeys(
            key for key in self.keys.events if key not in self._absent
        )
        return tuple((key, used.get(key, "")) for key in keys if isinstance(key, str))


def _among(transitions: list[str], wanted: str) -> Mask:
    return np.array([name == wanted for name in transitions], bool)


def _spread(times: Times) -> int:
    return int(np.ptp(times[times != NO_TIME]))


def _paired(ends: Rows, begins: Rows, keys: NDArray[np.int64], times: Times) -> Times:
    """For each event, when its start event happened. `keys` tell its case and activity."""
    events = np.concatenate([begins, ends[times[ends] != NO_TIME]])
    order = np.lexsort((events, times[events]))
    events, is_start = events[order], order < len(begins)
    found = paired_starts(keys[events], is_start, ~is_start)
    starts = np.full(len(times), NO_TIME)
    starts[events[found >= 0]] = times[events[found[found >= 0]]]
    return starts
