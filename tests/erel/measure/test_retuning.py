from random import Random

import pytest

import erel
from erel.measure.background_names import BACKGROUNDS
from tests.reference import is_sound, random_graph, random_log, words


@pytest.mark.parametrize("background", BACKGROUNDS)
def test_retuning_never_raises_the_bits_and_no_other_frequencies_beat_it(background):
    random = Random(4)
    for _ in range(25):
        log, graph = random_log(random, variants=20), random_graph(random)
        tuned = erel.retune(log, graph)
        before, after = (erel.relevance(log, model, background) for model in (graph, tuned))
        assert after.bits <= before.bits + 1e-12
        assert tuned.coverage == after.coverage == before.coverage
        assert is_sound(tuned)
        for spread in (0.01, 0.1, 1):
            arcs = [(s, t, f * random.lognormvariate(0, spread)) for s, t, f in tuned.arcs]
            perturbed = erel.ActionGraph(tuned.labels, arcs)
            assert erel.relevance(log, perturbed, background).bits >= after.bits - 1e-12


def test_only_fitting_traces_are_counted_and_unused_parts_go():
    graph = erel.ActionGraph(
        "axb", [(0, 1, 1), (1, 2, 1), (1, 3, 1), (1, 4, 1), (2, 4, 1), (3, 4, 1)]
    )
    tuned = erel.retune(words(ab=3, a=2, abb=100), graph)
    assert tuned == erel.ActionGraph("ab", [(0, 1, 5), (1, 2, 3), (1, 3, 2), (2, 3, 3)])


def test_an_automaton_stays_an_automaton_with_its_shared_states():
    automaton = erel.SDFA(0, [(0, "a", 1, 0.5), (0, "b", 1, 0.5), (1, "c", 2, 0.5)])
    tuned = erel.retune(words(ac=3, b=1), automaton)
    assert tuned == erel.SDFA(0, [(0, "a", 1, 0.75), (0, "b", 1, 0.25), (1, "c", 2, 0.75)])


def test_a_model_that_fits_nothing_is_refused():
    with pytest.raises(erel.ModelError, match="no trace"):
        erel.retune(words(b=1), erel.SDFA(0, [(0, "a", 1, 1)]))
