from datetime import datetime

import pytest

from erel import LogError
from tests.erel.readers.xes_text import attribute, document, event


def at(hour):
    return f"2024-01-01T{hour:02}:00:00"


def hours(times):
    return [time and time.hour for time in times.tolist()]


def test_ids_are_kept_only_on_request_and_a_trace_with_none_has_its_number(read):
    named = attribute("concept:name", "007") + event("a")
    text = document(named, event("b"), event("a") + attribute("concept:name", "R&amp;D"), named)
    assert read(text, timestamps=True).cases is None
    log = read(text, ids=True)
    assert log.cases.ids == ["007", "2", "R&D", "007"]
    assert "1 trace with no id" in log.notes[1]
    assert "1 trace with an earlier one's id" in log.notes[-1]
    assert not any("007" in note for note in log.notes)


@pytest.mark.parametrize(
    ("key", "options"), [("org:resource", {"resources": True}), ("by", {"resource": "by"})]
)
def test_resources_are_numbers(read, key, options):
    people = ["Ann", "Bo", "", "nan", "Ann"]
    text = document(*(event("a", more=attribute(key, name)) for name in people))
    assert read(text, **options).cases.resources.tolist() == [0, 1, -1, -1, 0]
    with pytest.raises(LogError, match=f"no event has 'team'; the nearest are .*'{key}'"):
        read(text, resource="team")


def test_a_complete_event_gets_the_time_of_its_start_event(read):
    stages = [("a", "start"), ("b", "start"), ("a", "start"), ("a", "complete"), ("c", "complete")]
    trace = "".join(event(name, at(hour), stage) for hour, (name, stage) in enumerate(stages, 1))
    text = document(trace + event("a", at(6), "complete"), event("b", at(7), "complete"))
    cases = read(text, lifecycle="complete", timestamps=True).cases
    assert (hours(cases.times), hours(cases.starts)) == ([4, 5, 6, 7], [1, None, 3, None])
    assert read(text, timestamps=True).cases.starts is None


def tied(key):
    work = {"b": (9, 10), "c": (8, 9), "a": (7, 100)}
    return "".join(
        event(name, at(12), more=attribute(key, at(start)) + attribute("step", step))
        for name, (start, step) in work.items()
    )


@pytest.mark.parametrize("key", ["start_timestamp", "Start Timestamp", "startTime", "time:start"])
def test_start_times_settle_ties(read, key):
    log = read(document(tied(key), tied(key)), timestamps=True)
    assert dict(log) == {("a", "c", "b"): 2}
    assert hours(log.cases.starts) == [7, 8, 9] * 2
    assert f"equal timestamps by '{key}' and then 'step' in 2 cases" in log.notes[0]


def test_events_that_are_ordered_by_their_start_keep_both_times(read):
    work = [("c", 2, 3), ("b", 1, 9), ("a", 1, 5)]
    trace = "".join(event(n, at(end), more=attribute("start_time", at(s))) for n, s, end in work)
    log = read(document(trace), timestamps=True, timestamp="start_time")
    assert log.trace(0) == ("a", "b", "c")
    assert (hours(log.cases.starts), hours(log.cases.times)) == ([1, 1, 2], [5, 9, 3])


@pytest.mark.parametrize(("ties", "trace"), [("rows", "bca"), ("reversed", "acb"), ("step", "cba")])
def test_the_user_may_say_what_settles_ties(read, ties, trace):
    assert read(document(tied("start_timestamp")), ties=ties).trace(0) == tuple(trace)


def test_ties_in_traces_that_run_newest_first_get_a_note(read):
    text = document(event("c", at(2)) + event("b", at(2)) + event("a", at(1)))
    assert "--ties reversed" in read(text).notes[0]
    assert read(text, ties="reversed").trace(0) == ("a", "b", "c")


def test_events_that_are_equal_in_every_attribute_are_told_of_or_dropped(read):
    twice = event("a", at(1)) + event("b", at(1))
    differing = event("a", at(1), more=attribute("by", "Ann")) + event("a", at(1))
    text = document(twice * 2, twice * 2, differing, event("a") * 2)
    assert read(text).events == 12
    assert "4 duplicate events" in read(text).notes[-1]
    assert dict(read(text, drop_duplicates=True)) == {("a", "b"): 2, ("a", "a"): 2}


@pytest.mark.parametrize(
    "options", [{"activity": "concept:name+to"}, {"classifier": "concept:name to"}]
)
def test_a_blank_second_part_of_an_activity_is_no_fault(read, options):
    trace = event("Created") + event("Status", more=attribute("to", "Open"))
    assert dict(read(document(trace, trace), **options)) == {("Created", "Status+Open"): 2}
    with pytest.raises(LogError, match="no event has 'to'"):
        read(document(event("Created")), **options)


def test_transitions_may_be_under_another_key(read):
    text = document(*(event("a", more=attribute("phase", p)) for p in ("start", "complete")))
    assert dict(read(text, lifecycle="complete", lifecycle_column="phase")) == {(): 1, ("a",): 1}


def test_where_sees_the_events_that_the_lifecycle_removes(read):
    started = event("a", stage="start", more=attribute("by", "Ann")) + event("a", stage="complete")
    log = read(document(event("b"), started), where="by=Ann", lifecycle="complete")
    assert dict(log) == {("a",): 1}


def test_cases_with_no_time_are_in_no_period(read):
    text = document(event("a", at(1)), event("b"), "", event("c") + event("d", at(2)))
    log = read(text, before=datetime(2025, 1, 1))
    assert dict(log) == {("a",): 1, ("c", "d"): 1}
    assert log.notes[-1].endswith("kept 2 of 4 cases; those left out include 2 with no timestamp.")
