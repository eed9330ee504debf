from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from scipy.stats import fisher_exact

import erel
from erel.explanation import facts as module
from erel.explanation.traces import traces_of
from tests.erel.explanation.made import table


@pytest.mark.parametrize("seed", range(3))
def test_evidence_is_a_close_lower_bound_on_fishers_exact_test(seed):
    random = np.random.default_rng(seed)
    for _ in range(60):
        cases, others = random.integers(1, 200, 2)
        had, rest = random.integers(cases + 1), random.integers(others + 1)
        bits = module.evidence(had, cases, had + rest, cases + others)
        side = "greater" if had / cases > rest / others else "less"
        tail = fisher_exact([[had, cases - had], [rest, others - rest]], side).pvalue
        exact = max(-np.log2(2 * tail), 0)
        assert exact - 1 <= abs(bits) <= exact + 1e-9
        assert bits >= 0 if side == "greater" else bits <= 0


def test_facts_are_those_of_a_plain_count():
    random = np.random.default_rng(0)
    traces = ["".join(random.choice(list("abc"), random.integers(1, 7))) for _ in range(80)]
    minutes = random.integers(1, 4, len(traces))
    facts = module.facts_of(traces_of(erel.read_log(table(traces, minutes), timestamps=True)))

    def above_median(values):
        median = sorted(values)[(len(values) - 1) // 2]
        return sum(v > median for v in values) or (min(values) < median) * values.count(median)

    expected = Counter()
    for symbol, name in enumerate("abc"):
        visits = [trace.count(name) for trace in traces if name in trace]
        expected[module.ACTIVITY, symbol, 0] = len(visits)
        expected[module.REPEATS, symbol, 0] = above_median(visits)
    for source, target in np.ndindex(4, 4):
        arc = ("abc-"[source], "abc-"[target])
        waits = [m for t, m in zip(traces, minutes, strict=True) if arc in pairwise(f"-{t}-")]
        expected[module.BRANCH, source, target] = len(waits)
        expected[module.WAIT, source, target] = "-" not in arc and above_median(waits)
    lasted = [(len(trace) - 1) * m for trace, m in zip(traces, minutes, strict=True)]
    expected[module.CYCLE_TIME, 3, 3] = above_median(lasted)
    found = {
        (kind, *facts.ends(at)): count
        for at, (kind, count) in enumerate(zip(facts.kinds, np.bincount(facts.facts), strict=True))
        if kind < module.TIMED
    }
    assert found == +expected
