from random import Random

import numpy as np
import pytest

from discovery.search.kernels.schedule import Schedule
from discovery.search.kernels.structure import FIRST_NODE, NOWHERE
from discovery.search.kernels.tolerant.moves import MOVES, mix_of
from discovery.search.kernels.tree import build_problem
from discovery.search.tolerant.prefix_tree import prefix_tree_of
from discovery.search.tolerant.structures import canonical, rows_of, structure_from
from discovery.search.tolerant.worker import TolerantWorker, structure_of
from tests.discovery.search.tolerant.plain import plain_score
from tests.reference import random_graph, random_log, words

EVERY_MOVE = mix_of(dict.fromkeys(MOVES, 1))


def new_worker(log, budget=60, seed=0, kept=()):
    worker = TolerantWorker(
        [prefix_tree_of(build_problem(log, "uniform"), kept, 0.0)], budget, lambda: False
    )
    worker.begin(seed)
    worker.load(structure_from([(NOWHERE, s, node) for node, s in enumerate(kept, FIRST_NODE)]))
    return worker


def hot(work, size=30.0, penalty=1.0):
    """A schedule under which many moves are kept."""
    return Schedule(size, penalty, 20.0, 5.0, 5.0, work)


def assert_scores(log, structure, size, bits):
    assert plain_score(log, structure) == (size, pytest.approx(bits, rel=1e-9, abs=1e-6))


def contents(state):
    """All that must be as it was once a move is undone."""
    slots = state.slots[["count", "change", "target", "touched", "rerouted"]]
    nodes = state.nodes[["label", "total", "other", "degree", "bits", "touched", "twin"]]
    arrays = (state.prefixes, slots, nodes, state.entries, state.neighbours, state.visitors)
    arcs = np.sort(state.arcs[: state.counters["arcs"][0]])
    return [array.copy() for array in (*arrays, state.old_sources, arcs)]


def test_every_move_keeps_the_plain_score_or_is_undone_without_a_trace():
    random, kept, undone = Random(5), dict.fromkeys(MOVES, 0), dict.fromkeys(MOVES, 0)
    for seed in range(8):
        log = random_log(random, "abcde"[: 2 + seed % 4], variants=14, longest=8)
        worker = new_worker(log, seed=seed)
        for _ in range(400):
            move, before, bits = random.choice(MOVES), contents(worker.state), worker.bits
            rows = canonical(structure_of(worker.state))
            worker.anneal(mix_of({move: 1}), hot(work=1, penalty=random.choice([0.3, 3.0, 30.0])))
            after = structure_of(worker.state)
            if all(map(np.array_equal, before, contents(worker.state))):
                undone[move] += 1
                assert worker.bits == pytest.approx(bits, abs=1e-9)
            else:
                kept[move] += not np.array_equal(rows, canonical(after))
                assert_scores(log, after, worker.size, worker.bits)
    assert min(kept.values()) >= 10
    assert min(undone.values()) >= 10


@pytest.mark.parametrize("seed", range(6))
def test_every_map_that_a_long_run_offers_is_valid_and_has_the_plain_score(seed):
    log = random_log(Random(seed), "abcdefg"[: 2 + seed], variants=30, longest=10)
    worker = new_worker(log, seed=seed)
    for size in (10.0, 30.0, 55.0):
        worker.anneal(EVERY_MOVE, hot(200_000, size))
    assert_scores(log, structure_of(worker.state), worker.size, worker.bits)
    assert len(worker.candidates()) > 25
    for size, bits, structure in worker.candidates():
        assert_scores(log, structure, size, bits)


def test_a_map_of_more_nodes_than_a_word_has_bits_has_the_plain_score():
    log = random_log(Random(1), [f"t{n}" for n in range(90)], variants=60, longest=12)
    worker = new_worker(log, budget=400)
    worker.anneal(EVERY_MOVE, hot(3_000_000, size=380.0))
    assert worker.state.counters["visited"][0] > 70
    assert_scores(log, structure_of(worker.state), worker.size, worker.bits)


def test_moves_that_find_no_room_for_a_node_leave_a_valid_map():
    log = random_log(Random(2), variants=60, longest=12)
    worker = new_worker(log, budget=4)
    worker.anneal(EVERY_MOVE, hot(500_000, size=500.0, penalty=0.01))
    assert worker.state.counters["nodes"][0] == len(worker.state.nodes)
    assert_scores(log, structure_of(worker.state), worker.size, worker.bits)


def test_any_graph_is_joined_up_and_rid_of_unused_parts_when_it_is_loaded():
    random = Random(3)
    for _ in range(40):
        log = random_log(random, random.choice(["abcd", "abc", "bcdef"]), variants=6)
        worker = new_worker(log)
        worker.load(rows_of(log, random_graph(random), random.randint(1, 8), ()))
        assert_scores(log, structure_of(worker.state), worker.size, worker.bits)


def test_no_move_hides_a_kept_activity():
    log = words(ab=500, abab=300, az=1)
    worker = new_worker(log, kept=(2,))
    worker.anneal(EVERY_MOVE, hot(300_000, size=8.0, penalty=50.0))
    assert len(worker.candidates()) > 3
    assert all(2 in structure[:, 1] for _, _, structure in worker.candidates())


def test_no_move_copies_an_unsplit_activity():
    log, most = random_log(Random(5), "abc", variants=30, longest=8), []
    for unsplit in ((), (1,)):
        tree = prefix_tree_of(build_problem(log, "uniform"), (), 0.0, unsplit)
        worker = TolerantWorker([tree], 60, lambda: False)
        worker.begin(0)
        worker.improve(structure_from([]), EVERY_MOVE, hot(500_000, size=55.0))
        most.append(max(len(set(s[s[:, 1] == 1, 2])) for _, _, s in worker.candidates()))
    assert most[0] > most[1] == 1


def test_a_task_does_not_depend_on_the_tasks_before_it():
    log = random_log(Random(4), variants=30, longest=10)
    fresh, used = new_worker(log), new_worker(log, seed=9)
    start = structure_of(fresh.state)
    used.anneal(EVERY_MOVE, hot(200_000, size=55.0))
    outcomes = []
    for worker in (fresh, used):
        worker.begin(7)
        worker.improve(start, EVERY_MOVE, hot(100_000))
        outcomes.append([(size, bits, rows.tolist()) for size, bits, rows in worker.candidates()])
    assert outcomes[0] == outcomes[1]
