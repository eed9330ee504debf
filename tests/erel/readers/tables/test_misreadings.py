"""Tables that are easily misread, and the advice that they get."""

import io
from datetime import date, datetime, time

import pandas as pd
import polars as pl
import pytest
import xlsxwriter

import erel
from erel import LogError


def notes(log):
    return " ".join(log.notes)


@pytest.mark.parametrize("text", ["13/02/2024 10:00", "02/13/2024 10:00"])
def test_date_cells_that_a_spreadsheet_swapped_are_refused(read, sample, text):
    book = sample.xlsx(Log=[sample.header, (1, "a", datetime(2024, 12, 2, 9)), (1, "b", text)])
    with pytest.raises(LogError, match=r"mixes date cells.*keep-cells.*swap-cells"):
        read(book)
    log = read(book, time_format="swap-cells", timestamps=True)
    assert log.cases.times.tolist() == [datetime(2024, 2, 12, 9), datetime(2024, 2, 13, 10)]
    assert read(book, time_format="keep-cells").trace(0) == ("b", "a")


def test_date_cells_beside_text_are_read_if_no_trace_is_in_doubt(read, sample):
    for day, noted in ((2, True), (20, False)):
        rows = [(1, "b", "13/06/2024"), (1, "a", datetime(2024, 1, day))]
        log = read(sample.xlsx(Log=[sample.header, *rows]))
        assert log.trace(0) == ("a", "b")
        assert ("swap-cells" in notes(log)) == noted


def test_a_time_of_day_is_used_or_named(read, sample):
    rows = "1,b,2024-01-01,11:00\n1,a,2024-01-01,10:00\n"
    text = "case,activity,Date,Uhrzeit\n" + rows
    book = sample.xlsx(Log=[line.split(",") for line in text.splitlines()])
    frames = pd.read_csv(io.StringIO(text)), pl.read_csv(text.encode(), try_parse_dates=True)
    for log in (read(text), read(book), *map(erel.read_log, frames)):
        assert log.trace(0) == ("a", "b")
    log = read("case,activity,Date,Dauer\n" + rows)
    assert log.trace(0) == ("b", "a")
    assert "--timestamp 'Date+Dauer'" in notes(log)


def test_the_row_order_note_names_a_column_of_dates(read):
    log = read("case,activity,Created On\n1,b,2024-01-02 10:00\n1,a,2024-01-01 11:00\n")
    assert "--timestamp 'Created On'" in notes(log)


@pytest.mark.parametrize("first", ["a", '5" pipe'])
@pytest.mark.parametrize(
    ("rows", "noted"),
    [
        ('1,"b,x\n2,a,x\n2,b",x\n', True),
        ('1,b,"x\n2,a,x"\n', True),
        ('1,b,"Dear Sir,\nthanks"\n', False),
    ],
)
def test_stray_quotes_get_a_note(read, first, rows, noted):
    log = read(f"case,activity,remark\n1,{first},x\n{rows}")
    assert ("Row 3: a quoted cell runs over" in notes(log)) == noted


def test_merged_cells_are_named(read):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data) as book:
        sheet = book.add_worksheet()
        sheet.write_column("B1", ["activity", "a", "b"])
        sheet.write("A1", "case")
        sheet.merge_range("A2:A3", "1")
    with pytest.raises(LogError, match=r"row 3: no case.*merged cells.*fill the value down$"):
        read(data.getvalue())


def test_mixed_orders_of_day_and_month_are_named(read):
    with pytest.raises(LogError, match=r"row 2: .*mixes month-first.*'15/03/2024' in row 3"):
        read("case,activity,timestamp\n1,a,03/15/2024\n1,b,15/03/2024\n")


def test_an_event_with_no_end_is_ordered_by_its_start(read):
    text = "case,activity,start time,end time\n1,b,2024-01-03,\n1,a,2024-01-01,2024-01-02\n"
    assert read(text).trace(0) == ("a", "b")
    assert "Ordered 1 event with no 'end time' by 'start time'." in read(text).notes
    assert read(text, timestamp="start time").trace(0) == ("a", "b")


@pytest.mark.parametrize("name", ["Time", "Uhrzeit"])
@pytest.mark.parametrize(
    ("late", "early", "unasked"),
    [
        ("110000", "93000", True),
        ("110000", "093000", True),
        ("11 AM", "9.30 am", True),
        ("11h00", "09h30", True),
        ("1100", "930", False),
        ("0.4583333333", "0.3958333333", False),
    ],
)
def test_a_time_of_day_is_read_however_it_is_spelled(read, name, late, early, unasked):
    text = f"case,activity,Date,{name}\n1,b,20240101,{late}\n1,a,20240101,{early}\n"
    log = read(text, timestamp=None if unasked else f"Date+{name}", timestamps=True)
    assert log.cases.times.tolist() == [datetime(2024, 1, 1, 9, 30), datetime(2024, 1, 1, 11)]
    assert (f"--timestamp 'Date+{name}'" in notes(read(text))) != unasked


def test_a_numeric_time_of_day_gets_its_leading_zeros_back(read):
    rows = "1,b,20240101,110000\n1,c,20240101,120000\n1,a,20240101,1500\n"
    log = read("case,activity,Date,Time\n" + rows, timestamps=True)
    assert log.cases.times[0] == datetime(2024, 1, 1, 0, 15)


def test_times_of_day_alone_point_to_their_dates(read, sample):
    header = ("case", "activity", "Date", "Start Time", "End Time")
    rows = [
        (1, "b", date(2024, 1, 2), time(9), time(9, 30)),
        (1, "a", date(2024, 1, 1), time(10), time(10, 30)),
    ]
    for table in (sample.csv(rows, header), sample.xlsx(Log=[header, *rows])):
        with pytest.raises(LogError, match=r"--timestamp 'Date\+End Time'"):
            read(table)
        assert read(table, timestamp="Date+End Time").trace(0) == ("a", "b")


@pytest.mark.parametrize(
    ("name", "first", "second"),
    [
        ("% Complete", 100, 50),
        ("complete", 1, 0),
        ("Complete", "yes", "no"),
        ("Completion time", 30.5, 12),
        ("Complete Timestamp", "", ""),
    ],
)
def test_real_dates_beat_a_better_name(read, name, first, second):
    text = (
        f"case,activity,Start Time,{name}\n"
        f"1,b,2024-01-02 09:00,{second}\n1,a,2024-01-01 09:00,{first}\n"
    )
    for log in (read(text), erel.read_log(pl.read_csv(text.encode()))):
        assert log.trace(0) == ("a", "b")
        assert "timestamp 'Start Time'" in notes(log)


def test_a_counter_named_timestamp_beats_plain_dates(read):
    log = read("case,activity,timestamp,date\n1,b,2,2024-01-01\n1,a,1,2024-01-01\n")
    assert log.trace(0) == ("a", "b")


def test_mixed_units_are_refused_but_a_stopwatch_is_not(read):
    rows = "case,activity,timestamp\n1,a,1700000000000\n1,b,1700000060\n"
    with pytest.raises(LogError, match="'1700000060' and '1700000000000' seem to count in diff"):
        read(rows)
    assert read(rows + "1,c,0\n").trace(0) == ("c", "b", "a")
    assert read("case,activity,timestamp\n1,b,1000000\n1,a,600\n").trace(0) == ("a", "b")


@pytest.mark.parametrize(
    ("start", "rest"),
    [
        ("case,activity,time\n1,a,2024-01-21 10:00\n1,b,2024-01-2", "1 11:00"),
        ("case,activity,time\n1,a,1700000001\n1,b,17000", "00002"),
        ("case,activity\n1,Receive\n2,Rec", "eive"),
    ],
)
def test_a_file_cut_off_in_its_last_cell_gets_a_note(read, start, rest):
    assert "may be truncated" in notes(read(start))
    for whole in (start + rest, start + "\n"):
        assert "truncated" not in notes(read(whole))
