"""Keeping the events of one lifecycle transition, in the same way for every source."""

from collections import Counter
from collections.abc import Mapping

from erel.errors import LogError
from erel.readers.labels import clean
from erel.readers.options import ReadOptions
from erel.wording import counted, listed


def transition(value: str) -> str:
    """The transition that a value names. An event that names none is complete."""
    return clean(value).casefold() or "complete"


def lifecycle_notes(values: Mapping[str, int], options: ReadOptions) -> list[str]:
    """What to tell the user, given how many events had each lifecycle value.

    Raises `LogError` if no event has the transition that was asked for.
    """
    events: Counter[str] = Counter()
    for value, count in values.items():
        events[transition(value)] += count
    if options.lifecycle is None:
        if not (events["start"] and events["complete"]) or options.classifier is not None:
            return []
        return [
            "The log mixes start and complete events, and all are kept; "
            "--lifecycle complete keeps one event for each finished activity."
        ]
    wanted = transition(options.lifecycle)
    if events and not events[wanted]:
        raise LogError(
            f"no event has the lifecycle transition {wanted!r}; "
            f"give --lifecycle one of {listed(sorted(+events))}, or leave it out"
        )
    others = counted(events.total() - events[wanted], "other event")
    return [f"Kept {counted(events[wanted], f'{wanted} event')} and left out {others}."]
