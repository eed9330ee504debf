from random import Random

import numpy as np
import pytest

import erel
from discovery.search.kernels.schedule import Schedule
from discovery.search.kernels.strict import moves
from discovery.search.kernels.tree import build_problem
from discovery.search.strict.space import StrictSpace
from discovery.search.strict.structures import canonical
from discovery.search.strict.worker import NO_ARCS, StrictWorker
from discovery.settings import Settings
from erel.measure.background_names import BACKGROUNDS
from tests.reference import is_sound, plain_bits, random_log, words

ALL_MOVES = moves.MOVES
EVERY_MOVE = moves.mix_of(dict.fromkeys(ALL_MOVES, 1), split=True)._replace(patience=0.0)


def new_worker(log, background="uniform", budget=60, seed=0):
    worker = StrictWorker(build_problem(log, background), budget, lambda: False)
    worker.begin(seed)
    worker.load(NO_ARCS)
    return worker


def current(worker):
    state = worker.state
    slots = state.arcs[: state.counters["arcs"][0]]
    sources, symbols = np.divmod(slots, 1 << state.tree.shift)
    return np.column_stack([sources, symbols, state.slots["target"][slots]]).astype(np.int16)


def hot(work):
    """A schedule under which most moves are kept."""
    return Schedule(40.0, 20.0, 20.0, 5.0, 5.0, work)


def graph_of(log, structure):
    space = StrictSpace(log, Settings(max(2 * len(structure), 40)))
    return space.model_of(structure, space.new_worker(lambda: False))


def assert_scores(log, background, structure, size, bits):
    graph = graph_of(log, structure)
    retuned = erel.retune(log, graph)
    assert (graph.arcs, graph.coverage) == (retuned.arcs, retuned.coverage)
    assert is_sound(graph)
    assert size == graph.size
    assert bits / log.traces == pytest.approx(plain_bits(log, graph, background), rel=1e-9)
    assert bits / log.traces >= log.entropy - 1e-9


@pytest.mark.parametrize("background", BACKGROUNDS)
def test_the_incremental_score_equals_the_plain_one_after_every_kind_of_move(background):
    random, changed_by = Random(5), dict.fromkeys(ALL_MOVES, 0)
    for seed in range(8):
        log = random_log(random, "abc", variants=14)
        worker = new_worker(log, background, seed=seed)
        for _ in range(250):
            move, before = random.choice([moves.ADMIT, *ALL_MOVES]), current(worker)
            worker.anneal(moves.mix_of({move: 1}, split=True)._replace(patience=0.0), hot(work=1))
            after = current(worker)
            if len(after) and not np.array_equal(before, after):
                changed_by[move] += bool(len(before))
                assert_scores(log, background, after, worker.size, worker.bits)
    assert min(changed_by.values()) >= 10


@pytest.mark.parametrize("background", BACKGROUNDS)
def test_shelved_graphs_score_what_they_say_after_long_runs(background):
    random = Random(6)
    for seed in range(5):
        log = random_log(random, variants=30, longest=9)
        worker = new_worker(log, background, seed=seed)
        worker.anneal(EVERY_MOVE, hot(work=1_000_000))
        assert len(worker.candidates()) > 30
        for size, bits, structure in worker.candidates():
            assert_scores(log, background, structure, size, bits)


@pytest.mark.parametrize("word", ["aa", "abcdefghijka"])
def test_replacing_a_graph_that_has_an_arc_for_every_prefix_stays_within_the_arc_list(word):
    worker = new_worker(words(**{word: 5}))
    room = len(worker.state.arcs)
    guarded = np.full(4 * room, -1, np.int32)
    worker.state = worker.state._replace(arcs=guarded[:room])
    worker.anneal(EVERY_MOVE, hot(work=300_000))
    assert (guarded[:room] >= 0).sum() > len(word)
    assert (guarded[room:] == -1).all()


def test_a_task_does_not_depend_on_the_workers_earlier_tasks():
    log = random_log(Random(7), variants=30)
    fresh, used = new_worker(log), new_worker(log)
    used.anneal(EVERY_MOVE._replace(patience=50.0), hot(work=100_000))
    start = used.candidates()[10].structure
    for worker in (fresh, used):
        worker.begin(1)
        worker.load(start)
        worker.anneal(EVERY_MOVE._replace(patience=50.0), hot(work=100_000))
    assert fresh.bits == used.bits
    assert np.array_equal(canonical(current(fresh)), canonical(current(used)))


def test_nodes_with_more_arcs_than_the_context_table_holds_are_split_correctly():
    log = erel.read_log(
        {(f"in{i}", "hub", f"out{(i + j) % 70}"): 9 for i in range(70) for j in (0, 1)}
    )
    worker = new_worker(log, budget=500)
    worker.go_greedily(moves.mix_of({moves.ADMIT: 1}, split=False), 500)
    worker.anneal(
        moves.mix_of({moves.SPLIT: 1}, split=True), Schedule(500.0, 0.5, 99.0, 0.1, 0.1, 10**6)
    )
    assert graph_of(log, current(worker)).labels.count("hub") > 1
    assert_scores(log, "uniform", current(worker), worker.size, worker.bits)


def test_a_chain_split_carries_a_choice_through_steps_that_have_none():
    log = words(amnox=50, bmnoy=50)
    worker = new_worker(log)
    worker.go_greedily(moves.mix_of({moves.ADMIT: 1}, split=False), 60)
    assert worker.bits == pytest.approx(200)
    worker.anneal(
        moves.mix_of({moves.SPLIT_CHAIN: 1}, split=True),
        Schedule(30.0, 2.0, 50.0, 0.01, 0.01, 10**4),
    )
    assert worker.bits == pytest.approx(100)


def test_a_move_that_lost_is_not_scored_again_at_once():
    log = random_log(Random(3), variants=900, longest=12)
    proposed = []
    for patience in (0.0, 3000.0):
        worker = new_worker(log)
        worker.go_greedily(moves.mix_of({moves.ADMIT: 1}, split=False), 60)
        before = worker.state.counters["moves"][0]
        cheap_size = Schedule(60.0, 0.01, 1e6, 0.01, 0.01, 200_000)
        worker.anneal(
            moves.mix_of({moves.DROP_ARC: 1}, split=False)._replace(patience=patience), cheap_size
        )
        proposed.append(worker.state.counters["moves"][0] - before)
    assert proposed[1] > 1.3 * proposed[0]


@pytest.mark.parametrize("seed", range(5))
def test_the_prefix_tree_lists_every_prefix_once_with_its_extensions_after_it(seed):
    log = random_log(Random(seed), "abc", variants=40, longest=9)
    tree, prefixes, _ = build_problem(log, "uniform")
    spelled, names = [()], (*log.activities, None)
    for prefix in prefixes[1:]:
        spelled.append((*spelled[prefix["parent"]], names[prefix["symbol"]]))
    closed = [(*trace, None) for trace, _ in log]
    assert [spelled[leaf] for leaf in tree.variants["leaf"]] == closed
    assert len(spelled) == len({word[:n] for word in closed for n in range(len(word) + 1)})
    for index, word in enumerate(spelled):
        extensions = [i for i, other in enumerate(spelled) if other[: len(word)] == word]
        assert extensions == list(range(index, prefixes["after"][index]))
