import numpy as np
import pandas as pd
import pytest
from scipy import stats

import erel
from erel.simulation.sampling import ACTIVITY, CASE, START, TIMESTAMP
from tests.erel.formats.samples import context_graph
from tests.erel.simulation.offices import (
    ONE_HOUR,
    claims,
    cycle_hours,
    frame_of,
    in_office_hours,
    side_by_side,
    timed,
)


def simulated(frame, cases, order=None, **options):
    log = timed(frame, timestamp=order)
    return erel.simulate_frame(context_graph(log, 2), cases, timing_from=log, **options)


@pytest.mark.parametrize(
    "zone", ["UTC", "Europe/Amsterdam", "America/Los_Angeles", "Australia/Sydney", "Asia/Kolkata"]
)
def test_every_start_and_end_keeps_the_local_working_hours_all_year(zone):
    new = simulated(claims(600, gap=2, pause=20, zone=zone), 3000)
    assert new[TIMESTAMP].max() - new[START].min() > pd.Timedelta(days=2 * 365)
    assert in_office_hours(new[START], zone).all()
    assert in_office_hours(new[TIMESTAMP], zone).all()


def test_work_and_waiting_are_learnt_apart():
    real = claims(pause=2)
    new = simulated(real, 2000)
    assert stats.ks_2samp(cycle_hours(real), cycle_hours(new, CASE, START, TIMESTAMP))[0] < 0.06
    work = ((new[TIMESTAMP] - new[START]) / ONE_HOUR).groupby(new[ACTIVITY]).median()
    waits = ((new[START] - new.groupby(CASE)[TIMESTAMP].shift()) / ONE_HOUR).groupby(new[ACTIVITY])
    assert work.to_dict() == pytest.approx(
        {"Register": 0.23, "Assess": 1, "Settle": 0.23}, rel=0.15
    )
    assert waits.median()["Settle"] == pytest.approx(2, abs=0.05)


def test_lifecycle_pairs_give_starts_too():
    real = claims(100)
    events = real.melt(["case", "activity"], ["start_time", "end_time"], "lifecycle", "timestamp")
    events["lifecycle"] = events["lifecycle"].map({"start_time": "start", "end_time": "complete"})
    events = events.rename(columns={"lifecycle": "lifecycle:transition"})
    log = timed(events, lifecycle="complete")
    new = erel.simulate_frame(context_graph(log, 2), 50, timing_from=log)
    assert new.equals(simulated(real, 50))


@pytest.mark.parametrize("ending", [".csv", ".parquet", ".xes"])
@pytest.mark.parametrize(("order", "back"), [("end_time", None), ("start_time", START)])
def test_overlapping_work_stays_so_and_reads_back_as_the_same_traces(tmp_path, order, back, ending):
    log = timed(side_by_side(), timestamp=order)
    model, path = context_graph(log, 2), tmp_path / f"new{ending}"
    erel.simulate_to_file(model, path, 400, timing_from=log)
    new = erel.read_log(path, timestamps=True, timestamp=back, ids=True)
    by_id = np.argsort([int(name) for name in new.cases.ids])
    traces = erel.simulate(model, 400)
    assert np.array_equal(new.cases.variants[by_id], traces.cases.variants)
    starts, ends = (times.reshape(-1, 4) for times in (new.cases.starts, new.cases.times))
    assert (starts[:, 1:3].max(axis=1) < ends[:, 1:3].min(axis=1)).all()
    assert (starts[:, 3] >= ends[:, :3].max(axis=1)).all()


def test_a_deadline_that_fixes_the_sum_of_delays_is_kept():
    """A case has a few reminders at any time, and is closed after exactly 20 working days."""
    random, rows = np.random.default_rng(3), []
    for case, now in enumerate(np.cumsum(random.exponential(1, 1500))):
        hours = [0, *np.sort(random.uniform(0, 160, random.integers(1, 4))), 160]
        names = ["open", *["remind"] * (len(hours) - 2), "close"]
        rows += [(case, n, None, now + h, now + h) for n, h in zip(names, hours, strict=True)]
    log = timed(frame_of(rows)[["case", "activity", "end_time"]])
    new = erel.simulate_frame(context_graph(log), 3000, timing_from=log)
    days = cycle_hours(new, CASE, TIMESTAMP, TIMESTAMP) / 24
    # Independent delays would be 8 days off.
    assert (days - 28).abs().mean() < 1.5


def test_a_what_if_changes_the_cycle_times():
    random, rows = np.random.default_rng(4), []
    for case, now in enumerate(np.cumsum(random.exponential(1, 1000))):
        step = ("slow", random.uniform(100, 200)) if case % 2 else ("fast", random.uniform(1, 9))
        rows += [(case, n, None, now + h, now + h) for n, h in [("a", 0), step]]
    log = timed(frame_of(rows)[["case", "activity", "end_time"]])
    for share in (0.1, 0.9):
        model = erel.with_branch(context_graph(log), "a", "slow", share)
        new = erel.simulate_frame(model, 4000, timing_from=log)
        expected = erel.analyse(model, timing_from=log).expected_cycle_time / 3600
        mean = cycle_hours(new, CASE, TIMESTAMP, TIMESTAMP).mean()
        assert mean == pytest.approx(expected, rel=0.1)


def test_an_end_before_its_start_is_told_and_takes_no_time():
    log = timed(claims(50))
    log.cases.starts[:3] = log.cases.times[:3] + np.timedelta64(1, "h")
    with pytest.warns(UserWarning, match="end before they start: 3 of 150"):
        new = erel.simulate_frame(context_graph(log), 200, timing_from=log)
    assert (new[START] <= new[TIMESTAMP]).all()


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", range(18))
def test_any_small_log_gives_ordered_times_and_an_export(seed, tmp_path):
    random = np.random.default_rng(seed)
    lengths = np.append([2, 2], random.integers(0, 6, random.choice([0, 5, 250])))
    unit, reach = random.choice([1, 1000, 3_600_000, 86_400_000]), random.choice([1, 3, 500])
    origins = np.repeat(random.integers(20 * reach, size=len(lengths)), lengths)
    steps = np.concatenate([random.integers(reach, size=n).cumsum() for n in lengths])
    ends = (random.choice([-(10**12), 1_700_006_400_000]) + unit * (origins + steps)).astype(
        "M8[ms]"
    )
    starts = ends - unit * random.integers(reach, size=len(ends))
    ends[4:][random.random(len(ends) - 4) < 0.1] = "NaT"
    log = erel.log.log_of_arrays(
        "abc",
        random.integers(3, size=len(ends)),
        np.append(0, lengths.cumsum()),
        times=ends,
        starts=starts.astype("M8[us]") if seed % 2 else None,
        resources=random.integers(-1, 4, len(ends), dtype=np.int32) if seed % 3 else None,
    )
    model = context_graph(erel.read_log([list("abcd"), list("ba"), list("cc"), []]))
    new = erel.simulate_frame(model, 300, timing_from=log, arrivals=random.choice([0.5, 1, 3]))
    begins, cases = new.get(START, new[TIMESTAMP]), new[CASE].astype(int)
    assert begins.groupby(cases).min().is_monotonic_increasing
    assert new[TIMESTAMP].groupby(cases).is_monotonic_increasing.all()
    assert (begins <= new[TIMESTAMP]).all()
    since = new[TIMESTAMP].to_numpy("M8[ms]") - ends[0]
    assert not (since.astype(int) % unit).any()
    _, parameters = erel.write_model(model, tmp_path / "m.bpmn", timing_from=log)
    assert "NaN" not in parameters.read_text()
