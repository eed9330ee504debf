"""A frontier as the output of a notebook cell."""

from discovery.outcome.filters import filters
from discovery.outcome.result import Result
from discovery.output.report.chart import chart_svg
from discovery.output.report.curves import frontier_chart, pick_names
from discovery.output.report.words import elements, is_tolerant, log_line, table
from erel import TolerantMap
from erel.drawing import to_svg
from erel.drawing.text import escape, percent
from erel.wording import as_keywords, counted

_ROWS = 8


def notebook_html(frontier: Result) -> str:
    """The log's notes, the overview, the frontier, and which model to take. It has no script."""
    facts, tolerant = frontier.facts, is_tolerant(frontier)
    notes = [*filters(frontier), *map(as_keywords, facts.notes)]
    parts = [f"<p><strong>{escape(facts.name)}</strong>: {log_line(frontier)}</p>"]
    parts += [f"<ul>{elements('li', notes)}</ul>"] * bool(notes)
    if first := frontier.parallel or frontier.overview:
        parts += [
            "<p><strong>The overview</strong> is the map to read first. It shows "
            f"{len(first.model.shown):,} of {counted(facts.activities, 'activity', 'activities')}, "
            f"and {percent(first.on_map or 0)} of all steps follow its arcs.</p>",
            to_svg(first.model),
        ]
    kind = "tolerant map" if tolerant else "strict map"
    parts += [
        f"<p><strong>The frontier</strong> has {counted(len(frontier), kind)}, the best at each "
        f"size. {escape(TolerantMap.size_note or '') * tolerant}</p>",
        elements("p", frontier.advice),
        '<div style="display:flex;flex-wrap:wrap;gap:1em;align-items:flex-start">'
        f"{chart_svg(frontier_chart(frontier), 520, 260)}{_some_models(frontier)}</div>",
        f"<p><strong>Which model to take</strong></p><ul>{_recommendations(frontier)}</ul>",
        elements("p", frontier.overfitting),
    ]
    return f"<div>{''.join(parts)}</div>"


def _some_models(frontier: Result) -> str:
    """A table of the picks and a few more."""
    names, points = pick_names(frontier), frontier.points
    sizes = {point.size for point in points[:: -(-len(points) // _ROWS)]} | set(names)
    held_out, picked = points[0].holdout_bits is not None, frontier.picked.size
    rows = (
        [
            "→" * (point.size == picked),
            str(point.size),
            f"{point.bits:.3f}",
            *[f"{point.holdout_bits or 0:.3f}"] * held_out,
            percent(point.coverage if point.on_map is None else point.on_map),
            ", ".join(names.get(point.size, ())),
        ]
        for point in points
        if point.size in sizes
    )
    reach = "on the map" if is_tolerant(frontier) else "coverage"
    return table(["", "size", "bits", *["held out"] * held_out, reach, "picked by"], rows)


def _recommendations(frontier: Result) -> str:
    def item(purpose: str, code: str, reason: str) -> str:
        return f"<li>{escape(purpose)}: <code>frontier.{code}</code>. {escape(reason)}</li>"

    return "".join(
        item(each.purpose, each.member, each.reason) for each in frontier.recommendations
    )
