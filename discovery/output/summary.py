"""A frontier in plain text."""

import textwrap
from collections.abc import Iterator, Sequence

from discovery.outcome.filters import filters
from discovery.outcome.missing import missing_sentence
from discovery.outcome.points import Comparison, Point, RulePoint
from discovery.outcome.result import Result
from erel.wording import counted, one_line, share

_SPREAD_ROWS = 12
_WIDTH = 88
_RULES_SHOWN, _LONGEST_RULE = 3, 600


def summary(frontier: Result) -> str:
    """The log's facts, a table of some points with the picks marked, the floor, and any advice."""
    facts, settings = frontier.facts, frontier.settings
    held = f" ({facts.holdout_traces:,} more held out)" if facts.holdout_traces else ""
    maps = "maps with blocks, " if settings.get("parallel") else "tolerant maps, "
    last = frontier.by_stage[-1].stage
    read_with = " · ".join(filters(frontier))
    lines = [
        f"{facts.name}: {counted(facts.traces, 'trace')}{held}, {counted(facts.events, 'event')}, "
        f"{counted(facts.variants, 'variant')}, "
        f"{counted(facts.activities, 'activity', 'activities')}",
        *([_wrapped(f"Log options: {read_with}")] if read_with else []),
        f"Budget {settings['budget']} (largest size), {settings['trials']} trials (search effort), "
        f"{maps * settings.get('tolerant', False)}{last.rule}",
        "",
        *_table(frontier),
        "",
        *(_wrapped(line, hanging="  ") for line in _legend(frontier)),
    ]
    if frontier.comparisons:
        lines += ["", *(_compared(frontier, other) for other in frontier.comparisons)]
    picked = frontier.picked
    if missing := missing_sentence(facts, picked.model):
        lines += ["", _wrapped(f"The pick has size {picked.size}. {missing}")]
    for sentence in (*frontier.advice, *frontier.overfitting):
        lines += ["", _wrapped(sentence)]
    if frontier.blocks:
        lines += ["", "Side by side, in any order (| divides the branches):"]
        lines += [_block(branches) for branches in frontier.blocks]
    if frontier.rules and frontier.rules.model.rules:
        lines += ["", *_first_rules(frontier.rules)]
    return "\n".join(lines)


def _legend(frontier: Result) -> Iterator[str]:
    """What each column and mark of the table means."""
    facts, picks = frontier.facts, frontier.picks
    yield "size: the map's nodes + arcs."
    yield "bits: how much of a case the map leaves unexplained, on average. Lower is better."
    if frontier.picked.on_map is None:
        yield "coverage: the share of cases that fit. A strict map fits a case whole or not at all."
    else:
        yield (
            "on map: the share of steps that follow a drawn arc. The other steps cost bits but no "
            "size, so these sizes are not the same currency as those of strict maps."
        )
    for stage, _ in frontier.by_stage[:-1]:
        yield f"{stage.column}: the fewest bits with {stage.rule}."
    yield "with cost: the bits plus the cost of writing the map down. It is lowest at mdl."
    if "holdout" in picks:
        yield "held out: the bits on cases that the search never saw. They are lowest at holdout."
    yield "The arrow marks the pick, and knee the size at which the bits stop falling quickly."
    background = frontier.settings["background"]
    named = f" ({background} background)" * (background != "uniform")
    yield (
        f"With no model a case costs {facts.no_model_bits:.3f} bits{named}. The floor, the log's "
        f"entropy, is {facts.entropy:.3f}."
    )


def _block(branches: list[list[str]]) -> str:
    text = " | ".join(", ".join(map(one_line, branch)) for branch in branches)
    return _wrapped(f"- {text}", "  ", hanging="  ")


def _first_rules(point: RulePoint) -> Iterator[str]:
    rules = point.model.rules
    held = "" if point.holdout_bits is None else f" ({point.holdout_bits:.3f} held out)"
    most = " Those that save most:" if len(rules) > _RULES_SHOWN else ""
    yield _wrapped(
        f"The rule model needs {point.bits:.3f} bits{held}. It has {counted(len(rules), 'rule')} "
        f"on what a case has done so far.{most}"
    )
    for rule in rules[:_RULES_SHOWN]:
        yield _wrapped(f"- {one_line(rule, _LONGEST_RULE)}", "  ", hanging="  ")


def which_model(frontier: Result, *, files: bool) -> str:
    """Which model to take for what, by its file in the output folder or as Python names it."""
    lines = ["Which model to take"]
    for each in frontier.recommendations:
        size = "" if each.point is frontier.rules else f", size {each.point.size}"
        lines += [f"  {each.purpose}: {each.file if files else '.' + each.member}{size}"]
        lines += [_wrapped(each.reason, "    ")]
    return "\n".join(lines)


def _wrapped(text: str, indent: str = "", hanging: str = "") -> str:
    return textwrap.fill(
        text,
        _WIDTH,
        initial_indent=indent,
        subsequent_indent=indent + hanging,
        break_on_hyphens=False,
    )


def _table(frontier: Result) -> Iterator[str]:
    picks, picked = frontier.picks, frontier.picked
    shown = _spread(frontier) | {point.size for point in picks.values()}
    earlier, held = frontier.by_stage[:-1], "holdout" in picks
    yield (
        f"  {'size':>5} {'bits':>9} {'coverage' if picked.on_map is None else 'on map':>9}"
        + "".join(f" {stage.column:>9}" for stage, _ in earlier)
        + f" {'with cost':>9}"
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
