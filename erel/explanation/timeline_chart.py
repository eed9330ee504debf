"""The timeline of a process's changes: a row for each figure that changed most."""

import io
import warnings
from collections.abc import Sequence
from itertools import pairwise, zip_longest
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from erel.drawing.picture import INK, SOFT_INK
from erel.drawing.text import percent, wrap
from erel.drawing.timing import brief
from erel.explanation.differences import GroupDifference, leading
from erel.explanation.traces import END, START, Floats, Mask, Traces, day
from erel.running.durations import DAY

_MOST_ROWS, _ROWS_WITHOUT = 10, 3
_POINTS, _LEAST_CASES = 60, 10
_BLUE, _GREY = "#2f66b3", "#8793a3"
# Texts stay texts and are never formulas, and the same timeline gives the same bytes.
_SETTINGS: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "",
    "text.parse_math": False,
    "font.size": 9,
    "date.converter": "concise",
}
_BOXES = (
    "the timeline's font lacks some letters of the activities, and shows boxes for them; write an "
    ".svg, which uses the fonts of whoever opens it"
)
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}

Found = Sequence[tuple[float, Sequence[GroupDifference]]]


def timeline(traces: Traces, found: Found, file_format: str) -> bytes:
    """The picture of cases in the order of their beginnings, with changes at these times."""
    image = io.BytesIO()
    with rc_context(_SETTINGS), warnings.catch_warnings(record=True) as raised:
        warnings.filterwarnings("always", "Glyph")
        figure = _figure(traces, found)
        figure.savefig(image, format=file_format, dpi=150, metadata=_UNDATED[file_format])
    if file_format != "svg" and any("Glyph" in str(each.message) for each in raised):
        warnings.warn(_BOXES, stacklevel=4)
    return image.getvalue()


def _figure(traces: Traces, found: Found) -> Figure:
    rows, times = _rows(traces, found), [time for time, _ in found]
    height = 1.5 + 1.15 * (len(rows) + 1)
    figure = Figure(figsize=(10, height))
    figure.subplots_adjust(0.07, 0.85 / height, 0.97, 1 - 0.75 / height, hspace=0.55)
    arrivals, *others = figure.subplots(len(rows) + 1, sharex=True, squeeze=False)[:, 0]
    counts, bins = np.histogram(traces.began / DAY, _POINTS)
    arrivals.stairs(counts / np.diff(bins), bins, fill=True, color=_GREY, alpha=0.6)
    arrivals.set_title("New cases a day", loc="left", fontsize=9)
    for axes, row in zip(others, rows, strict=True):
        _draw_row(axes, row, traces, times)
    unsure = max(traces.unsure_from / DAY, bins[0])
    for axes in (arrivals, *others):
        axes.spines[["top", "right"]].set_visible(False)
        if unsure < bins[-1]:
            axes.axvspan(
                unsure, bins[-1], facecolor="none", edgecolor="#d5dae2", hatch="//", zorder=0
            )
        for time in times:
            axes.axvline(time / DAY, color=INK, linestyle="--", linewidth=1)
    for rank, time in enumerate(times):
        arrivals.annotate(
            day(time),
            (time / DAY, 1),
            (0, 18 + 12 * (rank % 2)),
            ("data", "axes fraction"),
            "offset points",
            horizontalalignment="center",
            fontweight="bold",
        )
    arrivals.set_xlim(bins[0], bins[-1])
    arrivals.xaxis_date()
    key = (
        f"{'Dashed lines are the changes.' if found else 'No change was found.'} Dots are cases "
        "that began at about the same time, and level lines whole periods."
        f"{' Hatched cases may be cut short by the end of the log.' * bool(unsure < bins[-1])}"
    )
    figure.text(0.07, 0.15 / height, "\n".join(wrap(key, 9, 540, 2)), color=SOFT_INK)
    return figure


def _rows(traces: Traces, found: Found) -> list[GroupDifference]:
    """The largest difference of each change, then the next of each, and last the cycle time."""
    blank = GroupDifference("cycle time", (), "", 0, 0, "", 0, 0, 0, 0)
    ranks = zip_longest(*(leading(own) for _, own in found))
    rows = [row for rank in ranks for row in rank if row and row.kind != blank.kind]
    if not found:
        # Those that about half of the cases have would show a change best.
        shares = np.bincount(traces.done[1], minlength=len(traces.activities)) / len(traces)
        nearest = np.argsort(abs(shares - 0.5), kind="stable")[:_ROWS_WITHOUT]
        rows = [
            blank._replace(kind="activity", activities=(traces.activities[at],)) for at in nearest
        ]
    distinct = {(row.kind, row.activities): row for row in rows}
    return [*distinct.values()][:_MOST_ROWS] + [blank] * bool(np.nansum(traces.cycle_times))


def _draw_row(axes: Axes, row: GroupDifference, traces: Traces, times: Sequence[float]) -> None:
    values = case_values(traces, row)
    days, values = traces.began[~np.isnan(values)] / DAY, values[~np.isnan(values)]
    level, show = (np.median, brief) if row.is_time else (np.mean, percent)
    blocks = np.array_split(np.arange(len(days)), np.clip(len(days) // _LEAST_CASES, 1, _POINTS))
    points = [(np.median(days[block]), level(values[block])) for block in blocks]
    axes.plot(*zip(*points, strict=True), ".", color=_GREY, clip_on=False)
    bounds = np.array([traces.began[0], *times, traces.began[-1] + 1]) / DAY
    for low, high in pairwise(bounds):
        if (own := (low <= days) & (days < high)).any():
            height = float(level(values[own]))
            high = min(high, days[-1]) if not row.activities else high
            axes.plot([low, high], [height, height], color=_BLUE, linewidth=2, clip_on=False)
    axes.set_ylim(bottom=0)
    if row.is_time:
        unit = next((size for size in (DAY, 3600, 60) if axes.get_ylim()[1] > 4 * size), 1)
        ticks = [unit * tick for tick in MaxNLocator(2).tick_values(0, axes.get_ylim()[1] / unit)]
    else:
        ticks = list(MaxNLocator(2).tick_values(0, min(axes.get_ylim()[1], 1)))
    axes.set_yticks(ticks, [show(tick) if tick else "0" for tick in ticks])
    axes.set_ylim(0, ticks[-1])
    axes.set_title(wrap(row.question, 9, 560, 1)[0], loc="left", fontsize=9)


def case_values(traces: Traces, row: GroupDifference) -> Floats:
    """Each case's seconds, or its 1 or 0, for a difference; NaN if it is not about that case."""
    if not row.activities:
        return traces.cycle_times
    cases, sources, targets, waits = traces.steps
    ends = [
        len(traces.activities) if name in (START, END) else traces.symbol(name)
        for name in row.activities
    ]

    def total(weights: Mask | Floats) -> Floats:
        return np.bincount(cases, weights, len(traces)).astype(np.float64)

    visits, taken = total(sources == ends[0]), (sources == ends[0]) & (targets == ends[-1])
    if row.kind == "activity":
        return np.minimum(visits, 1)
    if row.is_time:
        steps = total(timed := taken & ~np.isnan(waits))
        return total(np.where(timed, waits, 0)) / np.where(steps, steps, np.nan)
    return np.where(visits, visits >= row.times if row.times else total(taken) > 0, np.nan)
