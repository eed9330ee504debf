"""What the user is told about bad rows."""

from erel.errors import LogError
from erel.readers.options import ReadOptions
from erel.readers.tables.columns import Columns
from erel.readers.tables.faults import Fault, Kind
from erel.wording import counted, quoted

_ROW_ORDER = "keep row order with --timestamp none"


def skipping_notes(
    fault: Fault, bad: int, rows: int, columns: Columns, options: ReadOptions
) -> list[str]:
    """The notes on leaving out the bad rows. Raises `LogError` if that was not asked for."""
    place, message = f"row {fault.number}", _message(fault, columns, bad == 1)
    # Dropping rows mends neither of these faults, so they do not offer it.
    is_deeper = fault.why_empty is not None or fault.kind is Kind.MIXED_ORDERS
    if is_deeper and not options.skip_bad_rows:
        raise LogError(f"{place}: {message}")
    if bad == rows:
        raise LogError(f"{place}: {message}, or choose another column; every row is bad")
    what = "time" if columns.is_wide else "row"
    if not options.skip_bad_rows:
        drop = counted(bad, f"bad {what}")
        raise LogError(f"{place}: {message}, or drop {drop} with --skip-bad-rows")
    skipped = f"Skipped {counted(bad, f'bad {what}')} of {rows:,}, starting with {place}."
    return [skipped, f"Row {fault.number}: {message}."] if is_deeper else [skipped]


def _message(fault: Fault, columns: Columns, is_alone: bool) -> str:
    """The cause, and after a semicolon the fixes."""
    what, places = {
        Kind.NO_CASE: ("case", columns.case[:1]),
        Kind.NO_ACTIVITY: ("activity", columns.activity[:1]),
    }.get(fault.kind, ("timestamp", columns.time))
    column = f"column {columns.named(*places)}"
    date, opposite = fault.date, fault.opposite
    if date is None:
        cause = f"no {what} in {column}"
        if fault.why_empty is not None:
            return f"{cause}. {fault.why_empty}"
        if is_alone and fault.is_first != fault.is_last and what != "timestamp":
            cause += f", as in a row of {'units' if fault.is_first else 'totals'}"
        return f"{cause}; {_without_time(columns) if what == 'timestamp' else 'fill it in'}"
    if fault.kind is Kind.PLACEHOLDER:
        return (
            f"{quoted(date.text)} in {column} is far from all other times, and seems to stand "
            f"for none; {_without_time(columns)}"
        )
    if opposite is not None:
        return (
            f"{column} mixes {date.order} dates, such as {quoted(date.text)}, with "
            f"{opposite.order} ones, such as {quoted(opposite.text)} in row {opposite.number}, so "
            f"a day up to 12 could be a month; write all dates in one order, or {_ROW_ORDER}"
        )
    return (
        f"{quoted(date.text)} in {column} is not a readable "
        f"{f'{date.order} date' if date.order else 'date'}; "
        "correct it, give its pattern (such as '%d/%m/%Y %H:%M') with --time-format"
    )


def _without_time(columns: Columns) -> str:
    start = columns.span[0] if columns.span else columns.time
    by_start = f"order by the start with {columns.option('--timestamp', *start)}, "
    return f"fill it in, {by_start if start != columns.time else ''}{_ROW_ORDER}"
