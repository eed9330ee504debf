import json
import warnings

import numpy as np
import pandas as pd
import pytest

import erel
from tests.erel.running.tickets import DAY, EXPORT, ends, export, read, tickets

pytestmark = pytest.mark.filterwarnings("ignore:Left out")


@pytest.fixture(scope="module")
def log():
    return read(export(cases=2500), as_of=EXPORT)


@pytest.fixture(scope="module")
def forecast(log):
    with pytest.warns(UserWarning, match="Left out 3 columns that seem to have been filled in"):
        return erel.predict(log, outcomes="Reject", deadline="21d")


def test_the_forecast_comes_true(forecast):
    events, rows = tickets(cases=2500), forecast.set_index("case")
    end, start = ends(cases=2500), events.groupby("case", sort=False)["timestamp"].min()
    assert set(rows.index) == set(end.index[end > EXPORT])
    left = (end[rows.index] - EXPORT) / DAY
    assert (rows["remaining_days"] - left).abs().mean() < 0.65 * (left - left.median()).abs().mean()
    assert (
        0.72 < left.between(rows["remaining_days_low"], rows["remaining_days_high"]).mean() < 0.88
    )
    following = events[events["timestamp"] > EXPORT].groupby("case")["activity"].first()
    right = rows["next"] == following[rows.index]
    assert right.mean() > 0.9 and abs(right.mean() - rows["next_probability"].mean()) < 0.04
    rejected = (events["activity"] == "Reject").groupby(events["case"]).any()
    late = end - start > 21 * DAY
    for column, truth in (("reaches:Reject", rejected[rows.index]), ("late", late[rows.index])):
        assert ((rows[column] - truth) ** 2).mean() < 0.5 * truth.var()
    assert rows["late"].is_monotonic_decreasing

    summary, cycle = forecast.attrs, ((end - start) / DAY).mean()
    assert summary["cycle_days"]["seen"] < 0.95 * cycle
    assert summary["cycle_days"]["expected"] == pytest.approx(cycle, rel=0.01)
    assert summary["reach"]["Reject"]["expected"] == pytest.approx(rejected.mean(), abs=0.004)
    assert summary["late"]["expected"] == pytest.approx(late.mean(), abs=0.006)


def test_the_rules_name_what_matters_and_nothing_that_came_later(forecast):
    assert forecast["rule:remaining_days"].str.contains("priority is").any()
    assert forecast["rule:reaches:Reject"].str.contains("amount is").any()
    words = " ".join(forecast.filter(like="rule:").to_numpy().ravel())
    assert not [name for name in ("colour", "ticket state", "shut", "billed") if name in words]


def test_columns_can_be_chosen(log):
    assert erel.learn_predictor(log, use="priority").attributes == ("priority",)
    assert "priority" not in erel.learn_predictor(log, leave_out="Priority").attributes


def test_what_came_after_as_of_changes_nothing():
    at = EXPORT - 30 * DAY
    then, now = (erel.predict(export(t), as_of=at, outcomes="Fix") for t in (at, EXPORT))
    pd.testing.assert_frame_equal(then, now)


def test_an_export_of_open_cases_learns_from_another(log, forecast):
    frame = export(cases=2500)
    today = frame[frame["ticket state"] == "open"]
    for options in ({}, {"all_running": True}):
        rows = erel.predict(today, learn_from=log, as_of=EXPORT, deadline="21d", **options)
        assert rows["case"].tolist() == forecast["case"].tolist()
        assert rows["late"].tolist() == forecast["late"].tolist()


def test_what_was_never_seen_gets_a_fallback(log):
    frame = export(cases=100).replace({"activity": {"Check": "Triage"}}).drop(columns="priority")
    frame["amount"] = frame["amount"].astype(str).mask(frame["case"] == "t99", "a lot")
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        rows = erel.predict(frame, learn_from=log, as_of=EXPORT, outcomes="Reject")
    told = " ".join(str(note.message) for note in notes)
    assert (
        "never saw 1 activity: 'Triage'" in told and "'priority', which this log does not" in told
    )
    unseen = rows[rows["last_activity"] == "Triage"]
    assert len(unseen) and unseen["rule:next"].str.contains("all cases").all()
    assert rows.notna().all().all()


def test_a_log_without_times_gets_steps_and_outcomes():
    frame = export().drop(columns=["timestamp", "due", "shut"])
    with pytest.raises(erel.LogError, match="no telling which cases are running"):
        erel.predict(frame)
    with pytest.warns(UserWarning, match="no times, so there is no remaining time"):
        rows = erel.predict(frame, running_when="ticket state=open", outcomes="Fix", deadline="1d")
    assert len(rows) == (ends() > EXPORT).sum() and rows["remaining_days"].isna().all()
    assert set(rows["next"][rows["last_activity"] == "Notify"]) == {"Close"}
    assert rows["reaches:Fix"].notna().all() and rows.attrs["cycle_days"]["expected"] is None


def test_every_step_sees_no_future(log):
    frame = tickets(cases=200, seed=1)
    whole = erel.predict(frame, learn_from=log, every_step=True)
    truth = frame.groupby("case")["activity"].shift(-1).fillna("(end)")
    assert (whole["next"] == truth.to_numpy()).mean() > 0.95
    early = erel.predict(frame.groupby("case").head(2), learn_from=log, every_step=True)
    pd.testing.assert_frame_equal(early, whole[whole["step"] <= 2].reset_index(drop=True))


def test_the_backtest_scores_the_forecast_of_that_day(log):
    at, events = EXPORT - 60 * DAY, tickets(cases=2500)
    result = erel.backtest(log, at, outcomes="Reject", deadline="21d")
    rows = erel.predict(export(at, cases=2500), as_of=at).set_index("case")
    error = (rows["remaining_days"] - (ends(cases=2500)[rows.index] - at) / DAY).abs().mean()
    assert result.running == result.listed == result.found == len(rows) and not result.unfinished
    assert result.scores["remaining_days"][0] == pytest.approx(error)
    following = events[events["timestamp"] > at].groupby("case")["activity"].first()
    assert result.scores["next"][0] == (rows["next"] == following[rows.index]).mean()
    assert str(result).count("(better)") == 4


def test_the_backtest_admits_when_the_rules_know_nothing():
    random = np.random.default_rng(0)
    began = EXPORT - random.uniform(0, 200, 2000) * DAY
    steps = {"a": began, "b": began + random.exponential(10, 2000) * DAY}
    frame = pd.concat(pd.DataFrame({"activity": a, "timestamp": t}) for a, t in steps.items())
    result = erel.backtest(frame.reset_index(names="case"), as_of=EXPORT)
    assert str(result).count("(no better)") == 2


@pytest.mark.parametrize("ending", ["csv", "xlsx", "parquet"])
def test_the_command_writes_the_table_and_the_summary(cli, tmp_path, ending):
    export().to_csv(path := tmp_path / "log.csv", index=False)
    asked = ["--log", path, "--outcome", "Fix", "Reject", "--deadline", "3w", "--backtest"]
    result = cli("erel", "predict", *asked, "--out", out := tmp_path / f"out.{ending}")
    number = (ends() > EXPORT).sum()
    assert f"Wrote {number} running cases" in result.out and out.stat().st_size
    for words in ("mean cycle time", "likeliest to become late", "After Check", "Backtest: on"):
        assert words in result.out
    if ending == "csv":
        summary = json.loads(cli("erel", "predict", *asked, "--json").out)
        assert summary["running"] == len(pd.read_csv(out)) == number
        assert set(summary["reach"]) == {"Fix", "Reject"} and summary["backtest"]["found"] > 50


@pytest.mark.parametrize("ending", ["csv", "xlsx", "parquet"])
def test_a_complete_log_gives_an_empty_table(cli, tmp_path, ending):
    tickets(cases=100).to_csv(path := tmp_path / "log.csv", index=False)
    asked = ["--deadline", "3w", "--outcome", "Fix", "--out", tmp_path / f"out.{ending}"]
    result = cli("erel", "predict", "--log", path, *asked)
    assert result.code == 0 and "No case seems to be running" in result.out
    assert "warning" not in result.err and (tmp_path / f"out.{ending}").stat().st_size


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--as-of", "2024-01-20"], "a forecast needs 20"),
        (["--outcome", "Rejected"], "matches no activity; the nearest are 'Reject'"),
        (["--use", "prio"], "no column or attribute is 'prio'"),
        (["--use", "priority", "--leave-out", "colour"], "give only one"),
        (["--deadline", "14"], "with its unit"),
        (["--running", "drop"], "leaves no case to forecast"),
        (["--all-running"], "give --learn-from"),
        (["--backtest-at", "2030"], "give a time before the export"),
        (["--backtest-at", "2024-01-15"], "in the backtest at 2024-01-15, the log has"),
        (["--every-step"], "give it --out"),
        (["--out", "log.csv"], "would be overwritten"),
        (["--out", "out.txt"], "end it in one of"),
        (["--predictor", "log.csv"], "this is not a predictor"),
    ],
)
def test_bad_input_is_refused(cli, tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(tmp_path)
    export(cases=100).to_csv("log.csv", index=False)
    result = cli("erel", "predict", "--log", "log.csv", *words)
    assert result.code == 2 and message in result.err


def test_a_running_case_without_a_time_has_no_age(cli, tmp_path):
    frame = export(cases=200)
    frame.loc[frame["case"] == "t199", "timestamp"] = pd.NaT
    frame.to_csv(path := tmp_path / "log.csv", index=False)
    asked = ["--running-when", "ticket state=open", "--deadline", "3w", "--backtest"]
    result = cli("erel", "predict", "--log", path, *asked, "--out", tmp_path / "out.csv")
    row = pd.read_csv(tmp_path / "out.csv").set_index("case").loc["t199"]
    assert np.isnan(row["late"]) and row["remaining_days"] > 0
    assert "nan" not in result.out and "Maps and bits" not in result.err


def test_a_short_export_is_called_too_short(cli, tmp_path):
    export(EXPORT - 160 * DAY, cases=2500).to_csv(path := tmp_path / "log.csv", index=False)
    assert "export a longer period" in cli("erel", "predict", "--log", path).err


def test_a_backtest_needs_cases_that_have_ended(log):
    frame = export(cases=2500)
    with pytest.raises(erel.LogError, match="has ended since"):
        erel.backtest(frame[frame["ticket state"] == "open"], learn_from=log, as_of=EXPORT)


def test_rules_from_a_later_log_get_a_warning(log):
    with pytest.warns(UserWarning, match="may know what became of its cases"):
        erel.predict(export(EXPORT - 30 * DAY, cases=100), learn_from=log)
