from collections import Counter
from datetime import datetime

import pandas as pd
import polars as pl
import pytest

import erel
from erel import LogError


def pandas_frame(sample):
    return pd.DataFrame(list(sample.rows), columns=sample.header)


def polars_frame(sample):
    return pl.DataFrame(list(sample.rows), schema=list(sample.header), orient="row")


FRAMES = {
    "pandas": pandas_frame,
    "pandas objects": lambda s: pandas_frame(s).astype(object),
    "pandas text": lambda s: pandas_frame(s).astype(str),
    "pandas categories": lambda s: pandas_frame(s).astype("category"),
    "pandas index": lambda s: pandas_frame(s).set_index(["Case ID", "Timestamp"]),
    "pandas blank row": lambda s: pandas_frame(s).reindex(range(9)),
    "pandas zone": lambda s: pandas_frame(s).assign(
        Timestamp=lambda f: f["Timestamp"].dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo")
    ),
    "Polars": polars_frame,
    "Polars lazy": lambda s: polars_frame(s).lazy(),
    "Polars categories": lambda s: polars_frame(s).cast({pl.String: pl.Categorical}),
    "Polars blank row": lambda s: pl.concat([polars_frame(s), polars_frame(s).clear(1)]),
    "Polars zone": lambda s: polars_frame(s).with_columns(
        pl.col("Timestamp").dt.cast_time_unit("ns").dt.convert_time_zone("Asia/Tokyo")
    ),
    "records": lambda s: polars_frame(s).to_dicts(),
}


@pytest.mark.parametrize("kind", FRAMES)
def test_every_kind_of_frame_gives_the_same_log_and_times(sample, kind):
    log = erel.read_log(FRAMES[kind](sample), timestamps=True)
    assert log == sample.log
    assert sorted(log.cases.times.tolist()) == sorted(row[2] for row in sample.rows)


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_numbers_are_names_and_a_missing_one_is_a_bad_row(frame):
    table = frame({"case": [1, 1, 1], "activity": [10.0, 2.5, float("nan")], "time": [2, 1, 3]})
    with pytest.raises(LogError, match="the DataFrame: row 3: no activity"):
        erel.read_log(table)
    assert erel.read_log(table, skip_bad_rows=True).trace(0) == ("2.5", "10")


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_a_column_of_lists_is_refused(frame):
    with pytest.raises(LogError, match="a row of its own"):
        erel.read_log(frame({"case": [1], "activity": [["a", "b"]]}))


@pytest.mark.filterwarnings("ignore")
def test_pm4pys_logs_give_the_same_log(sample):
    pm4py = pytest.importorskip("pm4py")
    frame = pm4py.format_dataframe(pandas_frame(sample), *sample.header)
    log = pm4py.convert_to_event_log(frame)
    for source in (frame, log, pm4py.convert_to_event_stream(log), pm4py.get_variants(log)):
        assert erel.read_log(source) == sample.log
    assert erel.read_log(log, timestamps=True).cases.times.min() == datetime(2023, 12, 30, 11, 2)
    log.append(pm4py.objects.log.obj.Trace())
    assert dict(erel.read_log(log))[()] == 1
    with pytest.raises(LogError, match="object-centric"):
        erel.read_log(pm4py.objects.ocel.obj.OCEL())


def test_lists_and_counters_of_traces_give_the_same_log():
    expected = {("a", "b"): 2, (): 1}
    assert dict(erel.read_log([["a", "b"], [], (" a", "b ")])) == expected
    assert dict(erel.read_log(iter([["a", "b"], [], ["a", "b"]]))) == expected
    assert dict(erel.read_log(Counter({("a", "b"): 1, ("a ", "b"): 1, (): 1}))) == expected


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ([], "no traces"),
        (["abc"], "'abc' is not a trace"),
        ([["a", None]], "trace 1, event 2"),
        ({("a",): -1}, "whole number"),
        ({("a",): 0.5}, "whole number"),
        ([[{"concept:name": "a"}, {}]], "trace 1, event 2"),
        (None, "give a path"),
        (erel.ActionGraph((), ((0, 1, 1),)), "process model"),
    ],
)
def test_other_objects_are_refused(source, message):
    with pytest.raises(LogError, match=message):
        erel.read_log(source)


def test_a_log_comes_back_as_it_is(sample):
    assert erel.read_log(sample.log) is sample.log


def test_an_option_that_comes_too_late_for_a_read_log_gets_a_note(sample):
    log = erel.read_log(sample.log, lifecycle="complete")
    assert log == sample.log
    assert log.notes == ("--lifecycle has no effect on a log that is already read.",)


def test_pairs_of_a_trace_and_its_count_are_a_log():
    log = erel.read_log({("a", "b"): 3, (): 1})
    for pairs in (list(log), dict(log).items(), [[list(trace), n] for trace, n in log]):
        assert dict(erel.read_log(pairs)) == {("a", "b"): 3, (): 1}
    assert erel.read_log([("a", 3)]).trace(0) == ("a", "3")


def test_bytes_are_text_or_else_ids():
    cases, activities = [b"\xff\x01", b"\xfe\x01", None, b"\xff\x01"], [b"a", b"b", None, b"c"]
    log = erel.read_log(pl.DataFrame({"case": cases, "activity": activities}))
    assert dict(log) == {("a", "c"): 1, ("b",): 1}


def test_columns_may_be_named_by_numbers():
    assert dict(erel.read_log(pd.DataFrame([[1, "a"]]), case=0, activity=1)) == {("a",): 1}


ROWS = {
    "groups": lambda frame: frame.groupby("Case ID"),
    "a grouped column": lambda frame: frame.groupby("Case ID")["Activity"],
    "Polars groups": lambda frame: pl.DataFrame(frame.to_dict("list")).group_by("Case ID"),
    "frames": lambda frame: [group for _, group in frame.groupby("Case ID")],
    "iterrows": lambda frame: frame.iterrows(),
    "itertuples": lambda frame: frame.iloc[:, :2].rename(columns={"Case ID": "case"}).itertuples(),
    "values": lambda frame: frame.to_numpy(),
    "rows of text": lambda frame: frame.astype(str).to_numpy().tolist(),
    "a header and rows": lambda _: [["case", "activity"], ["1", "a"]],
}


@pytest.mark.parametrize("kind", ROWS)
def test_rows_and_groups_of_a_table_are_not_traces(sample, kind):
    with pytest.raises(LogError, match=r"give the .*frame"):
        erel.read_log(ROWS[kind](pandas_frame(sample)))


def test_a_list_of_each_cases_activities_is_a_log(sample):
    groups = pandas_frame(sample).sort_values("Timestamp").groupby("Case ID")["Activity"]
    assert erel.read_log(groups.agg(list)) == erel.read_log(g for _, g in groups) == sample.log
