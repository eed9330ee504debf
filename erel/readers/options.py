"""What a user can say about how to read a log."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, fields, replace
from datetime import UTC, datetime, timedelta
from numbers import Integral
from typing import Any, NamedTuple

from erel.errors import LogError
from erel.readers.labels import clean
from erel.wording import quoted

# These ask for more than the traces, and never change them.
EXTRAS = ("timestamps", "ids", "resources", "attributes")
# These deal with running cases, which `erel.running` does.
RUNNING = ("as_of", "finished_after", "finished_when", "running_when", "running")
# These work on a log that is read, in this order, so they apply to every source.
FILTERS = (
    *("where", *RUNNING, "since", "before", "min_duration", "max_duration", "having", "lacking"),
    *("ends_with", "only", "without", "top_activities"),
)
# Those of them that choose cases.
OF_CASES = (
    *("where", "since", "before", "min_duration", "max_duration"),
    *("having", "lacking", "ends_with"),
)
# The name of a case attribute that says which cases were chosen. No column that is read has it.
CHOSEN = ""
_NOT_SHAPING = (*EXTRAS, "finds_running", "keeps_unchosen")
_SWITCHES = ("skip_bad_rows", "drop_duplicates")
_OF_ACTIVITIES = ("finished_after", "having", "lacking", "ends_with", "only", "without")
_CONDITION = re.compile(r"(.+?)(>=|<=|!=|=|<|>)(.*)", re.DOTALL)
_UNITS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400, "weeks": 604_800}


class Condition(NamedTuple):
    """One `--where`."""

    column: str
    operator: str
    value: str

    def __str__(self) -> str:
        return "".join(self)


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of `read_log`, which describes them, and two for our own use.

    finds_running: if cases are chosen, first mark those that seem to be running in the whole log.
    keeps_unchosen: keep all cases, and say in the attribute `CHOSEN` which the filters choose.
    """

    timestamps: bool = False
    case: str | None = None
    activity: str | None = None
    timestamp: str | None = None
    time_format: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    classifier: str | None = None
    lifecycle: str | None = None
    top_activities: int | None = None
    skip_bad_rows: bool = False
    ids: bool = False
    resources: bool = False
    attributes: bool | tuple[str, ...] = False
    resource: str | None = None
    ties: str | None = None
    case_ids: str | None = None
    drop_duplicates: bool = False
    lifecycle_column: str | None = None
    where: tuple[Condition, ...] = ()
    as_of: str | None = None
    finished_after: tuple[str, ...] = ()
    finished_when: tuple[Condition, ...] = ()
    running_when: tuple[Condition, ...] = ()
    running: str | None = None
    since: str | None = None
    before: str | None = None
    min_duration: str | None = None
    max_duration: str | None = None
    having: tuple[str, ...] = ()
    lacking: tuple[str, ...] = ()
    ends_with: tuple[str, ...] = ()
    only: tuple[str, ...] = ()
    without: tuple[str, ...] = ()
    then: tuple["ReadOptions", ...] = ()
    finds_running: bool = False
    keeps_unchosen: bool = False

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> "ReadOptions":
        """The options for keywords in any of the forms that `read_log` takes."""
        given = {name: value for name, value in keywords.items() if value is not None}
        return cls(**{name: _plain(name, value) for name, value in given.items()})

    def __post_init__(self) -> None:
        top = self.top_activities
        if top is not None and not (isinstance(top, Integral) and top >= 1):
            raise LogError(f"--top-activities is {top!r}; give a whole number from 1")
        if self.running not in (None, "keep", "drop", "censor"):
            raise LogError(f"--running is {quoted(self.running)}; give keep, drop or censor")
        if self.activity is not None and self.classifier is not None:
            raise LogError("--activity and --classifier both define the activity; give only one")
        if self.since and self.before and self.since >= self.before:
            raise LogError(
                f"no case can begin --since {self.since} and --before {self.before}; "
                "give --before the later time"
            )

    @property
    def keeps_file_order(self) -> bool:
        """Whether the user asked to ignore the timestamps."""
        return self.timestamp is not None and self.timestamp.casefold() == "none"

    @property
    def keeps_resources(self) -> bool:
        """Whether the user asked who did each event."""
        return self.resources or self.resource is not None

    @property
    def keeps_cases(self) -> bool:
        """Whether the user asked for anything about single cases."""
        asked = self.timestamps or self.ids or self.keeps_resources or bool(self.attributes)
        return asked or any(step.censors for step in (self, *self.then))

    @property
    def censors(self) -> bool:
        """Whether running cases are to be marked, as they are by default if the user names them."""
        is_told = self.finished_after or self.finished_when or self.running_when
        return self.running == "censor" or (self.running is None and bool(is_told))

    @property
    def chooses_cases(self) -> bool:
        """Whether a filter may leave out cases."""
        return any(getattr(self, name) for name in OF_CASES)

    @property
    def marks_first(self) -> bool:
        """Whether `finds_running` has anything to do."""
        return self.finds_running and self.running is None and self.chooses_cases

    @property
    def needs_all_cases(self) -> bool:
        """Whether the export's moment and its running cases are found before cases are chosen."""
        asked = self.as_of or self.censors or self.running == "drop"
        return bool(asked or self.marks_first or self.keeps_unchosen)

    @property
    def narrows_the_log(self) -> bool:
        """Whether a filter may leave fewer activities than were read."""
        return any(name in (*FILTERS, "then") for name in self.given())

    def for_reading(self) -> "ReadOptions":
        """The options, asking also for what the filters need."""
        steps = (self, *self.then)
        is_timed = any(s.since or s.before or s.min_duration or s.max_duration for s in steps)
        is_timed |= any(s.as_of or s.running in ("drop", "censor") for s in steps)
        attributes, more = self.attributes, [c.column for s in self.then for c in s.where]
        more += [c.column for s in steps for c in (*s.finished_when, *s.running_when)]
        if attributes is not True and more:
            attributes = (*(attributes or ()), *more)
        # `where` then waits, and needs the single cases.
        is_timed |= bool(self.where) and self.needs_all_cases
        return replace(self, timestamps=self.timestamps or is_timed, attributes=attributes)

    def given(self) -> dict[str, Any]:
        """The options that were given and can shape the traces, as JSON values."""
        values = {
            option.name: (getattr(self, option.name), option.default) for option in fields(self)
        }
        return {
            name: _as_json(name, value)
            for name, (value, usual) in values.items()
            if value != usual and name not in _NOT_SHAPING
        }


def _plain(name: str, value: Any) -> Any:
    if name in ("where", "finished_when", "running_when"):
        return conditions(value, flag(name))
    if name == "then":
        if not all(isinstance(step, Mapping) and set(step) <= set(FILTERS) for step in value):
            raise LogError(f"then is {quoted(value)}; give a list of dictionaries of filters")
        return tuple(map(ReadOptions.of, value))
    if name in ("since", "before", "as_of"):
        return moment(value, flag(name))
    if name.endswith("_duration"):
        text = f"{value.total_seconds():f}s" if isinstance(value, timedelta) else str(value).strip()
        seconds(text, flag(name))
        return text
    if name in _OF_ACTIVITIES or (name == "attributes" and not isinstance(value, bool)):
        return names(value)
    # Sheets, and the columns of a pandas frame, may be named by numbers.
    return value if name in (*_NOT_SHAPING, "top_activities", *_SWITCHES) else str(value)


def _as_json(name: str, value: Any) -> Any:
    if name == "where" and all(condition.operator == "=" for condition in value):
        return {column: [v for c, _, v in value if c == column] for column, _, _ in value}
    if name == "then":
        return [step.given() for step in value]
    if name == "top_activities":
        return int(value)
    return list(map(str, value)) if isinstance(value, tuple) else value


def flag(keyword: str) -> str:
    """How the commands spell a keyword of `read_log`."""
    return "--" + keyword.replace("_", "-")


def names(given: object) -> tuple[str, ...]:
    """One name or several, cleaned as the log's own are."""
    if given is None:
        return ()
    several = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return tuple(dict.fromkeys(clean(str(name)) for name in several))


def conditions(given: object, option: str = "--where") -> tuple[Condition, ...]:
    """The conditions in a mapping of columns to values, or in texts such as "amount>=100"."""
    if isinstance(given, Mapping):
        if empty := [column for column, values in given.items() if not names(values)]:
            raise LogError(f"{option} has no value for {quoted(empty[0])}; give it one")
        return tuple(Condition(clean(str(c)), "=", v) for c in given for v in names(given[c]))
    found = []
    for text in names(given):
        if not (parts := _CONDITION.fullmatch(text)):
            raise LogError(
                f"{option} is {quoted(text)}; write it as COLUMN=VALUE, or with !=, <, <=, > or >= "
                "and in quotes, so that the shell leaves it alone"
            )
        found.append(Condition(*map(clean, parts.groups())))
    return tuple(found)


def seconds(text: str, option: str) -> float:
    """The length of a duration such as "90min", "12h" or "1.5 days"."""
    parts = re.fullmatch(r"([0-9]*\.?[0-9]+)\s*([a-z]+)", text.strip().lower())
    # "m" could be months.
    units = [u for u in _UNITS if parts and parts[2] != "m" and u.startswith(parts[2])]
    if not (parts and units):
        raise LogError(f"{option} is {quoted(text)}; give a number and s, min, h, d or w, as in 3d")
    return float(parts[1]) * _UNITS[units[0]]


def moment(given: object, option: str) -> str | None:
    """A time as ISO 8601 text in UTC, which sorts as the times do; midnight is just its date."""
    if given is None:
        return None
    text = str(given).strip()
    # A year or a month means its first day.
    whole = f"{text}-01-01"[:10] if re.fullmatch(r"\d{4}(?:-\d\d)?", text) else text
    try:
        time = datetime.fromisoformat(whole)
        time = time.astimezone(UTC).replace(tzinfo=None) if time.tzinfo else time
    except (ValueError, OverflowError):
        raise LogError(
            f"{option} is {quoted(text)}; write the year first, as in 2024-12, 2024-12-30 or "
            "2024-12-30T11:02+01:00"
        ) from None
    return time.isoformat().removesuffix("T00:00:00")


def split_keys(keys: str, known: Collection[str]) -> list[str]:
    """A classifier's keys, which spaces separate. One with a space is quoted, or else known."""
    if keys in known:
        return [keys]
    words = [spaced or plain for spaced, plain in re.findall(r"'([^']+)'|(\S+)", keys)]
    found: list[str] = []
    while words:
        count = max(n for n in range(1, len(words) + 1) if n == 1 or " ".join(words[:n]) in known)
        found, words = [*found, " ".join(words[:count])], words[count:]
    return found
