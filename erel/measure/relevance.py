"""Entropic relevance: the bits per trace that encode a log with a model's help."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from erel.errors import LivelockWarning
from erel.log import EventLog, Trace
from erel.measure.background_names import Background
from erel.measure.backgrounds import background_code
from erel.measure.replay import Paths
from erel.measure.walks import PathReplay, Replay, log_for, walk
from erel.models.model import Model
from erel.wording import share


@dataclass(frozen=True)
class Relevance:
    """A model's relevance to a log. Coverage is a share of traces; the rest are bits per trace.

    selector: telling, for each trace, whether it fits.
    background: spelling out the traces that do not fit.
    model_cost: choosing the fitting traces' paths through the model.
    """

    coverage: float
    selector: float
    background: float
    model_cost: float

    @property
    def bits(self) -> float:
        """The relevance: the sum of the three costs. Lower is better."""
        return self.selector + self.background + self.model_cost

    def _repr_html_(self) -> str:
        return (
            f"<p><b>{self.bits:.3f} bits per trace</b> = selector {self.selector:.3f} + "
            f"background {self.background:.3f} + model cost {self.model_cost:.3f}; "
            f"coverage {share(self.coverage).replace('<', '&lt;')}</p>"
        )


@dataclass(frozen=True)
class VariantCost:
    """What one variant costs.

    bits: for one of its traces, by the model if it fits and else by the background.
    leaves_at: the index of the first event that follows no drawn arc, or the trace's length if
        only its end does not; None if there is no such step. In a Petri net, it is the first
        step that no run can follow.
    detours: how many of its steps are detours.
    fits_by_detours: whether it fits although it leaves the drawn arcs.
    """

    trace: Trace
    count: int
    bits: float
    leaves_at: int | None
    detours: int = 0
    fits_by_detours: bool = False

    @property
    def fits(self) -> bool:
        """Whether the model gives the trace a probability above zero."""
        return self.leaves_at is None or self.fits_by_detours


class VariantFits(NamedTuple):
    """The fields of `VariantCost` as arrays, in the order of the log's variants.

    leaves_at: -1 for a variant that never deviates.
    prelude: the bits that the background pays once.
    """

    bits: NDArray[np.float64]
    fits: NDArray[np.bool_]
    leaves_at: NDArray[np.int64]
    detours: NDArray[np.int64]
    prelude: float


def relevance(log: object, model: Model, background: Background = "uniform") -> Relevance:
    """The model's entropic relevance to the log, in bits per trace, with its parts.

    log: whatever `read_log` takes.
    Gives a `LivelockWarning` if the model can run forever.
    Raises `ErelError` for an unknown background.
    """
    walks = walk(log, model)
    warn_of_livelock(model)
    return relevance_of_replay(walks, background)


def relevance_of(log: EventLog, model: Model, paths: Paths, background: Background) -> Relevance:
    """The relevance, given the log's paths through a deterministic model."""
    return relevance_of_replay(PathReplay(log, model, paths), background)


def relevance_of_replay(walks: Replay, background: Background) -> Relevance:
    """The relevance, given the log's walks through any model."""
    bits, prelude = _coded(walks, background)
    log = walks.log
    fits, traces, spent = walks.fits, log.traces, bits * log.counts
    coverage = int(log.counts[fits].sum()) / traces
    return Relevance(
        coverage=coverage,
        selector=sum(p * math.log2(1 / p) for p in (coverage, 1 - coverage) if p > 0),
        background=float(spent[~fits].sum() + prelude) / traces,
        model_cost=float(spent[fits].sum()) / traces,
    )


def on_map(log: object, model: Model) -> float:
    """The share of the log's steps (events, and each case's end) that follow a drawn arc.

    log: whatever `read_log` takes.
    """
    walks = walk(log, model)
    return int(walks.on_map @ walks.log.counts) / (walks.log.events + walks.log.traces)


def variant_costs(
    log: object, model: Model, background: Background = "uniform"
) -> list[VariantCost]:
    """Each variant's cost in bits and where it leaves the model, most frequent variant first.

    log: whatever `read_log` takes.
    """
    read = log_for(model, log)
    *columns, _ = variant_fits(read, model, background)
    rows = zip(read, *(np.asarray(column).tolist() for column in columns), strict=True)
    return [
        VariantCost(trace, count, bits, None if step < 0 else step, n, fits and n > 0)
        for (trace, count), bits, fits, step, n in rows
    ]


def variant_fits(log: EventLog, model: Model, background: Background = "uniform") -> VariantFits:
    """Each variant's bits, fit, first deviation and detours, for any kind of model."""
    walks = walk(log, model)
    bits, prelude = _coded(walks, background)
    followed = walks.followed
    leaves_at = np.where(followed > log.lengths, -1, followed)
    return VariantFits(bits, walks.fits, leaves_at, walks.detours, prelude)


def variant_bits(
    log: EventLog, model: Model, paths: Paths, background: Background
) -> tuple[NDArray[np.float64], float]:
    """The bits of one trace of each variant, and the background's prelude."""
    return _coded(PathReplay(log, model, paths), background)


def _coded(walks: Replay, background: Background) -> tuple[NDArray[np.float64], float]:
    code = background_code(walks.log, background, walks.fits)
    return np.where(walks.fits, walks.bits, code.bits), code.prelude


def warn_of_livelock(model: Model) -> None:
    """Warn the caller's caller if the model has states from which it never stops."""
    if model.livelocks:
        states = ", ".join(map(model.describe_state, model.livelocks[:10]))
        warnings.warn(
            f"the model can run forever: it never stops once it is in {states}. "
            "The probability that leads there is lost to every trace.",
            LivelockWarning,
            stacklevel=3,
        )


def non_dominated(points: Sequence[tuple[int, float]]) -> list[int]:
    """The indices of the (size, bits) points that no other dominates, by rising size."""
    kept: list[int] = []
    for index in sorted(range(len(points)), key=points.__getitem__):
        if not kept or points[index][1] < points[kept[-1]][1] or points[index] == points[kept[-1]]:
            kept.append(index)
    return kept
