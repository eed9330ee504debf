import os
import signal
import subprocess
import sys
from itertools import pairwise
from random import Random

import pytest

import discovery
import erel
from discovery.search.tolerant.space import TolerantSpace
from discovery.settings import Settings
from erel.log import log_of_traces
from erel.measure.background_names import BACKGROUNDS
from tests.discovery.stored import finished_trials
from tests.reference import is_sound, random_log, words

LOG = words(amx=50, bmy=40, am=5, bmx=3, amqx=2, _=2)


def tolerant(log=LOG, budget=30, **keywords):
    return discovery.discover(log, budget, **{"tolerant": True, "trials": 5} | keywords)


def assert_valid(frontier, log, budget, background="uniform"):
    for point in (*frontier.plain, *frontier):
        assert isinstance(point.model, erel.TolerantMap)
        assert point.size <= budget
        assert is_sound(point.model.drawn())
        tuned = erel.retune(log, point.model)
        assert (sorted(tuned.arcs), tuned.other) == (sorted(point.model.arcs), point.model.other)
        assert tuned.visits == point.model.visits
        score = erel.relevance(log, point.model, background)
        assert (score.coverage, score.bits) == (1, pytest.approx(point.bits))
    assert all(a.size < b.size and a.bits > b.bits for a, b in pairwise(frontier))
    assert not any(point.model.is_split for point in frontier.plain)


@pytest.mark.parametrize("background", BACKGROUNDS)
def test_every_map_is_sound_fits_every_trace_and_is_no_worse_than_the_slider(background):
    log = random_log(Random(1), variants=25)
    frontier = tolerant(log, 40, background=background)
    assert_valid(frontier, log, 40, background)
    slider = frontier.baselines["slider"]
    assert all(frontier.best(size).bits <= bits + 1e-9 for size, bits in slider)
    # The smallest map is the same in both, so the search counts bits as the measure does.
    assert slider[0] == (3, pytest.approx(frontier[0].bits))


def test_split_nodes_carry_a_choice_and_are_left_out_on_request():
    log = words(amnx=50, bmny=50)
    assert tolerant(log).best().bits == pytest.approx(1)
    frontier = tolerant(log, split=False)
    assert frontier.best().bits == pytest.approx(2)
    assert not any(point.model.is_split for point in frontier)


def test_one_seed_gives_one_result_whatever_the_jobs():
    log = random_log(Random(2), "abcdef", variants=60, longest=10)
    one, many = (tolerant(log, 60, trials=20, jobs=jobs) for jobs in (1, 4))
    assert one.points == many.points
    assert one.points != tolerant(log, 60, trials=20, seed=1).points


def test_every_map_shows_the_kept_activities():
    frontier = tolerant(keep=["q", "y"])
    assert all({"q", "y"} <= set(point.model.labels) for point in (*frontier.plain, *frontier))


@pytest.mark.parametrize(("keep", "size"), [((), 3), (("a", "x"), 7), (("x", "y"), 8)])
def test_too_small_a_budget_is_refused_with_the_size_that_works(keep, size):
    with pytest.raises(erel.ErelError, match=f"use --budget {size} or more"):
        tolerant(budget=size - 1, keep=keep)
    assert [point.size for point in tolerant(budget=size, keep=keep)] == [size]


@pytest.mark.parametrize("budget", [3, 4, 5, 2000])
@pytest.mark.parametrize("log", [words(_=4), words(a=1), words(_=1, a=2, aaa=3), LOG])
def test_any_budget_works_on_degenerate_logs(log, budget):
    frontier = tolerant(log, budget, trials=2)
    assert_valid(frontier, log, budget)
    if budget == 2000:
        assert frontier.best().bits == pytest.approx(log.entropy, abs=1e-9)


def test_a_log_of_hundreds_of_activities_hides_the_rare_ones():
    rare = {("open", f"note {n}", "close"): 1 for n in range(600)}
    log = log_of_traces(rare | {("open", "check", "close"): 400})
    frontier = tolerant(log, 10)
    assert_valid(frontier, log, 10)
    assert set(frontier.best().model.labels) == {"open", "check", "close"}


def test_more_activities_than_the_kernels_can_number_are_refused():
    log = log_of_traces([[str(n) for n in range(33_000)]])
    with pytest.raises(erel.ErelError, match="33,000 activities"):
        TolerantSpace(log, Settings(tolerant=True))


def test_held_out_cases_choose_the_pick_even_if_some_activities_are_theirs_alone():
    log = log_of_traces(dict(LOG) | {("a", f"rare {n}"): 1 for n in range(12)})
    frontier = tolerant(log, 60, holdout=0.4, pick="holdout")
    assert frontier.picked.holdout_bits == min(point.holdout_bits for point in frontier)
    assert all(is_sound(point.model.drawn()) for point in frontier)
    assert frontier[0].holdout_coverage == 1


def test_a_time_limit_leaves_a_frontier_however_short_it_is():
    frontier = tolerant(trials=10**6, time_limit=0)
    assert frontier.stopped == "time limit"
    assert_valid(frontier, LOG, 30)
    assert len(frontier) >= 1


def test_an_interrupt_leaves_the_best_maps_so_far():
    def interrupt(progress):
        if progress.done == 3 and not sent:
            sent.append(os.kill(os.getpid(), signal.SIGINT))

    sent = []
    frontier = tolerant(trials=10**6, progress=interrupt)
    assert frontier.stopped == "interrupt"
    assert_valid(frontier, LOG, 30)


def test_a_stored_study_is_resumed_and_kept_apart_from_the_strict_one(tmp_path):
    url = f"sqlite:///{tmp_path / 'study.db'}"
    log = random_log(Random(2), "abcdef", variants=60, longest=10)
    first = tolerant(log, trials=4, storage=url)
    again = tolerant(log, trials=6, storage=url)
    assert len(finished_trials(url)) == 6
    assert all(again.best(point.size).bits <= point.bits + 1e-9 for point in first)
    discovery.discover(log, 30, trials=2, storage=url)
    assert len(finished_trials(url)) == 8


# start → a → m → end, and m → m′ → end; symbols are a b m q x y, and 6 for the end.
ROWS = [[1, 0, 3], [3, 2, 4], [4, 2, 5], [4, 6, 2], [5, 6, 2], [0, 0, 3], [0, 2, 5]]


def test_a_stored_map_comes_back_as_it_was():
    space = TolerantSpace(LOG, Settings(tolerant=True))
    candidate = space.restored(ROWS, 9.0)
    assert (candidate.size, candidate.bits, space.stored(candidate.structure)) == (10, 9.0, ROWS)


@pytest.mark.parametrize(
    "rows",
    [
        None,
        [],
        "rows",
        [[1, 6]],
        [[1, 6, 2.5]],
        [[1, 7, 2]],
        [[1, -1, 2]],
        [[1, 6, 2**16 + 2]],
        [[1, 6, 2**70]],
        [[1, 0, 2]],
        [[1, 6, 3]],
        [[1, 6, 2], [1, 6, 2]],
        [[1, 6, 2], [0, 6, 2]],
        [[1, 6, 2], [0, 0, 3]],
        [[1, 6, 2], [1, 0, 0]],
        [[1, 6, 2], [1, 0, 1]],
        [[1, 6, 2], [2, 0, 3], [3, 6, 2], [0, 0, 3]],
        ROWS[:-1],
        ROWS[:-2],
        ROWS[1:],
        [*ROWS, [0, 2, 4]],
        [*ROWS, [1, 1, 3]],
        [*ROWS, [3, 2, 5]],
        [*ROWS, [9, 6, 2]],
        [row for row in ROWS if row != [5, 6, 2]],
    ],
)
def test_stored_rows_that_are_no_map_never_reach_the_kernels(rows):
    with pytest.raises(ValueError, match=r"not|range"):
        TolerantSpace(LOG, Settings(tolerant=True)).restored(rows, 9.0)


@pytest.mark.parametrize("setting", [{"budget": 9}, {"split": False}, {"keep": ("x",)}])
def test_a_stored_map_that_breaks_the_settings_is_refused(setting):
    with pytest.raises(ValueError, match="not a map of"):
        TolerantSpace(LOG, Settings(tolerant=True, **setting)).restored(ROWS, 9.0)


@pytest.mark.parametrize(("flag", "unused"), [(True, "strict"), (False, "tolerant")])
def test_a_run_loads_only_its_own_kernels(flag, unused):
    script = (
        f"import sys, discovery; discovery.discover([['a']], 9, trials=0, tolerant={flag}); "
        f"sys.exit('discovery.search.kernels.{unused}' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
