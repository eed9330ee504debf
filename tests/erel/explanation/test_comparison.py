import numpy as np
import pandas as pd
import pytest

import erel
from experiments.explanations import noise, with_columns
from tests.erel.explanation.made import forks, late_joiner, table


def by_subject(comparison):
    return {(d.kind, *d.activities): d for d in reversed(comparison.differences)}


def test_two_groups_have_the_figures_of_a_plain_count():
    flag = np.arange(400) % 2 == 0
    traces = forks(np.where(flag, 0.7, 0.3))
    found = erel.compare(table(traces, np.where(flag, 30, 10), urgent=flag), by="urgent")
    assert [(g.name, g.cases, g.median_seconds) for g in found.groups] == [
        ("true", 200, 3600),
        ("false", 200, 1200),
    ]
    figures = {key: (d.value, d.other_value) for key, d in by_subject(found).items()}
    shares = tuple(np.mean(traces[own] == "abd") for own in (flag, ~flag))
    assert figures["activity", "b"] == figures["branch", "a", "b"] == shares
    assert figures["wait", "a", "b"] == (1800, 600)
    assert ("activity", "a") not in figures
    sizes = list(found.to_frame()["size"])
    assert sizes == sorted(sizes, reverse=True)


def test_random_halves_differ_at_most_one_time_in_twenty():
    """A few cases loop a great deal, which would mislead a test that counts steps."""
    random = np.random.default_rng(0)
    loops = random.pareto(1, 300).clip(max=100).astype(int)
    traces = ["a" + "".join(random.choice(list("bcdefg"), 2)) * n + "z" for n in loops]
    log = erel.read_log(table(traces, random.random(300)), timestamps=True)
    halves = (with_columns(log, [noise("half", 300, 2, random)]) for _ in range(60))
    results = [erel.compare(each, by="half") for each in halves]
    assert sum(bool(each.differences) for each in results) <= 3
    assert "differ in no activity" in str(results[0])
    assert list(results[0].to_frame().columns) == list(erel.GroupDifference._fields)


def test_many_groups_are_ranked_and_running_cases_are_no_outcomes(claims):
    found = erel.compare(claims, by="office")
    assert found.groups[0].name == "West"
    assert {name for g in found.groups for name in g.outcomes} == {"Close claim", "Withdraw claim"}
    assert "still running" in found.notes[0]


def test_small_groups_are_pooled_and_many_numbers_make_ranges():
    shop = [f"small {n // 2}" if n < 20 else "xy"[n % 2] for n in range(200)]
    log = table(["ab"] * 200, shop=shop, price=np.arange(200) // 2)
    pooled, ranges = ({g[:2] for g in erel.compare(log, by=by).groups} for by in ("shop", "price"))
    assert pooled == {("x", 90), ("y", 90), ("(10 other values)", 20)}
    assert ranges == {(f"{low} to {low + 24}", 50) for low in (0, 25, 50, 75)}


def test_a_change_over_time_is_not_taken_for_a_difference_between_units():
    found = erel.compare(late_joiner(), by="unit")
    assert {d.period_effect for d in found.differences} == {True}
    assert "mostly because their cases began at different times" in str(found)


def test_a_slow_team_is_no_period_effect_in_a_log_of_lately_finished_cases():
    slow = np.arange(600) % 2 == 0
    days = np.random.default_rng(0).exponential(np.where(slow, 90, 10))
    log = table(["ab"] * 600, team=np.where(slow, "x", "y"))
    log["timestamp"] = pd.Timestamp("2020-06-01") + pd.to_timedelta(log["case"], "h")
    log.loc[log["activity"] == "a", "timestamp"] -= pd.to_timedelta(days * 24, "h").round("s")
    assert {d.period_effect for d in erel.compare(log, by="team").differences} == {False}


def test_groups_that_are_periods_differ_all_the_same():
    log = late_joiner()
    log["era"] = np.where(log["case"] < 600, "early", "late")
    assert {d.period_effect for d in erel.compare(log, by="era").differences} == {False}


def test_a_date_finds_the_change_and_not_the_logs_end(claims):
    changed = {
        name for d in erel.compare(claims, at="2024-07").differences for name in d.activities
    }
    assert changed == {"Register claim", "Check by hand", "Check automatically"}


def test_the_last_months_alone_do_not_differ(claims_frame):
    began = claims_frame.groupby("case")["timestamp"].transform("min")
    assert not erel.compare(claims_frame[began >= "2024-07"], at="2024-11").differences


def test_two_logs_may_have_other_activities_and_no_times():
    untimed = table(["abd"] * 30).drop(columns="timestamp")
    found = erel.compare(untimed, table(["acd"] * 40), names=("ours", "theirs"))
    assert by_subject(found)["activity", "c"][2:8] == ("ours", 0, 30, "theirs", 1, 40)
    assert [group.median_seconds for group in found.groups] == [None, 120]


def test_permit_units_differ_in_rejections_and_not_only_by_when_they_joined(permits):
    text = str(erel.compare(permits, by="OrganizationalEntity"))
    first = text.partition("\n\n")[0]
    assert "'Declaration REJECTED by ADMINISTRATION': 26.2% (organizational unit 65454) " in first
    assert "against 3.1% (organizational unit 65455)" in first
    assert "Cases with 'Permit APPROVED by ADMINISTRATION'" in text.removeprefix(first)


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({"by": "contry"}, "nearest are 'country'"),
        ({"by": "country"}, "'NL' in every case"),
        ({"by": "key"}, "different for each case"),
        ({"at": "2030-01-01"}, "began from 2020-01-01 to 2020-01-03"),
        ({}, "give one way"),
    ],
)
def test_what_makes_no_groups_is_refused(choice, message):
    with pytest.raises(erel.ErelError, match=message):
        erel.compare(table(["ab"] * 3, country=["NL"] * 3, key=list("xyz")), **choice)
