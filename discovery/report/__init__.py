"""Pictures of a frontier: the explorer page, its SVG files and the notebook view."""

from discovery.frontier import Frontier
from discovery.report.chart import chart_svg
from discovery.report.curves import frontier_chart
from discovery.report.notebook import notebook_html
from discovery.report.page import page
from discovery.report.selection import select
from erel.drawing.layout import pictures
from erel.drawing.svg import svg

__all__ = ["notebook_html", "report_files"]


def report_files(frontier: Frontier, *, draw_all: bool = False) -> dict[str, str]:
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
