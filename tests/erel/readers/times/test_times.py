import random
from datetime import UTC, datetime, timedelta, timezone

import polars as pl
import pytest

import erel
from erel import LogError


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
