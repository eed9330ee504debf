import math
from fractions import Fraction
from random import Random

import ebi
import pytest

import erel
import erel.measure.replay
from erel.measure.background_names import BACKGROUNDS
from erel.measure.relevance import non_dominated
from tests.erel.formats.samples import context_graph, slang
from tests.reference import plain_bits, random_graph, random_log, words

E1 = words(_=32, a=16, ab=8, abc=4, abcd=2, abcdd=1, abcde=1)
E2 = words(_=250, ab=250, abc=250, abcd=50, abce=50, abcde=50, abced=50, abcdde=50)
CHAIN = [(1, "b", 2, 0.5), (2, "c", 3, 0.5)]
A1 = erel.SDFA(
    0, [(0, "a", 1, 0.5), *CHAIN, (3, "d", 4, 0.5), (4, "d", 5, 0.25), (4, "e", 6, 0.25)]
)
A2 = erel.SDFA(
    0,
    [
        (0, "a", 1, 0.75),
        *CHAIN,
        (3, "d", 4, 0.25),
        (3, "e", 5, 0.25),
        (4, "d", 4, 0.2),
        (4, "e", 5, 0.4),
    ],
)


def automaton_of(language):
    """The prefix tree that gives these words these probabilities."""

    def mass(prefix):
        return sum(Fraction(str(p)) for word, p in language.items() if word.startswith(prefix))

    prefixes = sorted({word[:end] for word in language for end in range(len(word) + 1)})
    state = prefixes.index
    return erel.SDFA(
        0, [(state(p[:-1]), p[-1], state(p), mass(p) / mass(p[:-1])) for p in prefixes[1:]]
    )


@pytest.mark.parametrize(
    ("model", "log", "expected"),
    [
        (A1, E1, (1.00, 0.00, 0.00, 1.97, 1.97)),
        (A2, E1, (1.00, 0.00, 0.00, 2.26, 2.26)),
        (A1, E2, (0.85, 0.61, 2.33, 2.55, 5.49)),
        (A2, E2, (0.95, 0.29, 0.78, 3.15, 4.22)),
    ],
)
def test_the_papers_table_is_reproduced(model, log, expected):
    for form in (model, model.to_graph(), model.to_graph().to_sdfa()):
        r = erel.relevance(log, form)
        parts = (r.coverage, r.selector, r.background, r.model_cost, r.bits)
        assert parts == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize("name", ["icpm2020_fig5.json", "icpm2020_fig6.sdfa"])
def test_the_authors_files_score_the_papers_figure(shared, name):
    folder = shared / "examples" / "entropia"
    log, model = erel.read_log(folder / "icpm2020_E2.xes"), erel.read_model(folder / name)
    assert erel.relevance(log, model).bits == pytest.approx(4.216798, abs=1e-6)


@pytest.mark.parametrize(
    ("log", "expected"),
    [
        (words(ab=1200, ae=300, abcd=220, abc=100, aee=100, abcde=80), (2.1721, 2.2301, 2.1751)),
        (
            words(_=50, ab=50, abc=50, aeaae=40, aee=20, abcd=10, abcde=10, abee=10, abcff=10),
            (7.2714, 6.8363, 6.4197),
        ),
    ],
)
def test_the_three_backgrounds_give_the_known_values(log, expected):
    model = automaton_of(
        {
            "ab": 0.4,
            "abc": 0.05,
            "abcd": 0.1125,
            "abcde": 0.0375,
            "abf": 0.2,
            "ae": 0.15,
            "aee": 0.05,
        }
    )
    found = [erel.relevance(log, model, background).bits for background in BACKGROUNDS]
    assert found == pytest.approx(expected, abs=5e-5)


@pytest.mark.parametrize("background", BACKGROUNDS)
@pytest.mark.parametrize("largest_table", [1 << 22, 0])
def test_relevance_follows_the_definition_and_stays_above_the_entropy(
    background, largest_table, monkeypatch
):
    monkeypatch.setattr(erel.measure.replay, "_LARGEST_TABLE", largest_table)
    random = Random(1)
    for _ in range(60):
        log, graph = (
            random_log(random, "abce", variants=random.randint(1, 40)),
            random_graph(random),
        )
        bits = erel.relevance(log, graph, background).bits
        assert bits == pytest.approx(plain_bits(log, graph, background))
        assert bits == pytest.approx(erel.relevance(log, graph.to_sdfa(), background).bits)
        assert bits >= log.entropy


def test_variant_costs_say_where_a_variant_leaves_the_model():
    model = erel.SDFA(0, [(0, "a", 1, 1), (1, "b", 2, 0.25), (1, "c", 2, 0.75)])
    costs = erel.variant_costs(words(ab=5, a=4, abb=3, b=2, _=1), model)
    assert [cost.leaves_at for cost in costs] == [None, 1, 2, 0, 0]
    assert [cost.bits for cost in costs] == pytest.approx(
        [2, *(n * math.log2(3) for n in (2, 4, 2, 1))]
    )
    assert [cost.fits for cost in costs] == [True, False, False, False, False]


def test_a_long_trace_does_not_underflow():
    model = erel.SDFA(0, [(0, "a", 0, 0.5)])
    assert erel.relevance(erel.read_log([["a"] * 5000]), model).bits == pytest.approx(5001)
    assert model.trace_bits("a" * 5000) == pytest.approx(5001)


def test_a_fitting_trace_is_coded_by_the_model_even_where_the_background_is_cheaper():
    model = erel.SDFA(0, [(0, "a", 1, Fraction(1, 1024))])
    assert erel.relevance(words(a=1), model).bits == pytest.approx(10)


def test_a_model_that_can_run_forever_is_scored_with_a_warning():
    model = erel.SDFA(0, [(0, "a", 7, 0.5), (7, "a", 7, 1)])
    with pytest.warns(erel.LivelockWarning, match="state 7"):
        assert erel.relevance(words(_=1), model).bits == pytest.approx(1)


def test_an_unknown_background_is_refused():
    with pytest.raises(erel.ErelError, match="zero-order"):
        erel.relevance(E1, A1, "zero")


def test_equal_points_do_not_dominate_each_other():
    assert non_dominated([(5, 2.0), (3, 4.0), (5, 2.0), (5, 3.0), (6, 2.0)]) == [1, 0, 2]


def test_ebi_agrees_on_small_logs(tmp_path):
    random = Random(2)
    pairs = [(log, model) for log in (E1, E2) for model in (A1, A2)]
    pairs += [(random_log(random, variants=5, longest=3), random_graph(random)) for _ in range(8)]
    for log, model in pairs:
        erel.write_model(model, tmp_path / "m.sdfa")
        answer = ebi.conformance_entropic_relevance(
            slang(dict(log)), (tmp_path / "m.sdfa").read_text()
        )
        assert erel.relevance(log, model).bits == pytest.approx(float(answer.split()[-1]), abs=1e-6)


@pytest.mark.parametrize("name", ["road_fines.slang", "helpdesk.xes.gz", "sepsis.xes.gz"])
def test_ebi_agrees_on_the_probability_of_real_logs(shared, tmp_path, name):
    log = erel.read_log(shared / "logs" / name)
    model = context_graph(erel.read_log(dict(list(log)[:40])))
    erel.write_model(model, tmp_path / "m.sdfa")
    theirs = ebi.probability_log((tmp_path / "m.sdfa").read_text(), slang(dict(log)))[0]
    ours = sum(2**-cost.bits for cost in erel.variant_costs(log, model) if cost.fits)
    assert 0 < ours < 1
    assert ours == pytest.approx(theirs, rel=1e-9)


@pytest.mark.parametrize("measure", [erel.relevance, erel.variant_costs, erel.on_map, erel.retune])
def test_a_measure_takes_whatever_read_log_takes(measure, tmp_path):
    model = erel.ActionGraph("ab", [(0, 1, 1), (0, 2, 1), (1, 3, 1), (2, 3, 1)])
    (tmp_path / "log.csv").write_text("case,activity\n1,a\n2,a\n3,z\n")
    expected = measure(words(a=2, z=1), model)
    for source in (tmp_path / "log.csv", [["a"], ["a"], ["z"]], {("a",): 2, ("z",): 1}):
        assert measure(source, model) == expected
    filtered = erel.retune(erel.read_log(tmp_path / "log.csv", only="a"), model)
    with pytest.warns(UserWarning, match="prepared differently"):
        measure(tmp_path / "log.csv", filtered)


def test_a_relevance_shows_in_a_notebook_as_a_line_with_its_bits():
    line = erel.Relevance(0.0001, 0.25, 2, 0.5)._repr_html_()
    assert "2.750 bits per trace" in line
    assert "coverage &lt;0.1%" in line
