"""Any log survives any table, and no damage to a table gives anything but a log or a `LogError`."""

import csv
import io
from contextlib import suppress
from datetime import datetime, timedelta

import pandas as pd
import polars as pl
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

import erel
from erel.log import log_of_traces
from erel.readers.labels import clean

HEADER = ["case", "activity", "timestamp"]
NAMES = st.text('ab ,;|"\n\t0é語', min_size=1, max_size=4).map(lambda name: clean(f"x{name}"))
TRACES = st.lists(st.lists(NAMES, min_size=1, max_size=4), min_size=1, max_size=5)


def quick(examples):
    return settings(max_examples=examples, derandomize=True, deadline=None, database=None)


def as_csv(rows, separator=",", encoding="utf-8"):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return io.BytesIO(text.getvalue().encode(encoding))


def as_workbook(rows):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    return io.BytesIO(data.getvalue())


def as_parquet(rows):
    pl.DataFrame(rows[1:], rows[0], orient="row").write_parquet(data := io.BytesIO())
    return io.BytesIO(data.getvalue())


WRITERS = {
    "CSV": as_csv,
    "TSV in UTF-16": lambda rows: as_csv(rows, "\t", "utf-16"),
    "workbook": as_workbook,
    "Parquet": as_parquet,
    "pandas": lambda rows: pd.DataFrame(rows[1:], columns=rows[0]),
}


@pytest.mark.parametrize("kind", WRITERS)
@quick(15)
@given(traces=TRACES, random=st.randoms())
def test_shuffled_rows_give_back_each_case_with_its_id_and_times(kind, traces, random):
    events = [
        (f"c{case}", name, datetime(2024, 3, 1, 9) + timedelta(hours=7 * step, minutes=case + 1))
        for case, trace in enumerate(traces)
        for step, name in enumerate(trace)
    ]
    rows = random.sample(events, len(events))
    log = erel.read_log(WRITERS[kind]([HEADER, *rows]), timestamps=True, ids=True)
    assert log == log_of_traces(traces)
    times = iter(log.cases.times.tolist())
    found = [
        (case, name, next(times))
        for case, variant in zip(log.cases.ids, log.cases.variants, strict=True)
        for name in log.trace(variant)
    ]
    assert sorted(found) == sorted(events)


CELLS = st.sampled_from(
    [
        *("", " ", "1", "1.0", "02", "NULL", "a", "b", "start", "end", "---", "-5", "1e400"),
        *("2024-03-01", "2024-03-01 09:00", "1900-01-01", "13/03/24", "01/02/2024", "09:30"),
        *("260425", "20240301", "45000.5", "9" * 20, "PT9H", "0 days 09:00:00", "case"),
    ]
)
COLUMNS = [
    *("timestamp", "date", "time", "start time", "end time", "sorting", "seq", "lifecycle"),
    *("event type", "task", "user", "x", "y"),
]
OPTIONS = st.fixed_dictionaries(
    {"skip_bad_rows": st.booleans(), "timestamps": st.booleans()},
    optional={
        "ids": st.just(True),
        "resources": st.just(True),
        "lifecycle": st.just("complete"),
        "drop_duplicates": st.just(True),
        "case_ids": st.just("clean"),
    },
)


@st.composite
def odd_tables(draw):
    """Each column draws on a few values, so that ties, pairs and duplicates are common."""
    names = draw(st.lists(st.sampled_from(COLUMNS), max_size=4, unique=True))
    header = ["case", draw(st.sampled_from(["activity", "activity", "event", "z"])), *names]
    pools = [
        st.sampled_from(["1", "2", "3", "4", draw(CELLS)]),
        st.sampled_from(["a", draw(CELLS)]),
    ]
    pools += [st.sampled_from(draw(st.lists(CELLS, min_size=1, max_size=3))) for _ in names]
    return [header, *draw(st.lists(st.tuples(*pools), min_size=1, max_size=12))]


@quick(100)
@given(rows=odd_tables(), options=OPTIONS)
def test_odd_cells_give_a_log_or_a_log_error(rows, options):
    with suppress(erel.LogError):
        log = erel.read_log(as_csv(rows), **options)
        assert log.cases is None or len(log.cases.times) == log.events


@pytest.mark.parametrize("kind", ["CSV", "workbook", "Parquet"])
@quick(25)
@given(
    edits=st.lists(st.tuples(st.floats(0, 1), st.integers(0, 9), st.binary(max_size=3)), max_size=3)
)
def test_damaged_bytes_give_a_log_or_a_log_error(kind, edits):
    rows = [(n % 3, "ab"[n % 2], datetime(2024, 3, 1 + n // 6)) for n in range(12)]
    data = bytearray(WRITERS[kind]([HEADER, *rows]).getvalue())
    for share, length, new in edits:
        place = int(share * len(data))
        data[place : place + length] = new
    try:
        log = erel.read_log(io.BytesIO(data))
    except erel.LogError:
        assert edits
    else:
        assert edits or log.events == len(rows)
