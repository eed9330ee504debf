"""Which model to take for what."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from discovery.outcome.advice import POOR_COVERAGE
from discovery.outcome.missing import missing_sentence
from discovery.outcome.picks import fair_bits
from discovery.outcome.points import LogFacts, Point, model_file
from erel import TolerantMap
from erel.wording import share

# A detour goes to any activity alike. With more of them, simulated cases are largely noise, and
# can be far longer than real ones.
_ENOUGH_ON_MAP = 0.8


class Recommendation(NamedTuple):
    """The model for a purpose, its path in the output folder, and why, in sentences."""

    purpose: str
    point: Point
    file: str
    reason: str


def recommendations(
    facts: LogFacts, points: Sequence[Point], overview: Point | None
) -> Iterator[Recommendation]:
    """A model to read, if there is an overview; one to simulate; and one for the fewest bits."""
    if overview:
        reason = f"The overview: every main activity once, and {_reach(overview)}."
        yield Recommendation("To read", overview, "overview.json", reason)
    yield _to_simulate(facts, min(points, key=fair_bits), overview)
    yield _for_bits(points[-1], overview)


def _for_bits(best: Point, overview: Point | None) -> Recommendation:
    if overview and overview.bits < best.bits:
        wider = "--tolerant" if best.on_map is None else "a larger --budget"
        reason = (
            f"{overview.bits:.3f} bits per trace, where the frontier's best needs "
            f"{best.bits:.3f}. Search with {wider} for fewer still."
        )
        return Recommendation("For the fewest bits", overview, "overview.json", reason)
    reason = f"{best.bits:.3f} bits per trace, with {_reach(best)}."
    return Recommendation("For the fewest bits", best, model_file(best.size), reason)


def _to_simulate(facts: LogFacts, fair: Point, overview: Point | None) -> Recommendation:
    if overview and fair.coverage < POOR_COVERAGE and overview.bits < fair.bits:
        reason = (
            f"It is counted over every case, and the exact model of size {fair.size} fits only "
            f"{share(fair.coverage)} of them. {_how_to_simulate(overview)}"
        )
        return Recommendation("To simulate", overview, "overview.json", reason)
    test = "with its own description" if fair.holdout_bits is None else "on the held-out cases"
    sentences = [f"The fewest bits {test}, and {_reach(fair)}."]
    sentences.append(missing_sentence(facts, fair.model))
    if isinstance(fair.model, TolerantMap):
        sentences.append(_how_to_simulate(fair))
    return Recommendation(
        "To simulate", fair, model_file(fair.size), " ".join(filter(None, sentences))
    )


def wants_detours(point: Point) -> bool:
    """Whether the point is a tolerant map that is better simulated with its detours."""
    return point.on_map is not None and _ENOUGH_ON_MAP <= point.on_map < 1


def _how_to_simulate(point: Point) -> str:
    if point.on_map in (None, 1):
        return ""
    rest = share(1 - (point.on_map or 0))
    if wants_detours(point):
        return f"Simulate with --detours to get the {rest} of the steps that are off the map."
    return (
        f"Simulate only its arcs, for the main flow: --detours would make {rest} of the steps "
        "at random."
    )


def _reach(point: Point) -> str:
    if point.on_map is None:
        return f"{share(point.coverage)} of the cases fitting"
    return f"{share(point.on_map)} of all steps on the map"
