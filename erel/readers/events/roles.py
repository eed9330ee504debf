"""Which attributes hold an event's activity, times, transition and resource."""

import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

from erel.errors import LogError
from erel.readers.options import ReadOptions, split_keys
from erel.wording import quoted

NAME, TIME = "concept:name", "time:timestamp"
LIFECYCLE, RESOURCE = "lifecycle:transition", "org:resource"

# The standard has no start time; these are what pm4py, Apromore, Simod and Disco's users write.
_STARTS = ("start_timestamp", "start time", "time:start", "time:start_timestamp", "start date")


class Roles(NamedTuple):
    """The keys to read. None stands for a role that is not used.

    activity: several if their values are joined.
    ties: the attribute that the user named to order events with one timestamp.
    """

    activity: tuple[str, ...]
    time: str | None
    start: str | None
    ties: str | None
    lifecycle: str | None
    resource: str | None

    @property
    def keys(self) -> list[str]:
        """Every key that is used, the activity's first."""
        return [*self.activity, *(key for key in self[1:] if key is not None)]


def choose_roles(
    options: ReadOptions, classifiers: Mapping[str, str], known: Collection[str]
) -> Roles:
    """The keys that the user named, or else the standard or usual ones.

    known: the keys of the global attributes, and of the first trace's events.
    """
    time = None if options.keeps_file_order else options.timestamp or TIME
    start = _usual(known, *_STARTS)
    lifecycle = options.lifecycle_column or _usual(known, LIFECYCLE, "lifecycle") or LIFECYCLE
    resource = options.resource or _usual(known, RESOURCE, "resource", "originator") or RESOURCE
    return Roles(
        _activity(options, classifiers, known),
        time,
        start if time not in (None, start) else None,
        None if time is None or options.ties in ("rows", "reversed") else options.ties,
        None if lifecycle.casefold() == "none" else lifecycle,
        resource if options.keeps_resources else None,
    )


def _usual(known: Collection[str], *names: str) -> str | None:
    """The first of the names that is known, whatever its letter case and punctuation."""
    spelled = {_letters(key): key for key in known}
    found = (name if name in known else spelled.get(_letters(name)) for name in names)
    return next(filter(None, found), None)


def _letters(key: str) -> str:
    return re.sub(r"[\W_]+", "", key.casefold())


def _activity(
    options: ReadOptions, classifiers: Mapping[str, str], known: Collection[str]
) -> tuple[str, ...]:
    if options.classifier is None:
        key = options.activity or NAME
        parts = [part.strip() for part in key.split("+")]
        return tuple(parts) if key not in known and parts[0] in known else (key,)
    by_name = {name.casefold(): keys for name, keys in classifiers.items()}
    keys = classifiers.get(options.classifier) or by_name.get(
        options.classifier.casefold(), options.classifier
    )
    # Some tools do not quote a key that holds a space.
    found = [keys] if keys in known else split_keys(keys)
    if not found:
        raise LogError(f"the classifier {quoted(options.classifier)} has no keys; choose another")
    return tuple(found)
