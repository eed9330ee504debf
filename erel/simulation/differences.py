"""Which of a model's figures are too far from a log's to be trusted."""

from typing import TYPE_CHECKING, Literal, NamedTuple

if TYPE_CHECKING:
    from erel.simulation.analysis import Analysis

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


def large_differences(analysis: "Analysis") -> tuple[Difference, ...]:
    """Those of whole cases, and then those of reach and of visits, each by falling distance."""
    seen = analysis.observed
    if seen is None:
        return ()
    found = [Difference("length", None, analysis.expected_length, seen.length)]
    if analysis.expected_cycle_time is not None and seen.cycle_time is not None:
        found.append(Difference("cycle_time", None, analysis.expected_cycle_time, seen.cycle_time))

    def by_activity(figure: Figure, ours: dict[str, float], logs: dict[str, float]) -> None:
        pairs = [Difference(figure, a, ours.get(a, 0.0), logs.get(a, 0.0)) for a in ours | logs]
        found.extend(sorted(pairs, key=lambda pair: -abs(pair.model - pair.log)))

    by_activity("reach", analysis.reach, seen.reach)
    by_activity("visits", analysis.visits, seen.visits)
    return tuple(filter(_is_large, found))


def _is_large(pair: Difference) -> bool:
    distance = abs(pair.model - pair.log)
    if pair.figure == "reach" and distance >= _MANY:
        return True
    return distance > _RELATIVE * pair.log and distance >= _LEAST
