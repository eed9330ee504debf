"""Noticing an alphabet of activities that is a mistake."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from erel.errors import LogError
from erel.log import EventLog
from erel.readers.limits import MAX_ACTIVITIES, MAX_LABEL
from erel.wording import quoted

_HINT = (
    "the activity may be an id, a time or free text; choose another column or attribute with "
    "--activity, or keep the most frequent ones with --top-activities"
)


def check_activities(log: EventLog) -> EventLog:
    """The log, with a note if its activities are suspect. Raises `LogError` beyond the limits."""
    count, longest = len(log.activities), max(log.activities, key=len, default="")
    if count > MAX_ACTIVITIES:
        raise too_many_activities(log.activities[count // 2], log.notes)
    if len(longest) > MAX_LABEL:
        raise LogError(
            f"the activity {quoted(longest)} is over the limit of {MAX_LABEL:,} characters; "
            "choose another column or attribute with --activity"
        )
    if count < 30 or 2 * count <= log.events:
        return replace(log, notes=(*log.notes, *_look_alikes(log.activities)))
    finding = (
        f"{log.events:,} events have {count:,} different activities, such as "
        f"{quoted(log.activities[count // 2])}: {_HINT}"
    )
    if count > MAX_ACTIVITIES // 10:
        raise LogError(_advised(finding, log.notes))
    return replace(log, notes=(*log.notes, f"{finding}."))


def _look_alikes(activities: tuple[str, ...]) -> list[str]:
    """A note if activities differ only in letter case, spacing or a closing full stop."""
    spellings = defaultdict(list)
    for name in activities:
        spellings["".join(name.casefold().split()).rstrip(".")].append(name)
    alike = [" and ".join(map(quoted, names[:2])) for names in spellings.values() if names[1:]]
    if not alike:
        return []
    more = f", and so do {len(alike) - 1:,} more such pairs" if alike[1:] else ""
    return [f"{alike[0]} look alike but count as different activities{more}."]


def too_many_activities(example: str, notes: Sequence[str]) -> LogError:
    """The error for a log with these notes that is beyond the limit on distinct activities."""
    finding = f"the log is over the limit of {MAX_ACTIVITIES:,} different activities"
    return LogError(_advised(f"{finding}, such as {quoted(example)}: {_HINT}", notes))


def _advised(error: str, notes: Sequence[str]) -> str:
    """The error with the notes that name a better column, which the user would else never see."""
    return ". ".join([error, *(note.removesuffix(".") for note in notes if "--activity" in note)])
