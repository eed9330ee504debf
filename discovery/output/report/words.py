"""HTML that the report and the notebook view share."""

from collections.abc import Iterable, Sequence

from discovery.outcome.result import Result
from erel.drawing.text import escape
from erel.wording import counted


def log_line(frontier: Result) -> str:
    """The searched log's facts in one line."""
    facts = frontier.facts
    held_out = frontier.points[0].holdout_bits is not None
    parts = (
        counted(facts.traces, "searched case" if held_out else "case"),
        counted(facts.events, "event"),
        counted(facts.variants, "variant"),
        counted(facts.activities, "activity", "activities"),
    )
    return " · ".join(parts)


def is_tolerant(frontier: Result) -> bool:
    """Whether the frontier is one of tolerant maps."""
    return frontier.points[0].on_map is not None


def elements(tag: str, texts: Iterable[str]) -> str:
    """One element for each text."""
    return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A table of texts."""
    body = "".join(f"<tr>{elements('td', row)}</tr>" for row in rows)
    return f"<table><thead><tr>{elements('th', header)}</tr></thead><tbody>{body}</tbody></table>"
