"""Times far from all others mean the same in tables and in XES."""

from datetime import datetime

import pytest


def both(claims, sample, odd):
    """The log as CSV and as XES, with one event at the odd time."""
    rows = [(c, a, odd if (c, s) == (502, 2) else t) for c, a, s, t in claims.events()]
    return claims.text("case,activity,time", rows), sample.xes(rows)


@pytest.mark.parametrize(
    "odd", ["1901-12-13 20:45:52", "2262-04-11", "1858-11-17", "9999-09-09", "1980-01-01"]
)
def test_a_placeholder_is_far_off_at_a_years_turn_or_ages_off(read, claims, sample, odd):
    table, xes = both(claims, sample, datetime.fromisoformat(odd))
    assert read(table) == read(xes) == claims.log
    assert f"a placeholder date, such as {odd[:10]}," in read(table).notes[1]


def test_another_far_time_is_kept_with_a_note(read, claims, sample):
    for log in map(read, both(claims, sample, datetime(2004, 3, 19))):
        assert ("Pay", "Open", "Check", "File") in dict(log)
        assert "Kept 1 timestamp over ten years" in " ".join(log.notes)


def test_a_log_may_have_two_eras(read):
    rows = "".join(f"{y},a,{y}-06-{day}\n" for y in (1880, 2020) for day in range(10, 20))
    log = read("case,activity,time\n" + rows)
    assert (log.events, len(log.notes)) == (20, 1)


@pytest.mark.parametrize("mark", ["NaTZ", "NaT+00:00", "0000-00-00T00:00:00"])
def test_a_mark_for_no_time_may_look_like_a_date_in_xes(read, claims, sample, mark):
    xes = both(claims, sample, datetime(2004, 3, 19))[1]
    assert read(xes.replace("2004-03-19T00:00:00", mark)) == claims.log
