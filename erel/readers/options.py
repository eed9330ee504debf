"""What a user can say about how to read a log."""

from dataclasses import dataclass, fields, replace
from numbers import Integral

from erel.errors import LogError
from erel.log import EventLog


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
    resource: str | None = None
    where: tuple[tuple[str, str], ...] = ()

    def __post_init__(self) -> None:
        top = self.top_activities
        if top is not None and not (isinstance(top, Integral) and top >= 1):
            raise LogError(f"--top-activities is {top!r}; give a whole number from 1")
        if self.activity is not None and self.classifier is not None:
            raise LogError("--activity and --classifier both define the activity; give only one")

    @property
    def keeps_file_order(self) -> bool:
        """Whether the user asked to ignore the timestamps."""
        return self.timestamp is not None and self.timestamp.casefold() == "none"

    def noting_unused(self, log: EventLog, kind: str, used: set[str]) -> EventLog:
        """The log, with a note for each option that was given but is not used for its source."""
        notes = [
            f"--{option.name.replace('_', '-')} has no effect on {kind}."
            for option in fields(self)
            if getattr(self, option.name) != option.default
            and option.name not in {*used, "timestamps", "top_activities", "ids", "resources"}
        ]
        return replace(log, notes=(*notes, *log.notes)) if notes else log
