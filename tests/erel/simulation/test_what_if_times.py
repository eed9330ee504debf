import json
from dataclasses import replace

import numpy as np
import pandas as pd
import polars as pl
import pytest

import erel
from erel import WhatIf
from erel.simulation.sampling import ACTIVITY, CASE, START, TIMESTAMP
from erel.simulation.timing.rescheduling import rescheduled
from tests.erel.formats.samples import context_graph
from tests.erel.simulation.offices import cycle_hours, side_by_side, timed

HOUR = 3600


def approvals(cases=400):
    """Most cases wait 10 hours for b and then 2 for c. Those that skip b wait 100 hours for c.

    Every event is an hour's work.
    """
    random, rows = np.random.default_rng(0), []
    for case, now in enumerate(np.cumsum(random.exponential(1, cases))):
        for name, wait in [("a", 0), ("b", 10), ("c", 2)] if case % 4 else [("a", 0), ("c", 100)]:
            rows.append((case, name, now + wait, now := now + wait + 1))
    frame = pd.DataFrame(rows, columns=["case", "activity", "start_time", "end_time"])
    for column in ("start_time", "end_time"):
        seconds = pd.to_timedelta((frame[column] * HOUR).round(), "s")
        frame[column] = pd.Timestamp("2024-01-01", tz="UTC") + seconds
    return frame


LOG = timed(approvals())
MAP = context_graph(LOG)
# Two ways to do the first step leave this net without a process map.
NET = erel.PetriNet(
    "spqe",
    [
        ("t", "a", 3, "s", "p"),
        ("u", "a", 1, "s", "q"),
        ("v", "b", 1, "p", "q"),
        ("w", "c", 1, "q", "e"),
    ],
    "s",
)
TOLERANT = erel.TolerantMap(MAP.labels, MAP.arcs, MAP.labels, (0,) * MAP.end)
RULES = erel.learn_rules(LOG)
CHANGES = [
    (WhatIf(remove=["b"]), -0.75 * 11),
    (WhatIf(wait={"b": 0.5}), -0.75 * 5),
    (WhatIf(work={"b": 3}, wait={"c": 0}), 0.75 * 2 - (0.75 * 2 + 0.25 * 100)),
    (WhatIf(remove=["c"], wait={"c": 2}), -(0.75 * 3 + 0.25 * 101)),
]


def hours(frame):
    return cycle_hours(frame, CASE, START, TIMESTAMP)


@pytest.mark.parametrize("model", [MAP, TOLERANT, NET, RULES], ids=lambda m: m.kind)
@pytest.mark.parametrize(("what_if", "change"), CHANGES)
def test_analysis_and_simulation_give_the_change_that_the_log_shows(model, what_if, change):
    found = erel.analyse(model, timing_from=LOG, what_if=what_if).what_if.change
    assert found.seconds / HOUR == pytest.approx(change, abs=4 * found.error / HOUR + 1e-3)
    assert (found.error > 0, found.unreliable) == (model in (NET, RULES), False)
    before, after = (
        hours(erel.simulate_frame(model, 3000, timing_from=LOG, what_if=changes))
        for changes in (None, what_if)
    )
    assert (after - before).mean() == pytest.approx(change, rel=0.1)


@pytest.mark.parametrize("model", [MAP, NET, RULES], ids=lambda m: m.kind)
def test_a_model_without_an_activity_is_timed_as_that_what_if_is(model):
    without, what_if = erel.without_activity(model, "b"), WhatIf(remove="b")
    expected = erel.analyse(model, timing_from=LOG, what_if=what_if).what_if
    assert (
        erel.analyse(without, timing_from=LOG).expected_cycle_time == expected.expected_cycle_time
    )
    frame = erel.simulate_frame(without, timing_from=LOG)
    assert frame.equals(erel.simulate_frame(model, timing_from=LOG, what_if=what_if))
    assert set(frame[ACTIVITY]) == {"a", "c"}


def plain_schedule(events):
    """Events are (start, end, wait, work); each waits for all that were over when it began."""
    origin, new = min(start for start, *_ in events), {}
    for i in sorted(range(len(events)), key=lambda i: (events[i][0], i)):
        start, end, wait, work = events[i]
        over = [j for j in new if (events[j][1], j) < (start, i)]
        waited = start - max([origin, *(events[j][1] for j in over)])
        began = max([origin, *(new[j][1] for j in over)]) + round(waited * wait)
        new[i] = began, began + round((end - start) * work)
    return [new[i] for i in range(len(events))]


@pytest.mark.parametrize("overlap", [False, True])
def test_rescheduling_equals_a_plain_one_and_shorter_times_delay_no_event(overlap):
    random = np.random.default_rng(3)
    lengths = random.integers(0, 7, 300)
    waits, works = random.integers(0, 5, (2, lengths.sum())) * 4
    ends = np.cumsum(waits + works)
    starts = ends - works - overlap * random.integers(0, 8, len(ends)) * 4
    factors = random.choice([0, 0.5, 1], (2, len(ends)))
    found = np.column_stack(rescheduled(lengths, starts, ends, *factors))
    cases = np.split(np.column_stack([starts, ends, *factors]), np.cumsum(lengths)[:-1])
    assert found.tolist() == [list(t) for c in cases if len(c) for t in plain_schedule(c.tolist())]
    assert (found <= np.column_stack([starts, ends])).all()
    same = rescheduled(lengths, starts, ends, *np.ones_like(factors))
    assert np.array_equal(same, [starts, ends])


def test_removing_one_of_two_overlapping_steps_gains_only_until_the_other_is_over():
    frame = side_by_side()
    log, ends = timed(frame), frame.pivot(index="case", columns="activity", values="end_time")
    gain = (ends["b"] - ends["c"]).dt.total_seconds().clip(lower=0).mean()
    what_if = WhatIf(remove=["b"])
    found = erel.analyse(context_graph(log, 3), timing_from=log, what_if=what_if)
    assert found.expected_cycle_time == pytest.approx(found.observed.cycle_time)
    assert found.what_if.change.seconds == pytest.approx(-gain, rel=0.01)


@pytest.mark.parametrize(
    ("lifecycle", "what_if", "change"),
    [
        ("complete", WhatIf(work={"b": 0.5}), -1),
        ("complete", WhatIf(wait={"b": 0.5}), -5),
        ("complete", WhatIf(remove=["b"]), -(10 + 2 + 30)),
        (None, WhatIf(work={"b": 0.5}), -1),
        ("start", WhatIf(work={"b": 0.5}), -1),
        (None, WhatIf(wait={"b": 0.5}), -(10 + 30) / 2),
    ],
)
def test_a_lifecycle_keeps_work_apart_from_waits_and_pauses(lifecycle, what_if, change):
    steps = [("a", "complete", 0), ("b", "start", 10), ("b", "suspend", 11)]
    steps += [("b", "resume", 41), ("b", "complete", 42)]
    steps += [("c", "start", 42), ("c", "complete", 42)]
    arrivals = np.cumsum(np.random.default_rng(0).integers(1, HOUR, 400))
    rows = [
        (case, name, stage, pd.Timestamp(now + hour * HOUR, unit="s"))
        for case, now in enumerate(arrivals.tolist())
        for name, stage, hour in steps
    ]
    frame = pd.DataFrame(rows, columns=[CASE, ACTIVITY, "lifecycle:transition", TIMESTAMP])
    log = timed(frame, lifecycle=lifecycle)
    model = context_graph(log, 4)
    found = erel.analyse(model, timing_from=log, what_if=what_if)
    assert found.what_if.change.seconds == pytest.approx(change * HOUR)
    before, after = (
        cycle_hours(
            erel.simulate_frame(model, timing_from=log, what_if=w), CASE, TIMESTAMP, TIMESTAMP
        )
        for w in (None, what_if)
    )
    assert (after - before).mean() == pytest.approx(change, rel=0.1)


def test_a_change_that_rests_on_borrowed_times_is_marked():
    model = erel.ActionGraph(
        "abcx", [(0, 1, 1), (1, 2, 9), (1, 4, 1), (2, 3, 1), (4, 3, 1), (3, 5, 1)]
    )
    with pytest.warns(UserWarning, match="borrow"):
        own, borrowed = (
            erel.analyse(model, timing_from=LOG, what_if=what_if)
            for what_if in (WhatIf(remove=["b"]), WhatIf([("a", "x", 0.5)]))
        )
    assert (own.what_if.change.unreliable, borrowed.what_if.change.unreliable) == (False, True)
    assert "Unreliable" in borrowed._repr_html_()


def test_a_branch_of_a_rule_model_is_measured_on_the_same_random_numbers():
    found = erel.analyse(RULES, timing_from=LOG, what_if=WhatIf([("a", "b", 0.76)]))
    change = found.what_if.change
    assert change.seconds == pytest.approx(0.01 * (14 - 101) * HOUR, abs=4 * change.error)
    assert change.error < found.errors.expected_cycle_time / 3


def test_simulated_times_come_with_a_note_where_the_model_is_far_from_the_log():
    rare = erel.with_branch(MAP, "a", "b", 0.3)
    far, near = (" ".join(erel.simulate(m, 10, timing_from=LOG).notes) for m in (rare, MAP))
    assert "have 'b', against 75.0%" in far and "rules.json" in far
    assert "far from the log" not in near


def test_a_sample_has_errors_that_cover_the_exact_figures():
    found = erel.analyse(NET, log=LOG)
    assert abs(found.reach["b"] - 0.75) < 4 * found.errors.reach["b"] < 0.01
    assert found.errors.expected_length == pytest.approx(found.errors.visits["b"])
    assert found.entropy == pytest.approx(LOG.entropy, abs=4 * found.errors.entropy)
    assert [trace for trace, _ in found.likeliest] == [("a", "b", "c"), ("a", "c")]
    assert (found.observed.unseen, found.differences) == (0, ())
    assert erel.analyse(MAP).errors is None


def test_a_running_case_counts_for_its_steps_and_not_for_an_end():
    frame = approvals()
    log = timed(frame[(frame["case"] % 4 == 0) | (frame["activity"] != "c") | (frame["case"] < 9)])
    running = np.array([log.trace(variant)[-1] == "b" for variant in log.cases.variants])
    times = log.cases.times.copy()
    times[log.case_offsets[1:][running] - 1] += np.timedelta64(4, "h")
    censored = replace(log, cases=replace(log.cases, running=running, times=times))
    found = erel.analyse(MAP, timing_from=censored)
    whole = erel.analyse(MAP, timing_from=LOG).expected_cycle_time
    assert found.expected_cycle_time == pytest.approx(whole + 4 * HOUR * running.mean(), rel=1e-4)
    assert (found.differences, found.observed.running) == ((), running.sum())


@pytest.mark.parametrize("timing", [None, LOG])
def test_until_draws_the_cases_that_arrive_before_then(timing):
    given = {"start": "2025-03-03", "timing_from": timing, "seed": 4}
    arrivals = erel.simulate_frame(MAP, 9000, **given).groupby(CASE)[START if timing else TIMESTAMP]
    some = erel.simulate(MAP, until="2025-03-08T12:00+02:00", **given)
    assert some.traces == (arrivals.min() < pd.Timestamp("2025-03-08T10:00Z")).sum() < 9000
    with pytest.raises(erel.ErelError, match="since the first does at 2025-03-03"):
        erel.simulate(MAP, until="2025-03-03", **given)


@pytest.fixture
def files(tmp_path):
    erel.write_model(MAP, tmp_path / "m.json")
    approvals().to_csv(tmp_path / "log.csv", index=False)
    return ["--model", tmp_path / "m.json", "--timing-from", tmp_path / "log.csv"]


def test_the_commands_take_percentages(cli, files, tmp_path):
    result = json.loads(cli("erel", "analyse", *files, "--wait", "b", "50%", "--json").out)
    saved = result["expected_cycle_time"] - result["what_if"]["expected_cycle_time"]
    assert saved == pytest.approx(3.75 * HOUR) == -result["what_if"]["change"]["seconds"]
    assert "saves 8.25 hours a case" in cli("erel", "analyse", *files, "--remove", "b").out
    outs = ["--out", tmp_path / "new.parquet", "--original-out", tmp_path / "old.parquet"]
    assert (
        cli("erel", "simulate", *files, *outs, "--until", "2024-01-09", "--work", "a", "200").code
        == 0
    )
    new, old = (
        hours(pd.DataFrame(pl.read_parquet(path).to_dict(as_series=False))) for path in outs[1::2]
    )
    assert (new - old).to_numpy() == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--wait", "b", "0.5"], "write 50%"),
        (["--wait", "b", "-50%"], "write 50%"),
        (["--wait", "b", "inf"], "from 0 to 1,000"),
        (["--wait", "b", "50%", "--wait", "b", "20%"], "twice"),
        (["--work", "bb", "50%"], "no activity 'bb'"),
        (["--until", "2025-01-01"], "either --cases or --until"),
        (["--remove", "b", "--original-out", "{}/m.json/x.csv"], "cannot be written"),
    ],
)
def test_a_bad_option_is_refused_before_the_log_is_read(cli, files, tmp_path, words, message):
    (tmp_path / "log.csv").unlink()
    words = [word.format(tmp_path) for word in words]
    code, _, err = cli(
        "erel", "simulate", *files, "--cases", 5, "--out", tmp_path / "x.csv", *words
    )
    assert (code, message in err) == (2, True)


def test_work_cannot_be_scaled_without_start_times():
    log = timed(approvals().drop(columns="start_time"))
    for run in (erel.analyse, erel.simulate):
        with pytest.raises(erel.LogError, match="no duration"):
            run(MAP, timing_from=log, what_if=WhatIf(work={"b": 0.5}))
        with pytest.raises(erel.ErelError, match="with a log"):
            run(MAP, what_if=WhatIf(wait={"b": 0.5}))
