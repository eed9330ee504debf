"""Which cases and events a result is about."""

from collections.abc import Iterator, Mapping
from typing import Any

from discovery.outcome.result import Result

_CONDITIONS = ("where", "finished_when", "running_when")


def filters(frontier: Result) -> Iterator[str]:
    """How the log was filtered and read, a phrase for each option: "ends with: Closed"."""
    return _phrases(frontier.facts.preparation)


def _phrases(options: Mapping[str, Any]) -> Iterator[str]:
    for option, value in options.items():
        if option == "then":
            yield from (f"then {phrase}" for step in value for phrase in _phrases(step))
        elif value is True:
            yield option.replace("_", " ")
        else:
            values = _joined(value, "; " if option in _CONDITIONS else ", ")
            yield f"{option.replace('_', ' ')}: {values}"


def _joined(value: object, separator: str) -> str:
    if isinstance(value, Mapping):
        value = [f"{column} = {_joined(values, ', ')}" for column, values in value.items()]
    return separator.join(map(str, value)) if isinstance(value, list | tuple) else str(value)
