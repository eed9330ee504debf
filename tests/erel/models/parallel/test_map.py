"""A map with blocks is a probability distribution, and all its evaluators agree."""

import math
from collections import Counter
from itertools import product

import numpy as np
import pytest

import erel
from erel.log import log_of_traces
from erel.measure.walks import walk
from erel.models.parallel.block import Block
from erel.models.parallel.map import ParallelMap
from tests.erel.blocks import map_of, order, random_map


def all_traces(model, longest):
    return log_of_traces(t for n in range(longest + 1) for t in product(model.activities, repeat=n))


def test_a_trace_costs_its_branches_and_their_interleaving():
    # bill happens once, wins against pack, and then nothing races.
    assert order().probability(["open", "bill", "pack", "ship", "close"]) == pytest.approx(
        (6 / 8 * 6 / 8) * (2 / 3)
    )
    assert order().probability(["open", "pack", "bill", "ship", "close"]) == pytest.approx(
        (6 / 8 * 6 / 8) * (1 / 3 * 2 / 3)
    )
    assert order().probability(["open", "ship", "pack", "close"]) == 0
    assert order().probability(["open", "Block 1", "close"]) == 0


def test_size_has_a_fork_and_a_join():
    assert order().size == (2 + 5 + 2) + (4 + 3 + 4)
    assert order().size == len(order().diagram.labels) + len(order().diagram.arcs)


@pytest.mark.parametrize("detours", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_probabilities_sum_to_at_most_one_and_traces_are_simulated_as_often(seed, detours):
    model, cases = random_map(seed, detours), 40_000
    short = all_traces(model, 5)
    scored = dict(zip((t for t, _ in short), np.exp2(-walk(short, model).bits), strict=True))
    drawn = Counter(dict(iter(erel.simulate(model, cases, seed=seed, detours=detours))))
    share = sum(n for trace, n in drawn.items() if len(trace) <= 5) / cases
    assert share > 0.3
    # What the short traces hold, against their share of all traces, is the sum over all traces.
    total = sum(scored.values()) / share
    assert sum(scored.values()) <= 1
    assert total <= 1.02
    if not detours:
        assert total == pytest.approx(1, abs=0.02)
    for trace, probability in scored.items():
        expected = cases * probability / total
        assert abs(drawn[trace] - expected) <= 5 * math.sqrt(expected) + 4 * (expected > 0), trace


@pytest.mark.parametrize("seed", range(6))
def test_the_replay_agrees_with_the_plain_evaluator(seed):
    model = random_map(seed, detours=seed > 1)
    traces = [t for t, _ in erel.simulate(model, 300, seed=seed, detours=True)]
    traces += [t for t, _ in all_traces(model, 2)] + [("X",), ("a", "new", "c"), ("d", "h", "e")]
    log = log_of_traces(traces)
    assert walk(log, model).bits == pytest.approx([model.trace_bits(trace) for trace, _ in log])


def test_branches_are_skipped_as_often_as_counted_although_no_visit_is_empty():
    branches = [map_of((a,), [("", a, 6), ("", "", 4), (a, "", 6)]) for a in "ab"]
    model = ParallelMap(map_of(("X",), [("", "X", 10), ("X", "", 10)]), [Block("X", branches)])
    assert model.probability([]) == 0
    assert model.probability("a") == pytest.approx(0.4)
    assert model.probability("ab") + model.probability("ba") == pytest.approx(0.2)


@pytest.mark.parametrize("seed", range(4))
def test_retuning_counts_the_log(seed):
    model = random_map(seed, detours=True)
    log = erel.simulate(random_map(seed + 10, detours=True), 500, seed=seed, detours=True)
    tuned = erel.retune(log, model)
    events = Counter(name for trace, n in log for name in trace * n)
    assert erel.relevance(log, tuned).coverage == 1
    assert tuned.on_map == pytest.approx(erel.on_map(log, tuned))
    assert erel.retune(log, tuned) == tuned
    for branch in (branch for block in tuned.blocks for branch in block.branches):
        assert list(branch.visits[1:-1]) == [events[name] for name in branch.labels]


def test_retuning_finds_the_weights_and_drops_what_never_happens():
    log = erel.simulate(order(), 5000)
    pack, ship, bill = erel.retune(log, order()).blocks[0].weights
    assert [bill / pack, bill / ship] == pytest.approx([2, 2], rel=0.15)
    assert erel.retune([["open", "pack", "ship"]], order()).block_activities == [[["pack", "ship"]]]
    assert isinstance(erel.retune([["open", "close"]], order()), erel.TolerantMap)


def test_a_hidden_event_does_not_end_a_visit_and_is_a_detour():
    plain, noted = ("open", "pack", "ship", "close"), ("open", "pack", "note", "ship", "close")
    log = log_of_traces({plain: 3, noted: 1})
    tuned = erel.retune(log, order())
    assert (tuned.outer.visits[2], tuned.blocks[0].other, tuned.passing) == (4, 1, ("note",))
    costs = erel.variant_costs(log, tuned)
    assert [(each.leaves_at, each.detours) for each in costs] == [(None, 0), (2, 1)]


@pytest.mark.filterwarnings("ignore:The what-if changes")
def test_a_branch_can_be_changed_inside_a_block_and_outside():
    changed = erel.with_branch(order(), "bill", "bill", 0)
    assert changed.probability(["open", "bill", "bill", "pack", "ship", "close"]) == 0
    assert changed.probability(["open", "bill", "pack", "ship", "close"]) == pytest.approx(0.5)
    with pytest.raises(erel.ModelError, match="only way on"):
        erel.with_branch(order(), "open", "Block 1", 0.5)
