import itertools
import math
import random

import numpy as np
import pytest

import erel
from erel.log import log_of_traces
from erel.measure import net_runs, net_weights
from erel.measure.relevance import variant_fits
from erel.models.model import Tuning
from tests.erel.nets import enumerated, net, optional_parallel, random_net
from tests.reference import words

SHORT_TRACES = [trace for n in range(4) for trace in itertools.product("abc", repeat=n)]


def nets_with_logs(seed, count, final):
    """Random nets, each with a log of which some traces fit."""
    draw = random.Random(seed)
    while count:
        model = random_net(draw, final=final)
        if language := enumerated(model):
            traces = [*language, *draw.sample(SHORT_TRACES, 5)]
            count -= 1
            yield model, language, log_of_traces({t: draw.randint(1, 30) for t in traces})


@pytest.mark.parametrize("final", [False, True])
@pytest.mark.parametrize("part_cells", [5, 10**6])
def test_every_variant_has_the_summed_probability_of_its_runs(monkeypatch, final, part_cells):
    monkeypatch.setattr(net_runs, "_PART_CELLS", part_cells)
    for model, language, log in nets_with_logs(part_cells, 12, final):
        for cost in erel.variant_costs(log, model):
            assert cost.fits == (cost.trace in language)
            if cost.fits:
                assert 2**-cost.bits == pytest.approx(language[cost.trace], abs=1e-10)


def test_a_variant_deviates_at_the_first_step_that_no_run_follows():
    log = words(abd=5, acbd=4, ad=3, abc=2, _=1, abdd=1, z=1)
    costs = erel.variant_costs(log, optional_parallel())
    assert {"".join(cost.trace): cost.leaves_at for cost in costs} == {
        "abd": None, "acbd": None, "ad": 1, "abc": 3, "": 0, "abdd": 3, "z": 0,
    }  # fmt: skip
    assert variant_fits(log, optional_parallel()).leaves_at[:3].tolist() == [-1, -1, 1]
    followed = 5 * 4 + 4 * 5 + 3 * 1 + 2 * 3 + 3
    assert erel.on_map(log, optional_parallel()) == followed / (log.events + log.traces)


def test_a_run_that_falls_far_behind_the_others_still_counts():
    model = net(
        *(("i", None, 1, "p"), ("p", "a", 99, "p"), ("p", "b", 1, "o")),
        *(("i", None, 1, "q"), ("q", "a", 1, "q"), ("q", "c", 99, "o")),
    )
    log = log_of_traces([["a"] * 200 + ["c"]])
    exact = 1 + 200 * math.log2(100) - math.log2(0.99)
    assert erel.relevance(log, model).bits == pytest.approx(exact, abs=1e-9)
    assert erel.relevance(log, erel.retune(log, model)).bits < 10


@pytest.mark.parametrize("final", [False, True])
def test_retuning_keeps_the_net_and_its_coverage_and_never_raises_the_bits(final):
    gains = []
    for model, _, log in nets_with_logs(3, 8, final):
        tuned = erel.retune(log, model)
        scores = [erel.relevance(log, m) for m in (model, tuned, erel.retune(log, tuned))]
        assert scores[0].bits >= scores[1].bits >= scores[2].bits >= log.entropy - 1e-9
        assert scores[0].coverage == scores[2].coverage == tuned.coverage
        assert [t._replace(weight=1) for t in tuned.transitions] == [
            t._replace(weight=1) for t in model.transitions
        ]
        gains.append(scores[0].bits - scores[1].bits)
    assert max(gains) > 0.2


@pytest.mark.parametrize("final", [False, True])
def test_the_gradient_is_that_of_the_bits(final):
    for model, _, log in nets_with_logs(4, 8, final):
        fitting = log.counts * variant_fits(log, model).fits
        search = net_weights._Search(net_runs.NetRuns(log, model, fitting))
        logs = np.log(model.weights)
        way = np.random.default_rng(0).normal(size=len(logs)) * 1e-5
        up, down = (model.with_weights(np.exp(logs + s * way), Tuning(1, None)) for s in (1, -1))
        rise = erel.relevance(log, up).model_cost - erel.relevance(log, down).model_cost
        slope = search.with_slope(logs)[1] * fitting.sum() / log.traces
        assert slope @ way * 2 == pytest.approx(rise, abs=1e-10)


def test_retuning_reaches_the_floor_where_the_net_can():
    log = words(abd=50, acbd=30, abcd=20)
    tuned = erel.retune(log, optional_parallel())
    assert erel.relevance(log, tuned).bits == pytest.approx(log.entropy, abs=1e-5)


def test_a_dear_log_is_tuned_on_a_sample_first_and_then_whole(monkeypatch):
    monkeypatch.setattr(net_weights, "_SAMPLE_CELLS", 1)
    log = words(abd=50, acbd=3, abcd=1)
    tuned = erel.retune(log, optional_parallel())
    assert erel.relevance(log, tuned).bits == pytest.approx(log.entropy, rel=0.01)


def test_what_no_trace_uses_stays_possible_and_what_is_off_stays_off():
    model = net(("i", "a", 1, "o"), ("i", "b", 1, "o"), ("i", "c", 0, "o"))
    tuned = erel.retune(words(a=9, c=1), model)
    assert 0 < tuned.probability("b") < 1e-5
    assert tuned.probability("c") == 0


def test_a_net_that_no_trace_fits_is_not_retuned():
    with pytest.raises(erel.ModelError, match="no trace of the log fits"):
        erel.retune(words(ab=1), optional_parallel())


@pytest.mark.filterwarnings("ignore:.*no weight")
@pytest.mark.parametrize(
    ("name", "file", "size", "coverage", "bits"),
    [
        ("sepsis", "sepsis.xes.gz", 145, 0.666667, 56.807),
        ("helpdesk", "helpdesk.xes.gz", 163, 0.857860, 15.435),
        ("road_fines", "road_fines.slang", 145, 1, 9.607),
        # Without noise filtering every trace fits, the least likely with 162 bits.
        ("receipt", "receipt.csv", 277, 1, 35.910),
    ],
)
def test_the_inductive_miners_nets_have_their_known_bits(shared, name, file, size, coverage, bits):
    model = erel.read_model(shared / "examples" / "nets" / f"{name}.pnml")
    score = erel.relevance(shared / "logs" / file, model)
    assert (model.size, round(score.coverage, 6), round(score.bits, 3)) == (size, coverage, bits)
