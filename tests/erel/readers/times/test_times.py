import random
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import erel
from erel import LogError
from erel.readers.times.column import read_times


def epoch(time):
    return int(time.replace(tzinfo=UTC).timestamp())


def serial(time):
    return f"{(time - datetime(1899, 12, 30)) / timedelta(days=1):.9f}"


def in_some_zone(time):
    zone = timezone(timedelta(minutes=30 * (time.minute * 7 % 48 - 23)))
    return time.replace(tzinfo=UTC).astimezone(zone).isoformat()


def patterned(pattern):
    return lambda time: time.strftime(pattern)


PATTERNS = (
    *("%Y-%m-%dT%H:%M:%S", "%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%S.%fZ", "%Y-%m-%d %H:%M:%S,%f"),
    *("%Y-%m-%d %H:%M:%S.%f000 UTC", "%Y/%m/%d %H:%M:%S.000", " %Y-%m-%d %H:%M:%S+00 "),
    *("%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M", "%d.%m.%Y %H:%M:%S", "%d-%m-%Y:%H.%M", "%d/%m/%y %H:%M"),
    *("%m/%d/%Y %I:%M:%S %p", "%d %b %Y %H:%M", "%B %d, %Y %I:%M %p", "%d-%b-%y %I.%M.%S %p"),
    *("%a, %d %b %Y %H:%M:%S GMT", "%a %b %d %H:%M:%S UTC %Y", "%Y%m%dT%H%M%S", "%Y%m%d%H%M%S"),
)
FORMS = {
    **{pattern: patterned(pattern) for pattern in PATTERNS},
    "unpadded": lambda t: f"{t.month}/{t.day}/{t.year} {t.hour}:{t.minute:02}",
    "German": lambda t: f"{t:%d. %b %Y %H:%M}".replace("Dec", "Dez.").replace("Jan", "Jänner"),
    "mixed offsets": in_some_zone,
    "mixed layouts": lambda t: str(t) if t.day == 2 else f"{t:%d/%m/%Y %H:%M}",
    "seconds": epoch,
    "seconds with a fraction": lambda t: float(epoch(t)),
    "milliseconds": lambda t: epoch(t) * 10**3,
    "microseconds": lambda t: epoch(t) * 10**6,
    "nanoseconds": lambda t: epoch(t) * 10**9,
    "Excel": serial,
    "Excel with a decimal comma": lambda t: serial(t).replace(".", ","),
    "some Excel": lambda t: serial(t) if t.day == 13 else str(t),
    "mostly Excel": lambda t: str(t) if t.day == 13 else serial(t),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_date_gives_the_same_log_and_times(read, sample, form):
    log = read(sample.csv(time=FORMS[form]), timestamps=True)
    assert log == sample.log
    assert sorted(log.cases.times.tolist()) == sorted(row[2] for row in sample.rows)


@pytest.mark.parametrize("pattern", ["%Y-%m-%d %H:%M:%S.%f", "%d %B %Y %I:%M:%S,%f %p"])
def test_random_dates_agree_with_pythons_calendar(pattern):
    rng = random.Random(2)
    times = [datetime(1000, 1, 1) + timedelta(days=rng.uniform(0, 3.28e6)) for _ in range(2000)]
    times += [datetime(2184, 2, 29), datetime.max]
    texts = [time.strftime(pattern) for time in times]
    log = erel.read_log(pl.DataFrame({"case": 1, "activity": "a", "time": texts}), timestamps=True)
    assert log.cases.times.tolist() == sorted(times)


AMBIGUOUS = "case,activity,time\n1,a,01/02/2024\n1,b,02/01/2024\n"


def test_dates_that_give_different_traces_in_each_reading_are_refused(read):
    with pytest.raises(LogError, match=r"'01/02/2024'.*--time-format (day|month)-first"):
        read(AMBIGUOUS)
    assert read(AMBIGUOUS, time_format="day-first").trace(0) == ("b", "a")
    assert read(AMBIGUOUS, time_format="month-first").trace(0) == ("a", "b")
    assert read(AMBIGUOUS, time_format="%d/%m/%Y").trace(0) == ("b", "a")


def test_one_late_row_settles_day_or_month_for_the_whole_column(read):
    log = read(AMBIGUOUS + "2,c,01/01/2024\n" * 70_000 + "3,d,13/01/2024\n")
    assert ("b", "a") in dict(log)
    assert "Dates were read day-first." in log.notes


def test_dates_that_give_the_same_traces_either_way_are_read_with_a_note(read):
    log = read("case,activity,time\n1,b,03/05/2024\n1,a,03/04/2024\n", timestamps=True)
    assert log.trace(0) == ("a", "b")
    assert log.cases.times[0] == datetime(2024, 3, 4)
    assert "day-first is possible too" in log.notes[-1]


def test_short_dates_with_hyphens_may_have_the_year_first(read):
    text = "case,activity,time\n1,a,23-12-30\n1,b,24-01-15\n"
    with pytest.raises(LogError, match="year-first"):
        read(text)
    assert read(text, time_format="year-first").trace(0) == ("a", "b")


def test_a_column_with_both_orders_is_refused(read):
    with pytest.raises(LogError, match=r"row 4: .*mixes month-first.*'01/13/2024'"):
        read("case,activity,time\n1,a,13/01/2024\n1,b,14/01/2024\n1,c,01/13/2024\n")


@pytest.mark.parametrize(
    "value", ["30122010", "1.29E+09", "11:02", "2024-01-01 25:00", "2024-01-01 10:00 IST", "1,234"]
)
def test_a_value_that_could_be_misread_is_refused(read, value):
    with pytest.raises(LogError, match=r"row 2: .*--time-format"):
        read(f"case;activity;time\n1;a;{value}\n")


@pytest.mark.parametrize("pattern", ["%H%M %d%m%Y", "%S.%f|%M|%H|%j|%Y", "%Y-%m-%d %H:%M:%S,%f"])
def test_a_pattern_reads_any_other_form(read, sample, pattern):
    assert read(sample.csv(time=patterned(pattern)), time_format=pattern) == sample.log


def test_the_unit_of_numbers_can_be_given(read):
    log = read("case,activity,time\n1,a,1500\n", time_format="epoch-ms", timestamps=True)
    assert log.cases.times[0] == datetime(1970, 1, 1, 0, 0, 1, 500_000)


@pytest.mark.parametrize("pattern", ["dd/mm/yyyy", "%Q", "%H", "%"])
def test_a_useless_format_is_refused(read, sample, pattern):
    with pytest.raises(LogError, match="--time-format"):
        read(sample.csv(), time_format=pattern)


def test_times_without_a_zone_among_times_with_one_get_a_note(read):
    log = read("case,activity,time\n1,b,2024-01-01 10:00\n1,a,2024-01-01 10:30+01:00\n")
    assert log.trace(0) == ("a", "b")
    assert "UTC" in log.notes[-1]


@pytest.mark.parametrize(
    "text",
    [
        *("2024/4/5 下午 2:05:09", "2024年4月5日 下午2:05:09", "2024年04月05日14時05分09秒"),
        *("2024. 4. 5. 오후 2:05:09", "2024-04-05 02:05:09 午後", "2024-04-05 23:05:09 JST"),
        *("20240405140509.000", "20240405140509000", "20240405140509,0000000"),
    ],
)
def test_east_asian_and_packed_dates_are_read(text):
    log = erel.read_log([{"case": 1, "activity": "a", "time": text}], timestamps=True)
    assert log.cases.times.tolist() == [datetime(2024, 4, 5, 14, 5, 9)]


@pytest.mark.parametrize(
    ("pattern", "text", "time"),
    [
        ("%d.%m.%Y %T:%f", "15.04.2024 11:00:00:45", datetime(2024, 4, 15, 11, 0, 0, 450_000)),
        ("%y%m%d %H%M%S%f", "690415 1100004", datetime(1969, 4, 15, 11, 0, 0, 400_000)),
        ("%d/%m/%y %H:%M %Z", "15/04/68 11:00 CEST", datetime(2068, 4, 15, 9)),
        ("%F %R %z %Z", "2024-04-15 11:00 +0530 IST", datetime(2024, 4, 15, 5, 30)),
        ("%F %p %I:%M", "2024-04-15 오후 1:00", datetime(2024, 4, 15, 13)),
        ("%G-W%V-%u", "2024-W16-1", datetime(2024, 4, 15)),
        ("%d%m%Y", "5042024", datetime(2024, 4, 5)),
    ],
)
def test_a_pattern_means_the_same_for_tables_and_xes(read, pattern, text, time):
    xes = (
        '<log><trace><event><string key="concept:name" value="a"/>'
        f'<date key="time:timestamp" value="{text}"/></event></trace></log>'
    )
    for content in (xes, f"case,activity,time\n1,a,{text}\n"):
        assert read(content, time_format=pattern, timestamps=True).cases.times.tolist() == [time]


DIRECTIVES = st.tuples(
    st.sampled_from(["%Y", "%y"]),
    st.sampled_from(["%m %d", "%d %b", "%B %d", "%j"]),
    st.sampled_from(["%H", "%I %p"]),
    *map(st.just, ("%M", "%S", "%f", "%a")),
).flatmap(st.permutations)


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(DIRECTIVES, st.sampled_from(" -/:"), st.datetimes(datetime(1000, 1, 1)))
def test_patterns_agree_with_strptime(directives, mark, time):
    text = time.strftime(pattern := mark.join(directives))
    found = read_times(pl.Series([text]), pattern).readings[None].view("M8[us]").item()
    with suppress(ValueError):
        assert found == datetime.strptime(text, pattern)


def over_the_months_end(claims, pattern, events=None):
    def cells(step, time):
        return (f"{time + timedelta(9 + 2 * step):{pattern}}",)

    return claims.csv("time", cells, events or claims.events())


@pytest.mark.parametrize("pattern", ["%y/%m/%d %R", "%y.%m.%d", "%y-%m-%d", "%d/%m/%y", "%d-%m-%y"])
def test_rows_in_order_settle_where_a_short_year_stands(read, claims, pattern):
    log = read(over_the_months_end(claims, pattern), timestamps=True)
    assert log == claims.log
    assert {time.year for time in log.cases.times.tolist()} == {2024}


def test_unsorted_rows_leave_a_short_first_year_open(read, claims):
    with pytest.raises(LogError, match="--time-format year-first"):
        read(over_the_months_end(claims, "%y/%m/%d", claims.by_name()))


@pytest.mark.parametrize(
    ("pattern", "order"),
    [
        *((f"%y%m%d{clock}", "year-first") for clock in ("", "%H%M", "%H%M%S")),
        *(("%d%m%y", "day-first"), ("%d%m%y.0", "day-first"), ("%m%d%Y", "month-first")),
    ],
)
def test_a_packed_date_is_no_count_of_seconds(read, claims, pattern, order):
    text = over_the_months_end(claims, pattern)
    with pytest.raises(LogError, match=f"run together; give --time-format .*{order}"):
        read(text)
    assert read(text, time_format=order) == claims.log


@pytest.mark.parametrize(
    "never", ["1900-01-01", "1899-12-30", "1969-12-31 23:00", "0001-01-01", "9999-12-31 23:59:59"]
)
def test_a_placeholder_is_no_time(read, claims, never):
    text = claims.csv("start,end", lambda step, time: (time, never if step == 3 else time))
    assert read(text) == claims.log
    assert f"such as {never[:10]}, as none in 3 events" in " ".join(read(text).notes)
    log = read(text, timestamp="start", timestamps=True)
    assert log == claims.log
    assert log.cases.times.tolist().count(None) == 3


def test_new_years_day_is_a_time_like_any_other(read):
    rows = "".join(f"1,a,{year}-06-01\n" for year in range(2001, 2024))
    assert read(f"case,activity,time\n{rows}1,b,2000-01-01\n").trace(0)[0] == "b"


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d-%H.%M.%S.%f",
        "%Y%m%d-%H:%M:%S",
        "%Y/%m/%d(月) %H:%M",
        "%Y/%m/%d 星期一 %H:%M",
        "%Y년 %m월 %d일 월요일 %H:%M",
        "%y年%m月%d日 %H:%M",
    ],
)
def test_a_dash_or_a_weekday_may_stand_before_the_time_of_day(read, claims, form):
    log = read(claims.csv("time", lambda _, time: (time.strftime(form),)), timestamps=True)
    assert sorted(log.cases.times.tolist()) == [time for *_, time in claims.events()]
