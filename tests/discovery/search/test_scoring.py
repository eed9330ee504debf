from dataclasses import asdict
from random import Random

import pytest

import erel
from discovery.search.scoring import Scorer
from erel.measure.background_names import BACKGROUNDS
from tests.reference import plain_bits, random_graph, random_log


@pytest.mark.parametrize("background", BACKGROUNDS)
@pytest.mark.parametrize("seed", range(20))
def test_a_graphs_counts_give_the_figures_that_walking_the_log_gives(seed, background):
    random = Random(seed)
    log = random_log(random, "abcde", variants=40, longest=4)
    graph = erel.retune(log, random_graph(random))
    point = Scorer(log, None, background).point(graph)
    assert point.bits == pytest.approx(plain_bits(log, graph, background), rel=1e-12)
    for part, value in asdict(erel.relevance(log, graph, background)).items():
        assert getattr(point, part) == pytest.approx(value, rel=1e-12)
