"""What the charts of a frontier show, whoever paints them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import cycle
from typing import NamedTuple

from discovery.outcome.points import Point
from discovery.outcome.result import Result

X_TITLE = "Model size (nodes + arcs)"
Y_TITLE = "Bits per trace (lower is better)"
PICK_NAMES = {"best": "fewest bits", "knee": "knee", "mdl": "MDL", "holdout": "best held out"}

# The report's style sheet has a dark twin for each. Dashes tell the curves apart as well.
TONES = {
    "blue": "#1764c0",
    "sky": "#4fa9dd",
    "orange": "#d96a00",
    "purple": "#a35fb4",
    "teal": "#2a9d8f",
    "green": "#2e7d32",
    "gold": "#b3941a",
    "grey": "#7f8a99",
    "ink": "#1b2430",
}
_BASELINE_STYLES = (
    ("purple", (5, 2)),
    ("teal", (1.5, 2)),
    ("gold", (6, 2, 1.5, 2)),
    ("grey", (3, 3)),
)


class Curve(NamedTuple):
    """Bits by size. Each value holds until the next, since a budget may be left unspent.

    is_named: whether it is a level line that has its name on it, besides that in the legend.
    """

    name: str
    points: tuple[tuple[int, float], ...]
    tone: str
    thickness: float
    dashes: tuple[float, ...] = ()
    is_named: bool = False

    def until(self, size: float) -> list[tuple[float, float]]:
        """The points up to this size, and the last value once more at it."""
        points: list[tuple[float, float]] = [point for point in self.points if point[0] <= size]
        return [*points, (size, points[-1][1])] if points else []


class Mark(NamedTuple):
    """A named point: a pick, or one of the user's own models."""

    name: str
    size: int
    bits: float
    is_pick: bool


@dataclass(frozen=True)
class Chart:
    """Curves, the most important first, and the part of the plane to show."""

    title: str
    curves: tuple[Curve, ...]
    marks: tuple[Mark, ...]
    sizes: tuple[float, float]
    bits: tuple[float, float]


def frontier_chart(frontier: Result) -> Chart:
    """The frontier against the plain one, the held-out cases, the rules, baselines and floor."""
    held_out = tuple((p.size, p.holdout_bits) for p in frontier if p.holdout_bits is not None)
    *earlier, last = frontier.by_stage
    split = any(point.model.is_split for point in frontier)
    own = [Curve(last.stage.curve if split else "Frontier", _of(frontier), "blue", 2.4)]
    own += [Curve(s.curve, _of(points), "sky", 1.8) for s, points in earlier if split and points]
    if held_out:
        own.append(Curve("Held-out cases", held_out, "orange", 1.6, (4, 1.5)))
    own += _rule_lines(frontier)
    baselines = [
        Curve(name[:1].upper() + name[1:], tuple(points), tone, 1.2, dashes)
        for (name, points), (tone, dashes) in zip(
            frontier.baselines.items(), cycle(_BASELINE_STYLES)
        )
        if points
    ]
    floor = Curve("Log entropy (floor)", ((0, frontier.facts.entropy),), "ink", 1, (1, 3))
    marks = _picks(frontier) + tuple(
        Mark(other.name + " (other unit)" * bool(other.unit), other.size, other.bits, False)
        for other in frontier.comparisons
    )
    largest = max(point.size for point in (*frontier, *frontier.plain))
    # A far larger model of the user's would squeeze the frontier into a corner.
    near = [mark for mark in marks if mark.size <= 2 * largest]
    values = [bits for curve in (*own, floor) for _, bits in curve.points]
    return Chart(
        "Size against bits per trace",
        (*own, *baselines, floor),
        marks,
        (0, 1.03 * max(largest, *(mark.size for mark in near))),
        _padded(values + [mark.bits for mark in near]),
    )


def close_up(frontier: Result) -> Chart:
    """The same chart for the larger models, whose differences the smallest ones dwarf."""
    chart = frontier_chart(frontier)
    points = frontier.points[len(frontier.points) // 4 :]
    values = [bits for p in points for bits in (p.bits, p.holdout_bits) if bits is not None]
    values += [point.bits for point in frontier.plain[-1:]]
    values += [line.points[0][1] for line in _rule_lines(frontier)]
    if min(values) - frontier.facts.entropy < max(values) - min(values):
        values.append(frontier.facts.entropy)
    left = points[0].size - 0.03 * chart.sizes[1]
    return replace(
        chart, title="The larger models", sizes=(left, chart.sizes[1]), bits=_padded(values)
    )


def cost_chart(frontier: Result) -> Chart:
    """The three costs that make up relevance, their sum, and the sum with the model's own bits."""
    curves = (
        Curve("Total", _of(frontier), "blue", 2.4),
        Curve("Cases that do not fit", _of(frontier, "background"), "orange", 1.6, (5, 2)),
        Curve("Cases that fit", _of(frontier, "model_cost"), "teal", 1.6),
        Curve("Saying which cases fit", _of(frontier, "selector"), "purple", 1.6, (1.5, 2)),
        Curve(
            "Total, with writing the model down (MDL)",
            _of(frontier, "mdl_bits"),
            "grey",
            1.2,
            (3, 3),
        ),
    )
    top = max(point.mdl_bits for point in frontier)
    sizes = (0, 1.03 * frontier.points[-1].size)
    return Chart("Where the bits go", curves, _picks(frontier), sizes, (0, _padded([0, top])[1]))


def pick_names(frontier: Result) -> dict[int, list[str]]:
    """For the size of each picked model, the names of the rules that pick it."""
    names: dict[int, list[str]] = {}
    for rule, point in frontier.picks.items():
        names.setdefault(point.size, []).append(PICK_NAMES[rule])
    return names


def _rule_lines(frontier: Result) -> list[Curve]:
    """The rule model's bits, as level lines: its rules have no size."""
    if frontier.rules is None:
        return []
    lines = [Curve("Rule model", ((0, frontier.rules.bits),), "green", 1.6, is_named=True)]
    if (held_out := frontier.rules.holdout_bits) is not None:
        lines.append(Curve("Rule model, held-out cases", ((0, held_out),), "green", 1.4, (4, 1.5)))
    return lines


def _picks(frontier: Result) -> tuple[Mark, ...]:
    names = pick_names(frontier)
    picked = (point for point in frontier if point.size in names)
    return tuple(Mark(", ".join(names[p.size]), p.size, p.bits, True) for p in picked)


def _of(points: Iterable[Point], cost: str = "bits") -> tuple[tuple[int, float], ...]:
    return tuple((point.size, getattr(point, cost)) for point in points)


def _padded(values: list[float]) -> tuple[float, float]:
    low, high = min(values), max(values)
    span = high - low if high - low > 1e-6 else 1
    return low - 0.06 * span, high + 0.08 * span
