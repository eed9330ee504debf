"""What a reader must know before trusting a map, on the page and on every saved picture."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from discovery.outcome.result import Result
from erel import EventLog
from erel.drawing.picture import INK, PAPER, SOFT_INK
from erel.drawing.plan import MARGIN
from erel.drawing.text import escape, wrap
from erel.log import event_symbols, has_times
from erel.measure.prefix_times import prefix_times_of
from erel.measure.prefixes import prefixes_of
from erel.wording import counted

# An activity in this share of the cases is one that a reader expects on a map.
_COMMON = 0.1
_SIZE = re.compile(r'width="(\d+)" height="(\d+)" viewBox="[^"]*"([^>]*>)')
_LEAST_WIDTH = 560
_TITLE_SIZE, _TEXT_SIZE, _LINE = 16, 12, 16
_MOST_LINES = 8
# A note may end in clauses that only offer options. Shorter ones are not worth folding away.
_CLAUSE_END, _OFFERS, _SHORT_REMEDY = re.compile(r"(?<=[.;]) "), ("--", "If you "), 70


def all_cases(frontier: Result) -> EventLog | None:
    """The log with its held-out cases; None for a loaded frontier."""
    return frontier.whole_log or frontier.timed_log or frontier.log


class Note(NamedTuple):
    """What is so, and the options that change it, if those take more than a few words."""

    fact: str
    remedy: str = ""


def notes(frontier: Result) -> list[Note]:
    """How the log was read, and what that does to the figures."""
    return [*map(_divided, frontier.facts.notes), *map(Note, _on_the_counts(frontier))]


def _divided(note: str) -> Note:
    clauses = _CLAUSE_END.split(note)
    last = max(at for at, clause in enumerate(clauses) if not at or not clause.startswith(_OFFERS))
    fact, remedy = " ".join(clauses[: last + 1]), " ".join(clauses[last + 1 :])
    return Note(f"{fact[:-1]}.", remedy) if len(remedy) > _SHORT_REMEDY else Note(note)


def _on_the_counts(frontier: Result) -> Iterator[str]:
    log = all_cases(frontier)
    if log is not None and log.cases is not None and log.cases.completes is not None:
        symbols, width = event_symbols(log), len(log.activities)
        events = np.bincount(symbols, minlength=width)
        completed = np.bincount(symbols[log.cases.completes], minlength=width)
        most = int((events - completed).argmax())
        yield (
            f"The maps count events, not finished activities: {log.activities[most]} has "
            f"{counted(events[most], 'event')}, and {counted(completed[most], 'completion')}."
        )
    if held_out := frontier.facts.holdout_traces:
        yield (
            f"The maps' counts leave out the {held_out:,} held-out cases. Times, and the lists of "
            "detours and variants, include them."
        )


def why_no_times(frontier: Result) -> str:
    """Why the report has no time view; empty if it has one."""
    log = all_cases(frontier)
    if log is None:
        return "This report was made from a saved result, without the log, so it has no times."
    if not has_times(log):
        return "The log has no timestamps, so there is no time view."
    if not prefix_times_of(log).cycle_time:
        return "All events of each case have the same timestamp, so there is no time view."
    return ""


def common_activities(frontier: Result) -> list[tuple[str, int]]:
    """The main activities and all others in a tenth of the cases, with their cases, most first."""
    found, log = dict(frontier.facts.main_activities), frontier.log
    if log is not None:
        tree, names = prefixes_of(log), log.activities
        cases = tree.cases(np.arange(1, len(tree.symbols)), tree.symbols[1:], len(names) + 1)
        pairs = zip(names, cases.tolist(), strict=False)
        found |= {name: count for name, count in pairs if count >= _COMMON * log.traces}
    return sorted(found.items(), key=lambda item: -item[1])


def titled(svg: str, title: str, above: Sequence[str], below: Sequence[str] = ()) -> str:
    """A picture with a title and some texts over it, and others under it. It keeps its places."""
    size = _SIZE.search(svg)
    assert size is not None
    width, height = max(int(size[1]), _LEAST_WIDTH), int(size[2])
    room = width - 2 * MARGIN

    def lines(texts: Sequence[str]) -> list[str]:
        return [
            line for text in texts if text for line in wrap(text, _TEXT_SIZE, room, _MOST_LINES)
        ]

    # Bold letters are wider.
    heading, over, under = wrap(title, _TITLE_SIZE, 0.92 * room, 3), lines(above), lines(below)
    top = MARGIN + (_LINE + 4) * len(heading) + _LINE * len(over)
    down = top + height + _LINE * len(under)
    bold = f' font-size="{_TITLE_SIZE}" font-weight="bold" fill="{INK}"'
    rows = [(line, MARGIN - top + (_LINE + 4) * n - 8, bold) for n, line in enumerate(heading, 1)]
    rows += [(line, _LINE * n - 4, "") for n, line in enumerate(over, 1 - len(over))]
    rows += [(line, height - MARGIN + _LINE * n, "") for n, line in enumerate(under, 1)]
    texts = "".join(
        f'<text x="{MARGIN}" y="{y}"{how}>{escape(line)}</text>' for line, y, how in rows
    )
    return (
        f'{svg[: size.start()]}width="{width}" height="{down}" viewBox="0 {-top} {width} {down}"'
        f'{size[3]}<rect class="paper" y="{-top}" width="{width}" height="{down}" fill="{PAPER}"/>'
        f'{svg[size.end() : svg.rindex("</svg>")]}<g class="notes" text-anchor="start" '
        f'font-size="{_TEXT_SIZE}" fill="{SOFT_INK}">{texts}</g>\n</svg>\n'
    )
