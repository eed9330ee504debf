"""Where a log's cases end, and so whether a silent one has."""

from dataclasses import dataclass

import numpy as np

from erel.rules.learning import grown
from erel.rules.steps import Steps, prefix_steps
from erel.rules.trees import Trees, stumps
from erel.running.life_table import evidence, interval_of, life_table
from erel.running.timeline import Floats, Mask, Timeline

# A complete log gives this much `evidence` less than once in 64 times.
_CONVINCING_BITS = 6.0


@dataclass(frozen=True, eq=False)
class Endings:
    """History rules that tell where cases end, with a life table for each leaf.

    running: (nodes, intervals) the probability that a case is running, by its silence.
    """

    trees: Trees
    running: Floats

    def probability(self, timeline: Timeline) -> Floats:
        """For each case of any log with times, the probability that it is running."""
        leaves = self.trees.leaves(Steps(timeline.log, timeline.cases.variants, timeline.lengths))
        # A case with no time is not running.
        return np.c_[self.running, np.zeros(len(self.running))][
            leaves, interval_of(timeline.silences)
        ]


def learn_endings(timeline: Timeline) -> tuple[Endings, Floats]:
    """The endings of a log with times, and for each case the probability that it is running.

    That is 0 or 1 in a log whose cases are marked, and 0 in a log that seems complete.
    """
    log = timeline.log
    steps, arcs = prefix_steps(log)
    ends = (steps.next == len(log.activities)).astype(np.intp)
    trees = grown(stumps(log.activities, 2), steps, ends)
    after_events = np.delete(arcs, log.offsets[:-1] + np.arange(log.variants))
    places = trees.leaves(steps)[after_events][timeline.in_variants]
    known: Mask | None = timeline.cases.running
    if known is None:
        table = life_table(timeline, places, len(trees))
        if evidence(timeline, places, table) >= _CONVINCING_BITS:
            endings = Endings(trees, table.running())
            return endings, endings.probability(timeline)
        known = np.zeros(log.traces, bool)
    table = life_table(timeline, places, len(trees), known)
    return Endings(trees, table.running()), known.astype(np.float64)
