"""Events of one case with one timestamp."""

import io
from datetime import timedelta

import pandas as pd
import polars as pl
import pytest

import erel
from erel import LogError
from erel.readers.pipeline import ordering
from erel.readers.tables import delimited

MINUTE = timedelta(minutes=1)


def notes(log):
    return " ".join(log.notes)


@pytest.mark.parametrize(
    "header",
    [
        "Start Timestamp,Complete Timestamp",
        "start_timestamp,time:timestamp",
        "Start Time,End Timestamp",
    ],
)
def test_starts_settle_equal_ends(read, claims, header):
    text = claims.csv(header, lambda _, t: (t, t.replace(hour=17, minute=0) if t.hour > 9 else t))
    log = read(text)
    assert log == claims.log
    assert f"equal timestamps by {header.split(',')[0]!r} in 3 cases" in notes(log)
    assert read(text, ties="rows") != claims.log


def test_ends_settle_equal_starts(read, claims):
    text = claims.csv("work_begun_at,began,work_start,work_end", lambda _, t: (0, 0, t.date(), t))
    assert read(text, timestamp="work_start") == claims.log


@pytest.mark.parametrize("name", ["_SORTING", ".order", "Seq No"])
def test_a_sorting_column_settles_ties_in_every_kind_of_table(read, claims, sample, name):
    header, rows = f"case,activity,date,{name}", claims.rows(lambda s, t: (t.date(), 5 * s))
    text = claims.text(header, rows)
    frames = pd.read_csv(io.StringIO(text)), pl.read_csv(text.encode())
    book = sample.xlsx(Log=[(), header.split(","), *rows])
    for log in (read(text), read(book), *map(erel.read_log, frames)):
        assert log == claims.log
        assert (name, "ties") in log.columns


@pytest.mark.parametrize("remark", ["plain", "two\nlines", 'a 5" pipe'])
def test_cells_are_found_again_in_blocks_of_any_size(read, claims, monkeypatch, remark):
    text = "Title\n" + claims.csv("date,remark,sorting", lambda s, t: (t.date(), remark, s))
    text = text.replace('"a 5"" pipe"', remark).replace("\n503,C", "\n\n503,C")
    for size in (1, 150):
        monkeypatch.setattr(delimited, "_BLOCK", size)
        monkeypatch.setattr(ordering, "_PART", size % 7)
        monkeypatch.setattr(delimited, "MAX_TITLE_ROWS", 5)
        assert read(text.replace("\n", "\r\n").encode("utf-16")) == claims.log


def test_a_column_of_any_name_settles_ties_once_it_has_kept_rising_with_time(read, claims):
    claims.traces = claims.traces * 3
    text = claims.csv("time,nr", lambda s, t: (t - 30 * MINUTE * (s == 1), 7 + s))
    assert dict(read(text)) == {trace: 3 * count for trace, count in claims.log}


def test_amounts_settle_nothing_unless_they_are_named(read, claims):
    text = claims.csv("date,amount", lambda s, t: (t.date(), 7 * s))
    assert "is the same for all events of a case" in notes(read(text))
    assert read(text) == read(text, timestamp="none") != claims.log
    assert read(text, ties="amount") == claims.log
    with pytest.raises(LogError, match=r"no column is 'sum'.*--ties"):
        read(text, ties="sum")


@pytest.mark.parametrize("number", [lambda s: s + 1, lambda s: s + 4000.0])
def test_a_column_of_any_name_that_counts_by_one_settles_ties(read, claims, number):
    assert read(claims.csv("date,lfd", lambda s, t: (t.date(), number(s)))) == claims.log


def test_a_countdown_and_an_activitys_code_settle_nothing(read, claims):
    assert read(claims.csv("left", lambda s, _: (9 - s,), claims.events())) == claims.log
    rows = [(case, name, "abc".index(name)) for case in range(1, 9) for name in "bac"]
    assert dict(read(claims.text("case,activity,code", rows))) == {("b", "a", "c"): 8}


@pytest.mark.parametrize("form", ["{},5", "{}.25", "{}.00E+01"])
def test_sorting_numbers_may_have_fractions(read, claims, form):
    assert read(claims.csv("date,sorting", lambda s, t: (t.date(), form.format(s)))) == claims.log


def test_a_sort_of_goods_sorts_no_events(read, claims):
    rows = [(case, name, (case + step) % 2) for case, name, step, _ in claims.events()]
    assert read(claims.text("case,activity,sort", rows)) == claims.log


@pytest.mark.parametrize("header", ["from,to", "fecha_inicio,fecha_fin", "开始时间,结束时间"])
def test_starts_settle_equal_ends_in_other_languages(read, claims, header):
    text = claims.csv(header, lambda _, t: (t, t.replace(hour=17, minute=0)))
    assert read(text, timestamp=header.split(",")[1]) == claims.log


def coarse(step, time):
    return (time - 30 * MINUTE * (step == 2),)


@pytest.mark.parametrize("interleaved", [False, True])
def test_ties_are_read_upwards_in_a_table_that_runs_newest_first(read, claims, interleaved):
    events = sorted(claims.events(), key=lambda e: e[2] if interleaved else e[0])[::-1]
    text = claims.csv("time", coarse, events)
    assert read(text) == read(text, ties="reversed") == claims.log
    assert "newest to oldest" in notes(read(text))
    assert read(text, ties="rows") != claims.log


def test_ties_stay_if_a_stable_sort_put_the_newest_first(read, claims):
    rows = [
        (case, name, time - 30 * MINUTE * (step == 2 and case == 501))
        for case, name, step, time in claims.events()
    ]
    log = read(claims.text("case,activity,time", sorted(rows, key=lambda r: r[2], reverse=True)))
    assert log == claims.log
    assert "--ties reversed" in notes(log)


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("form", ["{:%F}", "{:%F} 00:00:00"])
def test_an_event_with_no_time_of_day_keeps_its_place(read, claims, form, direction):
    events = claims.events()[::direction]
    text = claims.csv("time", lambda s, t: (form.format(t) if s == 2 else t,), events)
    assert read(text) == claims.log
    assert "4 events with no time of day" in notes(read(text))
    assert read(text, ties="rows").trace(0)[0] == "Pay"


def test_an_event_with_no_time_of_day_gets_a_note_in_unsorted_rows(read, claims):
    log = read(claims.csv("date,time", lambda s, t: (t.date(), "" if s == 2 else t.time())))
    assert log.trace(0)[0] == "Pay"
    assert "Took 4 events with no time of day as midnight" in notes(log)


def test_midnight_is_an_hour_like_any_other_in_an_hourly_log(read):
    rows = "".join(f"1,a{hour % 3},2024-01-01 {hour}:00\n" for hour in range(24))
    assert len(read("case,activity,time\n" + rows).notes) == 1


def test_an_event_with_no_time_of_day_is_no_duplicate_of_the_row_before(read, claims):
    text = claims.csv("timestamp", lambda step, time: [time], claims.events())
    log = read(text + "504,Deny,2024-03-21\n", drop_duplicates=True)
    assert ("Open", "Check", "Deny", "Deny") in dict(log)
