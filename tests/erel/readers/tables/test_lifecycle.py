"""Lifecycle columns, and each event's start, resource and case id."""

from datetime import datetime, timedelta

import numpy as np
import pytest

import erel
from erel import LogError

WORK = timedelta(minutes=10)


def paired(claims, name, words, direction=1):
    rows = [
        (case, activity, word, time - WORK * (word == words[0]))
        for case, activity, _, time in claims.events()
        for word in words
    ]
    return claims.text(f"case,activity,{name},time", rows[::direction])


def times(claims, earlier=timedelta()):
    return [event[3] - earlier for event in claims.events()]


@pytest.mark.parametrize("name", ["lifecycle:transition", "Phase"])
@pytest.mark.parametrize("words", [("START", "End"), ("begin", "finished"), ("S", "E")])
def test_a_lifecycle_is_found_under_any_name_and_in_any_words(read, claims, name, words):
    text = paired(claims, name, words)
    assert "--lifecycle complete keeps one event" in read(text).notes[-1]
    for wanted in ("complete", words[1]):
        log = read(text, lifecycle=wanted, timestamps=True)
        assert log == claims.log
        assert log.cases.times.tolist() == times(claims)
        assert log.cases.starts.tolist() == times(claims, WORK)


def test_starts_are_paired_in_a_table_that_runs_newest_first(read, claims):
    text = paired(claims, "lifecycle", ("start", "complete"), -1)
    log = read(text, lifecycle="complete", timestamps=True)
    assert set((log.cases.times - log.cases.starts).tolist()) == {WORK}


def test_a_start_that_never_ends_shifts_no_other_pair():
    stages = ["complete", "start", "start", "complete", "start", "start", "complete", "complete"]
    rows = [
        {"case": 1, "activity": "a", "lifecycle": stage, "time": datetime(2024, 1, day)}
        for day, stage in enumerate(stages, 1)
    ]
    starts = erel.read_log(rows, lifecycle="complete", timestamps=True).cases.starts.tolist()
    assert [start and start.day for start in starts] == [None, 3, 5, 6]


def test_the_lifecycle_column_can_be_named_or_switched_off(read, claims):
    text = paired(claims, "Phase", ("start", "complete"))
    log = read(text, lifecycle="complete", lifecycle_column="none")
    assert log.events == 2 * claims.log.events
    assert "--lifecycle-column" in log.notes[-1]
    text = "case,activity,x\n1,a,new\n1,b,old\n"
    assert read(text, lifecycle="old", lifecycle_column="x").trace(0) == ("b",)


def test_a_status_of_the_case_and_two_sides_of_a_booking_are_no_lifecycle(read, claims):
    status = claims.csv("time,status", lambda _, t: (t, "Completed" if t.day % 2 else "Started"))
    rows = [(c, a, t, side) for c, a, _, t in claims.events() for side in ("debit", "credit")]
    for text in (status, claims.text("case,activity,time,side", rows)):
        assert "has no effect" in read(text, lifecycle="complete").notes[-1]


@pytest.mark.parametrize(
    "header", ["start_time,end_time", "start_timestamp,time:timestamp", "timestamp,End Time"]
)
def test_times_are_the_ends_whichever_column_orders_the_events(read, claims, header):
    text = claims.csv(header, lambda _, t: (t - WORK, t))
    for column in (None, *header.split(",")):
        cases = read(text, timestamp=column, timestamps=True).cases
        assert (cases.starts.tolist(), cases.times.tolist()) == (times(claims, WORK), times(claims))


def test_a_start_and_an_end_may_share_a_column_of_dates(read, claims):
    text = claims.csv("Day,Start,End", lambda _, t: (t.date(), (t - WORK).time(), t.time()))
    cases = read(text, timestamp="Day+End", timestamps=True).cases
    assert cases.starts.tolist() == times(claims, WORK)


@pytest.mark.parametrize(
    ("name", "value"), [("Start Date", datetime.date), ("Complete", lambda t: t.minute % 2)]
)
def test_a_date_of_the_case_or_a_flag_is_no_start_or_end(read, claims, name, value):
    cases = read(claims.csv(f"timestamp,{name}", lambda _, t: (t, value(t))), timestamps=True).cases
    assert (cases.starts, cases.times.tolist()) == (None, times(claims))


def test_resources_are_numbers_and_ids_are_text(read):
    text = "case,activity,User,Team\n007,a,Ann,x\n8,a,,x\n007,b,Bo,y\n8,b,Ann,NULL\n"
    cases = read(text, resources=True, ids=True).cases
    assert cases.resources.tolist() == [0, 1, -1, 0]
    assert list(cases.ids) == ["007", "8"]
    assert list(cases.ids.take(np.array([1]))) == list(cases.ids[1:]) == [cases.ids[-1]]
    assert read(text, resource="team").cases.resources.tolist() == [0, 1, 0, -1]
    assert read(text, resource="team").cases.ids is None
    with pytest.raises(LogError, match="name one with --resource"):
        read(text, resource="Who")


def test_start_and_done_are_found_among_unknown_stages(read, claims):
    stages = "created", "queued", "held", "started", "done"
    rows = [(c, a, stage) for c, a, _, _ in claims.events() for stage in stages]
    assert read(claims.text("case,activity,state", rows), lifecycle="complete") == claims.log
