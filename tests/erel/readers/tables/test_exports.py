"""Exports that mislead: each is read rightly, or gets a note or refusal that names the cause."""

import csv
import io
import zipfile

import numpy as np
import pandas as pd
import polars as pl
import pytest

import erel
from erel import LogError
from tests.erel.readers.exports import BY_NAME, IN_ORDER, TRACES, service_now, table, text
from tests.erel.readers.xes_text import attribute, document, event

ENDS = [e.end for e in IN_ORDER]


def notes(log):
    return " ".join(log.notes)


@pytest.mark.parametrize("events", [IN_ORDER, IN_ORDER[:4], BY_NAME, IN_ORDER[::-1]])
def test_a_12_hour_clock_without_am_and_pm_gets_a_note(read, events):
    assert "12-hour" in notes(read(table("time", lambda e: [f"{e.end:%F %I:%M}"], events)))
    assert "12-hour" not in notes(read(table("time", lambda e: [e.end], events)))


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("timestamp,Period", lambda e: [f"{e.end:%m/%d/%Y %I:%M}", f"{e.end:%p}".lower()]),
        ("half,timestamp", lambda e: [f"{e.end:%p}", f"{e.end:%m/%d/%Y %I:%M}"]),
        ("date,time,AM/PM", lambda e: [e.end.date(), f"{e.end:%I:%M}", f"{e.end:%p}"]),
        ("timestamp,Shift", lambda e: [e.end, "AM" if e.case % 2 else "PM"]),
        ("timestamp,site", lambda e: [e.local, f"{e.east:+03}00"]),
        ("timestamp,Zone", lambda e: [e.local, f"UTC{e.east:+}"]),
        ("tz,timestamp", lambda e: [("JST", "EST", "EET", "PST")[e.step], e.local]),
        ("timestamp,tz", lambda e: [f"{e.end.isoformat()}Z", f"{e.east:+03}:00"]),
        ("time_utc,tz", lambda e: [e.end, f"{e.east:+03}:00"]),
        ("timestamp,delay", lambda e: [e.end, f"+00:0{e.step}"]),
        ("timestamp,offset", lambda e: [e.end, 7_001 * e.case + e.step]),
        ("UDATE,UTIME", lambda e: [f"{e.end:%Y%m%d}", f"{e.end:%H%M%S}"]),
        ("ERDAT,ERZET", lambda e: [f"{e.end:%d.%m.%Y}", f"{e.end:%H:%M:%S}"]),
        ("BUDAT,UZEIT", lambda e: [f"{e.end:%Y%m%d}", f"{e.end:%H%M%S}"]),
    ],
)
def test_a_time_takes_the_columns_that_belong_to_it_and_no_other(read, header, cells):
    log = read(table(header, cells), timestamps=True)
    assert (dict(log), log.cases.times.tolist()) == (TRACES, ENDS)
    assert "time zone" not in notes(log)


@pytest.mark.parametrize(
    ("name", "zone"),
    [
        ("site offset", lambda e: e.east),
        ("utc_offset_minutes", lambda e: 60 * e.east),
        ("site", lambda e: ("Asia/Tokyo", "America/Lima", "Africa/Cairo", "Etc/GMT+8")[e.step]),
        ("site", lambda e: f"(GMT {e.east:+03}:00)"),
    ],
)
def test_zones_that_are_not_read_are_named(read, name, zone):
    log = read(table(f"timestamp,{name}", lambda e: [e.local, zone(e)]))
    assert f"{name!r} seems to hold each event's time zone" in notes(log)


def test_a_rows_key_gives_way_to_a_usual_column_and_names_any_other(read):
    def keyed(name, events=BY_NAME):
        header = f"case,activity_id,user,{name},timestamp"
        return text(
            header, lambda e: [e.case, 9 * e.case + e.step, "ab"[e.step % 2], *e[1::2]], events
        )

    assert dict(read(keyed("task"))) == TRACES
    assert "give --activity 'status'" in notes(read(keyed("status")))
    many = [e._replace(case=e.case + 4 * copy) for copy in range(80) for e in BY_NAME]
    with pytest.raises(LogError, match=r"1,200 different activities.*give --activity 'status'$"):
        read(keyed("status", many))


@pytest.mark.parametrize(
    "row", [lambda e: [e.case, e.name, e.end], lambda e: [int(e.end.timestamp()), e.name, e.case]]
)
@pytest.mark.parametrize("options", [{}, {"case": "501", "activity": "Check"}])
def test_a_missing_header_is_refused_even_if_the_first_event_is_named(read, row, options):
    with pytest.raises(LogError, match="the header is missing"):
        read(text("", row), **options)


@pytest.mark.parametrize("index", [",", ",Unnamed: 0,", ""])
def test_the_index_that_pandas_and_r_write_is_passed_over(read, index):
    def row(e):
        return [*[BY_NAME.index(e) + 1] * max(index.count(","), 1), e.case, e.name, e.end]

    export = text(f"{index}case,state,timestamp", row, quoting=csv.QUOTE_ALL)
    assert dict(read(export, activity="state")) == TRACES
    with pytest.raises(LogError, match=r"no activity column.*'case', 'state', 'timestamp'"):
        read(export)


def test_a_list_in_one_cell_is_no_header(read):
    export = text("case,state,tags", lambda e: [e.case, e.name, ";".join("abcdefg"[: 3 * e.step])])
    with pytest.raises(LogError, match="The columns are 'case', 'state', 'tags'"):
        read(export)


@pytest.mark.parametrize(
    ("export", "cause"),
    [
        ('"case;activity"\n"1;a"\n', "each line is one cell in quotes"),
        ('"case,activity";;\n"1,a";;\n', "each line is one cell in quotes"),
        ('case,activity\n1,a\n"1,""b, c"""\n', "row 3: .* it is all in quotes"),
        ("case~activity\n1~a\n", "row 1: 'case~activity' is a single column.*sep=~"),
        ("case,Opened,Closed\n", "a header but no rows"),
        ("case,activity\n1,\n2,\n", "row 2: no activity in column 'activity'; .*every row is bad"),
    ],
)
def test_a_refusal_names_the_true_cause(read, export, cause):
    with pytest.raises(LogError, match=cause):
        read(export)


@pytest.mark.parametrize("events", [IN_ORDER, BY_NAME])
def test_the_one_time_that_changes_within_a_case_is_used(read, events):
    log = read(service_now(events), case="number", activity="incident_state", timestamps=True)
    assert (dict(log), log.cases.times.tolist()) == (TRACES, ENDS)


@pytest.mark.parametrize("events", [IN_ORDER, BY_NAME])
@pytest.mark.parametrize("header", ["start_ts,complete_ts", "ACTIVITY START,ACTIVITY END"])
def test_a_start_and_an_end_are_used_under_any_names(read, header, events):
    cases = read(table(header, lambda e: [e.start, e.end], events), timestamps=True).cases
    assert (cases.starts.tolist(), cases.times.tolist()) == ([e.start for e in IN_ORDER], ENDS)


def test_starts_that_are_mostly_unreadable_do_not_hide_behind_the_ends(read):
    export = table("start,end", lambda e: [f"day {e.step}" if e.step else e.start, e.end])
    with pytest.raises(LogError, match="'day 1' in column 'start' is not a readable"):
        read(export, timestamp="start")


@pytest.mark.parametrize(
    "stamp",
    [
        "2024-03-18 09:00:00.000000{}00",
        "2024-03-18T09:00:00.000000{}+01:00",
        "171075240000000000{}",
        "1710752400.000000{}00",
    ],
)
def test_times_that_differ_below_a_microsecond_order_their_events(read, stamp):
    log = read(table("timestamp", lambda e: [stamp.format(3 * e.step)]))
    assert dict(log) == TRACES
    assert "is the same" not in notes(log)


def test_nanoseconds_count_in_frames_and_in_xes(read):
    stamps = ["2024-03-18T09:00:00.000000002", "2024-03-18T09:00:00.000000001"]
    columns = {"case": [1, 1], "activity": ["b", "a"], "timestamp": np.array(stamps, "M8[ns]")}
    frames = map(erel.read_log, (pl.DataFrame(columns), pd.DataFrame(columns)))
    for log in (*frames, read(document(event("b", stamps[0]) + event("a", stamps[1])))):
        assert log.trace(0) == ("a", "b")


@pytest.mark.parametrize("stage", ["assign", "schedule", "suspend"])
def test_any_two_transitions_get_the_note_on_the_lifecycle(read, stage):
    log = read(document(event("a", stage=stage) + event("a", stage="complete")))
    assert f"mixes {stage} and complete events" in notes(log)


def test_a_classifiers_key_may_have_a_space(read):
    head = '<classifier name="Place" keys="concept:name work site"/>'
    log = read(
        document(event("a", more=attribute("work site", "x")), head=head), classifier="Place"
    )
    assert log.activities == ("a+x",)


def test_a_zip_archive_says_which_file_it_read_or_refuses_to_choose(read):
    def zipped(files):
        data = io.BytesIO()
        with zipfile.ZipFile(data, "w") as archive:
            for name, content in files.items():
                archive.writestr(name, content)
        return data.getvalue()

    log, codes = table("timestamp", lambda e: [e.end]), "code,meaning\n" + "1,a\n" * 500
    assert "zip" not in notes(read(zipped({"log.csv": log, "README.txt": codes})))
    found = read(zipped({"log.csv": log, "log.xml": "<log/>"}))
    assert "Read 'log.csv' from the zip archive, and not 'log.xml'" in notes(found)
    with pytest.raises(LogError, match=r"no case column.*Read 'codes.csv'.*not 'log.txt'"):
        read(zipped({"log.txt": log, "codes.csv": codes}))
    for name in ("log.mxml", "log.xes.gz", "events.txt"):
        with pytest.raises(LogError, match=f"holds .*{name}.*unpack it"):
            read(zipped({name: codes, "log.csv": log}))
