from collections import Counter

import numpy as np
import pytest

import erel
from erel.formats.bpmn.routing import routing_of
from tests.erel.formats.samples import context_graph


def endings(routing, graph):
    """The probability of each bag of activities. The routing must have no loop."""
    found, walks = Counter(), [(graph.start, (), 1.0)]
    while walks:
        node, done, probability = walks.pop()
        if node == graph.end:
            found[tuple(sorted(done))] += probability
        walks += [
            (r.target, done + routing.blocks[r.target], probability * r.probability)
            for r in routing.routes
            if r.source == node
        ]
    return dict(found)


@pytest.mark.parametrize("seed", range(20))
def test_blocks_keep_the_probability_of_each_bag_of_activities(seed):
    random = np.random.default_rng(seed)
    traces = [random.permutation(list("abcde"))[: random.integers(6)].tolist() for _ in range(12)]
    graph = context_graph(erel.read_log(traces), 5)
    inner = [i for i, step in enumerate(graph.steps) if step.source and step.label]
    routing = routing_of(graph, {i for i in inner if random.random() < 0.6})
    assert max(map(len, routing.blocks.values())) > 1
    bags = Counter(tuple(sorted(trace)) for trace in traces)
    assert endings(routing, graph) == pytest.approx({bag: n / 12 for bag, n in bags.items()})


def test_overlaps_on_a_loop_stay_in_sequence():
    graph = context_graph(erel.read_log([list("abcd"), list("acbd")]))
    loop = [i for i, s in enumerate(graph.steps) if {graph.label(s.source), s.label} == {"b", "c"}]
    assert routing_of(graph, loop) == routing_of(graph)
