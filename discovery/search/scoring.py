"""From a model to a point.

A model of the search has the log's own counts, and every figure follows from those: no trace is
walked again. The tests hold the figures against `erel.relevance`.
"""

import math
import warnings
from collections.abc import Mapping
from dataclasses import asdict

import numpy as np

from discovery.outcome.description_length import description_bits
from discovery.outcome.points import Comparison, Point
from discovery.settings import Settings
from erel import ActionGraph, EventLog, Model, Relevance, TolerantMap, relevance
from erel.log import symbol_counts
from erel.measure.background_names import Background
from erel.measure.backgrounds import gamma_bits
from erel.readers.preparation import preparation_notes


class Scorer:
    """Scores models whose frequencies are the counts of one log's fitting traces."""

    def __init__(self, log: EventLog, held_out: EventLog | None, background: Background) -> None:
        self._held_out, self._background = held_out, background
        self._traces, self._totals = log.traces, symbol_counts(log, log.counts)
        self._symbols = {name: symbol for symbol, name in enumerate(log.activities)}

    def point(self, model: ActionGraph | TolerantMap) -> Point:
        """The model with its figures."""
        score = self._relevance(model)
        unseen = relevance(self._held_out, model, self._background) if self._held_out else None
        return Point(
            model=model,
            size=model.size,
            bits=score.bits,
            mdl_bits=score.bits + description_bits(model, len(self._symbols)) / self._traces,
            holdout_bits=unseen.bits if unseen else None,
            holdout_coverage=unseen.coverage if unseen else None,
            on_map=model.on_map,
            **asdict(score),
        )

    def _relevance(self, model: ActionGraph | TolerantMap) -> Relevance:
        sources, targets, counts = np.array(model.arcs, np.int64).T
        leaving = np.bincount(sources, counts, model.end)
        unexplained, bits = self._totals.copy(), 0.0
        if isinstance(model, TolerantMap):
            other = np.array(model.other)
            leaving, ways = leaving + other, len(self._totals) - np.bincount(sources)
            bits = float(other @ np.log2(np.maximum(leaving * ways, 1) / np.maximum(other, 1)))
            unexplained[:] = 0
        else:
            symbols = np.array([0, *map(self._symbols.get, model.labels), len(self._symbols)])
            np.subtract.at(unexplained, symbols[targets], counts)
        bits += float(counts @ np.log2(leaving[sources] / counts))
        # Every trace has one end symbol, which is the last.
        coverage = (self._traces - int(unexplained[-1])) / self._traces
        return Relevance(
            coverage=coverage,
            selector=sum(p * math.log2(1 / p) for p in (coverage, 1 - coverage) if p > 0),
            background=self._spelt_out(unexplained.tolist()) / self._traces,
            model_cost=bits / self._traces,
        )

    def _spelt_out(self, symbols: list[int]) -> float:
        """The background's bits, its prelude included, for this many of each symbol."""
        if self._background == "uniform":
            return sum(symbols) * math.log2(len(symbols))
        code = symbols if self._background == "restricted" else self._totals.tolist()
        total = sum(code)
        bits = sum(n * math.log2(total / m) for n, m in zip(symbols, code, strict=True) if n)
        return bits + sum(gamma_bits(count + 1) for count in code)


def compared(
    models: Mapping[str, Model], log: EventLog, settings: Settings
) -> tuple[Comparison, ...]:
    """The user's models as they are, on the searched cases."""
    for sentence in preparation_notes(log, models.items()):
        warnings.warn(sentence, stacklevel=3)
    ours = (TolerantMap if settings.tolerant else ActionGraph).size_unit

    def comparison(name: str, model: Model) -> Comparison:
        score = relevance(log, model, settings.background)
        unit = model.size_unit if model.size_note else ActionGraph.size_unit
        return Comparison(
            name, model.compared_size, score.bits, score.coverage, unit * (unit != ours)
        )

    return tuple(comparison(name, model) for name, model in models.items())
