"""Telling when a log is prepared otherwise than the one that a model was made from.

Many options only say how one file is laid out, and another file may need others or none. So an
option counts only if there is a sign that it matters for the log at hand.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from erel.log import EventLog
from erel.models.model import Model
from erel.readers.filters import last_symbols, matching
from erel.readers.lifecycle import transition
from erel.readers.options import flag, names
from erel.wording import listed, quoted

# What these options mean does not depend on the file.
_OF_THE_PROCESS = (
    *("lifecycle", "where", "since", "before"),
    *("ends_with", "only", "without", "top_activities"),
)
# Those that name a column, with its role in `EventLog.columns`.
_ROLES = {"case": "case", "timestamp": "timestamp", "ties": "ties", "lifecycle_column": "lifecycle"}
_OF_ACTIVITIES = ("activity", "classifier")
# Those that mend a fault of one file. A log that has the fault names the option in its notes.
_REPAIRS = ("drop_duplicates", "case_ids", "time_format")


def preparation_notes(
    log: EventLog, models: Iterable[tuple[str, Model]], *, keywords: bool = False
) -> list[str]:
    """Sentences on which options the log lacks, has in addition, or has with another value.

    models: each with its name for the message, or "" for "the model". One whose `preparation` is
        unknown gets no note, and models with the same differences share one.
    keywords: spell options as Python does, not as the commands do.
    """
    named: dict[str, list[str]] = {}
    for name, model in models:
        if found := _differences(log, model, _as_keyword if keywords else _as_flags):
            named.setdefault("; ".join(found), []).append(name)
    return [
        f"This log is prepared otherwise than the one behind "
        f"{listed(group, 2) if any(group) else 'the model'}: {found}."
        for found, group in named.items()
    ]


def _differences(log: EventLog, model: Model, typed: Callable[[str, Any], str]) -> list[str]:
    if model.preparation is None:
        return []
    found = []
    for option in (*_ROLES, *_OF_ACTIVITIES, *_REPAIRS, *_OF_THE_PROCESS):
        wanted, given = model.preparation.get(option), log.preparation.get(option)
        if _meaning(option, wanted) == _meaning(option, given):
            continue
        if not _matters(option, wanted, given, log, model):
            continue
        if not given:
            found.append(f"{typed(option, wanted)} is missing")
        elif not wanted:
            found.append(f"{typed(option, given)} is extra")
        else:
            found.append(f"it has {typed(option, given)} in place of {typed(option, wanted)}")
    return found


def _values(value: Any) -> tuple[str, ...]:
    """An option's values as they are typed. A model's file may hold anything here."""
    if isinstance(value, Mapping):
        return tuple(f"{column}={one}" for column, many in value.items() for one in names(many))
    return names(value or None)


def _meaning(option: str, value: Any) -> set[str]:
    return set(map(transition, _values(value)) if option == "lifecycle" else _values(value))


def _as_keyword(option: str, value: Any) -> str:
    return f"{option}={value!r}"


def _as_flags(option: str, value: Any) -> str:
    if value is True:
        return flag(option)
    words = (text if text.replace("-", "").isalnum() else quoted(text) for text in _values(value))
    return " ".join(f"{flag(option)} {word}" for word in words)


def _matters(option: str, wanted: Any, given: Any, log: EventLog, model: Model) -> bool:
    if option in _OF_ACTIVITIES:
        # A net may have no map, and lists its activities itself.
        known = set(getattr(model, "activities", None) or model.drawn().labels)
        return 2 * len(known & set(log.activities)) < min(len(known), len(log.activities))
    if option in _REPAIRS:
        return bool(wanted) and not given and any(flag(option) in note for note in log.notes)
    if option in _ROLES:
        return bool(wanted) and _passes_over(log, str(wanted), _ROLES[option])
    return bool(given) or _would_change(log, option, _values(wanted))


def _passes_over(log: EventLog, wanted: str, role: str) -> bool:
    """Whether the log's source has the wanted columns, but was read by others."""
    columns = {name.casefold() for name, _ in log.columns}
    used = {name.casefold() for name, use in log.columns if use == role}
    wanted = wanted.casefold()
    if wanted in ("none", "rows", "reversed"):
        return bool(used)
    parts = {wanted} if wanted in columns else {part.strip() for part in wanted.split("+")}
    return parts <= columns and parts != used


def _would_change(log: EventLog, option: str, values: tuple[str, ...]) -> bool:
    """Whether giving the option could change the log. A simulated one often needs none."""
    roles = {role for _, role in log.columns}
    if option == "lifecycle":
        return "lifecycle" in roles
    if option in ("since", "before"):
        return "timestamp" in roles
    if option == "where":
        columns = {name.casefold().removeprefix("case:") for name, _ in log.columns}
        return any(v.partition("=")[0].casefold().removeprefix("case:") in columns for v in values)
    if option == "top_activities":
        return values[0].isdecimal() and len(log.activities) > int(values[0])
    named = {name for pattern in values for name in matching(pattern, log.activities)}
    if option == "ends_with":
        last = {(*log.activities, "")[symbol] for symbol in set(last_symbols(log).tolist())}
        return bool(last & named and last - named)
    return bool(named) and (option == "without" or len(named) < len(log.activities))
