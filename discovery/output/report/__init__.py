"""Pictures of a frontier: the explorer page, its SVG files and the notebook view."""

from discovery.outcome.result import Result
from discovery.output.report.chart import chart_svg
from discovery.output.report.curves import frontier_chart
from discovery.output.report.maps import packed_maps, prepare_overviews
from discovery.output.report.notebook import notebook_html
from discovery.output.report.page import page
from discovery.output.report.selection import ladder, select

__all__ = ["notebook_html", "prepare_overviews", "report_files"]


def report_files(frontier: Result, *, draw_all: bool = False) -> dict[str, str]:
    """The texts of "report.html", "frontier.svg", "model.svg" and, if there is one, "overview.svg".

    The page draws the picks and a spread of the other models, or every model if `draw_all`.
    """
    drawn, steps = select(frontier, draw_all), ladder(frontier)
    picked = [each.point.size for each in drawn].index(frontier.picked.size)
    maps = packed_maps(frontier, [each.point for each in drawn], picked)
    overviews = prepare_overviews(steps, frontier.log, frontier.timed_log)
    files = {
        "report.html": page(frontier, drawn, maps, overviews),
        "frontier.svg": chart_svg(frontier_chart(frontier)),
        "model.svg": maps[picked].svg,
    }
    if frontier.overview:
        files["overview.svg"] = overviews[steps.index(frontier.overview)].svg
    return files
