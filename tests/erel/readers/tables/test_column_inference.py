"""Columns that are chosen, or passed over, for what they do to the traces."""

from datetime import timedelta

import pytest

DAY = timedelta(days=1)


def notes(log):
    return " ".join(log.notes)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Date,logged", lambda _, t: (t.date(), f"{t:%d.%m.%Y %H:%M}")),
        ("timestamp,logged", lambda _, t: (t.replace(minute=0), t)),
        ("End Date,logged", lambda _, t: (t.date() + 30 * DAY, t)),
        ("End Date,logged", lambda _, t: ("" if t.day == 19 else t.date() + 30 * DAY, t)),
        ("opened,logged", lambda _, t: (t.date(), t)),
        ("End Date,Change Date,Change Time", lambda _, t: ("2024-12-31", t.date(), t.time())),
    ],
)
def test_a_time_column_gives_way_to_one_that_orders_more(read, claims, header, cells):
    log = read(claims.csv(header, cells), timestamps=True)
    assert log == claims.log
    assert log.cases.times.tolist() == [event[3] for event in claims.events()]
    assert "events are ordered as with --timestamp" in notes(log)


def test_a_named_time_column_stays_and_gets_advice(read, claims):
    log = read(claims.csv("Date,logged", lambda _, t: (t.date(), t)), timestamp="Date")
    assert log != claims.log
    assert "give --timestamp 'logged'" in notes(log)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("logged,due", lambda s, t: (t, t - s * DAY)),
        ("logged,note", lambda s, t: (t if s else "", "")),
    ],
)
def test_rivals_that_disagree_or_have_gaps_are_only_named(read, claims, header, cells):
    text = claims.csv(header, cells)
    assert read(text) == read(text, timestamp="none")
    assert "give --timestamp 'logged'" in notes(read(text))


def test_a_deadline_does_not_shuffle_rows_that_are_in_order(read, claims):
    text = claims.csv("due", lambda s, t: (t + (s * t.day % 5) * DAY,), claims.events())
    assert read(text) == claims.log


def test_dates_of_the_whole_case_are_not_recommended(read, claims):
    text = claims.csv("created_at", lambda _, t: (t.date(),))
    assert "'created_at' are the same for all events" in notes(read(text))
    text = claims.csv("timestamp,Start Date", lambda _, t: (t, t.date()))
    assert "Start Date" not in notes(read(text))


def test_unreadable_times_are_not_hidden_behind_another_column(read, claims):
    with pytest.raises(ValueError, match="not a readable date"):
        read(claims.csv("timestamp,logged", lambda s, t: (f"week {s}", t)))


def events_with(claims, header, kind):
    rows = [(case, kind(name), name, time) for case, name, _, time in claims.events()]
    return claims.text(f"case,{header},time", rows)


@pytest.mark.parametrize(
    ("header", "kind"),
    [("Event Type,Task", lambda name: len(name) % 2), ("activity,action", lambda _: "claim")],
)
def test_a_column_that_only_classes_events_gives_way(read, claims, header, kind):
    text = events_with(claims, header, kind)
    assert read(text) == claims.log
    assert len(read(text, activity=header.split(",")[0]).activities) < 3


def test_a_finer_column_is_named_beside_a_vague_name_but_not_beside_activity(read, claims):
    for name, is_named in (("task", True), ("activity", False)):
        log = read(events_with(claims, f"{name},action", lambda name: len(name) % 2))
        assert log.activities == ("0", "1")
        assert ("--activity 'action'" in notes(log)) == is_named


@pytest.mark.parametrize("unit", [1, 1000])
def test_seconds_since_1970_refine_a_date_but_a_long_id_does_not(read, claims, unit):
    def cells(step, time):
        return time.date(), 1_300_000_000 - step, int(time.timestamp()) * unit

    assert read(claims.csv("date,document,logged", cells)) == claims.log
    assert read(claims.csv("note,document,ts", lambda s, t: ("", *cells(s, t)[1:]))) == claims.log
