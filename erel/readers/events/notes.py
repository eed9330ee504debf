"""What to tell the user of how a log's events were read. No note quotes an attribute's value."""

import re
from collections import Counter
from collections.abc import Collection

from erel.errors import LogError
from erel.readers.events.roles import Roles
from erel.readers.options import ReadOptions
from erel.readers.times.outliers import stray_notes
from erel.wording import counted, listed, nearest, quoted

# A trace that runs backwards has many steps to an earlier time, and next to none to a later one.
_BACKWARDS = 9
# Real logs do hold the odd repeat. Below this share of the events, none moves a figure.
_NOTABLE = 0.001


def tally_notes(
    tally: Counter[str],
    options: ReadOptions,
    roles: Roles,
    absent: Collection[str],
    known: Collection[str],
) -> list[str]:
    """The notes on what the collector counted.

    absent, known: the keys that were needed and had no value, and keys that the log has.

    Raises `LogError` if no event is usable, or none has an attribute that the user named.
    """
    if tally["skipped"] and not (tally["timed"] or tally["untimed"]):
        raise LogError("every event is bad; leave out --skip-bad-rows to see why")
    named = {
        "--timestamp": options.timestamp,
        "--ties": options.ties,
        "--resource": options.resource,
        "--lifecycle-column": options.lifecycle_column,
    }
    for option, key in named.items():
        if key is not None and key in absent:
            raise LogError(f"{option}: no event has {quoted(key)}; {nearest(key, known)}")
    notes = []
    if tally["skipped"]:
        notes.append(f"Skipped {counted(tally['skipped'], 'bad event')}.")
    count = tally["duplicates"]
    if count and (options.drop_duplicates or count >= _NOTABLE * tally["timed"]):
        found = f"{counted(count, 'duplicate event')}, equal in every attribute to an earlier one"
        notes.append(
            f"Left out {found}."
            if options.drop_duplicates
            else f"Kept {found} of the same trace; --drop-duplicates leaves such events out."
        )
    if tally["unnamed"]:
        notes.append(f"{counted(tally['unnamed'], 'trace')} with no id took their number from 1.")
    return notes + _of_times(tally, options, roles, known)


def _of_times(
    tally: Counter[str], options: ReadOptions, roles: Roles, known: Collection[str]
) -> list[str]:
    notes = stray_notes(tally["strays"])
    if tally["placeholders"]:
        events = counted(tally["placeholders"], "event")
        notes.append(f"A placeholder date, such as 1970-01-01, was taken as none in {events}.")
    if tally["untimed"] and tally["timed"]:
        untimed = counted(tally["untimed"], "event")
        notes.append(f"{untimed} with no timestamp stayed behind the event before.")
    elif tally["untimed"]:
        likely = [
            key for key in known if key != roles.time and re.search("(?i)time|date", str(key))
        ]
        hint = f" If {listed(likely, 3)} should order them, give it as --timestamp."
        hint = hint if likely and roles.time else ""
        notes.append(f"No timestamps were read, so events are in file order.{hint}")
    if count := tally["unreadable starts"]:
        events = counted(count, "event")
        notes.append(f"{quoted(roles.start)} is no readable date in {events}, and was passed over.")
    if tally["reordered"]:
        ties = roles.ties or (options.ties is None and roles.start)
        then = f", and ties by {quoted(ties)}" if ties and tally["tied"] else ""
        notes.append(f"Sorted the events of {counted(tally['reordered'], 'trace')} by time{then}.")
    is_backwards = tally["earlier"] > _BACKWARDS * tally["later"]
    if is_backwards and tally["tied"] and options.ties is None:
        notes.append(
            f"Traces run from newest to oldest, and {counted(tally['tied'], 'event')} share their "
            "neighbour's timestamp. If such ties are backwards too, give --ties reversed."
        )
    return notes
