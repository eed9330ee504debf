"""A frontier as the output of a notebook cell."""

from discovery.outcome.result import Result
from discovery.output.report.chart import chart_svg
from discovery.output.report.curves import frontier_chart, pick_names
from discovery.output.report.words import elements, log_line, table
from erel.drawing.text import escape, percent
from erel.wording import counted

_ROWS = 8


def notebook_html(frontier: Result) -> str:
    """The chart, the advice, and a table of the picks and a few more models. It has no script."""
    names, points = pick_names(frontier), frontier.points
    sizes = {point.size for point in points[:: -(-len(points) // _ROWS)]} | set(names)
    held_out = points[0].holdout_bits is not None
    rows = (
        [
            "→" * (point.size == frontier.picked.size),
            str(point.size),
            f"{point.bits:.3f}",
            *[f"{point.holdout_bits or 0:.3f}"] * held_out,
            percent(point.coverage),
            ", ".join(names.get(point.size, ())),
        ]
        for point in points
        if point.size in sizes
    )
    header = ["", "size", "bits", *["held out"] * held_out, "coverage", "picked by"]
    return (
        f"<div><p><strong>{escape(frontier.facts.name)}</strong>: {log_line(frontier)}; "
        f"{counted(len(points), 'model')} on the frontier</p>{elements('p', frontier.advice)}"
        '<div style="display:flex;flex-wrap:wrap;gap:1em;align-items:flex-start">'
        f"{chart_svg(frontier_chart(frontier), 520, 260)}{table(header, rows)}</div></div>"
    )
