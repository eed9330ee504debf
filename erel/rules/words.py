"""A tree's splits as sentences."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from erel.rules.questions import Question
from erel.rules.trees import Trees
from erel.wording import duration

# A question, its answer, and the clause that says so.
Answer = tuple[Question, bool, str]
Path = list[Answer]

_TIMES = {1: "once", 2: "twice"}


@dataclass(frozen=True)
class Rule:
    """What one question tells of the next step. Printing it gives its `text`.

    after: the activity after which it is asked; None at the start.
    conditions: what it takes for granted, and last its own condition.
    outcome: what that condition makes likelier, such as "Approve follows" or "the case ends".
    share, otherwise: how often that comes about where its own condition holds, and where not.
    cases: how many cases met all the conditions.
    bits: what it saves on the whole log, less the cost of stating it.
    """

    text: str
    after: str | None
    conditions: tuple[str, ...]
    outcome: str
    share: float
    otherwise: float
    cases: int
    bits: float
    node: int = field(repr=False)
    question: Question = field(repr=False)

    def __str__(self) -> str:
        return self.text


def rules_of(trees: Trees, outcomes: Sequence[str] | None = None) -> list[Rule]:
    """A rule for each split, the one that saves most first. Its `node` is the side it speaks of.

    outcomes: a clause for each class. By default the classes are the next symbols.
    """
    if outcomes is None:
        outcomes = [*(f"{name} follows" for name in trees.activities), "the case ends"]
    paths: dict[int, Path] = {}
    found = (_rule(trees, *told, outcomes, paths) for told in _told(trees))
    return sorted(found, key=lambda rule: -rule.bits)


def situation(trees: Trees, node: int) -> str:
    """When a case is at this node: "After Check, once Approve has happened"."""
    return _situation(trees, node, _path(trees, node, {}))


def _situation(trees: Trees, node: int, path: Path) -> str:
    words = [clause for *_, clause in path]
    if not trees.by_activity or not node:
        return f"When {_joined(words)}" if words else "In any case"
    after = _after(trees, node)
    opening = "At the start" if after is None else f"After {after}"
    if not words:
        return opening
    question, answer, _ = path[-1]
    given = f" (where {_joined(words[:-1])})" if words[:-1] else ""
    lead = "once" if answer and question.kind == "times" else "if"
    return f"{opening}{given}, {lead} {words[-1]}"


def condition(question: Question, answer: bool, by_activity: bool = True) -> str:
    """The clause for this answer. With `by_activity`, it follows the name of the last activity."""
    name, number, no = question.subject, int(question.value), "" if answer else " not"
    bound = "at least" if answer else "fewer than"
    match question.kind:
        case "times" if number == 1:
            return f"{name} has{no} happened"
        case "times" if answer:
            return f"{name} has happened at least {_times(number)}"
        case "times":
            return f"{name} has happened at most {_times(number - 1)}"
        case "recent" if number <= 1 + by_activity:
            place = "last step" if number == 1 else "step before"
            return f"the {place} was{no} {name}"
        case "recent":
            return f"{name} is{no} among the last {number} steps"
        case "run":
            step = "it" if by_activity else "the last step"
            return f"{step} has{no} happened {_times(number)} in a row"
        case "length":
            return f"the case has {bound} {number} events"
        case "known":
            return f"{name} is{no} known"
        case "at_least":
            return f"{name} is{no} {_from(question)}"
    *first, last = question.labels
    if len(first) > 3:
        first, last = first[:3], f"{len(first) - 2} others"
    return f"{name} is{no} {', '.join(first)}{' or ' if first else ''}{last}"


def _told(trees: Trees) -> Iterator[tuple[int, int, float, float]]:
    """For each split, the child and the class on which it saves most, and that class's shares."""
    nodes, classes, counts = trees.cells.take(trees.asks[trees.cells.nodes] >= 0)
    children = np.array([trees.yes[nodes], trees.no[nodes]])
    seen, totals = trees.count(children, classes), trees.totals[children]
    shares = seen / np.maximum(totals, 1e-300)
    told = seen * np.log(np.maximum(shares, 1e-300) * trees.totals[nodes] / counts)
    # What has happened is easier to read than what has not.
    sides = (2 * told[0] < told[1]).astype(int)
    order = np.lexsort((-np.maximum(2 * told[0], told[1]), nodes))
    best = order[np.unique(nodes[order], return_index=True)[1]]
    best = best[totals[:, best].all(axis=0)]
    side = sides[best]
    columns = children[side, best], classes[best], shares[side, best], shares[1 - side, best]
    return zip(*(column.tolist() for column in columns), strict=True)


def _rule(
    trees: Trees,
    node: int,
    target: int,
    share: float,
    otherwise: float,
    outcomes: Sequence[str],
    paths: dict[int, Path],
) -> Rule:
    path = _path(trees, node, paths)
    figures = f"{_percent(share)}, against {_percent(otherwise)} otherwise"
    return Rule(
        f"{_situation(trees, node, path)}: {outcomes[target]} ({figures})",
        _after(trees, node),
        tuple(clause for *_, clause in path),
        outcomes[target],
        share,
        otherwise,
        round(trees.cases.item(node)),
        trees.saved.item(trees.parents.item(node)),
        node,
        path[-1][0],
    )


def _after(trees: Trees, node: int) -> str | None:
    symbol = trees.last[node]
    return trees.activities[symbol] if 0 <= symbol < len(trees.activities) else None


def _path(trees: Trees, node: int, known: dict[int, Path]) -> Path:
    """The answers that lead to the node, without those that a later one implies."""
    if node >= trees.first_child and node not in known:
        parent = trees.parents.item(node)
        question, answer = trees.forks[parent].question, trees.forks[parent].yes == node
        own = question, answer, condition(question, answer, trees.by_activity)
        before = _path(trees, parent, known)
        known[node] = [*(one for one in before if not _implies(own, one, trees.by_activity)), own]
    return known.get(node, [])


def _implies(later: Answer, earlier: Answer, by_activity: bool) -> bool:
    (question, answer, _), (other, other_answer, _) = later, earlier
    if question.kind == other.kind == "recent" and question.value == other.value <= 1 + by_activity:
        return answer and not other_answer
    if question.subject != other.subject:
        return False
    if question.kind != other.kind:
        is_once = other.kind == "known" or (other.kind == "times" and other.value == 1)
        return answer and other_answer and is_once
    # A later threshold on the same side is the tighter one, or it would have divided nothing.
    return answer if question.kind == "among" else answer == other_answer


def _from(question: Question) -> str:
    if question.unit == "date":
        moment = str(np.datetime64(round(question.value), "s")).replace("T", " ")
        return f"{moment.removesuffix(' 00:00:00')} or later"
    number = duration(question.value) if question.unit == "duration" else f"{question.value:,.12g}"
    return f"{number} or more"


def _times(number: int) -> str:
    return _TIMES.get(number, f"{number} times")


def _joined(clauses: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(clauses[:-1]), clauses[-1]]))


def _percent(share: float) -> str:
    """A whole percentage, which is 0% or 100% only if it is exactly that."""
    if 0 < share < 0.005:
        return "under 1%"
    return f"{share if share == 1 else min(share, 0.99):.0%}"
