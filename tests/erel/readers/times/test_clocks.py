"""A time of day in a column of its own."""

from datetime import timedelta

import pandas as pd
import polars as pl
import pytest

import erel
from erel import LogError

FORMS = [
    *("1900-01-01 %T", "1970-01-01T%T.000Z", "1904-01-01 %T", "30.12.1899 %R", "1/0/1900 %R"),
    *("Jan  1 1900 %I:%M%p", "2031-07-09 %T", "0 days %T", "PT%HH%MM%SS", "上午%I:%M"),
]


def times(claims):
    return [event[3] for event in claims.events()]


@pytest.mark.parametrize("form", FORMS)
def test_a_time_of_day_is_joined_to_its_date_whatever_it_carries(read, claims, form):
    text = claims.csv("Date,Time", lambda _, t: (t.date(), t.strftime(form)))
    assert read(text, timestamps=True).cases.times.tolist() == times(claims)


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_a_time_of_day_may_be_a_duration(claims, frame):
    rows = claims.rows(lambda _, t: (t.date(), timedelta(hours=t.hour, minutes=t.minute)))
    names = ["case", "activity", "Date", "Uhrzeit"]
    table = frame(dict(zip(names, map(list, zip(*rows, strict=True)), strict=True)))
    assert erel.read_log(table, timestamps=True).cases.times.tolist() == times(claims)


@pytest.mark.parametrize("day", [lambda t: 45351 + t.day, lambda t: f"{t:%Y%m%d}.0"])
def test_the_date_beside_it_may_be_a_number(read, claims, day):
    text = claims.csv("Date,Time", lambda _, t: (day(t), t.time()))
    assert read(text, timestamps=True).cases.times.tolist() == times(claims)


def test_a_dummy_date_does_not_pass_for_a_timestamp_beside_real_dates(read, claims):
    text = claims.csv("Booked,Time", lambda _, t: (t.date(), f"1900-01-01 {t:%T}"))
    with pytest.raises(LogError, match=r"--timestamp 'Booked\+Time'"):
        read(text)
