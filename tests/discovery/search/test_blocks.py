"""Blocks are found where they are, and only there; the frontier with them is never worse."""

import random

import numpy as np
import pytest

import discovery
import erel
from discovery.search.blocks.orders import misplaced
from discovery.search.blocks.overview import parallel_overview
from discovery.search.holdout import split_log
from discovery.search.overview import overviews
from discovery.settings import Settings
from erel.log import log_of_traces
from tests.discovery.stored import finished_trials

RANDOM = random.Random()


def mixed(*branches):
    turns = [at for at, branch in enumerate(branches) for _ in branch]
    RANDOM.shuffle(turns)
    rests = [iter(branch) for branch in branches]
    return "".join(next(rests[at]) for at in turns)


def repeated(make):
    return "".join(make() for _ in range(RANDOM.choice((1, 1, 1, 2, 3))))


def planted(make, cases=600, seed=0):
    """One case in 25 loses an event."""
    RANDOM.seed(seed)
    traces = [list(make()) for _ in range(cases)]
    for trace in traces[::25]:
        del trace[RANDOM.randrange(len(trace))]
    return log_of_traces(traces)


def found_in(log):
    found = parallel_overview(log, overviews(log, Settings()).overview)
    return found and found.point


def spelt(point):
    blocks = point.model.block_activities if point else []
    return [" ".join(sorted("".join(sorted(branch)) for branch in block)) for block in blocks]


def with_notes():
    trace = list("a" + mixed("bc", "d") + "e")
    if RANDOM.random() < 0.15:
        trace.insert(RANDOM.randrange(6), RANDOM.choice("UVWXYZ"))
    return trace


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("make", "blocks"),
    [
        (lambda: "a" + mixed(*"bcdef") + "g", ["b c d e f"]),
        (lambda: "a" + mixed("bcde", "fgh") + "i", ["bcde fgh"]),
        (lambda: "a" + mixed("bcde", "f", "ghij") + "k", ["bcde f ghij"]),
        (lambda: mixed("x", "y") + "m" + mixed("a", "b"), ["x y", "a b"]),
        (lambda: "a" + mixed(RANDOM.choice("bc"), repeated(lambda: "de")) + "f", ["bc de"]),
        (
            lambda: "a" + repeated(lambda: mixed("b", "c", RANDOM.choice(["", "d"])) + "e"),
            ["b c d"],
        ),
        (with_notes, ["bc d"]),
        (lambda: "a" + repeated(lambda: "bc") + "d", []),
        (lambda: "a" + repeated(lambda: RANDOM.choice("bcd")) + "e", []),
        (lambda: RANDOM.choice(["abcde", "adcbe"]), []),
        (lambda: "a" + ("bc" if RANDOM.random() < 0.95 else "cb") + "d", []),
    ],
)
def test_planted_blocks_are_found_and_no_others(make, blocks, seed):
    assert spelt(found_in(planted(make, seed=seed))) == blocks


def test_a_step_that_waits_for_another_branch_is_misplaced_but_not_one_that_is_merely_late():
    def visits(make):
        return log_of_traces([make() for _ in range(500)])

    def waiting():
        return mixed("ab", "c", "d") + "e" if RANDOM.random() < 0.5 else mixed("abe", "c") + "d"

    RANDOM.seed(0)
    assert misplaced(visits(waiting), np.array([0, 0, 1, 2, 1])) == ([4], 0)
    assert misplaced(visits(waiting), np.array([0, 0, 1, 2, 0]))[0] == []
    late = visits(lambda: mixed("abcdefghijk", "x"))
    assert misplaced(late, np.array([0] * 11 + [1]))[0] == []


@pytest.mark.parametrize("traces", [[[]], [["a"]], [["a", "b"], ["b", "a"]], [["a", "b"] * 15_000]])
def test_a_log_too_small_to_tell_has_no_block(traces):
    assert found_in(log_of_traces(traces)) is None


def test_a_block_takes_a_name_that_no_activity_has():
    log = planted(lambda: ["Block 1", *mixed("a", "b", "c"), "z"])
    point = found_in(log)
    assert point.model.blocks[0].name == "Parallel block 1"
    assert point.bits == pytest.approx(erel.relevance(log, point.model).bits)


@pytest.mark.parametrize(
    ("background", "split", "jobs"), [("uniform", True, 2), ("zero-order", False, 1)]
)
def test_the_frontier_has_true_figures_and_is_nowhere_worse_than_the_tolerant_one(
    background, split, jobs
):
    log = planted(with_notes)
    options = {"trials": 6, "holdout": 0.2, "background": background, "keep": ["b", "U"]}
    frontier = discovery.discover(log, 40, parallel=True, split=split, jobs=jobs, **options)
    tolerant = discovery.discover(log, 40, tolerant=True, split=split, jobs=1, **options)
    assert all(frontier.best(point.size).bits <= point.bits for point in tolerant)
    assert frontier.best(25).bits < tolerant.best(25).bits - 0.5
    assert frontier.parallel == tolerant.parallel
    assert not any(point.model.is_split for point in (frontier.plain if split else frontier))
    for point in (*frontier, frontier.parallel):
        assert point.size == point.model.size <= 40
        assert {"b", "U"} <= set(point.model.shown)
        assert point.bits == pytest.approx(
            erel.relevance(frontier.log, point.model, background).bits
        )
        assert point.on_map == pytest.approx(erel.on_map(frontier.log, point.model))
        assert point.holdout_bits > 0


def test_a_budget_too_small_for_the_block_gives_the_tolerant_frontier():
    log = planted(lambda: "a" + mixed(*"bcde") + "f")
    frontier = discovery.discover(log, 14, parallel=True, trials=2, jobs=1)
    assert frontier.points == discovery.discover(log, 14, tolerant=True, trials=2, jobs=1).points
    assert frontier.parallel is not None


def test_a_time_limit_that_the_first_search_uses_up_still_gives_blocks():
    log = planted(with_notes)
    frontier = discovery.discover(log, 30, parallel=True, time_limit=0, jobs=1)
    tolerant = discovery.discover(log, 30, tolerant=True, time_limit=0, jobs=1)
    assert frontier.stopped == "time limit"
    assert all(frontier.best(point.size).bits <= point.bits for point in tolerant)
    assert frontier.best(25).model.block_activities


@pytest.mark.parametrize("parallel", [False, True])
def test_a_folder_with_blocks_opens_whole_and_can_start_a_search(tmp_path, parallel):
    log = planted(with_notes)
    first = discovery.discover(log, 25, parallel=True, trials=0, jobs=1)
    assert first.best().model.block_activities
    first.save(tmp_path)
    assert discovery.Frontier.load(tmp_path).points == first.points
    again = discovery.discover(log, 25, parallel=parallel, trials=0, jobs=1, warm_start=tmp_path)
    assert bool(again.best().model.block_activities) == parallel


def test_a_storage_keeps_the_search_around_blocks_apart_from_the_tolerant_one(tmp_path):
    log, url = planted(with_notes), f"sqlite:///{tmp_path / 'trials.db'}"

    def search(**options):
        return discovery.discover(log, 30, trials=3, jobs=1, **options).points

    unstored = search(parallel=True)
    assert search(parallel=True, storage=url) == unstored
    assert search(tolerant=True, storage=url) == search(tolerant=True)
    assert search(parallel=True, storage=url) == unstored
    assert len(finished_trials(url)) == 6


@pytest.mark.parametrize("holdout", [None, 0.2])
def test_sepsis_loses_a_third_of_its_arcs_and_registers_first(shared, holdout):
    log = split_log(erel.read_log(shared / "logs" / "sepsis.xes.gz"), Settings(holdout=holdout))[0]
    plain, point = overviews(log, Settings()).overview, found_in(log)
    assert len(point.model.diagram.arcs) <= 2 / 3 * len(plain.model.arcs)
    assert point.bits <= 1.01 * plain.bits
    assert "ER Registration" in point.model.outer.labels
    # Beside the antibiotics, the admissions would save more bits. But they come after them.
    (block,) = point.model.block_activities
    assert any({"IV Antibiotics", "Admission NC"} <= set(branch) for branch in block)


def test_bpic_2012s_approval_is_one_block(shared):
    point = found_in(erel.read_log(shared / "logs" / "bpic2012.xes.gz"))
    approval = [["A_ACTIVATED"], ["A_APPROVED"], ["A_REGISTERED"], ["O_ACCEPTED"]]
    assert approval in point.model.block_activities
