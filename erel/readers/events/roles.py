"""Which attributes hold an event's activity, times, transition and resource."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from erel.errors import LogError
from erel.readers.options import ReadOptions, split_keys
from erel.readers.tables.names import matches
from erel.wording import quoted

NAME, TIME = "concept:name", "time:timestamp"
LIFECYCLE, RESOURCE = "lifecycle:transition", "org:resource"


class Roles(NamedTuple):
    """The keys to read. None stands for a role that is not used.

    activity: several if their values are joined.
    start: when the work began; but the standard's timestamp, its end, if `time` is the start.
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
    # On an event, a "start date" is as a rule that of a contract or a trip, not of the work.
    start = _usual([key for key in known if "date" not in str(key).casefold()], "start")
    if time == start and TIME in known:
        start = TIME
    lifecycle = options.lifecycle_column or _usual(known, "lifecycle", LIFECYCLE) or LIFECYCLE
    resource = options.resource or _usual(known, "resource", RESOURCE) or RESOURCE
    return Roles(
        _activity(options, classifiers, known),
        time,
        start if time not in (None, start) else None,
        None if time is None or options.ties in ("rows", "reversed") else options.ties,
        None if lifecycle.casefold() == "none" else lifecycle,
        resource if options.keeps_resources else None,
    )


def _usual(known: Collection[str], role: str, standard: str | None = None) -> str | None:
    """The standard's key if the log has it, and else one with a usual name, as in a table."""
    if standard in known:
        return standard
    keys = [key for key in known if isinstance(key, str)]
    return next((keys[place] for place in matches(keys, role)), None)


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
