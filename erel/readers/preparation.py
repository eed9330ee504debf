"""A log's preparation: recording it, and telling when it is not that of a model's log.

Many options only say how one file is laid out, and another file may need others or none. So a
difference counts only if there is a sign that it matters for the log at hand.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from erel.cases import spellings
from erel.errors import LogError
from erel.log import EventLog
from erel.models.model import Model
from erel.readers.filters import last_symbols
from erel.readers.labels import matching, transition
from erel.readers.options import FILTERS, RUNNING, ReadOptions, flag, names
from erel.wording import listed, quoted

# Those that name a column, with its role in `EventLog.columns`.
_ROLES = {"case": "case", "timestamp": "timestamp", "ties": "ties", "lifecycle_column": "lifecycle"}
_OF_ACTIVITIES = ("activity", "classifier")
# Those that mend a fault of one file. A log that has the fault names the option in its notes.
_REPAIRS = ("drop_duplicates", "case_ids", "time_format")


def noting_options(
    log: EventLog, options: ReadOptions, kind: str, used: set[str], *, is_again: bool = False
) -> EventLog:
    """The log, with the options that its source used in `preparation`, and a note on the rest.

    is_again: whether the log was read earlier, so that its own filters have to come first.

    Raises `LogError` if `where` is among the rest, since every figure would then mislead.
    """
    given = options.given()
    unused = [name for name in given if name not in {*used, *FILTERS[1:], "then"}]
    if "where" in unused:
        raise LogError(
            f"--where needs columns or attributes, and there are none in {kind}; "
            "give it when you read the XES file or the table"
        )
    if not given:
        return log
    new = {name: value for name, value in given.items() if name not in (*unused, "resource")}
    steps, preparation = new.pop("then", []), dict(log.preparation)
    last = max(
        rank for rank, name in enumerate((*FILTERS, "then")) if name in preparation or not rank
    )
    if is_again and any(FILTERS.index(name) <= last for name in new):
        steps, new = [new, *steps], {}
    preparation |= new | ({"then": [*preparation.get("then", []), *steps]} if steps else {})
    notes = [f"{flag(name)} has no effect on {kind}." for name in unused]
    return replace(log, notes=(*notes, *log.notes), preparation=preparation)


def as_arguments(preparation: Mapping[str, Any]) -> list[str] | None:
    """The words that repeat a preparation in a command; None if it filters in several rounds."""
    if "then" in preparation:
        return None
    words = []
    for option, value in preparation.items():
        texts = [[]] if value is True else [[text] for text in _values(value)]
        words += [word for text in texts for word in (flag(option), *text)]
    return words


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
        f"This log is prepared differently from the one used to make "
        f"{listed(group, 2) if any(group) else 'the model'}: {found}."
        for found, group in named.items()
    ]


def _differences(log: EventLog, model: Model, typed: Callable[[str, Any], str]) -> list[str]:
    if model.preparation is None:
        return []
    found, theirs, ours = [], _in_one_round(model.preparation), _in_one_round(log.preparation)
    for option in (*_ROLES, *_OF_ACTIVITIES, *_REPAIRS, "lifecycle", *FILTERS):
        wanted, given = theirs.get(option), ours.get(option)
        if option in RUNNING or _meaning(option, wanted) == _meaning(option, given):
            continue
        if not _matters(option, wanted, given, log, model):
            continue
        if not given:
            found.append(f"{typed(option, wanted)} is missing")
        elif not wanted:
            found.append(f"{typed(option, given)} is extra")
        else:
            found.append(f"it has {typed(option, given)} in place of {typed(option, wanted)}")
    rounds = [
        [s for s in _later(p) if set(s) != {"where"}] for p in (model.preparation, log.preparation)
    ]
    is_reordered = rounds[0] != rounds[1] and any(name in ours for name in FILTERS)
    return found or ["its filters ran in another order"] * is_reordered


def _later(preparation: Mapping[str, Any]) -> list[Mapping[str, Any]]:
    steps = preparation.get("then")
    return [step for step in steps if isinstance(step, Mapping)] if isinstance(steps, list) else []


def _in_one_round(preparation: Mapping[str, Any]) -> dict[str, Any]:
    """Every option, with its values from all rounds of filters."""
    merged = dict(preparation)
    for option, value in (pair for step in _later(preparation) for pair in step.items()):
        merged[option] = [*_values(merged[option]), *_values(value)] if option in merged else value
    return merged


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
        known = {*model.shown, *model.hidden}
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
    if option in ("since", "before", "min_duration", "max_duration"):
        return "timestamp" in roles
    if option == "where":
        columns = [name for name, _ in log.columns]
        return any(spellings(re.split("!=|[=<>]", value)[0], columns) for value in values)
    if option == "top_activities":
        return values[0].isdecimal() and len(log.activities) > int(values[0])
    named = {name for pattern in values for name in matching(pattern, log.activities)}
    if option == "ends_with":
        last = {(*log.activities, "")[symbol] for symbol in set(last_symbols(log).tolist())}
        return bool(last & named and last - named)
    return bool(named) and (option != "only" or len(named) < len(log.activities))
