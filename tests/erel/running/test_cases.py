import json
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

import erel
from erel.running.cases import censoring_weights
from erel.running.durations import seconds_of
from erel.running.timeline import Timeline
from tests.erel.running.tickets import DAY, EXPORT, ends, export, read, tickets, truly_running


def test_running_cases_are_found_even_where_other_cases_end():
    log = read(export())
    found, truth = erel.running_cases(log), truly_running(log)
    after_notify = np.array([log.trace(v)[-1] == "Notify" for v in log.cases.variants])
    assert (truth & after_notify).sum() > 5 and (~truth & after_notify).sum() > 300
    assert (found.likely == truth).all()
    assert f"About {truth.sum()} of 900 cases" in found.note and "cannot tell" not in found.note


def test_a_large_log_is_judged_from_a_sample(monkeypatch):
    monkeypatch.setattr("erel.running.endings._MOST_EVENTS", 3000)
    log = read(export(cases=3000))
    assert (erel.running_cases(log).likely == truly_running(log, cases=3000)).mean() > 0.998


def test_the_finished_cases_are_weighted_to_the_true_cycle_time():
    log = read(export(cases=3000, at=EXPORT - 120 * DAY))
    timeline, events = Timeline(log), tickets(cases=3000)
    true = (ends(cases=3000) - events.groupby("case")["timestamp"].min())[list(log.cases.ids)] / DAY
    seen = (timeline.latest - timeline.began) / 86_400
    weights = censoring_weights(timeline, erel.running_cases(log).probability)
    assert seen.mean() < 0.85 * true.mean()
    assert np.average(seen, weights=weights) == pytest.approx(true.mean(), rel=0.03)


@pytest.mark.parametrize("cases", [25, 100, 400])
def test_a_complete_log_raises_no_alarm(cases):
    for seed in range(4):
        events = tickets(cases=cases, seed=seed)
        finished = events[events["case"].map(ends(cases=cases, seed=seed) <= EXPORT)]
        for frame in (events, finished):
            assert erel.running_cases(frame).note is None


def test_a_case_that_may_come_back_is_in_doubt():
    random, rows = np.random.default_rng(0), []
    for case, day in enumerate(random.uniform(0, 400, 1500)):
        steps = [("Admit", day), ("Release", day + random.uniform(2, 8))]
        steps += [("Return", day + random.uniform(10, 200))] * (random.random() < 0.4)
        rows += [(case, name, EXPORT + (t - 400) * DAY) for name, t in steps if t < 400]
    found = erel.running_cases(pd.DataFrame(rows, columns=["case", "activity", "timestamp"]))
    assert found.doubtful.sum() > 3 * found.likely.sum()
    assert "may be still running. If so," in found.note
    assert "The log cannot tell" in found.note and "after 'Release'" in found.note


def test_a_log_without_times_has_no_running_case():
    assert erel.running_cases([["a", "b"], ["a"]]).note is None
    with pytest.raises(erel.LogError, match="timestamps=True"):
        erel.running_cases(erel.read_log(export()))


def test_info_and_discover_tell_of_them(cli, tmp_path):
    export().to_csv(path := tmp_path / "log.csv", index=False)
    number = int((ends() > EXPORT).sum())
    assert f"About {number} of 900 cases" in cli("erel", "info", "--log", path).err
    facts = json.loads(cli("erel", "info", "--log", path, "--json").out)
    assert (facts["traces"], facts["running"]) == (900, number)
    assert "running" not in cli("erel", "info", "--log", path, "--running", "keep").err
    out = tmp_path / "out"
    result = cli("discover", "--log", path, "--out", out, "--trials", 0, "--budget", 20)
    assert (result.out + result.err).count("seem to be still running") == 1
    assert "seem to be still running" in (out / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("given", "seconds"),
    [("36h", 129_600), ("1h 30min", 5400), ("2 Weeks", 1_209_600), (timedelta(hours=1), 3600)],
)
def test_durations_are_read(given, seconds):
    assert seconds_of(given, "--deadline") == seconds


@pytest.mark.parametrize("given", ["14", "5m", "5ms", "0d", "-1d", "soon", timedelta(0)])
def test_unclear_durations_are_refused(given):
    with pytest.raises(erel.ErelError, match=r"--deadline is .*14d"):
        seconds_of(given, "--deadline")
