"""Building a log trace by trace from events with attributes, as XES and pm4py have them."""

import re
from array import array
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from operator import le

import numpy as np

from erel.errors import LogError
from erel.log import EventLog, Trace, log_of_arrays, log_of_traces
from erel.readers.alphabet import too_many_activities
from erel.readers.labels import clean
from erel.readers.lifecycle import lifecycle_notes, transition
from erel.readers.limits import MAX_ACTIVITIES
from erel.readers.options import ReadOptions
from erel.wording import counted, listed, quoted

_LIFECYCLE = "lifecycle:transition"
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)
_NO_TIME = int(np.iinfo(np.int64).min)


class BadEvent(LogError):
    """An event cannot be used. `index` is its place in its trace, from 0."""

    def __init__(self, index: int, cause: str) -> None:
        super().__init__(f"{cause}, or drop such events with --skip-bad-rows")
        self.index = index


class Collector:
    """Gathers traces into variants. It keeps nothing for each case unless times are wanted.

    keys: the attributes that are needed of every event.
    """

    def __init__(
        self, options: ReadOptions, classifiers: Mapping[str, str], defaults: Mapping[str, str]
    ) -> None:
        self._options, self._defaults = options, defaults
        self._classifiers = classifiers
        self._name_keys = _activity_keys(options, classifiers, defaults)
        self._time_key = options.timestamp or "time:timestamp"
        self._parse: Callable[[str], datetime] = datetime.fromisoformat
        if (pattern := options.time_format) is not None and "%" in pattern:
            self._parse = lambda text: datetime.strptime(text, pattern)
        self.keys = tuple(dict.fromkeys([*self._name_keys, self._time_key, _LIFECYCLE]))

        self._labels: dict[str, str] = {}
        self._lifecycles: Counter[str] = Counter()
        self._tally: Counter[str] = Counter()
        self._variants: Counter[Trace] = Counter()
        self._traces: list[Trace] = []
        self._shared: dict[Trace, Trace] = {}
        self._times = array("q")

    def add(self, columns: Sequence[Sequence[str]]) -> None:
        """Add a trace, given for each of `keys` its events' values, with "" where there is none.

        Raises `BadEvent`, and then adds nothing.
        """
        values = dict(zip(self.keys, columns, strict=False))
        stages = values[_LIFECYCLE]
        if (default := self._defaults.get(_LIFECYCLE)) and "" in stages:
            stages = [stage or default for stage in stages]
        trace, times = self._regular(values) or self._event_by_event(values, stages)
        self._lifecycles.update(stages)
        self._variants[trace] += 1
        if self._options.timestamps:
            self._traces.append(self._shared.setdefault(trace, trace))
            self._times.extend(map(_microseconds, times))

    def _regular(
        self, values: Mapping[str, Sequence[str]]
    ) -> tuple[Trace, Sequence[datetime | None]] | None:
        """The common case at speed: names seen before, times in order, nothing to leave out."""
        if len(self._name_keys) > 1 or self._options.lifecycle is not None:
            return None
        try:
            trace = tuple(map(self._labels.__getitem__, values[self._name_keys[0]]))
            times = list(map(self._parse, values[self._time_key]))
            if not all(map(le, times, times[1:])):
                return None
        except (KeyError, ValueError, TypeError, re.error):
            return None
        self._tally["timed"] += len(times)
        return trace, times

    def _event_by_event(
        self, values: Mapping[str, Sequence[str]], stages: Sequence[str]
    ) -> tuple[Trace, Sequence[datetime | None]]:
        tally: Counter[str] = Counter()
        wanted = self._options.lifecycle
        events: list[tuple[str, datetime | None]] = []
        for index, stage in enumerate(stages):
            if wanted is not None and transition(stage) != transition(wanted):
                continue
            try:
                parts = [self._label(index, k, values[k][index], tally) for k in self._name_keys]
                events.append(("+".join(parts), self._time(index, values[self._time_key][index])))
            except BadEvent:
                if not self._options.skip_bad_rows:
                    raise
                tally["skipped"] += 1
        times = [time for _, time in events]
        untimed = times.count(None)
        zones = {time.tzinfo is None for time in times if time is not None}
        # An event with no time stays behind the one before it.
        latest = _NO_TIME
        keys = [latest := latest if time is None else _microseconds(time) for time in times]
        order = sorted(range(len(keys)), key=keys.__getitem__)
        tally.update(
            timed=len(times) - untimed,
            untimed=untimed,
            mixed_zones=len(zones) > 1,
            reordered=keys != sorted(keys),
        )
        self._tally.update(tally)
        return tuple(events[i][0] for i in order), [times[i] for i in order]

    def _label(self, index: int, key: str, value: str, tally: Counter[str]) -> str:
        if label := self._labels.get(value):
            return label
        if label := clean(value):
            if len(self._labels) > 2 * MAX_ACTIVITIES and self._options.top_activities is None:
                raise too_many_activities(label)
            self._labels[value] = label
            return label
        if label := clean(self._defaults.get(key, "")):
            tally[f"default {key}"] += 1
            return label
        if key == _LIFECYCLE:
            return transition("")
        fix = "name the attribute that holds the activity with --activity"
        if self._options.classifier is not None:
            declared = f" ({listed(self._classifiers)})" if self._classifiers else ""
            fix = f"give --classifier a name that the log declares{declared} or attribute keys"
        raise BadEvent(index, f"the event has no {quoted(key)}; {fix}")

    def _time(self, index: int, value: str) -> datetime | None:
        if not value.strip():
            return None
        try:
            if "T24:00:00" in value:
                return self._parse(value.strip().replace("T24", "T00")) + timedelta(days=1)
            return self._parse(value.strip())
        except (ValueError, OverflowError, re.error) as error:
            raise BadEvent(
                index,
                f"{quoted(value)} is not a date such as 2024-12-30T11:02:00+01:00; "
                "give its pattern, such as '%d/%m/%Y %H:%M', with --time-format",
            ) from error

    def log(self) -> EventLog:
        """The log of the traces added. Raises `LogError` if there are none."""
        if not self._variants:
            raise LogError("the log has no traces; export it again with its cases")
        notes = (*self._notes(), *lifecycle_notes(self._lifecycles, self._options))
        if not (self._options.timestamps and self._tally["timed"]):
            return replace(log_of_traces(self._variants), notes=notes)
        codes: dict[str, int] = {}
        symbols = np.fromiter(
            (codes.setdefault(name, len(codes)) for trace in self._traces for name in trace),
            np.int32,
        )
        offsets = np.cumsum([0, *map(len, self._traces)])
        times = np.frombuffer(self._times, "datetime64[us]")
        return replace(log_of_arrays(list(codes), symbols, offsets, times=times), notes=notes)

    def _notes(self) -> list[str]:
        tally, options, notes = self._tally, self._options, []
        if tally["skipped"] and not (tally["timed"] or tally["untimed"]):
            raise LogError("every event is bad; leave out --skip-bad-rows to see why")
        if options.classifier is not None:
            notes.append(f"An activity is {' + '.join(self._name_keys)}.")
        for key in self._name_keys:
            if count := tally[f"default {key}"]:
                default = quoted(self._defaults[key])
                notes.append(f"{counted(count, 'event')} with no {key} took the default {default}.")
        if tally["skipped"]:
            notes.append(f"Skipped {counted(tally['skipped'], 'bad event')}.")
        if tally["untimed"] and tally["timed"]:
            untimed = counted(tally["untimed"], "event")
            notes.append(f"{untimed} with no timestamp stayed behind the event before.")
        elif tally["untimed"] and options.timestamp and not options.keeps_file_order:
            raise LogError(f"no event has {quoted(options.timestamp)}; check --timestamp")
        elif tally["untimed"]:
            notes.append("No timestamps were read, so events are in file order.")
        if tally["mixed_zones"]:
            notes.append("Some timestamps have a zone and some do not; those were taken as UTC.")
        if tally["reordered"]:
            notes.append(f"Sorted the events of {counted(tally['reordered'], 'trace')} by time.")
        return notes


def _microseconds(time: datetime | None) -> int:
    if time is None:
        return _NO_TIME
    return ((time if time.tzinfo else time.replace(tzinfo=UTC)) - _EPOCH) // _MICROSECOND


def split_keys(keys: str) -> list[str]:
    """A classifier's attribute keys: separated by spaces, in single quotes if they hold one."""
    return [spaced or plain for spaced, plain in re.findall(r"'([^']+)'|(\S+)", keys)]


def _activity_keys(
    options: ReadOptions, classifiers: Mapping[str, str], defaults: Mapping[str, str]
) -> list[str]:
    if options.classifier is None:
        return [options.activity or "concept:name"]
    by_name = {name.casefold(): keys for name, keys in classifiers.items()}
    keys = classifiers.get(options.classifier) or by_name.get(
        options.classifier.casefold(), options.classifier
    )
    # Some tools do not quote a key that holds a space.
    found = [keys] if keys in defaults else split_keys(keys)
    if not found:
        raise LogError(f"the classifier {quoted(options.classifier)} has no keys; choose another")
    return found
