"""Comparing and plotting curves of size against bits."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from discovery import Point
from experiments.measuring import RESULTS

Curve = Sequence[tuple[int, float]]

BUDGET = 200
CHECKPOINTS = (25, 50, 100, 200)
SMALLEST = 3

# Okabe and Ito's colours, which do not depend on telling red from green.
_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#000000", "#56b4e9", "#d55e00")
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (2, 1)), (0, (1, 3)))


def curve_of(points: Iterable[Point]) -> Curve:
    """The points' sizes and bits."""
    return [(point.size, point.bits) for point in points]


def bits_within(curve: Curve, no_model_bits: float) -> NDArray[np.float64]:
    """For each size up to the budget, the fewest bits of a model within it, or of no model."""
    best = np.full(BUDGET + 1, no_model_bits)
    for size, bits in curve:
        best[size:] = np.minimum(best[size:], bits)
    return best


def at_checkpoints(best: NDArray[np.float64]) -> dict[str, float]:
    """The columns for the bits at four sizes."""
    return {f"bits_{size}": round(float(best[size]), 4) for size in CHECKPOINTS}


def plot_panels(name: str, panels: Mapping[str, Mapping[str, Curve]]) -> None:
    """Write `results/NAME.png`, with a panel of step curves for each log."""
    columns = min(len(panels), 4)
    rows = -(-len(panels) // columns)
    figure = Figure(figsize=(3.4 * columns, 2.8 * rows + 0.4), layout="constrained")
    for index, (title, curves) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(rows, columns, index, xlabel="size", ylabel="bits per trace")
        axes.set_title(title, loc="left")
        axes.spines[["top", "right"]].set_visible(False)
        for (label, curve), colour, dashes in zip(curves.items(), _COLOURS, _DASHES, strict=False):
            sizes, bits = [size for size, _ in curve], [bits for _, bits in curve]
            axes.step(sizes, bits, where="post", label=label, color=colour, linestyle=dashes)
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=len(labels), frameon=False)
    figure.savefig(RESULTS / f"{name}.png", dpi=80)
