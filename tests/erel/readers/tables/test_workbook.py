import io
from datetime import date, datetime, time

import pytest
import xlsxwriter

from erel import LogError


def test_titles_blank_rows_and_margins_are_passed_over(read, sample):
    rows = [(None, *row) for row in (sample.header, (), *sample.rows)]
    log = read(sample.xlsx(Log=[(), ("Export",), (), *rows]), timestamps=True)
    assert log == sample.log
    assert sorted(log.cases.times.tolist()) == sorted(row[2] for row in sample.rows)


def test_cells_keep_their_own_types(read, sample):
    rows = [
        (7, "b", datetime(2200, 6, 30)),
        ("7", 10, "2184-01-01"),
        (7.0, "NULL", 45000.5),
        ("007", "a", date(2024, 1, 1)),
    ]
    log = read(sample.xlsx(Log=[sample.header, *rows]))
    assert dict(log) == {("NULL", "10", "b"): 1, ("a",): 1}


def test_date_cells_and_time_cells_are_read_together(read, sample):
    rows = [(1, "b", date(2024, 1, 1), time(10)), (1, "a", date(2024, 1, 1), time(9))]
    log = read(sample.xlsx(Log=[("Case", "Activity", "Date", "Time"), *rows]), timestamps=True)
    assert log.trace(0) == ("a", "b")
    assert log.cases.times[0] == datetime(2024, 1, 1, 9)


def test_the_only_sheet_with_a_log_is_found(read, sample):
    log = read(sample.xlsx(About=[("Notes",)], Blank=[], Events=[sample.header, *sample.rows]))
    assert log == sample.log
    assert log.notes[1] == "Read sheet 'Events'."


def test_several_sheets_with_logs_need_the_option(read, sample):
    book = sample.xlsx(Old=[sample.header, sample.rows[0]], New=[sample.header, *sample.rows])
    for options in ({}, {"sheet": "Newest"}):
        with pytest.raises(LogError, match="'Old', 'New'"):
            read(book, **options)
    assert read(book, sheet="new") == read(book, sheet="2") == sample.log


def test_a_bad_row_has_the_number_that_excel_shows(read, sample):
    with pytest.raises(LogError, match="sheet 'Log': row 5: no activity"):
        read(sample.xlsx(Log=[(), (), sample.header, (), ("7", None, 1)]))


@pytest.mark.parametrize("stray", ["x", None])
def test_a_far_cell_is_refused_only_if_it_holds_something(read, stray):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["case", "activity"])
        sheet.write_row(1, 0, [1, "a"])
        sheet.write("XFD20000", stray, book.add_format({"bold": True}))
    if stray is None:
        assert read(data.getvalue()).trace(0) == ("a",)
    else:
        with pytest.raises(LogError, match="XFD20000, which is over the limit"):
            read(data.getvalue())
