"""Tables that are laid out otherwise than as plain rows of events."""

import io
import zipfile
from datetime import datetime, timedelta

import pandas as pd
import polars as pl
import pytest
import xlsxwriter

import erel
from erel import LogError

NAMES = ["File", "Deny", "Pay", "Check", "Open"]


def wide(claims, absent="", form=lambda time: time):
    times = {(case, name): form(time) for case, name, _, time in claims.events()}
    return [
        (case, "web", *(times.get((case, name), absent) for name in NAMES))
        for case in range(501, 505)
    ]


WIDE = ",".join(["case", "channel", *NAMES])


@pytest.mark.parametrize("absent", ["", "NULL", "00.00.0000", "1900-01-01"])
def test_a_column_of_times_for_each_activity_is_read(read, claims, absent):
    log = read(claims.text(WIDE, wide(claims, absent)), where={"channel": "web"}, timestamps=True)
    assert log == claims.log
    assert log.cases.times.tolist() == [event[3] for event in claims.events()]


def test_workbooks_and_frames_may_have_a_column_for_each_activity(read, claims, sample):
    rows, header = wide(claims, None), WIDE.split(",")
    assert read(sample.xlsx(Log=[header, *rows])) == claims.log
    assert erel.read_log(pd.DataFrame(rows, columns=header)) == claims.log
    assert erel.read_log(pl.DataFrame(rows, header, orient="row")) == claims.log


def test_a_rare_activity_counts_and_ties_follow_the_columns(read):
    rows = "".join(f"{case},2024-01-01,2024-01-01,\n" for case in range(150))
    log = read(f"case,b,a,rare\n{rows}x,2024-01-01,,2024-01-02\n")
    assert dict(log) == {("b", "a"): 150, ("b", "rare"): 1}


def test_a_wide_table_of_numbers_needs_their_unit(read, claims):
    rows = wide(claims, form=lambda t: (t - datetime(1899, 12, 30)) / timedelta(1))
    with pytest.raises(LogError, match=r"one row for each case.*--time-format excel"):
        read(claims.text(WIDE, rows))
    assert read(claims.text(WIDE, rows), time_format="excel") == claims.log


def test_faults_of_a_wide_table_name_its_own_rows_and_columns(read, claims):
    text = claims.text(WIDE, wide(claims))
    with pytest.raises(LogError, match="row 3: 'soon' in column 'Check' is not a readable date"):
        read(text.replace("2024-03-19 09:35:00", "soon"))
    assert "are dates" in read(text, activity="Open").notes[-1]


def test_events_with_a_start_and_an_end_are_not_taken_for_a_wide_table(read):
    for cases in (2, 120):
        rows = "".join(f"{n % cases},x,2024-01-01,2024-01-02\n" for n in range(240))
        with pytest.raises(LogError, match=r"no activity column.*--activity"):
            read("case,what,from,to\n" + rows)


LISTS = {
    "SAP": "Claims  1\n{0}\n|{1}|\n|{0}|\n|{2}|\n{0}\n\fClaims  2\n{0}\n|{1}|\n|{3}|\n|*|||\n{0}\n",
    "Markdown": "```\n| {1} |\n|:---|---|---:|\n| {2} |\n| {3} |\n```\n",
    "psql": " {1}\n---+---+---\n {2}\n {3}\n(2 rows)\n",
    "regular": "{1}\n----|----|----\n{2}\n{3}\n",
}


@pytest.mark.parametrize("kind", LISTS)
def test_the_lines_of_a_ruled_list_are_no_rows(read, kind):
    rows = "Case |Activity|Time", '1    |b 5" |15.04.2024 10:00', "1    |a   |15.04.2024 09:00"
    log = read(LISTS[kind].format("-" * 30, *rows))
    assert dict(log) == {("a", 'b 5"'): 1}
    assert "fewer cells" not in " ".join(log.notes)


def test_an_object_centric_table_is_read_once_it_has_cases(read):
    header = "ocel:eid,ocel:activity,ocel:timestamp,"
    rows = "\ne2,b,2024-01-02,o1\ne1,a,2024-01-01,o1\n"
    assert read(header + "case:concept:name" + rows).trace(0) == ("a", "b")
    assert read(header + "ocel:oid" + rows, case="ocel:oid").trace(0) == ("a", "b")
    with pytest.raises(LogError, match="object-centric"):
        read(header + "ocel:type:order" + rows)


def with_error(error, column):
    data, saved = io.BytesIO(), io.BytesIO()
    with xlsxwriter.Workbook(data) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([("case", "activity", "x"), (1, "a", 0), (1, "b", 0)]):
            sheet.write_row(number, 0, row)
        sheet.write_formula(2, column, "=A1", None, "#N/A")
    with zipfile.ZipFile(data) as old, zipfile.ZipFile(saved, "w") as new:
        for part in old.namelist():
            new.writestr(part, old.read(part).replace(b"#N/A", error.encode()))
    return saved.getvalue()


@pytest.mark.parametrize("error", ["#SPILL!", "#CALC!", "#GETTING_DATA", "#N/A"])
def test_an_error_cell_matters_only_in_a_used_column(read, error):
    assert read(with_error(error, 2)).trace(0) == ("a", "b")
    with pytest.raises(LogError, match=f"row 3: no activity.*Cell B3 holds the error {error}"):
        read(with_error(error, 1))
    assert read(with_error(error, 1), skip_bad_rows=True).trace(0) == ("a",)


def test_a_line_end_in_a_workbook_is_no_escape_code(read, sample):
    assert read(sample.xlsx(Log=[("case", "activity"), (1, "a\r\nb")])).trace(0) == ("a\nb",)


@pytest.mark.parametrize("name", ["Time", "took"])
def test_parquet_may_have_columns_of_any_type(read, name):
    frame = pl.DataFrame(
        {
            "case": [1, 1, 1, None],
            "activity": ["b", "b", "a", None],
            "Date": [datetime(2024, 1, 1)] * 3 + [None],
            name: [timedelta(hours=10), timedelta(hours=10), timedelta(hours=9), None],
            "tags": [["x"], ["x"], [], None],
            "raw": [b"\xff", b"\xff", b"", None],
        }
    )
    frame.write_parquet(data := io.BytesIO())
    log = read(data.getvalue(), drop_duplicates=True)
    assert log.trace(0) == (("a", "b") if name == "Time" else ("b", "a"))


ONE_DAY = "case,kind,Open,Check,File\n" + "".join(
    f"{case},x,2024-03-18,2024-03-18,2024-03-19\n" for case in (1, 2, 3)
)


@pytest.mark.parametrize("option", ["ties", "lifecycle_column"])
def test_a_wide_table_has_no_column_to_order_or_stage_events(read, option):
    assert "has no effect: 'kind'" in " ".join(read(ONE_DAY, **{option: "kind"}).notes)
    with pytest.raises(LogError, match="no column is 'kin'"):
        read(ONE_DAY, **{option: "kin"})


def test_a_wide_tables_ties_follow_its_columns(read):
    assert "The order of the columns placed 3 events" in " ".join(read(ONE_DAY).notes)
    assert read(ONE_DAY, ties="reversed").trace(0) == ("Check", "Open", "File")


def test_a_wide_table_with_an_activitys_name_gets_a_note(read):
    assert "rename 'task'" in " ".join(read(ONE_DAY.replace("kind", "task")).notes)
