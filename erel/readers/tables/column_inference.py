"""Holding the columns that were chosen by name against others, by what each does to the traces.

Another column takes over only if the table leaves no doubt, and never from one that the user
named. Short of that, a note names it.
"""

import numpy as np
import polars as pl

from erel.errors import LogError
from erel.log import Integers
from erel.readers.columns import TIME_WORDS, Columns
from erel.readers.events import ENOUGH, pairs
from erel.readers.labels import TRANSITIONS, transition
from erel.readers.names import Places, is_usual, key, with_date_or_clock
from erel.readers.options import ReadOptions
from erel.readers.tables.coding import Coded, labels_of
from erel.readers.tables.first_cases import FirstCases
from erel.readers.tables.source import Cells
from erel.readers.tables.time_hints import (
    peek_spare,
    plainly_clocks,
    plainly_dates,
    stamps_of,
    telling,
)
from erel.readers.times.clocks import holds_clocks
from erel.readers.times.column import only_days, real_times
from erel.readers.times.samples import as_text, sample_of
from erel.readers.times.values import DAY, NO_TIME, Times, is_unset
from erel.wording import listed

# A column that tells this share of the steps apart leaves little for another to add.
_NEARLY_ALL = 0.9
_SINCE_1970 = r"^1[0-9]{9}(?:[0-9]{3}){0,3}(?:\.[0-9]+)?$"


def with_best_activity(columns: Columns, first: FirstCases, options: ReadOptions) -> Columns:
    """The columns, with the activity moved off one that only classes events, as "event type"."""
    if options.activity or options.classifier or not first.steps:
        return columns
    places = [place for place in columns.spare if is_usual(columns.names[place], "activity")]
    own, name = first.labels(columns.activity), key(columns.names[columns.activity[0]])
    says_nothing = not first.told_apart(own.codes) or set(map(transition, own.names)) <= set(
        TRANSITIONS
    )
    is_key = len(own.names) == len(first.cases) > 2 * ENOUGH
    if not (says_nothing or is_key) and ("activity" in name or "concept" in name):
        return columns
    first.columns(places)
    for place in places:
        rival = first.labels([place])
        kinds = len(rival.names)
        # With more kinds than that, it holds ids or free text.
        if kinds > len(first.cases) / 2 or (rival.names == "").any():
            continue
        if is_key and first.told_apart(rival.codes):
            return _moved(columns, place, "differs in every row")
        if kinds <= len(own.names):
            continue
        refines = len(np.unique(pairs(own.codes, rival.codes))) == kinds
        if first.are_enough and (says_nothing or (refines and name.endswith("type"))):
            return _moved(columns, place, "only classes the events")
        return columns.remarking(
            f"{columns.named(place)} tells more kinds of event apart than "
            f"{columns.named(*columns.activity)}. If it holds the activities, give "
            f"{columns.option('--activity', place)}."
        )
    return _doubting_key(columns, first) if is_key else columns


def _doubting_key(columns: Columns, first: FirstCases) -> Columns:
    """Name the column of words that best tells a case's events apart, beside a row's key."""
    told = {}
    for place, values in zip(columns.spare, first.columns(columns.spare), strict=True):
        names, codes = labels_of(values)
        if 2 * len(names) <= len(codes) and names.str.contains(r"\pL").all():
            told[place] = first.told_apart(codes) * (not is_usual(columns.names[place], "resource"))
    if not any(told.values()):
        return columns
    best = max(told, key=told.__getitem__)
    return columns.remarking(
        f"{columns.named(*columns.activity)} differs in every row, as a key does. If "
        f"{columns.named(best)} holds the activities, give {columns.option('--activity', best)}."
    )


def _moved(columns: Columns, place: int, cause: str) -> Columns:
    return columns._replace(activity=(place,)).remarking(
        f"{columns.named(*columns.activity)} {cause}, so the activity is {columns.named(place)}; "
        f"{columns.option('--activity', *columns.activity)} overrules that."
    )


def with_best_time(
    columns: Columns, first: FirstCases, cells: Cells, options: ReadOptions
) -> Columns:
    """The columns, with the timestamp moved off one that orders less than another does."""
    if options.keeps_file_order or columns.is_wide:
        return columns
    own = first.times(columns.time)
    told = first.told_apart(own)
    if columns.time and (told >= _NEARLY_ALL * first.steps or _has_faults(columns, first, own)):
        return columns
    if told and options.timestamp is not None:
        return columns
    rivals = _dated(columns, first, cells, options) | _counted(columns, first, cells, own)
    # An event's own start settles ties, and needs no advice. Of another pair, the end orders.
    spans = [columns.timed(places).span for places in rivals]
    starts = {columns.other_time, *(span[0] for span in spans if span and span[1] in rivals)}
    rivals = {
        p: t for p, t in rivals.items() if p not in starts and (not told or _agrees(first, own, t))
    }
    counts = {places: first.told_apart(times) for places, times in rivals.items()}
    better = [places for places in rivals if counts[places] > told or not first.steps]
    if not better:
        return _without_better(columns, list(rivals))
    best = max(better, key=counts.__getitem__)
    activities = first.labels(columns.activity)
    traces = {p: activities.codes[first.order(rivals[p])].tobytes() for p in better}
    changes = traces[best] != activities.codes[first.order(own)].tobytes()
    # Times that leave the traces as they are can do them no harm.
    is_harmless = not (changes or told) and _is_monotone(first, rivals[best])
    is_clear = (
        first.are_enough
        and len({traces[p] for p in better if counts[p] >= _NEARLY_ALL * counts[best]}) == 1
        and (len(best) == 1 or _belong_together(columns, best))
        and (
            (bool(columns.time) and _same_days(own, rivals[best]))
            or (not told and _orders_as_a_process(first, activities, rivals[best]))
        )
    )
    if (
        options.timestamp is None
        and (is_clear or is_harmless)
        and _is_readable(cells, best, options)
    ):
        return _ordered_by(columns, best, told)
    return _advising(columns, best, better) if changes or not told else columns


def _is_monotone(first: FirstCases, times: Times) -> bool:
    rows = first.order()
    return first.steps > 0 and bool(
        (np.diff(times[rows])[np.diff(first.cases[rows]) == 0] >= 0).all()
    )


def _has_faults(columns: Columns, first: FirstCases, times: Times) -> bool:
    """Whether some timestamps are unreadable, which is for the user to mend and not to hide."""
    unread = as_text(first.columns(columns.time)[0]).filter(times == NO_TIME).drop_nulls()
    return not all(map(is_unset, unread.unique()))


def _dated(
    columns: Columns, first: FirstCases, cells: Cells, options: ReadOptions
) -> dict[Places, Times]:
    """The times in each spare column of dates, with its time of day if that stands apart."""
    spare = peek_spare(columns, cells.table)
    clocks = [place for place, values in spare.items() if _holds_clocks_of(columns, place, values)]
    found: list[Places] = []
    for place in (place for place, values in spare.items() if plainly_dates(values)):
        pair = with_date_or_clock(columns.names, place)
        if only_days(spare[place], options.time_format) and clocks and not columns.time:
            found.append(pair if pair[-1] in clocks else (place, clocks[0]))
        else:
            is_pair = pair[0] == place and pair[-1] in spare
            found.append(telling(pair, [spare[p] for p in pair]) if is_pair else (place,))
    first.columns([place for places in found for place in places])
    return {places: first.times(places) for places in found}


def _holds_clocks_of(columns: Columns, place: int, values: pl.Series) -> bool:
    """Bare digits are times of day only if their name says so, or matches that of a date."""
    is_paired = len(with_date_or_clock(columns.names, place)) > 1
    is_named = is_paired or is_usual(columns.names[place], "clock")
    return plainly_clocks(values) or (is_named and holds_clocks(values))


def _counted(columns: Columns, first: FirstCases, cells: Cells, own: Times) -> dict[Places, Times]:
    """The times in each spare column of seconds since 1970, or of finer units.

    Any long id reads as one, so it must fall on the timestamp's days, or have a time's name.
    """
    places = [
        place
        for place, values in peek_spare(columns, cells.table).items()
        if len(sample := sample_of(values)) and sample.str.contains(_SINCE_1970).all()
    ]
    first.columns(places)
    found: dict[Places, Times] = {}
    for place in places:
        times, is_named = first.times((place,)), TIME_WORDS.search(columns.names[place].casefold())
        if _same_days(own, times) if columns.time else is_named:
            found[(place,)] = times
    return found


def _belong_together(columns: Columns, pair: Places) -> bool:
    is_clock = is_usual(columns.names[pair[1]], "clock")
    return is_clock or with_date_or_clock(columns.names, pair[0]) == pair


def _agrees(first: FirstCases, own: Times, rival: Times) -> bool:
    """Whether the rival has nearly every event, in the order that is known. A deadline has not."""
    order = first.order(own, rival)
    timed = (np.diff(first.cases[order]) == 0) & (own[order][1:] != own[order][:-1])
    rises = rival[order][1:] >= rival[order][:-1]
    return bool(min(rises[timed].mean(), (rival != NO_TIME).mean()) >= _NEARLY_ALL)


def _same_days(own: Times, rival: Times) -> bool:
    """Whether the rival gives the same moments more exactly, in whichever zone."""
    return bool(((own != NO_TIME) & (rival != NO_TIME) & (np.abs(rival - own) < 1.5 * DAY)).all())


def _orders_as_a_process(first: FirstCases, activities: Coded, times: Times) -> bool:
    """Whether the times give traces at least as regular as the rows' order does.

    A due date scatters events that were in order. Rows that are sorted by activity are regular
    too, and say nothing.
    """
    rows = first.order()
    same = np.diff(first.cases[rows]) == 0
    ranks = activities.names.rank().to_numpy().astype(np.int64)[activities.codes]
    turns = np.diff(ranks[rows])[same]
    if (turns >= 0).all() or (turns <= 0).all():
        return True

    def arcs(order: Integers) -> int:
        return len(np.unique(pairs(ranks[order[:-1]], ranks[order[1:]])[same]))

    return arcs(first.order(times)) <= arcs(rows)


def _is_readable(cells: Cells, places: Places, options: ReadOptions) -> bool:
    """Whether nearly every row has a time in these columns, and none has anything else there."""
    values = cells.columns(places)
    try:
        times = real_times(stamps_of(values), options.time_format).under(None)
    except LogError:
        return False
    unread = as_text(values[0].filter(times == NO_TIME)).fill_null("").str.strip_chars()
    unread = unread.filter(unread != cells.table.header[places[0]].strip())
    return len(unread) <= (1 - _NEARLY_ALL) * len(times) and all(map(is_unset, unread.unique()))


def _ordered_by(columns: Columns, best: Places, told: int) -> Columns:
    cause, back = "No column has a timestamp's usual name", "--timestamp none"
    if columns.time:
        cause = f"{columns.named(*columns.time)} is the same for {'some' if told else 'all'} "
        cause += "events of a case"
        back = columns.option("--timestamp", *columns.time)
    return (
        columns.timed(best)
        ._replace(hint="")
        .remarking(
            f"{cause}, so events are ordered as with {columns.option('--timestamp', *best)}; "
            f"{back} overrules that."
        )
    )


def _advising(columns: Columns, best: Places, better: list[Places]) -> Columns:
    names = listed([columns.names[places[0]] for places in dict.fromkeys([best, *better])], 3)
    option = columns.option("--timestamp", *best)
    if not columns.time:
        return columns._replace(
            hint=f"There are dates in {names}; to order by them, give {option}."
        )
    return columns.remarking(
        f"Events of one case share their {columns.named(*columns.time)}, and the dates in {names} "
        f"tell more of them apart; to order by those, give {option}."
    )


def _without_better(columns: Columns, rivals: list[Places]) -> Columns:
    if columns.time:
        return columns
    if not rivals:
        likely = [name for name in columns.names if TIME_WORDS.search(name.casefold())]
        hint = f"If a column such as {listed(likely, 3)} has them, name it with --timestamp."
        return columns._replace(hint=hint) if likely else columns
    return columns._replace(
        hint=f"The dates in {listed([columns.names[places[0]] for places in rivals], 3)} are the "
        "same for all events of a case. If another has their times, name it with --timestamp."
    )
