import math

import numpy as np
import pytest

import erel
from erel.models.capabilities import can
from erel.models.sampler import SILENT, STOP, STUCK, Sampler

LOG = erel.read_log([["a"], ["a", "a"], ["a"], ["b"]])


class Listed(erel.Model):
    """One a, and then another each time with probability a half."""

    start, size = 7, 4
    steps = (erel.Step(7, "a", 3, 1.0), erel.Step(3, "a", 3, 0.5), erel.Step(3, None, 3, 0.5))


class Coin(Sampler):
    activities = ("a",)

    def __init__(self, outcomes):
        self.outcomes = np.array(outcomes)

    def begin(self, cases):
        begun = np.zeros(cases, bool)

        def advance(running, chances):
            symbols = self.outcomes[(chances * len(self.outcomes)).astype(int)] * begun[running]
            begun[running] = True
            return symbols

        return advance


class Unlisted(erel.Model):
    """The same language, with no list of steps."""

    kind, size = "coin", 1

    def __init__(self, outcomes=(0, STOP)):
        self.outcomes = outcomes

    def trace_bits(self, trace):
        return len(trace) if set(trace) == {"a"} else math.inf

    def sampler(self, detours=False):
        return Coin(self.outcomes)


@pytest.mark.parametrize("model", [Listed(), Unlisted()])
def test_a_small_subclass_is_scored_and_simulated(model):
    score = erel.relevance(LOG, model)
    assert (score.coverage, score.model_cost) == (0.75, 1.0)
    assert [cost.fits for cost in erel.variant_costs(LOG, model)] == [True, True, False]
    assert erel.simulate(model, 20_000).events / 20_000 == pytest.approx(2, abs=0.05)


@pytest.mark.parametrize("model", [Listed(), Unlisted()])
def test_a_small_subclass_is_analysed_with_times_and_a_what_if(model):
    timed = erel.simulate(model, 500)  # An event a second.
    found = erel.analyse(model, timing_from=timed, what_if=erel.WhatIf(wait={"a": 3}))
    times = found.expected_cycle_time, found.what_if.expected_cycle_time
    assert (found.expected_length, *times) == pytest.approx((2, 1, 3), rel=0.02)
    assert erel.simulate(model, 50, timing_from=timed).traces == 50


def test_start_steps_and_size_give_every_capability(tmp_path):
    model = Listed()
    assert all(can(model, what) for what in ("score", "step", "sample", "draw"))
    assert erel.analyse(model).expected_length == pytest.approx(2)
    assert erel.retune(LOG, model).probability(["a"]) == pytest.approx(3 / 4)
    erel.draw(model, tmp_path / "m.svg")
    assert ">a<" in (tmp_path / "m.svg").read_text()
    erel.write_model(model, tmp_path / "m.json")
    assert erel.read_model(tmp_path / "m.json").probability("aa") == 0.25


def test_a_missing_capability_is_refused_with_its_reason(tmp_path):
    model = Unlisted()
    assert [can(model, what) for what in ("score", "step", "sample")] == [True, False, True]
    with pytest.raises(erel.ModelError, match="this coin cannot be retuned, since"):
        erel.retune(LOG, model)
    with pytest.raises(erel.ModelError, match=r"m.sdfa: this coin cannot .* too many states"):
        erel.write_model(model, tmp_path / "m.sdfa")


def test_silent_steps_leave_no_event_and_stuck_runs_are_drawn_again():
    log = erel.simulate(Unlisted((0, STOP, SILENT, STUCK)), 20_000)
    assert log.traces == 20_000
    assert log.events / log.traces == pytest.approx(1.5, abs=0.03)
    with pytest.raises(erel.ModelError, match="gets stuck"):
        erel.simulate(Unlisted((STUCK,)), 10)
