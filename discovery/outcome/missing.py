"""What a map leaves out that its reader would expect to see."""

from discovery.outcome.points import LogFacts
from erel import Model
from erel.wording import quoted, share

# A sentence with more names than this is no longer read.
_MOST_NAMED = 4


def missing_activities(facts: LogFacts, model: Model) -> list[tuple[str, int]]:
    """The main activities that have no node, each with the cases that have it, most first."""
    shown = set(model.shown)
    return [(name, cases) for name, cases in facts.main_activities if name not in shown]


def missing_sentence(facts: LogFacts, model: Model) -> str:
    """A sentence on the missing main activities; empty if there is none."""
    missing = missing_activities(facts, model)
    named = [
        f"{quoted(name)} (in {cases:,} cases, {share(cases / facts.traces)})"
        for name, cases in missing[:_MOST_NAMED]
    ]
    more = f" and {len(missing) - len(named)} more" if missing[_MOST_NAMED:] else ""
    return f"It lacks {', '.join(named)}{more}." if missing else ""
