"""A log's steps for a rule model: in parts, so that memory does not grow with its variants."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from erel.log import EventLog, Integers, runs
from erel.models.model import reachable
from erel.rules.learning import MOST_STEPS
from erel.rules.pricing import Floats
from erel.rules.steps import Steps, prefix_steps, variant_steps
from erel.rules.trees import Trees

_STEPS_A_PART = 250_000


class Counted(NamedTuple):
    """A log, with how many cases of each variant count for an end: those that are not running."""

    log: EventLog
    ended: Floats

    @classmethod
    def of(cls, log: EventLog) -> "Counted":
        """The log with the ends that its marks of running cases leave."""
        if log.cases is None or log.cases.running is None:
            return cls(log, log.counts.astype(np.float64))
        running = np.bincount(log.cases.variants[log.cases.running], minlength=log.variants)
        ended = (log.counts - running).astype(np.float64)
        steps, end = cls(log, ended).steps(), len(log.activities)
        assert steps.weights is not None
        known = (steps.weights > 0) & (steps.last != end)
        backwards = np.divmod(np.unique((steps.next * (end + 1) + steps.last)[known]), end + 1)
        can_end = reachable([end], zip(*(side.tolist() for side in backwards), strict=True))
        # Where no case is known to have gone on to an end, all that can be said is that they stop.
        stranded = ~np.isin(steps.last[steps.next == end], list(can_end))
        return cls(log, ended + running * stranded)

    def steps(self) -> Steps:
        """The `variant_steps`, each weighted by the cases that count for it."""
        steps = variant_steps(self.log)
        weights = self.log.counts[steps.variants].astype(np.float64)
        weights[np.cumsum(self.log.lengths + 1) - 1] = self.ended
        return replace(steps, weights=weights)

    def to_learn_from(self) -> Steps:
        """The `prefix_steps` or, if the log is very large, those of a fixed sample of its cases."""
        log, some = self.log, self
        if (share := MOST_STEPS / (log.events + log.traces)) < 1:
            counts = np.random.default_rng(0).binomial(log.counts, share)
            counts[0] += not counts.any()
            kept = np.flatnonzero(counts)
            sample = replace(_variants(log, kept), counts=counts[kept])
            some = Counted(sample, (self.ended * counts / log.counts)[kept])
        steps, arcs = prefix_steps(some.log)
        return replace(steps, weights=np.bincount(arcs, some.steps().weights))

    def recount(self, trees: Trees) -> Trees:
        """The trees with the counts of all of the log."""
        found = []
        for variants, part in parts_of(self.log):
            distinct, arcs = prefix_steps(part)
            steps = Counted(part, self.ended[variants]).steps()
            found.append(trees.recounted(steps, leaves=trees.leaves(distinct)[arcs]))
        return trees.with_counts_of(found)


def parts_of(log: EventLog) -> Iterator[tuple[Integers, EventLog]]:
    """Runs of the log's variants, each with the log that it makes."""
    parts = (log.offsets[:-1] + np.arange(log.variants)) // _STEPS_A_PART
    bounds = [0, *(np.flatnonzero(np.diff(parts)) + 1).tolist(), log.variants]
    for first, last in pairwise(bounds):
        variants = np.arange(first, last)
        yield variants, log if len(bounds) == 2 else _variants(log, variants)


def _variants(log: EventLog, chosen: Integers) -> EventLog:
    lengths = log.lengths[chosen]
    symbols = log.symbols[runs(log.offsets[chosen], lengths)]
    return EventLog(log.activities, symbols, np.append(0, lengths.cumsum()), log.counts[chosen])
