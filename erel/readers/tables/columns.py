"""Finding a table's header, and in it the case, activity and timestamp columns."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from erel.errors import LogError
from erel.readers.formats import IS_OCEL
from erel.readers.labels import clean
from erel.readers.options import ReadOptions, split_keys
from erel.wording import listed, quoted

# Each role's usual names, best first. Letter case, spaces and punctuation play no part, so
# "case:concept:name" is also bupaR's "CASE_concept_name", and "case key" Celonis' "_CASE_KEY".
_NAMES = {
    "case": (
        "case:concept:name, case id, case key, case, case identifier, case number, case no, "
        "case nr, case name, trace id, trace, process instance id"
    ),
    "activity": (
        "concept:name, event concept:name, activity, activity name, activity en, activity de, "
        "activity label, activity id, event name, event type, event, task name, task, action"
    ),
    "timestamp": (
        "time:timestamp, event time:timestamp, timestamp, event time, event timestamp, "
        "complete timestamp, complete time, completion time, end timestamp, end time, complete, "
        "start timestamp, start time, date time, event date, date, time, end date, start date, "
        "end, start, dd-MM-yyyy:HH.mm"
    ),
    "lifecycle": (
        "lifecycle:transition, event lifecycle:transition, lifecycle id, lifecycle, "
        "registration type"
    ),
    "resource": "org:resource, event org:resource, resource, resource id, resource name, user",
    "start": "start timestamp, start time, start",
    "end": "complete timestamp, end timestamp, end time, complete, end, time:timestamp, timestamp",
}
_CLOCK_NAMES = (
    "time, time of day, event time, clock, clock time, uhrzeit, zeit, tijd, tijdstip, heure, "
    "hora, ora, orario"
)
_TIME_WORDS = re.compile(r"time|date|stamp|zeit|datum|tijd|fecha|heure|hora|(?:^|_)(?:ts|at)$")


class Columns(NamedTuple):
    """The places, from 0, of the columns to read.

    activity: several if a classifier joins them.
    time: none, one, or a date followed by a time of day.
    hint: advice on unused columns that seem to hold dates or times of day.
    """

    names: Sequence[str]
    case: int
    activity: tuple[int, ...]
    time: tuple[int, ...]
    lifecycle: int | None
    hint: str = ""
    resource: int | None = None
    span: tuple[int, ...] = ()

    @property
    def used(self) -> list[int]:
        """Every column that is needed, once, from left to right."""
        places = {self.case, *self.activity, *self.time, self.lifecycle, self.resource, *self.span}
        return sorted(place for place in places if place is not None)

    def named(self, *places: int) -> str:
        """How messages name one column, or several that are read together."""
        return " + ".join(quoted(self.names[place]) for place in places)

    @property
    def start(self) -> list[str]:
        """The names of the unused column of start times, or of its date and its time of day."""
        keys = {_key(name): name for i, name in enumerate(self.names) if i not in self.time}
        if "startdate" in keys and "starttime" in keys:
            return [keys["startdate"], keys["starttime"]]
        usual = ("starttimestamp", "starttime", "startdate", "start")
        return [keys[key] for key in usual if key in keys][:1]

    def with_clock_hint(self, clocks: Sequence[int]) -> "Columns":
        """The columns, with advice on joining their plain dates to the first of these others."""
        option = as_option(*(self.names[place] for place in (*self.time, clocks[0])))
        return self._replace(
            hint=f"{self.named(*self.time)} holds only dates, so the events of one day are in row "
            f"order. If there are times of day in {listed([self.names[p] for p in clocks])}, "
            f"give {option}."
        )

    def notes(self, options: ReadOptions) -> list[str]:
        """What was chosen, for the user."""
        chosen = f"Columns: case {self.named(self.case)}, activity {self.named(*self.activity)}"
        if self.time:
            usual = {_key(name) for name in _NAMES["timestamp"].split(", ")}
            other = [n for i, n in enumerate(self.names) if _key(n) in usual and i not in self.time]
            hint = f" To order by {quoted(other[0])}, give it as --timestamp." if other else ""
            chosen += f", timestamp {self.named(*self.time)}."
            return [chosen, self.hint] if self.hint else [chosen + hint]
        if options.keeps_file_order:
            return [f"{chosen}. Events are in row order."]
        likely = [name for name in self.names if _TIME_WORDS.search(name.casefold())]
        hint = f", such as {listed(likely, 3)}," if likely else ""
        return [
            f"{chosen}.",
            "No timestamp column was found, so events are in row order. "
            + (self.hint or f"If there is one{hint} name it with --timestamp."),
        ]


def as_option(*names: str) -> str:
    """The option that orders events by these columns, as it is typed."""
    return f"--timestamp {quoted('+'.join(names))}"


def is_clock_name(name: str) -> bool:
    """Whether a column's name says "time of day" and nothing else."""
    return _key(name) in map(_key, _CLOCK_NAMES.split(", "))


def is_header(cells: Sequence[str], options: ReadOptions) -> bool:
    """Whether a row names both a case column and an activity column."""
    if options.classifier is not None:
        return bool(_matches(cells, "case", options.case))
    return bool(
        _matches(cells, "case", options.case) and _matches(cells, "activity", options.activity)
    )


def likeliest_header(rows: Sequence[Sequence[str]]) -> Sequence[str]:
    """Among rows in which `is_header` finds none, the one to show the user."""
    widths = [sum(bool(cell.strip()) for cell in row) for row in rows]
    common = Counter(width for width in widths if width > 1).most_common(1)
    usual = common[0][0] if common else 1
    return next((row for row, width in zip(rows, widths, strict=True) if width >= usual), [])


def choose_columns(header: Sequence[str], options: ReadOptions) -> Columns:
    """The columns that the user named or that have the usual names.

    Raises `LogError`, listing the columns, if one is missing or two are equally likely.
    """
    names = [clean(name) for name in header]
    if any(name.startswith("ocel:") for name in names) and options.case is None:
        raise LogError(IS_OCEL)
    case = _require(names, "case", options.case)
    if options.classifier is None:
        activity: tuple[int, ...] = (_require(names, "activity", options.activity),)
    else:
        keys = [options.classifier] if options.classifier in names else None
        keys = keys or split_keys(options.classifier) or [options.classifier]
        activity = tuple(_require(names, "classifier", key) for key in keys)
    if case in activity:
        raise LogError(
            f"column {quoted(names[case])} cannot be both the case and the activity; "
            "check --case and --activity"
        )
    lifecycle = next(iter(_matches(names, "lifecycle", None)), None)
    resource = None
    if options.resource is not None or (options.resources and _matches(names, "resource", None)):
        resource = _require(names, "resource", options.resource)
    time = time_columns(names, options)
    span = (*_matches(names, "start", None)[:1], *_matches(names, "end", None)[:1])
    if not (options.timestamps and len(span) == 2 and len(time) == 1 and time[0] in span):
        span = ()
    return Columns(names, case, activity, time, lifecycle, resource=resource, span=span)


def time_columns(names: Sequence[str], options: ReadOptions) -> tuple[int, ...]:
    """The timestamp's column, or those of its date and its time of day, judged by name alone."""
    chosen = options.timestamp
    if options.keeps_file_order:
        return ()
    if chosen is not None:
        parts = [chosen] if _matches(names, "timestamp", chosen) else chosen.split("+", 1)
        return tuple(_require(names, "timestamp", part) for part in parts)
    if not _matches(names, "timestamp", None):
        return ()
    place = _require(names, "timestamp", None)
    keys = [_key(name) for name in names]
    date, clock = keys[place].replace("time", "date"), keys[place].replace("date", "time")
    if date != clock and date in keys and clock in keys:
        return keys.index(date), keys.index(clock)
    return (place,)


def _require(names: Sequence[str], role: str, chosen: str | None) -> int:
    places = _matches(names, role, chosen)
    if len(places) == 1:
        return places[0]
    if places:
        alike = [names[place] for place in places]
        fix = f"name one with --{role}" if len(set(alike)) > 1 else "rename all but one"
        raise LogError(f"columns {listed(alike)} could each be the {role}; {fix}")
    cause = f"no {role} column was found" if chosen is None else f"no column is {quoted(chosen)}"
    columns = listed(filter(None, names)) or "unnamed"
    raise LogError(f"{cause}. The columns are {columns}; name one with --{role}")


def _matches(names: Sequence[str], role: str, chosen: str | None) -> list[int]:
    """The columns that match the role's best name; an exact match beats a loose one."""
    keys = [_key(name) for name in names]
    for wanted in _NAMES[role].split(", ") if chosen is None else [clean(chosen)]:
        key = _key(wanted)
        loose = [place for place, found in enumerate(keys) if found == key]
        exact = [place for place in loose if clean(names[place]) == wanted]
        if exact and (chosen is not None or ":" in wanted):
            return exact
        if loose and key:
            return loose
    return []


def _key(name: str) -> str:
    return re.sub(r"[^\w%]+|_", "", unicodedata.normalize("NFKC", name).casefold())
