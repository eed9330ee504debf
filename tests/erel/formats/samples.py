"""Logs and models for the tests of formats and simulation."""

from functools import cache
from itertools import pairwise

import pytest
from scipy import stats

import erel
from erel.log import log_of_traces
from tests.reference import EXAMPLE

AWKWARD = (
    'say "hi"',
    "it's <b>&amp;</b>",
    "back\\slash\\N",
    "#",
    "# note",
    "$multiline",
    "start",
    "end",
    "审批 ✓ Ελέγχω",
    "=1+1",
    "'-x",
    "a,b;c",
    "0>1x2w3",
    "007",
    "],}",
    "line\u2028separator",
)


def context_graph(log, length=1):
    """The graph with a node for each run of `length` activities; split if that is over 1."""
    nodes, arcs = {}, {}
    for trace, _ in log:
        contexts = (trace[max(0, end - length) : end] for end in range(1, len(trace) + 1))
        path = [0, *(nodes.setdefault(context, len(nodes) + 1) for context in contexts), None]
        arcs.update(dict.fromkeys(pairwise(path)))
    graph = erel.ActionGraph(
        [context[-1] for context in nodes], [(s, t or len(nodes) + 1, 1) for s, t in arcs]
    )
    return erel.retune(log, graph)


def slang(counts):
    """Traces with counts as the text of Ebi's stochastic language."""
    total = sum(counts.values())
    lines = ["finite stochastic language", len(counts)]
    for trace, count in counts.items():
        lines += [f"{count}/{total}", len(trace), *trace]
    return "".join(f"{line}\n" for line in lines)


@cache
def orders():
    return erel.read_log(EXAMPLE, timestamps=True)


def awkward_log(*more):
    labels = (*AWKWARD, *more)
    return log_of_traces({labels: 3, labels[::-1]: 2, labels[::2]: 2})


def looping_log(empty=0):
    traces = {"": empty, "ab": 7, "acb": 4, "accb": 2, "cab": 3, "ca": 1, "abab": 2}
    return log_of_traces({tuple(trace): count for trace, count in traces.items()})


def assert_same_language(log, model, other):
    for trace, _ in log:
        assert other.trace_bits(trace) == pytest.approx(model.trace_bits(trace), abs=1e-9)


def goodness_of_fit(log, model):
    """The p-value of a chi-squared test of the log's variant counts, the rare ones pooled."""
    assert erel.relevance(log, model).coverage == 1
    counts = dict(log)
    common = [(t, p) for t, p in erel.analyse(model, 200).likeliest if p * log.traces >= 10]
    observed = [counts.get(trace, 0) for trace, _ in common]
    expected = [p * log.traces for _, p in common]
    assert len(common) >= 5
    return stats.chisquare(
        [*observed, log.traces - sum(observed)], [*expected, log.traces - sum(expected)]
    ).pvalue
