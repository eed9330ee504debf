"""A frontier as a matplotlib figure."""

import io

from matplotlib.figure import Figure

from discovery.outcome.result import Result
from discovery.output.report.curves import TONES, X_TITLE, Y_TITLE, frontier_chart
from erel.drawing.text import visible


class _ShownFigure(Figure):
    """A figure that a notebook shows even if nothing has set matplotlib up for it."""

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        # Twice the pixels that it is shown with, for sharp screens.
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=2 * self.dpi)
        return image.getvalue(), {"width": round(self.get_figwidth() * self.dpi)}


def plot(frontier: Result) -> Figure:
    """Size against bits, with baselines, picks and floor. The figure is not known to pyplot."""
    chart = frontier_chart(frontier)
    figure = _ShownFigure(figsize=(7.5, 4.8), layout="constrained")
    axes = figure.add_subplot(xlabel=X_TITLE, ylabel=Y_TITLE, xlim=chart.sizes, ylim=chart.bits)
    for rank, curve in enumerate(chart.curves):
        points = curve.until(chart.sizes[1])
        axes.step(
            [size for size, _ in points],
            [bits for _, bits in points],
            where="post",
            label=curve.name,
            color=TONES[curve.tone],
            linewidth=curve.thickness,
            linestyle=(0, curve.dashes) if curve.dashes else "-",
            zorder=3 - rank / 100,
        )
    low, high = chart.bits
    for rank, mark in enumerate(chart.marks):
        shape, fill = ("o", "white") if mark.is_pick else ("D", TONES["ink"])
        axes.plot(mark.size, mark.bits, shape, color=TONES["ink"], markerfacecolor=fill, zorder=4)
        room_below = mark.bits - low > 0.2 * (high - low)
        way = -1 if mark.is_pick and room_below else 1
        axes.annotate(
            visible(mark.name),
            (mark.size, mark.bits),
            xytext=(0, way * (16 + 13 * (rank % 3))),
            textcoords="offset points",
            horizontalalignment="right" if mark.size > 0.85 * chart.sizes[1] else "center",
            verticalalignment="center",
            arrowprops={"arrowstyle": "-", "linewidth": 0.5},
            fontsize="small",
            parse_math=False,
        )
    axes.set_title(visible(frontier.facts.name), loc="left", parse_math=False)
    axes.grid(axis="y", color="#e6eaf0")
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside lower center", ncols=4, frameon=False, fontsize="small")
    return figure
