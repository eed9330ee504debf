from datetime import date, datetime, timedelta, timezone

import numpy as np
import pandas as pd
import pytest

import erel
from erel.simulation.sampling import CASE, START, TIMESTAMP
from tests.erel.formats.samples import context_graph
from tests.erel.simulation.offices import claims, cycle_hours, in_office_hours, timed

LOG = timed(claims(600))
MODEL = context_graph(LOG)


@pytest.mark.parametrize("timing_from", [None, LOG])
@pytest.mark.parametrize(
    "start",
    [
        "2025-03-04T00:00:00Z",
        "2025-03-04 01:00+01:00",
        "2025-03-04",
        date(2025, 3, 4),
        datetime(2025, 3, 3, 19, tzinfo=timezone(timedelta(hours=-5))),
        np.datetime64("2025-03-04T00:00:00.000000000"),
        pd.Timestamp("2025-03-04"),
    ],
)
def test_the_first_case_arrives_at_the_start(start, timing_from):
    cases = erel.simulate(MODEL, 30, timing_from=timing_from, start=start).cases
    begins = cases.times if cases.starts is None else cases.starts
    assert begins[0] == begins.min() == np.datetime64("2025-03-04")


def test_a_start_out_of_hours_is_noted_and_the_rest_waits_for_monday():
    new = erel.simulate_frame(MODEL, 30, timing_from=LOG, start="2025-03-08T12:00")
    assert any("outside the log's working hours" in note for note in new.attrs["notes"])
    assert in_office_hours(new[START][1:]).all()


@pytest.mark.parametrize("factor", [0.1, 0.7, 1, 2.5, 40])
def test_a_factor_scales_the_rate_and_neither_the_hours_nor_the_cycle_times(factor):
    new = erel.simulate_frame(MODEL, int(1200 * factor), timing_from=LOG, arrivals=factor)
    arrivals = new.groupby(CASE)[START].min()
    assert in_office_hours(arrivals).all()
    assert np.ptp(arrivals) / np.ptp(LOG.cases.starts) == pytest.approx(2, rel=0.08)
    real = cycle_hours(claims(600)).median()
    assert cycle_hours(new, CASE, START, TIMESTAMP).median() == pytest.approx(real, rel=0.15)


def test_a_factor_spaces_artificial_cases_too():
    times = erel.simulate(MODEL, 2, arrivals=4).cases.times
    assert times[3] - times[0] == np.timedelta64(15, "s")


def test_a_case_with_a_dummy_date_does_not_thin_the_arrivals():
    frame = claims(600)
    frame.loc[frame["case"] == 0, ["start_time", "end_time"]] -= pd.Timedelta(weeks=2000)
    new = erel.simulate(MODEL, 600, timing_from=timed(frame), start="2025-01-06")
    assert np.ptp(new.cases.starts) / np.ptp(LOG.cases.starts) == pytest.approx(1, rel=0.15)


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("--start=03/04/2025", "such as 2025-03-03"),
        ("--start=9999-12-31T23:59", "year 9999"),
        ("--arrivals=0", "give a factor"),
        ("--arrivals=nan", "give a factor"),
        ("--arrivals=inf", "give a factor"),
    ],
)
def test_a_bad_pace_is_refused(cli, tmp_path, option, message):
    erel.write_model(MODEL, path := tmp_path / "m.json")
    out = tmp_path / "l.csv"
    code, _, err = cli("erel", "simulate", "--model", path, "--cases=9", "--out", out, option)
    assert code == 2
    assert message in err
    assert not out.exists()


def test_the_command_writes_both_times_and_says_that_nothing_queues(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    erel.write_model(MODEL, "m.json")
    claims(60).to_csv("real.csv", index=False)
    words = [
        "--model",
        "m.json",
        "--cases",
        "9",
        "--out",
        "l.csv",
        "--timing-from",
        "real.csv",
        "--arrivals",
        "2",
    ]
    code, _, err = cli("erel", "simulate", *words, "--start", "2030-01-07T10:00")
    assert code == 0
    assert "more load does not slow" in err
    assert "not anonymised" in err
    assert pd.read_csv("l.csv")[START][0] == "2030-01-07T10:00:00.000+00:00"
