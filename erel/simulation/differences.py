"""Which of a model's figures are too far from a log's to be trusted."""

from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

# A fifth more or less changes what one tells a client. Under 2 in 100 cases, nearly every rare
# activity would be flagged; and 10 in 100 are many, however common the activity is.
_RELATIVE = 0.2
_LEAST = 0.02
_MANY = 0.1

Figure = Literal["length", "cycle_time", "reach", "visits"]


class Difference(NamedTuple):
    """A figure by the model and by the log. `activity` is None for one of whole cases."""

    figure: Figure
    activity: str | None
    model: float
    log: float


def by_activity(
    figure: Figure, model: Mapping[str, float], log: Mapping[str, float]
) -> Iterator[Difference]:
    """A figure for each activity that either has, by falling distance."""
    pairs = (Difference(figure, a, model.get(a, 0.0), log.get(a, 0.0)) for a in {**model, **log})
    yield from sorted(pairs, key=lambda pair: -abs(pair.model - pair.log))


def is_large(pair: Difference) -> bool:
    """Whether the model's figure would mislead someone who took it for the log's."""
    distance = abs(pair.model - pair.log)
    if pair.figure == "reach" and distance >= _MANY:
        return True
    return distance > _RELATIVE * pair.log and distance >= _LEAST
