"""The usual names of a log's columns, and finding a column by its name."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from erel.errors import LogError
from erel.readers.labels import clean
from erel.wording import listed, quoted

# The places, from 0, of columns that are read together.
Places = tuple[int, ...]

# The keys of the XES standard, and the name that a table gives to its traces' ids.
NAME, TIME, CASE = "concept:name", "time:timestamp", "case:concept:name"
LIFECYCLE, INSTANCE, RESOURCE = "lifecycle:transition", "concept:instance", "org:resource"

# Each role's usual names, best first. Letter case, spaces and punctuation play no part, so
# "case:concept:name" is also bupaR's "CASE_concept_name", and "case key" Celonis' "_CASE_KEY".
_USUAL = {
    "case": (
        "case:concept:name, case id, case key, case, case identifier, case number, case no, "
        "case nr, case name, trace id, trace, process instance id"
    ),
    "activity": (
        "concept:name, event concept:name, activity, activity name, activity en, activity de, "
        "activity label, activity id, ocel:activity, event name, event type, event, task name, "
        "task, action, event activity"
    ),
    "timestamp": (
        "time:timestamp, event time:timestamp, timestamp, event time, event timestamp, "
        "complete timestamp, complete time, completion time, end timestamp, end time, complete, "
        "start timestamp, start time, date time, event date, date, time, end date, start date, "
        "end, start, dd-MM-yyyy:HH.mm, ocel:timestamp"
    ),
    "lifecycle": (
        "lifecycle:transition, event lifecycle:transition, lifecycle id, lifecycle, "
        "registration type"
    ),
    "resource": (
        "org:resource, event org:resource, resource, resource id, resource name, originator, "
        "performer, performed by, executed by, user, user name, user id, employee, employee id, "
        "agent, operator, worker, actor, assignee"
    ),
    "instance": "concept:instance, event concept:instance, activity instance, activity instance id",
    "start": "start timestamp, time:start, start time, started at, start date, start",
    "end": (
        "complete timestamp, complete time, completion time, end timestamp, end time, "
        "completed at, ended at, finished at, complete, end date, end"
    ),
    "moment": "time:timestamp, event time:timestamp, timestamp, event time, event timestamp",
    "clock": (
        "time, time of day, event time, clock, clock time, uhrzeit, zeit, tijd, tijdstip, heure, "
        "hora, ora, orario, uzeit"
    ),
    "sorting": "sorting, sort, sort order, sort key, sort index, sorting column, sortierung",
    "sequence": (
        "order, seq, seq no, seq nr, seq num, sequence, sequence no, sequence nr, sequence number, "
        "step, step no, step nr, step number, event order, event index, event no, event nr, "
        "event number, event sequence, activity order, ordinal, reihenfolge, volgorde"
    ),
}
# The words by which the names of a date and of its time of day differ. The last are SAP's.
_DATE_AND_CLOCK = (
    *(("date", "time"), ("datum", "uhrzeit"), ("datum", "zeit")),
    *(("dat", "zet"), ("dt", "tm"), ("datum", "uzeit")),
)
_START = re.compile(
    "start(?:ed)?|beg(?:inn?|an|un)|anfang|in[ií][cz]io|d[eé]but|开始|開始|시작|^from$|^von$"
)
_END = re.compile(
    "complet(?:ed|ion|e)|end(?:ed|e)?|finish(?:ed)?|stop(?:ped)?|^einde?|einde?$|fi(?:ne?|m)$"
    "|结束|終了|종료|^to$|^bis$"
)


@lru_cache(maxsize=4096)
def key(name: str) -> str:
    """What is left of a name to compare."""
    return re.sub(r"[^\w%]+|_", "", unicodedata.normalize("NFKC", name).casefold())


def is_usual(name: str, role: str) -> bool:
    """Whether it is one of the role's usual names."""
    return key(name) in map(key, _USUAL[role].split(", "))


def matches(names: Sequence[str], role: str, chosen: str | None = None) -> list[int]:
    """The columns with the chosen name, or the role's best; an exact match beats a loose one."""
    keys = [key(name) for name in names]
    for wanted in _USUAL[role].split(", ") if chosen is None else [clean(chosen)]:
        wanted_key = key(wanted)
        loose = [place for place, found in enumerate(keys) if found == wanted_key]
        exact = [place for place in loose if clean(names[place]) == wanted]
        if exact and (chosen is not None or ":" in wanted):
            return exact
        if loose and wanted_key:
            return loose
    return []


def require(names: Sequence[str], role: str, chosen: str | None) -> int:
    """The one column that `matches`. Raises `LogError`, listing the columns, if it is not one."""
    places = matches(names, role, chosen)
    if len(places) == 1:
        return places[0]
    if places:
        alike = [names[place] for place in places]
        fix = f"name one with --{role}" if len(set(alike)) > 1 else "rename all but one"
        raise LogError(f"columns {listed(alike)} could each be the {role}; {fix}")
    cause = f"no {role} column was found" if chosen is None else f"no column is {quoted(chosen)}"
    columns = listed(filter(None, names)) or "unnamed"
    raise LogError(f"{cause}. The columns are {columns}; name one with --{role}")


def parts(names: Sequence[str], chosen: str | None) -> Sequence[str | None]:
    """The names that "A+B" joins, unless it is the name of one column."""
    if chosen is None or clean(chosen) in map(clean, names):
        return [chosen]
    split = [part for part in chosen.split("+") if part.strip()] or [chosen]
    are_columns = all(matches(names, "", part) for part in split)
    return split if are_columns or not matches(names, "", chosen) else [chosen]


def with_date_or_clock(names: Sequence[str], place: int) -> Places:
    """The column, or the pair such as "End Date" and "End Time" that it is one of."""
    keys = [key(name) for name in names]
    for day, hour in _DATE_AND_CLOCK:
        date, clock = keys[place].replace(hour, day), keys[place].replace(day, hour)
        if date != clock and date in keys and clock in keys:
            return keys.index(date), keys.index(clock)
    return (place,)


def start_and_end(names: Sequence[str], time: Places) -> tuple[Places, Places] | None:
    """The columns in which an event's work begins and ends, if these have such a counterpart."""
    if not time:
        return None
    if (start := _counterpart(names, time, _END, _START)) != time:
        return start, time
    if (end := _counterpart(names, time, _START, _END)) != time:
        return time, end
    others = ["" if place in time else name for place, name in enumerate(names)]
    start, end, moment = (
        with_date_or_clock(others, found[0]) if (found := matches(others, role)) else time
        for role in ("start", "end", "moment")
    )
    # Beside a start, a plain timestamp is the end, and beside an end it is the start.
    if says_start(names[time[-1]]):
        start, end = time, moment if end == time else end
    elif _END.search(key(names[time[-1]])):
        start, end = moment if start == time else start, time
    return None if start == end else (start, end)


def says_start(name: str) -> bool:
    """Whether the name is that of a start, rather than of an end or of a plain timestamp."""
    return _START.search(key(name)) is not None


def _counterpart(
    names: Sequence[str], time: Places, own: re.Pattern[str], other: re.Pattern[str]
) -> Places:
    """The columns named as these are, but with the other word; each one itself if there is none."""
    stems = {other.sub("|", key(name)): place for place, name in enumerate(names)}
    return tuple(stems.get(own.sub("|", key(names[place])), place) for place in time)
