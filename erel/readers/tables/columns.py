"""Finding a table's header, and in it the columns that their names or the user point to."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from erel.errors import LogError
from erel.readers.formats import IS_OCEL
from erel.readers.labels import clean
from erel.readers.options import ReadOptions, split_keys
from erel.readers.tables.names import (
    Places,
    matches,
    parts,
    require,
    start_and_end,
    with_date_or_clock,
)
from erel.readers.where import no_such_column
from erel.wording import listed, quoted

ROW_ORDER, REVERSED = "rows", "reversed"

TIME_WORDS = re.compile(r"time|date|stamp|zeit|datum|tijd|fecha|heure|hora|(?:^|_)(?:ts|at)$")
# More columns than any real export has are not searched for a better one.
_MOST_SPARE = 200


class Columns(NamedTuple):
    """The places, from 0, of the columns to read.

    case, activity: several if they are joined.
    time: none, one, or a date followed by a time of day.
    ties: the column that orders events with one timestamp.
    where: the column of each name that `--where` gives.
    stage_words: the transitions that a lifecycle column's unknown words turned out to mean.
    is_wide: whether activities and times were made from a column of times for each activity.
    hint: advice on other columns of dates or times of day.
    remarks: the notes on columns that were chosen, or passed over, for what they hold.
    """

    names: Sequence[str]
    case: Places
    activity: Places = ()
    time: Places = ()
    lifecycle: int | None = None
    resource: int | None = None
    ties: int | None = None
    where: Mapping[str, int] = MappingProxyType({})
    stage_words: Mapping[str, str] = MappingProxyType({})
    is_wide: bool = False
    hint: str = ""
    remarks: tuple[str, ...] = ()

    @property
    def labelled(self) -> set[int]:
        """The columns that hold names, which repeat."""
        places = {*self.case, *self.activity, self.lifecycle, self.resource, *self.where.values()}
        return {place for place in places if place is not None}

    @property
    def spare(self) -> list[int]:
        """The columns that play no part in the traces."""
        taken = {*self.case, *self.activity, *self.time, self.lifecycle}
        places = [place for place in range(len(self.names)) if place not in taken]
        return [] if self.is_wide else places[:_MOST_SPARE]

    @property
    def span(self) -> tuple[Places, Places] | None:
        """The columns of each event's start and end, going by their names."""
        return None if self.is_wide else start_and_end(self.names, self.time)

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

    def notes(self, options: ReadOptions, other_time: int | None) -> list[str]:
        """What was chosen, for the user. `other_time` is a column that could order events too."""
        chosen = f"Columns: case {self.named(*self.case)}"
        if self.is_wide:
            return [f"{chosen}.", *self.remarks]
        chosen += f", activity {self.named(*self.activity)}"
        hints = [self.hint] if self.hint else []
        if self.time:
            chosen += f", timestamp {self.named(*self.time)}."
            if other_time is not None and not hints:
                chosen += f" To order by {self.named(other_time)}, give it as --timestamp."
            return [chosen, *hints, *self.remarks]
        order = "row order" if self.ties is None else f"the order of {self.named(self.ties)}"
        if options.keeps_file_order:
            return [f"{chosen}. Events are in {order}.", *self.remarks]
        likely = [name for name in self.names if TIME_WORDS.search(name.casefold())]
        such = f", such as {listed(likely, 3)}," if likely else ""
        advice = self.hint or f"If there is one{such} name it with --timestamp."
        missing = f"No timestamp column was found, so events are in {order}. {advice}"
        return [f"{chosen}.", missing, *self.remarks]


def is_header(cells: Sequence[str], options: ReadOptions) -> bool:
    """Whether a row names both a case column and an activity column."""
    roles = {"case": options.case, "activity": options.activity}
    if options.classifier is not None:
        del roles["activity"]
    return all(
        matches(cells, role, part) for role, given in roles.items() for part in parts(cells, given)
    )


def likeliest_header(rows: Sequence[Sequence[str]]) -> Sequence[str]:
    """Among rows in which `is_header` finds none, the one to show the user."""
    widths = [sum(bool(cell.strip()) for cell in row) for row in rows]
    common = Counter(width for width in widths if width > 1).most_common(1)
    usual = common[0][0] if common else 1
    return next((row for row, width in zip(rows, widths, strict=True) if width >= usual), [])


def case_columns(header: Sequence[str], options: ReadOptions) -> Columns:
    """The columns that a table has whatever its layout: of cases, resources and conditions."""
    names = [clean(name) for name in header]
    is_ocel = any(name.startswith("ocel:") for name in names)
    if is_ocel and options.case is None and not matches(names, "case"):
        raise LogError(IS_OCEL)
    resource = next(iter(matches(names, "resource")), None) if options.resources else None
    if options.resource is not None:
        resource = require(names, "resource", options.resource)
    where = {name: _where_column(names, name) for name, _ in options.where}
    return Columns(names, _joined(names, "case", options.case), resource=resource, where=where)


def choose_columns(header: Sequence[str], options: ReadOptions) -> Columns:
    """The columns that the user named or that have the usual names.

    Raises `LogError`, listing the columns, if one is missing or two are equally likely.
    """
    columns = case_columns(header, options)
    names = columns.names
    if options.classifier is None:
        activity = _joined(names, "activity", options.activity)
    else:
        keys = [options.classifier] if options.classifier in names else None
        keys = keys or split_keys(options.classifier) or [options.classifier]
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
    time = time_columns(names, options)
    return columns._replace(activity=activity, time=time, lifecycle=lifecycle, ties=ties)


def time_columns(names: Sequence[str], options: ReadOptions) -> Places:
    """The timestamp's column, or those of its date and its time of day, judged by name alone."""
    if options.keeps_file_order or not (options.timestamp or matches(names, "timestamp")):
        return ()
    places = _joined(names, "timestamp", options.timestamp or None)
    if len(places) > 2:
        raise LogError("--timestamp joins a date and a time of day; give it two columns at most")
    return places if options.timestamp else with_date_or_clock(names, places[0])


def _joined(names: Sequence[str], role: str, chosen: str | None) -> Places:
    return tuple(require(names, role, part) for part in parts(names, chosen))


def _where_column(names: Sequence[str], name: str) -> int:
    spellings = name, f"case:{name}", name.removeprefix("case:")
    places = [place for spelling in spellings for place in matches(names, "", spelling)]
    if not places:
        raise no_such_column(name, names)
    return places[0]
