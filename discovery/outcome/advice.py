"""Warnings about a frontier, and the facts on how far its models generalise."""

from collections.abc import Iterator, Sequence

from discovery.outcome.picks import fair_bits
from discovery.outcome.points import LogFacts, Point
from erel.wording import share

# Below this coverage a model describes a minority of the cases.
POOR_COVERAGE = 0.5
# The largest model is overfitted when a clearly smaller one beats it by this share on a fair test.
# Neighbouring models differ by as much from the luck of a few held-out cases.
_OVERFIT_MARGIN, _CLEARLY_SMALLER = 0.01, 0.9
# A map of fewer activities is not worth suggesting.
_FEWEST_ACTIVITIES = 5


def advice(facts: LogFacts, points: Sequence[Point]) -> Iterator[str]:
    """Sentences on a spoiled holdout, and on a frontier that explains little."""
    best = points[-1]
    if facts.saw_holdout:
        yield "The warm start may have seen the held-out cases, so their bits may be too low."
    if best.coverage < POOR_COVERAGE:
        yield (
            f"No strict map within the budget explains much of this log: the best fits "
            f"{share(best.coverage)} of the cases, and needs {best.bits:.1f} bits against "
            f"{facts.no_model_bits:.1f} with no model. Try --tolerant, whose maps explain every "
            f"case. Or try {_remedies(facts, best)}."
        )


def overfitting(points: Sequence[Point]) -> Iterator[str]:
    """A sentence on the size beyond which models memorise the searched cases, if there is one."""
    best = points[-1]
    smaller = [point for point in points if point.size <= _CLEARLY_SMALLER * best.size]
    if not any(fair_bits(p) * (1 + _OVERFIT_MARGIN) < fair_bits(best) for p in smaller):
        return
    fair = min(points, key=fair_bits)
    if best.holdout_bits is None:
        yield (
            f"Beyond size {fair.size}, describing a model costs more bits than it saves, so larger "
            "ones are probably overfitted. --pick mdl takes that size; --holdout 0.2 tests every "
            "model on unseen cases."
        )
    else:
        yield (
            f"The largest models are probably overfitted: on the held-out cases size {best.size} "
            f"needs {best.holdout_bits:.2f} bits, and size {fair.size} only "
            f"{fair.holdout_bits:.2f}. --pick holdout takes that one."
        )


def _remedies(facts: LogFacts, best: Point) -> str:
    # Real logs' graphs have some ten arcs an activity.
    fewer = best.size // 10
    top = f" {fewer} (it has {facts.activities})" * (_FEWEST_ACTIVITIES <= fewer < facts.activities)
    return (
        f"a larger --budget (the full graph has size {facts.full_size}), or read the log with "
        f"--top-activities{top}, or only one kind of case (--ends-with, --where)"
    )
