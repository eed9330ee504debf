from datetime import timedelta

import pandas as pd

import erel
from tests.erel.explanation.made import table

TRACES = ["ab", "axxb", "baaxbb", "ax", "ba", "xb"]


def test_the_time_runs_from_the_first_source_to_the_first_target_after_it():
    found = erel.between(table(TRACES), "a", "b", within=timedelta(minutes=1))
    assert (found.cases, found.median_seconds, found.mean_seconds) == (3, 180, 140)
    assert (found.never, found.only_before, found.without_source) == (2, 1, 1)
    assert found.within == 1 / 3
    assert "which is 20.0% of all with 'a'" in str(found)
    assert found.to_frame().loc[0, "p50_seconds"] == 180


def test_an_activity_can_be_timed_to_its_own_repeat():
    found = erel.between(table(TRACES), "a", "a")
    assert (found.cases, found.median_seconds, found.never, found.only_before) == (1, 60, 4, 0)


def test_a_target_that_never_follows_is_said_plainly():
    found = erel.between(table(["ba"] * 2), "a", "b", within="1h")
    assert (found.median_seconds, found.within) == (None, None)
    assert str(found).startswith("No case has a time from 'a' to 'b'.")


def test_a_case_without_a_time_still_counts_as_having_the_source():
    log = table(TRACES)
    log.loc[1, "timestamp"] = pd.NaT
    found = erel.between(log, "a", "b")
    assert (found.cases, found.untimed) == (2, 1)
    assert "In 2 of the 5 cases with 'a'" in str(found)


def test_antibiotics_come_92_minutes_after_triage(sepsis):
    found = erel.between(sepsis, "ER Sepsis Triage", "IV Antibiotics", within="1h")
    assert (found.cases, round(found.median_seconds / 60), round(found.within, 2)) == (
        823,
        92,
        0.42,
    )
