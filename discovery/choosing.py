"""Rules that choose one model from a frontier, and warnings about the one chosen."""

from collections.abc import Iterator, Mapping, Sequence

from discovery.points import LogFacts, Point
from discovery.settings import Pick

# A pick is called overfitted when a smaller model beats it by this share on a fair test.
_OVERFIT_MARGIN = 0.01
# Below this coverage a model describes a minority of the cases.
_POOR_COVERAGE = 0.5


def picks(points: Sequence[Point]) -> dict[Pick, Point]:
    """The point that each applicable rule chooses; ties go to the smaller model."""
    chosen: dict[Pick, Point] = {
        "best": points[-1],
        "knee": _knee(points),
        "mdl": min(points, key=lambda point: point.mdl_bits),
    }
    if points[0].holdout_bits is not None:
        chosen["holdout"] = min(points, key=lambda point: point.holdout_bits or 0.0)
    return chosen


def _knee(points: Sequence[Point]) -> Point:
    """The point furthest below the line from the first to the last; the last if none is below."""
    first, last = points[0], points[-1]

    def depth(point: Point) -> float:
        gained = (first.bits - point.bits) * (last.size - first.size)
        return gained - (first.bits - last.bits) * (point.size - first.size)

    knee = max(points, key=depth)
    return knee if depth(knee) > 0 else last


def advice(facts: LogFacts, chosen: Mapping[Pick, Point], picked: Point) -> Iterator[str]:
    """Sentences on a frontier that explains little, and on a pick that is probably overfitted."""
    best = chosen["best"]
    if best.coverage < _POOR_COVERAGE:
        yield (
            f"No model within the budget explains much of this log: the best fits "
            f"{best.coverage:.0%} of the cases, and needs {best.bits:.1f} bits against "
            f"{facts.no_model_bits:.1f} with no model. Try {_remedies(facts, best)}."
        )
    fair = chosen.get("holdout")
    if fair is not None and picked.holdout_bits is not None and fair.holdout_bits is not None:
        if fair.size < picked.size and picked.holdout_bits > fair.holdout_bits * (
            1 + _OVERFIT_MARGIN
        ):
            yield (
                f"The picked model is probably overfitted: on the held-out cases it needs "
                f"{picked.holdout_bits:.2f} bits, and the model of size {fair.size} only "
                f"{fair.holdout_bits:.2f}. --pick holdout takes that one."
            )
        return
    fair = chosen["mdl"]
    if fair.size < picked.size and picked.mdl_bits > fair.mdl_bits * (1 + _OVERFIT_MARGIN):
        yield (
            f"The picked model is probably overfitted: beyond size {fair.size}, describing a model "
            f"costs more bits than it saves. --pick mdl takes that size; --holdout 0.2 tests "
            "every model on unseen cases."
        )


def _remedies(facts: LogFacts, best: Point) -> str:
    # Real logs' graphs have some ten arcs an activity.
    fewer = max(2, best.size // 10)
    remedies = [f"a larger --budget (the full graph has size {facts.full_size})"]
    if fewer < facts.activities:
        remedies.insert(0, f"--top-activities {fewer} (the log has {facts.activities})")
    return ", ".join(remedies) + ", or a log of one kind of case"
