from dataclasses import replace

import numpy as np
import pytest

from erel.prediction.reasons import reason
from erel.rules.questions import Question
from erel.rules.trees import Fork, Trees
from erel.running.context import AGE


def age(days):
    return Question("at_least", AGE, days * 86_400, unit="duration")


def office(*labels):
    return Question("among", "office", labels=labels)


AMOUNT, KNOWN = Question("at_least", "amount", 5000), Question("known", "amount")


@pytest.mark.parametrize(
    ("answers", "words"),
    [
        ({age(20): False, age(10): False}, "the case's age is under 10.0 days"),
        ({age(20): False, age(3): True}, "the case's age is from 3.0 days to under 20.0 days"),
        ({AMOUNT: False}, "amount is under 5,000 or unknown"),
        ({KNOWN: True, AMOUNT: False}, "amount is under 5,000"),
        ({AMOUNT: False, KNOWN: True}, "amount is under 5,000"),
        ({AMOUNT: False, KNOWN: False}, "amount is not known"),
        ({office("N"): False, office("S"): False}, "office is not N or S"),
        ({office("N", "S"): True, office("S"): False}, "office is N"),
        ({office("N"): True, AMOUNT: True}, "office is N and amount is 5,000 or more"),
    ],
)
def test_questions_on_one_subject_make_one_clause(answers, words):
    forks, node = {}, 1
    for question, answer in answers.items():
        yes = 3 + 2 * len(forks)
        forks[node], node = Fork(question, yes, yes + 1), yes + (not answer)
    trees = Trees(("Check",), 2, True, forks)
    trees = replace(trees, reached=np.full(len(trees), 7.0))
    assert reason(trees, node) == f"After Check, if {words} (from 7 cases)"
