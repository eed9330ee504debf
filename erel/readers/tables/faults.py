"""What is wrong with a table's header, or with a row that cannot be an event."""

import numpy as np
import polars as pl

from erel.errors import LogError
from erel.readers.columns import is_header
from erel.readers.events import Fault
from erel.readers.labels import text_of
from erel.readers.options import ReadOptions
from erel.readers.tables.source import Cells, Table
from erel.readers.times.column import holds_dates
from erel.readers.times.layouts import ORDERS
from erel.readers.times.samples import as_text
from erel.readers.times.texts import parse_dates
from erel.readers.times.values import NO_TIME, TimeColumn
from erel.wording import quoted


def refuse_missing_header(table: Table) -> None:
    """Raise `LogError` if the first row is like those below it, and names no columns."""
    if is_header(table.header, ReadOptions()):
        return
    names = [name.strip() for name in table.header[:20]]
    top = [
        as_text(values).str.strip_chars().fill_null("") for values in table.peek(range(len(names)))
    ]
    is_repeat = np.all([(v == name).to_numpy() for name, v in zip(names, top, strict=True)], axis=0)
    recur = [
        name != "" and name in v.filter(~is_repeat) for name, v in zip(names, top, strict=True)
    ]
    dated = (
        holds_dates(pl.Series([n])) and holds_dates(v) for n, v in zip(names, top, strict=True)
    )
    if sum(recur) >= 2 or any(dated):
        raise LogError(
            "the header is missing: the first row holds an event, as the others do; put a row "
            "with the columns' names above it, such as case,activity,timestamp"
        )


def empty_cell(what: str, column: str, row: int, cells: Cells, is_alone: bool) -> Fault:
    """The fault of a row that lacks its case or activity. `is_alone`: whether the next has it."""
    number = cells.number(row)
    cause, is_first, is_last = f"no {what} in column {column}", row == 0, row == len(cells) - 1
    if (why := cells.table.why_empty(number)) is not None:
        return Fault(f"row {number}", f"{cause}. {why}", is_local=False)
    if is_first != is_last and is_alone:
        cause += f", as in a row of {'units' if is_first else 'totals'}"
    return Fault(f"row {number}", f"{cause}; fill it in")


def time_fault(row: int, stamps: pl.Series, times: TimeColumn, column: str, cells: Cells) -> Fault:
    """The fault of a row whose timestamp gave no time."""
    text, place = quoted(text_of(stamps[row]).strip()), f"row {cells.number(row)}"
    readings = parse_dates(as_text(stamps)).readings
    fits = {order: readings[order] != NO_TIME for order in ORDERS[:2] if order in readings}
    for own, other in (fits, reversed(fits)) if fits else ():
        opposed = np.flatnonzero(fits[other] & ~fits[own]).tolist()
        if fits[own][row] and not fits[other][row] and opposed:
            mixed = (
                f"column {column} mixes {own} dates, such as {text}, with {other} ones, such as "
                f"{quoted(stamps[opposed[0]])} in row {cells.number(opposed[0])}, so a day up to "
                "12 could be a month; write all dates in one order, or keep the file's order with "
                "--timestamp none"
            )
            return Fault(place, mixed, is_local=False)
    order = next(order for order, reading in times.readings.items() if reading[row] == NO_TIME)
    return Fault(
        place,
        f"{text} in column {column} is not a readable {f'{order} ' if order in ORDERS else ''}"
        "date; correct it, give its pattern (such as '%d/%m/%Y %H:%M') with --time-format",
    )
