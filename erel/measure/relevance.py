"""Entropic relevance: the bits per trace that encode a log with a model's help."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from erel.errors import LivelockWarning
from erel.log import EventLog, Trace
from erel.measure.background_names import Background
from erel.measure.backgrounds import background_code
from erel.measure.replay import OFF_MODEL, Replay, detour_mask, replay
from erel.models.model import Model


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


@dataclass(frozen=True)
class VariantCost:
    """What one variant costs.

    bits: for one of its traces, by the model if it fits and else by the background.
    leaves_at: the index of the first event that follows no drawn arc, or the trace's length if
        only its end does not; None if there is no such step.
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


def relevance(log: EventLog, model: Model, background: Background = "uniform") -> Relevance:
    """The model's entropic relevance to the log, in bits per trace, with its parts.

    Gives a `LivelockWarning` if the model can run forever.
    Raises `ErelError` for an unknown background.
    """
    paths = replay(log, model)
    warn_of_livelock(model)
    return relevance_of(log, model, paths, background)


def relevance_of(log: EventLog, model: Model, paths: Replay, background: Background) -> Relevance:
    """The relevance, given the log's paths through the model."""
    bits, prelude = variant_bits(log, model, paths, background)
    fits, traces, spent = paths.fits, log.traces, bits * log.counts
    coverage = int(log.counts[fits].sum()) / traces
    return Relevance(
        coverage=coverage,
        selector=sum(p * math.log2(1 / p) for p in (coverage, 1 - coverage) if p > 0),
        background=float(spent[~fits].sum() + prelude) / traces,
        model_cost=float(spent[fits].sum()) / traces,
    )


def on_map(log: EventLog, model: Model) -> float:
    """The share of the log's steps (events, and each case's end) that follow a drawn arc."""
    paths = replay(log, model)
    drawn = (paths.steps != OFF_MODEL) & ~detour_mask(model, paths)
    followed = np.add.reduceat(drawn, paths.offsets[:-1], dtype=np.int64)
    return int(followed @ log.counts) / (log.events + log.traces)


def variant_costs(
    log: EventLog, model: Model, background: Background = "uniform"
) -> list[VariantCost]:
    """Each variant's cost in bits and where it leaves the model, most frequent variant first."""
    paths = replay(log, model)
    bits, _ = variant_bits(log, model, paths, background)
    firsts, is_detour = paths.offsets[:-1], detour_mask(model, paths)
    strays = np.append(np.flatnonzero(is_detour | (paths.steps == OFF_MODEL)), len(paths.steps))
    followed = strays[strays.searchsorted(firsts)] - firsts
    detours = np.add.reduceat(is_detour, firsts, dtype=np.int64)
    columns = (column.tolist() for column in (bits, followed, detours, paths.fits))
    return [
        VariantCost(trace, count, cost, None if steps > len(trace) else steps, n, fits and n > 0)
        for (trace, count), cost, steps, n, fits in zip(log, *columns, strict=True)
    ]


def variant_bits(
    log: EventLog, model: Model, paths: Replay, background: Background
) -> tuple[NDArray[np.float64], float]:
    """The bits of one trace of each variant, and the background's prelude."""
    step_bits = np.abs(np.log2(np.append(model.step_arrays.probabilities, 1.0)))
    by_model = np.add.reduceat(step_bits.take(paths.steps), paths.offsets[:-1])
    code = background_code(log, background, paths.fits)
    return np.where(paths.fits, by_model, code.bits), code.prelude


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
