"""Default runs on public logs, held against other tools' frontiers by an independent checker."""

import subprocess
import sys

import pytest

import discovery
from tests.discovery.stored import finished_trials, wait_for_trials

LOGS = [
    "bpic2012.xes.gz",
    "bpic2013_incidents.xes.gz",
    "bpic2015_1.xes.gz",
    "bpic2020_permit.xes.gz",
    "helpdesk.xes.gz",
    "receipt.csv",
    "road_fines.slang",
    "sepsis.xes.gz",
]


def assert_checker_agrees(shared, log, folder, *flags):
    command = [sys.executable, shared / "bench" / "check_frontier.py", log, folder, *flags]
    checked = subprocess.run(command, capture_output=True, text=True)
    assert checked.returncode == 0, checked.stdout + checked.stderr


@pytest.mark.parametrize("flags", [(), ("--no-split",)])
@pytest.mark.parametrize("name", LOGS)
def test_the_frontier_is_behind_no_peer_and_near_the_best_known(shared, cli, tmp_path, name, flags):
    log = shared / "logs" / name
    result = cli("discover", "--log", log, "--out", tmp_path, *flags)
    assert_checker_agrees(shared, log, tmp_path, *flags)
    assert ("--top-activities" in result.out) == name.startswith("bpic2015")
    assert (tmp_path / "report.html").stat().st_size < 5e6


@pytest.mark.parametrize("holdout", [None, 0.2])
@pytest.mark.parametrize(
    ("name", "overfits"), [("helpdesk", True), ("sepsis", False), ("bpic2012", False)]
)
def test_overfitting_is_told_from_generalising(shared, name, overfits, holdout):
    frontier = discovery.discover(shared / "logs" / f"{name}.xes.gz", holdout=holdout, trials=60)
    assert bool(frontier.overfitting) == overfits


def test_a_run_killed_halfway_resumes_to_a_full_frontier(shared, cli, tmp_path, discover_process):
    log, url = shared / "logs" / "sepsis.xes.gz", f"sqlite:///{tmp_path / 'study.db'}"
    arguments = ("--log", log, "--storage", url, "--out", tmp_path / "out")
    process = discover_process(*arguments)
    wait_for_trials(url, lambda trials: len(trials) >= 100)
    process.kill()
    process.wait()
    assert len(finished_trials(url)) < 200
    assert cli("discover", *arguments).code == 0
    assert len(finished_trials(url)) == 200
    assert_checker_agrees(shared, log, tmp_path / "out")
