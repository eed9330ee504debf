"""One small log as many systems export it. `TRACES` is the right reading of each."""

import csv
import io
from collections import Counter
from datetime import datetime, timedelta
from typing import NamedTuple

VARIANTS = [("Open", "Check", "Pay", "File")] * 3 + [("Open", "Check", "Deny")]
TRACES = Counter(VARIANTS)


class Event(NamedTuple):
    case: int
    name: str
    step: int
    end: datetime

    @property
    def start(self):
        return self.end - timedelta(minutes=20)

    @property
    def east(self):
        """The hours by which the site of this step is ahead of UTC."""
        return (9, -5, 2, -8)[self.step]

    @property
    def local(self):
        return self.end + timedelta(hours=self.east)


# A case runs from the morning into the afternoon, and ends early on the next day.
_HOURS = (9, 11, 14, 32)
IN_ORDER = [
    Event(501 + case, name, step, datetime(2024, 3, 18 + case, 0, 35) + timedelta(hours=hours))
    for case, trace in enumerate(VARIANTS)
    for step, (name, hours) in enumerate(zip(trace, _HOURS, strict=False))
]
BY_NAME = sorted(IN_ORDER)


def text(header, row, events=BY_NAME, **dialect):
    """A table with this header, if any, and the cells that `row` gives for each event."""
    file = io.StringIO()
    rows = [header.split(",")] * bool(header) + [row(event) for event in events]
    csv.writer(file, lineterminator="\n", **dialect).writerows(rows)
    return file.getvalue()


def table(header, cells, events=BY_NAME, **dialect):
    """The same, behind a column of cases and one of activities."""
    return text(f"case,activity,{header}", lambda e: (e.case, e.name, *cells(e)), events, **dialect)


def service_now(events):
    """Of its five times, only one belongs to the events."""

    def row(e):
        opened, closed = (f"{e.case - day}/3/2024 01:00" for day in (483, 480))
        return [e.case, e.name, opened, "?", f"{e.end:%d/%m/%Y %H:%M}", closed, closed]

    times = "opened_at,sys_created_at,sys_updated_at,resolved_at,closed_at"
    return text(f"number,incident_state,{times}", row, events)
