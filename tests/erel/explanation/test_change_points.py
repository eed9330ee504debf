from datetime import date

import numpy as np
import pytest

import erel
from erel.explanation.differences import leading
from erel.explanation.traces import traces_of
from experiments.explanations import EXPORTS, drift_logs, log_of, steady
from tests.erel.explanation.made import forks, table


def test_the_bundled_log_changes_in_july(claims):
    found = erel.changes(claims)
    (change,) = found.changes
    assert change.time.date() == date(2024, 7, 1)
    assert {d.subject for d in leading(change.differences)} == {
        "Check by hand",
        "Check automatically",
    }
    assert set(found.to_frame()["cases_before"]) == {change.cases_before}


def test_changes_that_undo_each_other_are_both_found():
    log = table(forks(np.repeat([0.3, 0.7, 0.3], [900, 300, 900])))
    places = [change.cases_before for change in erel.changes(log).changes]
    assert places == pytest.approx([900, 1200], abs=25)


def test_a_change_in_a_wait_alone_is_found():
    minutes = np.random.default_rng(0).exponential(np.repeat([10, 40], 300))
    (change,) = erel.changes(table(["ab"] * 600, minutes)).changes
    assert change.cases_before == pytest.approx(300, abs=25)
    assert {d.kind for d in change.differences} == {"wait", "cycle time"}


@pytest.mark.parametrize("export", EXPORTS)
def test_the_edges_of_an_export_are_no_changes(claims, export):
    traces = steady(traces_of(claims), np.random.default_rng(0))
    log = log_of(EXPORTS[export](traces, *np.quantile(traces.began, [0.2, 0.9])))
    assert str(erel.changes(log)).startswith("No change was found")


def test_a_log_that_is_too_small_says_so():
    assert "at least 20 cases on each side" in str(erel.changes(table(["ab"] * 5 + ["ac"] * 5)))


def test_the_pre_approver_gives_way_at_the_turn_of_2018(permits):
    (change,) = erel.changes(permits).changes
    assert abs(change.time.date() - date(2018, 1, 1)).days <= 21
    assert [(d.subject, d.is_higher) for d in leading(change.differences)[:2]] == [
        ("Permit APPROVED by ADMINISTRATION", False),
        ("Permit APPROVED by PRE_APPROVER", True),
    ]


def test_the_noisy_logs_of_the_public_benchmark_have_their_changes(shared):
    logs = drift_logs(shared / "drift/logs.json.xz")
    for name in ("ceravolo-noise20_cf", "ostovar-ParallelToSequence_5"):
        log, true = logs[name]
        places = [change.cases_before for change in erel.changes(log).changes]
        assert places == pytest.approx(true, abs=100)
