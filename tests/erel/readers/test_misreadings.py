"""Tables that are easily misread, and the advice that they get."""

import io
from datetime import datetime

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
    with pytest.raises(LogError, match=r"mixes date cells.*swap-cells.*keep-cells"):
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


def test_an_empty_end_points_to_the_start(read):
    text = "case,activity,start time,end time\n1,b,2024-01-03,\n1,a,2024-01-01,2024-01-02\n"
    with pytest.raises(LogError, match="--timestamp 'start time'"):
        read(text)
    assert read(text, timestamp="start time").trace(0) == ("a", "b")
