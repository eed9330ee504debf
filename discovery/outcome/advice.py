"""Warnings about a frontier and the model chosen from it."""

from collections.abc import Iterator, Sequence

from discovery.outcome.picks import fair_bits
from discovery.outcome.points import LogFacts, Point
from erel.wording import share

# A pick is called overfitted when a clearly smaller model beats it by this share on a fair test.
# Neighbouring models differ by as much from the luck of a few held-out cases.
_OVERFIT_MARGIN, _CLEARLY_SMALLER = 0.01, 0.9
# Below this coverage a model describes a minority of the cases.
_POOR_COVERAGE = 0.5
# A map of fewer activities is not worth suggesting.
_FEWEST_ACTIVITIES = 5


def advice(facts: LogFacts, points: Sequence[Point], picked: Point) -> Iterator[str]:
    """Sentences on a spoiled holdout, a frontier that explains little, and an overfitted pick."""
    best = points[-1]
    if facts.saw_holdout:
        yield "The warm start may have seen the held-out cases, so their bits may be too low."
    if best.coverage < _POOR_COVERAGE:
        yield (
            f"No model within the budget explains much of this log: the best fits "
            f"{share(best.coverage)} of the cases, and needs {best.bits:.1f} bits against "
            f"{facts.no_model_bits:.1f} with no model. Try {_remedies(facts, best)}."
        )
    smaller = [point for point in points if point.size <= _CLEARLY_SMALLER * picked.size]
    if not any(fair_bits(p) * (1 + _OVERFIT_MARGIN) < fair_bits(picked) for p in smaller):
        return
    fair = min(points, key=fair_bits)
    if picked.holdout_bits is None:
        yield (
            f"The picked model is probably overfitted: beyond size {fair.size}, describing a model "
            f"costs more bits than it saves. --pick mdl takes that size; --holdout 0.2 tests "
            "every model on unseen cases."
        )
    else:
        yield (
            f"The picked model is probably overfitted: on the held-out cases it needs "
            f"{picked.holdout_bits:.2f} bits, and the model of size {fair.size} only "
            f"{fair.holdout_bits:.2f}. --pick holdout takes that one."
        )


def _remedies(facts: LogFacts, best: Point) -> str:
    # Real logs' graphs have some ten arcs an activity.
    fewer = best.size // 10
    remedies = [f"a larger --budget (the full graph has size {facts.full_size})"]
    if _FEWEST_ACTIVITIES <= fewer < facts.activities:
        remedies.insert(0, f"--top-activities {fewer} (the log has {facts.activities})")
    else:
        remedies.append("--top-activities")
    return ", ".join(remedies) + ", or a log of one kind of case"
