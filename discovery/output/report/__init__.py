"""Pictures of a frontier: the explorer page, its SVG files and the notebook view."""

from discovery.outcome.result import Result
from discovery.output.report.chart import chart_svg
from discovery.output.report.curves import frontier_chart
from discovery.output.report.notebook import notebook_html
from discovery.output.report.page import page
from discovery.output.report.selection import select
from erel.drawing.layout import pictures
from erel.drawing.svg import svg

__all__ = ["notebook_html", "report_files"]


def report_files(frontier: Result, *, draw_all: bool = False) -> dict[str, str]:
    """The texts of "report.html", "frontier.svg" and "model.svg".

    The page draws the picks and a spread of the other models, or every model if `draw_all`.
    """
    drawn = select(frontier, draw_all)
    maps = [svg(picture) for picture in pictures([each.point.model for each in drawn])]
    picked = [each.point.size for each in drawn].index(frontier.picked.size)
    return {
        "report.html": page(frontier, drawn, maps, picked),
        "frontier.svg": chart_svg(frontier_chart(frontier)),
        "model.svg": maps[picked],
    }
