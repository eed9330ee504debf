"""The rule behind a forecast, in words."""

from dataclasses import dataclass, field

from erel.rules.questions import Question
from erel.rules.trees import Trees
from erel.rules.words import condition
from erel.running.context import AGE, HOUR, LAST_WAIT, SILENCE
from erel.wording import counted, duration

_ALWAYS_KNOWN = (AGE, HOUR, LAST_WAIT, SILENCE)


def reason(trees: Trees, node: int) -> str:
    """Which cases are at this node, and from how many its figures were learnt."""
    cases = round(trees.cases[node])
    if not node or not cases:
        return "No earlier case went on from here, so the figure is that of all cases"
    subjects: dict[tuple[str, str], _Subject] = {}
    for question, answer in _answers(trees, node):
        key = question.kind.replace("known", "at_least"), question.subject
        subjects.setdefault(key, _Subject()).add(question, answer)
    clauses = [clause for subject in subjects.values() for clause in subject.clauses()]
    joined = " and ".join(filter(None, [", ".join(clauses[:-1]), *clauses[-1:]]))
    symbol = trees.last[node]
    after = f"After {trees.activities[symbol]}" if symbol < len(trees.activities) else "At first"
    return f"{after}{', if ' if joined else ''}{joined} (from {counted(cases, 'case')})"


def _answers(trees: Trees, node: int) -> list[tuple[Question, bool]]:
    """The answers that lead to the node, from its root on."""
    found = []
    while node >= trees.first_child:
        fork = trees.forks[parent := trees.parents.item(node)]
        found.append((fork.question, fork.yes == node))
        node = parent
    return found[::-1]


@dataclass
class _Subject:
    """The last question about one thing with each answer, which implies the earlier ones."""

    last: dict[bool, Question] = field(default_factory=dict)

    def add(self, question: Question, answer: bool) -> None:
        if question.kind == "among" and answer:
            self.last.clear()
        elif question.kind == "among" and False in self.last:
            question = question._replace(labels=(*self.last[False].labels, *question.labels))
        self.last[answer] = question

    def clauses(self) -> list[str]:
        yes, no = self.last.get(True), self.last.get(False)
        if yes and no and no.kind == "among":
            labels = tuple(label for label in yes.labels if label not in no.labels)
            return [condition(yes._replace(labels=labels), True)]
        if yes and yes.kind == "at_least" and not no:
            return [f"{yes.subject} is {_amount(yes)} or more"]
        if not no or no.kind != "at_least":
            return [condition(question, answer) for answer, question in self.last.items()]
        if yes and yes.kind == "at_least":
            return [f"{no.subject} is from {_amount(yes)} to under {_amount(no)}"]
        unknown = "" if yes or no.subject in _ALWAYS_KNOWN else " or unknown"
        return [f"{no.subject} is under {_amount(no)}{unknown}"]


def _amount(question: Question) -> str:
    if question.unit != "duration":
        return f"{question.value:,.12g}"
    return f"{'-' * (question.value < 0)}{duration(abs(question.value))}"
