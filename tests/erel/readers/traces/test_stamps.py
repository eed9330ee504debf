from datetime import datetime

import pytest

from erel import LogError
from erel.readers.xml import parser
from tests.erel.readers.xes_text import document, event

MOMENT = datetime(2024, 3, 14, 15, 9, 26, 500_000)


@pytest.mark.parametrize(
    ("text", "time_format"),
    [
        ("2024-03-14T16:09:26.5+01:00", None),
        ("2024-03-14T09:39:26.500000999-0530", None),
        (" 2024-03-14 15:09:26,5Z ", None),
        ("20240314T150926.5", None),
        ("2024/03/14 15:09:26.500", None),
        ("14.03.2024 15:09:26.5", None),
        ("March 14, 2024 3:09:26.5 PM", None),
        ("1710428966500", None),
        ("1710428966.5", "epoch-s"),
        ("14.03.24 15:09:26:5", "%d.%m.%y %H:%M:%S:%f"),
        ("14/03/2024 16:09:26.5 CET", "%d/%m/%Y %H:%M:%S.%f %Z"),
        ("14/03/2024 03:09:26.5 PM", "%d/%m/%Y %H:%M:%S.%f %p"),
    ],
)
def test_a_date_means_in_xes_what_it_means_in_a_table(read, text, time_format):
    table = f'case,activity,timestamp\n1,a,"{text}"\n2,a,"{text}"\n'
    for source in (document(event("a", text), event("a", text)), table):
        log = read(source, timestamps=True, time_format=time_format)
        assert log.cases.times.tolist() == [MOMENT] * 2


@pytest.mark.parametrize(
    "unset", ["NaT", "null", "1970-01-01T01:00:00+01:00", "0001-01-01T00:00:00", "30.12.1899"]
)
def test_an_event_with_a_mark_or_a_placeholder_for_its_time_stays_in_place(read, unset):
    trace = event("a", "2024-01-01") + event("b", unset) + event("c", "2024-01-02")
    log = read(document(trace, trace), timestamps=True)
    assert dict(log) == {("a", "b", "c"): 2}
    assert log.cases.times.tolist()[1::3] == [None, None]
    assert "Left 2 events with no timestamp behind the event before" in log.notes[-1]


def test_a_simulated_log_may_begin_in_1970(read):
    log = read(document(event("b", "1970-03-01") + event("a", "1970-01-01")), timestamps=True)
    assert log.cases.times.tolist() == [datetime(1970, 1, 1), datetime(1970, 3, 1)]


@pytest.mark.parametrize("bad", ["2024-02-30T10:00:00", "2024-01-01T10:00:00+25:00"])
def test_a_date_out_of_range_is_named_by_its_line(read, bad):
    good = event("a", "2024-01-01T10:00:00" + "+01:00" * ("+" in bad))
    with pytest.raises(LogError, match=f"line 4: '{bad[:19]}"):
        read(document(good, good, event("a", bad), good))


OPEN = event("a", "01/02/2024") + event("b", "02/01/2024")


@pytest.mark.parametrize(("late", "trace"), [("13/01/2024", "ba"), ("01/13/2024", "ab")])
def test_one_late_date_settles_day_and_month_for_the_whole_file(read, monkeypatch, late, trace):
    monkeypatch.setattr(parser, "BLOCK", 200)
    log = read(document(OPEN, event("x", "2024-01-01"), OPEN, event("x", late), OPEN), ids=True)
    assert dict(log) == {tuple(trace): 3, ("x",): 2}
    assert [len(log.trace(variant)) for variant in log.cases.variants] == [2, 1, 2, 1, 2]


def test_an_open_order_of_day_and_month_is_refused_only_if_it_changes_the_traces(read):
    with pytest.raises(LogError, match=r"different traces; give --time-format"):
        read(document(OPEN))
    log = read(document(event("b", "03/01/2024") + event("a", "02/01/2024")))
    assert log.trace(0) == ("a", "b")
    assert "Dates were read day-first; --time-format month-first is possible too" in log.notes[0]
