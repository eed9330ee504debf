"""A what-if says what it changed, and where its answer may mislead."""

import numpy as np
import pandas as pd
import pytest

import erel
from erel import WhatIf
from erel.models.parallel.map import ParallelMap
from erel.simulation.concurrency import running_beside
from tests.erel.blocks import map_of, order
from tests.erel.formats.samples import context_graph
from tests.erel.simulation.offices import side_by_side, timed


def frame_of(rows):
    frame = pd.DataFrame(rows, columns=["case", "activity", "lifecycle", "timestamp"])
    frame["timestamp"] = pd.to_datetime(frame["timestamp"], unit="h", origin="2024-01-01", utc=True)
    return frame.sort_values("timestamp", kind="stable")


def loans():
    """After "a", "b" and "c" wait and work independently. Then "d" rejects a quarter: "no"."""
    random, rows = np.random.default_rng(0), []
    for case in range(80):
        b, c = 2 + random.exponential(20, 2)
        last = max(b, c)
        starts = {"a": 0, "b": b, "c": c, "d": last + 2, "yes" if case % 4 else "no": last + 4}
        for name, at in starts.items():
            rows += [(case, name, "start", case + at), (case, name, "complete", case + at + 1)]
    return frame_of(rows)


MIXED, LOG = timed(loans()), timed(loans(), lifecycle="complete")


def notes(model, log=None, **changes):
    return " ".join(erel.analyse(model, timing_from=log, what_if=WhatIf(**changes)).notes)


@pytest.mark.parametrize("learn", [context_graph, erel.learn_rules])
def test_a_branch_says_what_it_was_and_what_it_is(learn):
    model, branch = learn(LOG), [("d", "no", 0.2)]
    said = "The probability that 'no' follows 'd' was 25.0%, now 20.0%."
    assert notes(model, LOG, branch=branch).endswith(said)
    assert said in erel.simulate(model, 5, what_if=WhatIf(branch)).notes
    assert "was 25.0%, now 40.0%" in notes(model, branch=[*branch, ("d", "yes", 0.6)])


def test_the_nodes_of_a_split_activity_count_by_their_visits():
    model = context_graph(erel.read_log([list("axb"), list("axc"), *[list("dxc")] * 2]), 2)
    with pytest.warns(UserWarning, match="no choice"):
        assert "was 25.0%, now 40.0%" in notes(model, branch=[("x", "b", 0.8)])


def test_a_branch_among_starts_and_completes_points_to_the_lifecycle_option():
    model, what_if = context_graph(MIXED), WhatIf([("d", "no", 0.2)])
    for run in (erel.analyse, erel.simulate):
        with pytest.warns(UserWarning, match="each 'd'.*--lifecycle complete"):
            run(model, 5, timing_from=MIXED, what_if=what_if)
    said = notes(model, branch=what_if.branch)
    assert "was 12.5%, now 20.0%" in said and "--lifecycle complete" in said


@pytest.mark.filterwarnings("ignore:The rules after")
@pytest.mark.parametrize("learn", [context_graph, erel.learn_rules])
def test_a_change_beside_other_steps_has_a_caveat_that_claims_no_limit(learn):
    model = learn(LOG)
    removal, longer = notes(model, LOG, remove=["b"]), notes(model, LOG, wait={"b": 2})
    assert "'b' runs beside 'c'" in removal and "saving may be too high" in removal
    assert "'b' runs beside 'c'" in longer and "too large or too small" in longer
    assert "counts the steps to those" in notes(model, LOG, branch=[("b", "d", 0.4)])
    assert "runs beside" not in notes(model, LOG, remove=["d"], wait={"no": 2})


def test_steps_run_side_by_side_if_they_overlap_or_come_in_either_order():
    ends = timed(loans().query("lifecycle == 'complete'"))
    steps = [("b", "start"), ("c", "start"), ("b", "complete"), ("c", "complete")]
    one_order = frame_of((case, *step, at) for case in range(9) for at, step in enumerate(steps))
    logs = (LOG, MIXED, ends, timed(side_by_side()), timed(one_order))
    for log in (*logs, timed(one_order, lifecycle="complete")):
        assert running_beside(log, log.activities) == {"b": ["c"], "c": ["b"]}


@pytest.mark.parametrize(
    ("traces", "hours"),
    [
        (["abcd", "abcbcd", "acd"] * 9, 1),
        (["axaya", "ayaxa"] * 9, 1),
        (["abc"] * 200 + ["acb"] * 2, 1),
        (["abc", "acb"] * 9, 0),
    ],
    ids=["loop", "choice in a loop", "slip", "one instant"],
)
def test_a_sequence_has_no_steps_side_by_side(traces, hours):
    rows = [
        (case, name, "complete", case + at * hours)
        for case, trace in enumerate(traces)
        for at, name in enumerate(trace)
    ]
    log = timed(frame_of(rows))
    assert running_beside(log, log.activities) == {}


def reviewed():
    """A quarter of the cases skip the block, and half of the others get a review after it."""
    arcs = [("", "open", 8), ("open", "Block 1", 6), ("open", "", 2), ("Block 1", "", 3)]
    arcs += [("Block 1", "review", 3), ("review", "", 3)]
    return ParallelMap(map_of(("open", "Block 1", "review"), arcs), order().blocks)


@pytest.mark.parametrize(
    ("branch", "said", "activity", "reach"),
    [
        (("pack", "review", 0.2), "'review' follows 'Block 1' was 50.0%", "review", 0.15),
        (("Block 1", "review", 0.2), "'review' follows 'Block 1' was 50.0%", "review", 0.15),
        (("ship", None, 0.8), "the end follows 'Block 1' was 50.0%", "review", 0.15),
        (("open", "bill", 0.4), "'Block 1' follows 'open' was 75.0%", "pack", 0.4),
        (("bill", None, 1), "the end of its branch follows 'bill' was 75.0%", "review", 0.375),
        (("Block 1", "bill", 0.2), "follows the start of its branch was 75.0%", "bill", 0.15),
    ],
)
def test_a_block_is_named_by_any_of_its_activities(branch, said, activity, reach):
    found = erel.analyse(reviewed(), what_if=WhatIf([branch]))
    assert found.what_if.reach[activity] == pytest.approx(reach, abs=0.01)
    assert said in " ".join(found.notes)


def test_no_arc_joins_two_branches_of_a_block():
    with pytest.raises(erel.ModelError, match="side by side in 'Block 1'"):
        notes(reviewed(), branch=[("pack", "bill", 0.5)])
    with pytest.raises(erel.ModelError, match="no activity 'pakc'; the nearest are 'pack'"):
        notes(reviewed(), branch=[("pakc", "review", 0.5)])
