"""Where a log's cases end, and so whether a silent one has."""

from dataclasses import dataclass, replace

import numpy as np

from erel.cases import Cases
from erel.rules.learning import grown
from erel.rules.steps import Steps, prefix_steps
from erel.rules.trees import Trees, stumps
from erel.running.life_table import evidence, interval_of, life_table
from erel.running.timeline import Floats, Timeline

# A complete log gives this much `evidence` less than once in 64 times.
_CONVINCING_BITS = 6.0
# Every `discover` looks for running cases, so the work is bounded: by the events to learn from, and
# by the distinct steps that go on from an activity. One with fewer ends than this gets no rules.
_MOST_EVENTS, _ENOUGH_STEPS, _FEWEST_ENDS = 300_000, 1_000, 8


@dataclass(frozen=True, eq=False)
class Endings:
    """History rules that tell where cases end, with a life table for each leaf.

    running: (nodes, intervals) the probability that a case is running, by its silence.
    """

    trees: Trees
    running: Floats

    def probability(self, timeline: Timeline) -> Floats:
        """For each case of any log with times, the probability that it is running."""
        log = timeline.log
        leaves = self.trees.leaves(Steps(log, np.arange(log.variants), log.lengths))
        # A case with no time is not running.
        table = np.c_[self.running, np.zeros(len(self.running))]
        return np.asarray(table[leaves[timeline.cases.variants], interval_of(timeline.silences)])


def learn_endings(timeline: Timeline) -> tuple[Endings, Floats]:
    """The endings of a log with times, and for each case the probability that it is running.

    That is 0 or 1 in a log whose cases are marked, and 0 in a log that seems complete.
    """
    sample, marks = _sample(timeline), timeline.cases.running
    log, known = sample.log, sample.cases.running
    steps, arcs = prefix_steps(log)
    trees = _ending_rules(steps)
    after_events = np.delete(arcs, log.offsets[:-1] + np.arange(log.variants))
    places = trees.leaves(steps)[after_events][sample.in_variants]
    if known is None:
        table = life_table(sample, places, len(trees))
        if evidence(sample, places, table) >= _CONVINCING_BITS:
            endings = Endings(trees, table.running())
            return endings, endings.probability(timeline)
        known = np.zeros(log.traces, bool)
    endings = Endings(trees, life_table(sample, places, len(trees), known).running())
    return endings, np.zeros(timeline.log.traces) if marks is None else marks.astype(np.float64)


def _sample(timeline: Timeline) -> Timeline:
    """The log or, if it is large, a fixed sample of its cases that has its last event."""
    log, own = timeline.log, timeline.cases
    if log.events <= _MOST_EVENTS:
        return timeline
    chosen = np.random.default_rng(0).random(log.traces) * log.events < _MOST_EVENTS
    chosen[np.nanargmax(timeline.latest)] = True
    bare = Cases(own.variants, own.times, running=own.running)
    return Timeline(replace(log, cases=bare).select(chosen))


def _ending_rules(steps: Steps) -> Trees:
    """Rules for whether a step is the end.

    Most steps are not, and a share of those shows the same rules. This is case-control sampling.
    """
    assert steps.weights is not None
    activities, last = steps.log.activities, steps.last
    ends = steps.next == len(activities)
    stopping, going = (np.bincount(last, part, len(activities) + 1) for part in (ends, ~ends))
    shares = np.minimum(np.maximum(stopping, _ENOUGH_STEPS) / np.maximum(going, 1), 1)
    weights = np.random.default_rng(0).binomial(steps.weights, np.where(ends, 1, shares[last]))
    has_ends = np.bincount(last, steps.weights * ends) >= _FEWEST_ENDS
    targets = np.where(has_ends[last] & (weights > 0), ends, -1)
    return grown(stumps(activities, 2), replace(steps, weights=weights), targets)
