from dataclasses import replace

import numpy as np
import pytest

import erel
from erel.simulation.fidelity import check_shares
from tests.erel.formats.samples import context_graph
from tests.reference import words


def test_steps_in_any_order_that_a_map_makes_a_loop_of_are_named():
    log = words(sabe=500, sbae=500)
    check = check_shares(context_graph(log), log)
    assert {gap.activity: gap.model for gap in check.gaps} == pytest.approx(
        {"a": 0.75, "b": 0.75}, abs=0.02
    )
    assert "2 of the log's 4 main activities" in check.warning()
    assert "'a', against 100.0%" in check.warning()
    assert "rules.json" in check.warning()
    assert check_shares(context_graph(log, 3), log).warning() is None


def test_a_rare_activity_and_a_gap_within_chance_are_let_pass():
    model = context_graph(words(a=6, ab=4))
    assert check_shares(model, words(a=55, ab=36, abx=9)).gaps == ()
    assert check_shares(model, words(a=4, ab=6)).gaps == ()
    assert check_shares(model, words(a=400, ab=600)).gaps[0].activity == "b"


def test_a_running_case_may_yet_get_an_activity():
    log = erel.simulate(context_graph(words(a=1, ab=1)), 500)
    model, unfinished = context_graph(words(ab=1)), log.lengths[log.cases.variants] == 1
    assert check_shares(model, log).gaps
    for running, is_far in ((unfinished, False), (np.zeros_like(unfinished), True)):
        marked = replace(log, cases=replace(log.cases, running=running))
        assert bool(check_shares(model, marked).gaps) == is_far
