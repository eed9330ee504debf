"""Which columns, or XES attributes, play which role, going by their names or by the user."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from erel.errors import LogError
from erel.readers.labels import clean
from erel.readers.names import (
    CASE,
    NAME,
    TIME,
    Places,
    matches,
    parts,
    require,
    start_and_end,
    with_date_or_clock,
)
from erel.readers.options import ReadOptions, split_keys
from erel.wording import quoted

IS_OCEL = (
    "this is an object-centric (OCEL) log, which has no single case notion; flatten it on one "
    "object type, for example with pm4py.ocel_flattening, and save that as XES or CSV"
)
ROW_ORDER, REVERSED = "rows", "reversed"

TIME_WORDS = re.compile(r"time|date|stamp|zeit|datum|tijd|fecha|heure|hora|(?:^|_)(?:ts|at)$")
# More columns than any real export has are not searched for a better one.
_MOST_SPARE = 200


class Columns(NamedTuple):
    """The places, from 0, of the columns to read.

    case, activity: several if they are joined.
    time: none, one, or a date followed by a time of day, by AM or PM, or by an offset from UTC.
    span: those of each event's start and end, of which `time` is one.
    ties: the column that orders events with one timestamp.
    instance: the column that tells overlapping runs of one activity apart.
    transitions: what a lifecycle column's unknown words turned out to mean.
    hidden: other columns that went into the events, and so are no attributes.
    is_wide: whether activities and times were made from a column of times for each activity.
    hint: advice on other columns of dates or times of day.
    remarks: the notes on columns that were chosen, or passed over, for what they hold.
    """

    names: Sequence[str]
    case: Places
    activity: Places = ()
    time: Places = ()
    span: tuple[Places, Places] | None = None
    lifecycle: int | None = None
    resource: int | None = None
    ties: int | None = None
    instance: int | None = None
    transitions: Mapping[str, str] = MappingProxyType({})
    hidden: Places = ()
    is_wide: bool = False
    hint: str = ""
    remarks: tuple[str, ...] = ()

    @property
    def labelled(self) -> set[int]:
        """The columns that hold names, which repeat."""
        places = {*self.case, *self.activity, self.lifecycle, self.resource}
        return {place for place in places if place is not None}

    @property
    def spare(self) -> list[int]:
        """The columns that play no part in the traces."""
        taken = {*self.case, *self.activity, *self.time, self.lifecycle}
        places = [place for place in range(len(self.names)) if place not in taken]
        return [] if self.is_wide else places[:_MOST_SPARE]

    @property
    def other_time(self) -> Places:
        """The one of `span` that is not `time`."""
        return self.span[self.span[0] == self.time] if self.span else ()

    @property
    def is_standard(self) -> bool:
        """Whether the case, the activity and any time have the names that XES gives them."""
        chosen = [self.names[place] for place in (*self.case, *self.activity, *self.time)]
        return chosen in ([CASE, NAME], [CASE, NAME, TIME])

    def timed(self, time: Places) -> "Columns":
        """The columns with this timestamp, and the span that its name points to."""
        span = start_and_end(self.names, time)
        return self._replace(time=time, span=span if span and time in span else None)

    def named(self, *places: int) -> str:
        """How messages name one column, or several that are read together."""
        return " + ".join(quoted(self.names[place]) for place in places)

    def option(self, flag: str, *places: int) -> str:
        """The option that chooses these columns, as it is typed."""
        return f"{flag} {quoted('+'.join(self.names[place] for place in places))}"

    def remarking(self, note: str) -> "Columns":
        """The columns with one more remark."""
        return self._replace(remarks=(*self.remarks, note))

    def roles(self, has_stages: bool) -> tuple[tuple[str, str], ...]:
        """Each column's name and role, as `EventLog.columns` has them."""
        roles = {self.ties: "ties", self.lifecycle: "lifecycle" if has_stages else ""}
        joined = {"timestamp": self.time, "case": self.case, "activity": self.activity}
        roles.update((place, role) for role, places in joined.items() for place in places)
        return tuple((name, roles.get(place, "")) for place, name in enumerate(self.names))

    def notes(self, options: ReadOptions) -> list[str]:
        """What was chosen, for the user. Standard names leave no choice to tell of."""
        chosen = f"Columns: case {self.named(*self.case)}"
        if self.is_wide:
            return [f"{chosen}.", *self.remarks]
        chosen += f", activity {self.named(*self.activity)}"
        chosen += f", timestamp {self.named(*self.time)}." if self.time else "."
        order = "file order" if self.ties is None else f"the order of {self.named(self.ties)}"
        advice = self.hint
        if options.keeps_file_order:
            advice = f"Events are in {order}."
        elif not self.time:
            advice = f"No timestamps were found, so events are in {order}. " + (
                advice or "If a column has them, name it with --timestamp."
            )
        return [*[chosen] * (not self.is_standard), *filter(None, [advice]), *self.remarks]


def is_header(cells: Sequence[str], options: ReadOptions) -> bool:
    """Whether a row names both a case column and an activity column."""
    roles = {"case": options.case, "activity": options.activity}
    if options.classifier is not None:
        del roles["activity"]
    return all(
        matches(cells, role, part) for role, given in roles.items() for part in parts(cells, given)
    )


def likeliest_header(rows: Sequence[Sequence[str]], options: ReadOptions) -> tuple[int, bool]:
    """Among rows of which `is_header` takes none, the one to show, and whether it names a role."""
    widths = [max((p for p, cell in enumerate(row, 1) if cell.strip()), default=0) for row in rows]
    for number, row in enumerate(rows):
        if widths[number] > 1 and (matches(row, "case", options.case) or matches(row, "case")):
            return number, True
    common = Counter(width for width in widths if width > 1).most_common(1)
    usual = common[0][0] if common else 1
    return next((number for number, width in enumerate(widths) if width >= usual), 0), False


def case_columns(header: Sequence[str], options: ReadOptions) -> Columns:
    """The columns that a table has whatever its layout: of cases and resources."""
    names = [clean(name) for name in header]
    is_ocel = any(name.startswith("ocel:") for name in names)
    if is_ocel and options.case is None and not matches(names, "case"):
        raise LogError(IS_OCEL)
    resource = next(iter(matches(names, "resource")), None) if options.resources else None
    if options.resource is not None:
        resource = require(names, "resource", options.resource)
    return Columns(names, _joined(names, "case", options.case), resource=resource)


def choose_columns(header: Sequence[str], options: ReadOptions) -> Columns:
    """The columns that the user named or that have the usual names.

    Raises `LogError`, listing the columns, if one is missing or two are equally likely.
    """
    columns = case_columns(header, options)
    names = columns.names
    if options.classifier is None:
        activity = _joined(names, "activity", options.activity)
    else:
        keys = split_keys(options.classifier, names) or [options.classifier]
        activity = tuple(require(names, "classifier", key) for key in keys)
    if both := set(columns.case) & set(activity):
        raise LogError(
            f"column {columns.named(min(both))} cannot be both the case and the activity; "
            "check --case and --activity"
        )
    lifecycle = next(iter(matches(names, "lifecycle")), None)
    if (given := options.lifecycle_column) is not None:
        lifecycle = (
            None if given.casefold() == "none" else require(names, "lifecycle-column", given)
        )
    ties = None
    if options.ties not in (None, ROW_ORDER, REVERSED):
        ties = require(names, "ties", options.ties)
    instance = next(iter(matches(names, "instance")), None)
    columns = columns._replace(activity=activity, lifecycle=lifecycle, ties=ties, instance=instance)
    return columns.timed(time_columns(names, options))


def time_columns(names: Sequence[str], options: ReadOptions) -> Places:
    """The timestamp's column, or those of its date and its time of day, judged by name alone."""
    if options.keeps_file_order or not (options.timestamp or matches(names, "timestamp")):
        return ()
    places = _joined(names, "timestamp", options.timestamp or None)
    return places if options.timestamp else with_date_or_clock(names, places[0])


def _joined(names: Sequence[str], role: str, chosen: str | None) -> Places:
    return tuple(require(names, role, part) for part in parts(names, chosen))
