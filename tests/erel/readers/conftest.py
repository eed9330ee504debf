import csv
import io
from datetime import datetime, timedelta
from xml.sax.saxutils import quoteattr

import pytest
import xlsxwriter

import erel
from erel.log import log_of_traces


class Sample:
    """A small log whose rows are interleaved and unsorted, and ways to save any rows."""

    header = ("Case ID", "Activity", "Timestamp")
    rows = (
        ("007", "Pay", datetime(2024, 1, 2, 9, 30)),
        ("7", "Pay", datetime(2024, 2, 1, 8, 0)),
        ("007", "Prüfung, erste", datetime(2023, 12, 30, 11, 2)),
        ("null", "None", datetime(2024, 1, 13, 13, 0)),
        ("7", "NA", datetime(2024, 1, 2, 12, 5)),
        ("007", 'Say "yes"', datetime(2024, 1, 3, 15, 6)),
        ("null", "Pay", datetime(2024, 1, 13, 0, 15)),
    )
    log = log_of_traces([["Prüfung, erste", "Pay", 'Say "yes"'], ["NA", "Pay"], ["Pay", "None"]])

    def csv(self, rows=None, header=header, time=str, **dialect):
        text = io.StringIO()
        writer = csv.writer(text, **{"lineterminator": "\n", **dialect})
        writer.writerow(header)
        writer.writerows((*row[:-1], time(row[-1])) for row in rows or self.rows)
        return text.getvalue()

    def xes(self, rows=None):
        """Events keep the order of the rows."""
        cases = {}
        for case, activity, time in rows or self.rows:
            name = quoteattr(activity, {chr(34): "&quot;"})
            cases.setdefault(case, []).append(
                f'<event>\n<string key="concept:name" value={name}/>\n'
                f'<date key="time:timestamp" value="{time.isoformat()}"/>\n</event>\n'
            )
        traces = "".join(f"<trace>\n{''.join(events)}</trace>\n" for events in cases.values())
        return f'<?xml version="1.0" encoding="UTF-8"?>\n<log>\n{traces}</log>\n'

    def xlsx(self, **sheets):
        data = io.BytesIO()
        settings = {"default_date_format": "dd/mm/yyyy hh:mm", "strings_to_formulas": False}
        with xlsxwriter.Workbook(data, settings) as book:
            for name, rows in (sheets or {"Log": [self.header, *self.rows]}).items():
                sheet = book.add_worksheet(name)
                for number, row in enumerate(rows):
                    sheet.write_row(number, 0, row)
        return data.getvalue()


class Claims:
    """A log with enough cases to show what a column does, written with any columns."""

    traces = [("Open", "Check", "Pay", "File")] * 3 + [("Open", "Check", "Deny")]
    log = log_of_traces(traces)

    def events(self):
        """In order of time: each one's case, activity, step and time, half an hour apart."""
        return [
            (501 + case, name, step, datetime(2024, 3, 18 + case, 9, 5) + step * timedelta(0, 1800))
            for case, trace in enumerate(self.traces)
            for step, name in enumerate(trace)
        ]

    def by_name(self):
        return sorted(self.events())

    def rows(self, cells, events=None):
        """`cells(step, time)` gives what follows the case and the activity."""
        events = self.by_name() if events is None else events
        return [(case, name, *cells(step, time)) for case, name, step, time in events]

    def csv(self, header, cells, events=None):
        return self.text(f"case,activity,{header}", self.rows(cells, events))

    def text(self, header, rows):
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows([header.split(","), *rows])
        return text.getvalue()


@pytest.fixture
def claims():
    return Claims()


@pytest.fixture
def sample():
    return Sample()


@pytest.fixture
def read(tmp_path):
    """Save text or bytes as a file whose name says nothing about them, and read that."""

    def save_and_read(content, name="export.dat", **options):
        path = tmp_path / name
        path.unlink(missing_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return erel.read_log(path, **options)

    return save_and_read
