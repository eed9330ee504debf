"""What a user can say about how to read a log."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from datetime import UTC, datetime
from numbers import Integral
from typing import Any

from erel.errors import LogError
from erel.log import EventLog
from erel.readers.labels import clean
from erel.wording import quoted

# These ask for more than the traces, and never change them.
_EXTRAS = {"timestamps", "ids", "resources", "attributes"}
# These work on a log that is read, so they apply to every source.
_FILTERS = {"since", "before", "ends_with", "only", "without", "top_activities"}


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of `read_log`, which describes them."""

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
    where: tuple[tuple[str, str], ...] = ()
    since: str | None = None
    before: str | None = None
    ends_with: tuple[str, ...] = ()
    only: tuple[str, ...] = ()
    without: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        top = self.top_activities
        if top is not None and not (isinstance(top, Integral) and top >= 1):
            raise LogError(f"--top-activities is {top!r}; give a whole number from 1")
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
        return self.timestamps or self.ids or self.keeps_resources or bool(self.attributes)

    def noting_unused(self, log: EventLog, kind: str, used: set[str]) -> EventLog:
        """The log, with the options that its source used in `preparation`, and a note on the rest.

        Raises `LogError` if `where` is among the rest, since every figure would then mislead.
        """
        given = {
            option.name: getattr(self, option.name)
            for option in fields(self)
            if getattr(self, option.name) != option.default and option.name not in _EXTRAS
        }
        unused = [name for name in given if name not in used | _FILTERS]
        if "where" in unused:
            raise LogError(
                f"--where needs columns or attributes, and there are none in {kind}; "
                "give it when you read the XES file or the table"
            )
        if not given:
            return log
        preparation = dict(log.preparation)
        for name in (name for name in given if name not in (*unused, "resource")):
            value = _as_json(name, given[name])
            preparation[name] = preparation.get(name, []) + value if name == "without" else value
        notes = [f"{flag(name)} has no effect on {kind}." for name in unused]
        return replace(log, notes=(*notes, *log.notes), preparation=preparation)


def _as_json(name: str, value: Any) -> Any:
    if name == "where":
        return {column: [v for c, v in value if c == column] for column, _ in value}
    if name == "top_activities":
        return int(value)
    return list(value) if isinstance(value, tuple) else value


def flag(keyword: str) -> str:
    """How the commands spell a keyword of `read_log`."""
    return "--" + keyword.replace("_", "-")


def names(given: object) -> tuple[str, ...]:
    """One name or several, cleaned as the log's own are."""
    if given is None:
        return ()
    several = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return tuple(dict.fromkeys(clean(str(name)) for name in several))


def conditions(given: object) -> tuple[tuple[str, str], ...]:
    """The (column, value) pairs in a mapping, or in texts such as "column=value"."""
    if isinstance(given, Mapping):
        if empty := [column for column, values in given.items() if not names(values)]:
            raise LogError(f"--where has no value for {quoted(empty[0])}; give it one")
        return tuple(
            (clean(str(c)), value) for c, values in given.items() for value in names(values)
        )
    pairs = []
    for text in names(given):
        column, equals, value = text.partition("=")
        if not (equals and column):
            raise LogError(f"--where is {quoted(text)}; write it as COLUMN=VALUE")
        pairs.append((clean(column), clean(value)))
    return tuple(pairs)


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


def split_keys(keys: str) -> list[str]:
    """A classifier's attribute keys: separated by spaces, in single quotes if they hold one."""
    return [spaced or plain for spaced, plain in re.findall(r"'([^']+)'|(\S+)", keys)]
