"""Filters and marks on the example log, an export of 2024-11-30 with 110 open claims."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import erel

CLAIMS = str(Path(__file__).parents[3] / "docs" / "claims.csv.gz")

pytestmark = pytest.mark.filterwarnings("ignore:Left out")


@pytest.fixture(scope="module")
def whole():
    return erel.predict(CLAIMS, deadline="30d")


@pytest.mark.parametrize(
    ("filters", "running"),
    [
        ({"where": ["office=East", "channel=post"]}, 2),
        ({"before": "2024-10-10"}, 2),
        ({"since": "2024-11-01"}, 92),
        ({"where": "status=open"}, 110),
        ({"where": "office=East", "then": [{"where": "channel=post"}]}, 2),
    ],
)
def test_filters_choose_rows_and_change_no_forecast(whole, filters, running):
    rows = erel.predict(CLAIMS, deadline="30d", **filters)
    assert len(rows) == running and rows.attrs["as_of"] == whole.attrs["as_of"]
    assert rows.attrs["cases"] == erel.read_log(CLAIMS, **filters).traces
    same = whole[whole["case"].isin(rows["case"])].reset_index(drop=True)
    pd.testing.assert_frame_equal(rows, same)


def test_another_log_teaches_with_all_its_cases():
    assert len(erel.predict(CLAIMS, learn_from=CLAIMS, where="status=open")) == 110


def test_a_backtest_scores_the_chosen_cases():
    parts = [erel.backtest(CLAIMS, "2024-10-01", where=f"office{s}East") for s in ("=", "!=")]
    assert sum(part.running for part in parts) == erel.backtest(CLAIMS, "2024-10-01").running


def test_a_choice_of_finished_cases_is_said_plainly(cli):
    told = cli("erel", "predict", "--log", CLAIMS, "--ends-with", "Withdraw claim").out
    assert "chose 62 cases, and none of the log's 110 running ones" in told


@pytest.mark.parametrize("marks", [{"running": "censor"}, {"running_when": "status=open"}])
def test_running_cases_are_found_before_cases_are_chosen(marks):
    options = {"timestamps": True, "ids": True, "where": ["office=East", "channel=post"]}
    again = erel.read_log(CLAIMS, timestamps=True, ids=True, attributes=True)
    for source in (CLAIMS, again):
        log = erel.read_log(source, **options, **marks)
        assert set(np.array(list(log.cases.ids))[log.cases.running]) == {"claim-1861", "claim-1898"}
        assert log.traces == 69 and str(log.as_of).startswith("2024-11-30")
        assert "" not in log.cases.attributes
    assert erel.read_log(CLAIMS, **options, **marks | {"running": "drop"}).traces == 67


def test_explain_leaves_out_the_cases_that_it_says(cli):
    run = cli("erel", "explain", "--log", CLAIMS, "--outcome", "Pay claim", "--since", "2024-11-01")
    assert "of 64" in run.out and "92 of 156" in run.out + run.err


@pytest.mark.parametrize(
    ("words", "never", "running"),
    [
        ([], 270, 104),
        (["--running-when", "status=open"], 270, 104),
        (["--running", "drop"], 270, 0),
        (["--running", "keep"], 374, 0),
    ],
)
def test_between_tells_running_cases_from_those_that_never_get_there(cli, words, never, running):
    ends = ("--from", "Register claim", "--to", "Pay claim")
    found = json.loads(cli("erel", "between", "--log", CLAIMS, *ends, "--json", *words).out)
    assert (found["never"], found["running"], found["notes"]) == (never, running, [])


def test_finished_cases_that_are_marked_as_running_get_a_warning():
    with pytest.warns(UserWarning, match="62 running cases last did 'Withdraw claim', after which"):
        erel.predict(CLAIMS, finished_after="Close claim")


def test_no_remaining_time_is_longer_than_the_log():
    with pytest.warns(UserWarning) as caught:
        rows = erel.predict(CLAIMS, finished_after="Reject claim")
    assert rows["remaining_days_high"].max() <= rows["age_days"].max() + 1
    assert any("rests on a few slow cases" in str(each.message) for each in caught)


def test_an_as_of_long_after_the_last_event_gets_a_note():
    assert "no event in the 23.0 days before" in erel.read_log(CLAIMS, as_of="2024-12-24").notes[-1]
    assert "no event" not in erel.read_log(CLAIMS, as_of="2024-12-01").notes[-1]


@pytest.mark.parametrize(
    ("keyword", "fix"), [("outcome", "'outcomes'"), ("backtest", "call erel.backtest")]
)
def test_a_wrong_keyword_names_the_function_and_the_fix(keyword, fix):
    with pytest.raises(TypeError, match=rf"^predict\(\) got .* '{keyword}'; .*{fix}"):
        erel.predict(CLAIMS, **{keyword: True})
