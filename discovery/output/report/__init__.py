"""Pictures of a frontier: the explorer page, its SVG files and the notebook view."""

from functools import partial

from discovery.outcome.result import Result
from discovery.output.report.chart import chart_svg
from discovery.output.report.curves import frontier_chart
from discovery.output.report.maps import Packer
from discovery.output.report.notebook import notebook_html
from discovery.output.report.page import page
from discovery.output.report.selection import ladder, select
from discovery.output.side_process import alongside

__all__ = ["notebook_html", "report_files"]

# On a log whose variants have more events, a second process would set the peak of memory.
_LARGEST_FORKED = 1_000_000


def report_files(frontier: Result, *, draw_all: bool = False, fork: bool = False) -> dict[str, str]:
    """The texts of "report.html", and of the frontier's and the main models' SVG files, by name.

    The page draws the picks and a spread of the other models, or every model if `draw_all`.
    With `fork`, a second process draws the overviews meanwhile, unless the log is large.
    """
    packer, drawn, steps = Packer(frontier), select(frontier, draw_all), ladder(frontier)
    picked = [each.point.size for each in drawn].index(frontier.picked.size)
    parallel = frontier.parallel
    # On two cores, this fork saves 6% of a run on the help desk log, and 7% on BPIC 2012.
    overviews, maps = alongside(
        partial(packer.overviews, [*steps, *filter(None, [parallel])]),
        partial(packer.maps, [each.point for each in drawn], picked),
        fork=fork and (frontier.log is None or len(frontier.log.symbols) <= _LARGEST_FORKED),
    )
    files = {
        "report.html": page(packer, drawn, maps, overviews),
        "frontier.svg": packer.saved(chart_svg(frontier_chart(frontier)), "size against bits"),
        "model.svg": maps[picked].svg,
    }
    if frontier.overview:
        files["overview.svg"] = overviews[steps.index(frontier.overview)].svg
    if parallel:
        files["parallel.svg"] = overviews[-1].svg
    return files
