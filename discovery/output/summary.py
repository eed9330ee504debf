"""A frontier in plain text."""

import textwrap
from collections.abc import Iterator, Sequence

from discovery.outcome.filters import filters
from discovery.outcome.missing import missing_sentence
from discovery.outcome.points import Comparison, Point
from discovery.outcome.result import Result
from erel.wording import counted, share

_SPREAD_ROWS = 12
_WIDTH = 88
_TOLERANT_SIZES = (
    "On map is the share of steps that follow a drawn arc. The other steps cost bits but no size, "
    "so these sizes are not the same currency as those of exact models."
)


def summary(frontier: Result) -> str:
    """The log's facts, a table of some points with the picks marked, the floor, and any advice."""
    facts, settings = frontier.facts, frontier.settings
    held = f" ({facts.holdout_traces:,} more held out)" if facts.holdout_traces else ""
    tolerant = settings.get("tolerant", False)
    *earlier, last = (stage for stage, _ in frontier.by_stage)
    read_with = " · ".join(filters(frontier))
    lines = [
        f"{facts.name}: {counted(facts.traces, 'trace')}{held}, {counted(facts.events, 'event')}, "
        f"{counted(facts.variants, 'variant')}, "
        f"{counted(facts.activities, 'activity', 'activities')}",
        *([_wrapped(f"Log options: {read_with}")] if read_with else []),
        f"Budget {settings['budget']} (largest size), {settings['trials']} trials (search effort), "
        f"{'tolerant maps, ' * tolerant}{last.rule}",
        "",
        *_table(frontier),
        "",
        f"Size is nodes + arcs. Bits are per trace, with the {settings['background']} background; "
        "lower is better.",
        "".join(f"{stage.column.capitalize()} is the best with {stage.rule}. " for stage in earlier)
        + "+ model adds the model's description.",
        f"With no model a trace costs {facts.no_model_bits:.3f} bits. The floor, the log's "
        f"entropy, is {facts.entropy:.3f}.",
    ]
    if tolerant:
        lines += [_wrapped(_TOLERANT_SIZES)]
    if frontier.comparisons:
        lines += ["", *(_compared(frontier, other) for other in frontier.comparisons)]
    picked = frontier.picked
    if missing := missing_sentence(facts, picked.model):
        lines += ["", _wrapped(f"The pick has size {picked.size}. {missing}")]
    for sentence in (*frontier.advice, *frontier.overfitting):
        lines += ["", _wrapped(sentence)]
    return "\n".join(lines)


def which_model(frontier: Result, *, files: bool) -> str:
    """Which model to take for what, by its file in the output folder or as Python names it."""
    lines = ["Which model to take"]
    for purpose, point, file, reason in frontier.recommendations:
        name = ".overview" if point is frontier.overview else f".best({point.size})"
        lines += [f"  {purpose}: {file if files else name}, size {point.size}"]
        lines += [_wrapped(reason, "    ")]
    return "\n".join(lines)


def _wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(
        text, _WIDTH, initial_indent=indent, subsequent_indent=indent, break_on_hyphens=False
    )


def _table(frontier: Result) -> Iterator[str]:
    picks, picked = frontier.picks, frontier.picked
    shown = _spread(frontier) | {point.size for point in picks.values()}
    earlier, held = frontier.by_stage[:-1], "holdout" in picks
    yield (
        f"  {'size':>5} {'bits':>9} {'coverage' if picked.on_map is None else 'on map':>9}"
        + "".join(f" {stage.column:>9}" for stage, _ in earlier)
        + f" {'+ model':>9}"
        + f" {'held out':>9}" * held
    )
    for point in frontier:
        if point.size in shown:
            rules = ", ".join(rule for rule, chosen in picks.items() if chosen is point)
            yield (
                f"{'→' if point is picked else ' '} {point.size:5} {point.bits:9.3f} "
                f"{share(point.coverage if point.on_map is None else point.on_map):>9}"
                + "".join(f" {_bits_within(points, point.size):>9}" for _, points in earlier)
                + f" {point.mdl_bits:9.3f}"
                + (f" {point.holdout_bits:9.3f}" if held else "")
                + f"  {rules}"
            ).rstrip()
    if len(shown) < len(frontier):
        yield f"  ({len(shown)} of {len(frontier)} models)"


def _spread(frontier: Result) -> set[int]:
    """Sizes at even steps along the curve, so that its steep part is seen too."""
    first, last = frontier[0], frontier[-1]
    if len(frontier) <= _SPREAD_ROWS + 3:
        return {point.size for point in frontier}

    def distance(point: Point) -> float:
        across = (point.size - first.size) / (last.size - first.size)
        return (across + (first.bits - point.bits) / (first.bits - last.bits)) / 2

    marks = [row / (_SPREAD_ROWS - 1) for row in range(_SPREAD_ROWS)]
    return {min(frontier, key=lambda point: abs(distance(point) - mark)).size for mark in marks}


def _bits_within(points: Sequence[Point], size: int) -> str:
    within = [point.bits for point in points if point.size <= size]
    return f"{within[-1]:.3f}" if within else "-"


def _compared(frontier: Result, other: Comparison) -> str:
    text = (
        f"{other.name}: size {other.size}, {other.bits:.3f} bits, coverage {share(other.coverage)}."
    )
    unit = f"\n  Its size counts {other.unit}: another currency." if other.unit else ""
    match = next((point for point in frontier if point.bits <= other.bits + 1e-9), None)
    if match is None and not other.unit and other.size > (budget := frontier.settings["budget"]):
        return f"{text}\n  Nothing on the frontier is as good, but the budget is only {budget}."
    if match is None or match.size > other.size:
        return f"{text} Nothing on the frontier is as small and as good.{unit}"
    rival = frontier.best(other.size)
    return (
        f"{text}\n  The frontier needs {rival.bits:.3f} bits within that size, and size "
        f"{match.size} for those bits.{unit}"
    )
