"""Yes-or-no facts about cases, and the bits saved by knowing which group a case is in.

A case has a fact or lacks it, however often it loops. So cases are the unit of every test, and
the tests are exact.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from erel.explanation.traces import Floats, Indices, Mask, Traces

# The kinds of fact. The last two only say which cases the others are about.
ACTIVITY, REPEATS, BRANCH, WAIT, CYCLE_TIME, TIMED, CASE = range(7)
# Groups that differ only by chance show a difference at most once in this many times.
ODDS = 20


@dataclass(frozen=True, eq=False)
class Facts:
    """What some cases did. A fact is about the cases that have its base, which is another fact.

    ACTIVITY: a case does the source. REPEATS: it does so more often than `thresholds` says.
    BRANCH: at some time it goes from the source straight to the target. WAIT: its mean wait there
    is above the threshold, which is the median. CYCLE_TIME: so is its cycle time.

    keys: (facts,) ascending; equal for the same fact about other cases with the same activities.
    bases, thresholds: (facts,)
    facts, cases: (pairs,) which case has which fact, ordered by fact and then by case.
    values: (pairs,) for TIMED, the seconds in question.
    """

    symbols: int
    keys: Indices
    bases: Indices
    thresholds: Floats
    facts: Indices
    cases: Indices
    values: Floats

    @property
    def kinds(self) -> Indices:
        """(facts,) each fact's kind."""
        return self.keys // self.symbols**2

    def ends(self, fact: int) -> tuple[int, int]:
        """The symbols of the fact's source and target."""
        return divmod(int(self.keys[fact]) % self.symbols**2, self.symbols)

    def pairs(self, fact: int) -> slice:
        """Where the fact's cases are in `cases`."""
        return slice(*np.searchsorted(self.facts, [fact, fact + 1]))

    def counts(self, groups: Indices, number: int) -> Indices:
        """(groups, facts): how many cases of each group have each fact."""
        cells = groups[self.cases] * len(self.keys) + self.facts
        return np.bincount(cells, minlength=number * len(self.keys)).reshape(number, -1)


class _Pairs(NamedTuple):
    keys: Indices
    cases: Indices
    values: Floats

    def where(self, kept: Mask) -> "_Pairs":
        return _Pairs(self.keys[kept], self.cases[kept], self.values[kept])


def facts_of(traces: Traces) -> Facts:
    """All facts that some case has."""
    cases, sources, targets, waits = traces.steps
    size, n = len(traces.activities) + 1, max(len(traces), 1)
    if traces.running is not None:
        real = (targets < size - 1) | ~traces.running[cases]
        cases, sources, targets, waits = cases[real], sources[real], targets[real], waits[real]
    square, everyone = size**2, np.arange(len(traces))

    def moved(pairs: _Pairs, kinds: int) -> _Pairs:
        return pairs._replace(keys=pairs.keys + kinds * square)

    visited, visits = np.unique(traces.symbols * size * n + traces.case_of, return_counts=True)
    done = _Pairs(visited // n, visited % n, visits.astype(float))
    taken, of_step = np.unique((sources * size + targets) * n + cases, return_inverse=True)
    timed = ~np.isnan(waits)
    total, steps = (np.bincount(of_step[timed], w, len(taken)) for w in (waits[timed], None))
    took = _Pairs(taken // n, taken % n, total / np.where(steps, steps, np.nan))
    # The arc from start to end has no wait, so it stands for the whole case.
    whole = _Pairs(np.full(len(traces), square - 1), everyone, traces.cycle_times)
    waited, lasted = took.where(~np.isnan(took.values)), whole.where(~np.isnan(whole.values))
    parts = (
        done,
        moved(_above_median(done), REPEATS),
        moved(took, BRANCH),
        moved(_above_median(waited), WAIT),
        moved(_above_median(lasted), CYCLE_TIME),
        moved(waited, TIMED),
        moved(lasted, TIMED),
        moved(whole, CASE),
    )
    pairs = _Pairs(*map(np.concatenate, zip(*parts, strict=True)))
    is_first = np.diff(pairs.keys, prepend=-1) > 0
    keys = pairs.keys[is_first]
    kinds, arcs = divmod(keys, square)
    bases = np.select(
        [
            np.isin(kinds, (WAIT, CYCLE_TIME)),
            np.isin(kinds, (REPEATS, BRANCH)) & (arcs // size < size - 1),
            kinds == TIMED,
        ],
        [TIMED * square + arcs, arcs // size * size, keys],
        keys[-1:],
    )
    facts = np.cumsum(is_first) - 1
    return Facts(size, keys, keys.searchsorted(bases), pairs.values[is_first], facts, *pairs[1:])


def _above_median(pairs: _Pairs) -> _Pairs:
    """The pairs whose value is above their key's median, with that median as their value."""
    firsts = np.flatnonzero(np.diff(pairs.keys, prepend=-1))
    bounds, ordered = np.append(firsts, len(pairs.keys)), pairs.values.copy()
    for low, high in pairwise(bounds.tolist()):
        ordered[low:high].sort()
    sizes = np.diff(bounds)
    # If most cases have the highest value, having it is what tells them apart.
    lower = np.add.reduceat(ordered < ordered[bounds[1:] - 1].repeat(sizes), firsts, dtype=np.int64)
    medians = ordered[firsts + np.minimum((sizes - 1) // 2, np.maximum(lower - 1, 0))].repeat(sizes)
    return pairs._replace(values=medians).where(pairs.values > medians)


def evidence(had: Indices, cases: Indices, all_had: Indices, all_cases: Indices) -> Floats:
    """The bits saved by knowing that `had` of a group's `cases` have a fact, and `all_had` of all.

    That is what it takes to say which cases have the fact, less what it takes within the group and
    the rest, less the cost of the group's count. It is positive if the group has the fact more
    often than the rest, and negative if less often. By chance its size is b or more at most once
    in 2**b times, since it is -log2 of an upper bound on the p-value of Fisher's exact test.
    """
    lacked, rest_had = cases - had, all_had - had
    rest_lacked = all_cases - cases - rest_had
    log = _log_factorials(int(np.max(all_cases, initial=0)).bit_length())
    saved = (
        (log[all_cases] - log[all_had] - log[all_cases - all_had])
        - (log[cases] - log[had] - log[lacked])
        - (log[all_cases - cases] - log[rest_had] - log[rest_lacked])
    )
    more = had * rest_lacked > lacked * rest_had
    # Beyond the count that was seen, the chances fall at least by this ratio with each case.
    ratio = np.where(
        more,
        lacked * rest_had / ((had + 1) * (rest_lacked + 1)),
        had * rest_lacked / ((lacked + 1) * (rest_had + 1)),
    )
    return np.asarray(np.where(more, 1, -1) * np.maximum(saved + np.log2(1 - ratio) - 1, 0))


def cost(all_had: Indices, all_cases: Indices, tries: float) -> float:
    """The bits that it takes to name one fact in one of `tries` groupings, and to rule out chance.

    Facts that too few cases have, or lack, could never save that much, and so are not counted.
    """
    log = _log_factorials(int(np.max(all_cases, initial=0)).bit_length())
    most = np.sort(log[all_cases] - log[all_had] - log[all_cases - all_had])[::-1]
    costs = np.log2(ODDS * tries * np.arange(1, len(most) + 2))
    # The first price that no more facts can pay than it allows for.
    return float(costs[np.argmax(np.append(most[1:], [0, 0])[: len(costs)] <= costs)])


@lru_cache(maxsize=4)
def _log_factorials(digits: int) -> Floats:
    return np.append(0, np.cumsum(np.log2(np.arange(1, 2**digits))))
