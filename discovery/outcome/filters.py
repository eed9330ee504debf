"""Which cases and events a result is about."""

from collections.abc import Iterator, Mapping

from discovery.outcome.result import Result


def filters(frontier: Result) -> Iterator[str]:
    """How the log was filtered and read, a phrase for each option: "ends with: Closed"."""
    for option, value in frontier.facts.preparation.items():
        yield option.replace("_", " ") + ("" if value is True else f": {_phrase(value)}")


def _phrase(value: object) -> str:
    if isinstance(value, Mapping):
        return "; ".join(f"{column} = {_phrase(values)}" for column, values in value.items())
    return ", ".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
