"""Pairing the lifecycle: when work began, and how long it was paused."""

from datetime import datetime, timedelta

import pytest

import erel
from tests.erel.readers.pipeline.test_one_way_in import CASE, NAME, STAGE, TIME, sources

NINE, MINUTE = datetime(2024, 3, 18, 9), timedelta(minutes=1)
WEEK = 7 * 24 * 60


def completed(steps, folder):
    """The cases in each format, of one activity's events: (transition, minute, instance)."""
    same = {CASE: "1", "case:kind": "x", NAME: "a"}
    rows = [
        same | {STAGE: stage, TIME: NINE + minute * MINUTE, "concept:instance": instance}
        for stage, minute, instance in steps
    ]
    for source in sources(rows, folder):
        yield erel.read_log(source, lifecycle="complete", timestamps=True).cases


def test_suspended_time_is_no_work(tmp_path):
    stages = {"start": 0, "suspend": 10, "resume": WEEK, "complete": WEEK + 10}
    for cases in completed([(*step, "i") for step in stages.items()], tmp_path):
        assert (cases.times - cases.starts - cases.paused).tolist() == [20 * MINUTE]
        assert cases.worked.tolist() == [20 * MINUTE]


@pytest.mark.parametrize(("instances", "minutes"), [("xyyx", [5, 60]), ("wxyz", [15, 50])])
def test_nested_runs_get_their_own_ends_if_instances_tell_them_apart(instances, minutes, tmp_path):
    steps = zip(["start"] * 2 + ["complete"] * 2, [0, 10, 15, 60], instances, strict=True)
    for cases in completed(list(steps), tmp_path):
        assert (cases.times - cases.starts).tolist() == [m * MINUTE for m in minutes]


def test_start_events_have_no_starts_of_their_own(read):
    text = "case,activity,lifecycle,time\n1,a,start,2024-03-18\n1,a,complete,2024-03-19\n"
    cases = read(text, lifecycle="start", timestamps=True).cases
    assert (cases.starts, cases.worked.tolist()) == (None, [timedelta(0)])
