"""A tree's splits as sentences."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from erel.rules.questions import Question
from erel.rules.trees import Trees
from erel.wording import duration

Answer = tuple[Question, bool]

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
    found = (_rule(trees, node, outcomes) for node in trees.forks)
    return sorted(filter(None, found), key=lambda rule: -rule.bits)


def situation(trees: Trees, node: int) -> str:
    """When a case is at this node: "After Check, once Approve has happened"."""
    answers = _answers(trees, node)
    words = [condition(*answer, trees.by_activity) for answer in answers]
    if not trees.by_activity or not node:
        return f"When {_joined(words)}" if words else "In any case"
    after = _after(trees, node)
    opening = "At the start" if after is None else f"After {after}"
    if not words:
        return opening
    question, answer = answers[-1]
    given = f" (where {_joined(words[:-1])})" if words[:-1] else ""
    return (
        f"{opening}{given}, {'once' if answer and question.kind == 'times' else 'if'} {words[-1]}"
    )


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


def _rule(trees: Trees, node: int, outcomes: Sequence[str]) -> Rule | None:
    """The split, told by the side and the class on which it saves most."""
    fork = trees.forks[node]
    classes, totals = trees.counts_at(node)
    counts = np.array([trees.counts_at(child, classes)[1] for child in (fork.yes, fork.no)])
    if not counts.sum(axis=1).all():
        return None
    shares = counts / counts.sum(axis=1, keepdims=True)
    told = counts * np.log(np.maximum(shares, 1e-300) * totals.sum() / totals)
    # What has happened is easier to read than what has not.
    told[0] *= 2
    side, place = np.unravel_index(told.argmax(), told.shape)
    child, outcome = fork.no if side else fork.yes, outcomes[classes[place]]
    share, otherwise = float(shares[side, place]), float(shares[1 - side, place])
    figures = f"{_percent(share)}, against {_percent(otherwise)} otherwise"
    return Rule(
        f"{situation(trees, child)}: {outcome} ({figures})",
        _after(trees, node),
        tuple(condition(*answer, trees.by_activity) for answer in _answers(trees, child)),
        outcome,
        share,
        otherwise,
        round(trees.cases[child]),
        float(trees.saved[node]),
        child,
        fork.question,
    )


def _after(trees: Trees, node: int) -> str | None:
    symbol = trees.last[node]
    return trees.activities[symbol] if 0 <= symbol < len(trees.activities) else None


def _answers(trees: Trees, node: int) -> list[Answer]:
    """The answers that lead to the node, without those that a later one implies."""
    found: list[Answer] = []
    while node >= trees.first_child:
        parent = int(trees.parents[node])
        fork = trees.forks[parent]
        answer = fork.question, fork.yes == node
        if not any(_implies(later, answer, trees.by_activity) for later in found):
            found.append(answer)
        node = parent
    return found[::-1]


def _implies(later: Answer, earlier: Answer, by_activity: bool) -> bool:
    (question, answer), (other, other_answer) = later, earlier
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
