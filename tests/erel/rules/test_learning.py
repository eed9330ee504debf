import json
import math
from dataclasses import replace

import numpy as np
import pytest

from erel.formats.trees_json import trees_from_json, trees_to_json
from erel.log import log_of_arrays, log_of_traces
from erel.rules import history, learning
from erel.rules.history import History
from erel.rules.learning import learn_trees
from erel.rules.pricing import gains, grouped_gains
from erel.rules.questions import Answers, Question
from erel.rules.steps import Column, prefix_steps, steps_of, variant_steps
from erel.rules.words import rules_of, situation


def cases_of(traces):
    names = sorted({name for trace in traces for name in trace})
    symbols = np.array([names.index(name) for trace in traces for name in trace], np.int32)
    ids = [str(number) for number in range(len(traces))]
    return log_of_arrays(names, symbols, np.cumsum([0, *map(len, traces)]), ids=ids)


def random_traces(seed, cases=60):
    random = np.random.default_rng(seed)
    return ["".join(random.choice(list("abcd"), random.integers(9))) for _ in range(cases)]


def plain_answer(question, prefix):
    kind, name, value, *_ = question
    return {
        "times": prefix.count(name) >= value,
        "recent": name in prefix[-value:],
        "run": len(prefix) >= value and len(set(prefix[-value:])) == 1,
        "length": len(prefix) >= value,
    }[kind]


@pytest.mark.parametrize("seed", range(3))
def test_every_way_to_know_the_past_gives_the_plain_answers(seed, monkeypatch):
    monkeypatch.setattr(history, "_LARGEST_INDEX", seed * 10_000)
    traces = random_traces(seed)
    steps = steps_of(cases_of(traces))
    prefixes = [trace[:n] for trace in traces for n in range(len(trace) + 1)]
    kinds = ("times", "recent", "run", "length")
    questions = [Question(kind, name, n) for kind in kinds for name in "adz" for n in (1, 2, 4)]
    answers, rows = Answers(questions, steps.log.activities, ()), np.arange(len(steps))
    going = steps.next < 4
    advanced = steps.history()
    advanced.keep(going)
    advanced.advance(steps.next[going])
    later = [prefixes[row + 1] for row in rows[going]]
    for number, question in enumerate(questions):
        for past, known in ((steps.past, prefixes), (steps.history(), prefixes), (advanced, later)):
            found = answers(np.full(len(known), number), np.arange(len(known)), past, ())
            assert found.tolist() == [plain_answer(question, prefix) for prefix in known]


def test_the_gain_is_the_dirichlet_code_length_saved():
    totals, yes = np.array([30.0, 9, 1]), np.array([2.0, 9, 0])
    prior = 0.5 / 3 + 0.2 * totals / 40

    def bits(counts):
        logs = sum(math.lgamma(n + a) - math.lgamma(a) for n, a in zip(counts, prior, strict=True))
        return (
            math.lgamma(counts.sum() + prior.sum()) - math.lgamma(prior.sum()) - logs
        ) / math.log(2)

    wanted = bits(totals) - bits(yes) - bits(totals - yes)
    assert gains(yes[None], totals)[0] == pytest.approx(wanted, abs=0.01)
    assert grouped_gains(yes, totals, np.ones(3, int), 2) == pytest.approx([0, wanted], abs=0.01)


def test_many_classes_that_are_seen_once_count_as_one():
    totals, yes = np.append([30.0, 9], np.ones(12)), np.append([2.0, 9], np.arange(12) < 5)
    pooled = gains(np.array([[2.0, 9, 5]]), np.array([30.0, 9, 12]))
    assert gains(yes[None], totals) == pytest.approx(pooled)
    assert grouped_gains(yes, totals, np.zeros(14, int), 1) == pytest.approx(pooled)


def test_it_finds_what_a_map_forgets_and_says_it_in_words():
    log = log_of_traces({("Check", "Approve", "Check"): 90, ("Check", "Reject"): 60})
    trees = learn_trees(variant_steps(log))
    (rule,) = rules_of(trees)
    assert rule.text == (
        "After Check, once Approve has happened: the case ends (100%, against 0% otherwise)"
    )
    assert (rule.cases, rule.after, rule.bits > 200) == (90, "Check", True)
    assert situation(trees, trees.leaves_of(History.empty(log.activities, 1))[0]) == "At the start"


def test_the_prefix_tree_gives_the_trees_of_the_single_steps():
    log = log_of_traces([*random_traces(1), *["abcab", "bcaa", "dbcd"] * 30])
    merged, arcs = prefix_steps(log)
    single = variant_steps(log)
    assert len(merged) < len(single)
    assert (merged.next[arcs] == single.next).all()
    one, other = learn_trees(merged), learn_trees(single)
    assert one.forks and np.array_equal(one.counts, other.counts)


def test_the_two_ways_to_a_probability_agree_and_sum_to_one():
    trees = learn_trees(variant_steps(log_of_traces([*random_traces(2), *["abcab", "cba"] * 40])))
    nodes, classes = np.divmod(np.arange(len(trees) * trees.classes), trees.classes)
    assert trees.probability(nodes, classes) == pytest.approx(trees.probabilities.ravel())
    assert trees.probabilities.sum(axis=1) == pytest.approx(1)
    assert trees.probabilities.min() > 0


def planted(seed, cases=1500):
    """Large amounts and two of the twelve teams lead to b. Every step of a case has its values."""
    random = np.random.default_rng(seed)
    amounts, teams = random.lognormal(5, 1, cases), random.integers(12, size=cases)
    amounts[::10] = np.nan
    to_b = (amounts >= 400) | np.isin(teams, (3, 7))
    steps = steps_of(cases_of(["ab" if b else "ac" for b in to_b]))
    columns = (
        Column("amount", amounts),
        Column("team", teams, tuple(f"t{n}" for n in range(12))),
        Column("noise", random.normal(size=cases)),
        Column("id", np.arange(cases), tuple(map(str, range(cases)))),
    )
    return replace(steps, context=tuple(column.take(steps.cases) for column in columns))


def test_context_questions_find_thresholds_and_sets_of_labels():
    steps = planted(0)
    trees = learn_trees(steps)
    assert {question.subject for question in trees.questions} == {"amount", "team"}
    assert Question("among", "team", labels=("t3", "t7")) in trees.questions
    assert (trees.counts.argmax(axis=1)[trees.leaves(steps)] == steps.next).mean() > 0.99


def test_another_log_is_matched_by_name_and_what_is_unknown_falls_back():
    trees = learn_trees(planted(0))
    steps = steps_of(cases_of(["a", "a", "A"])).take(np.array([1, 3, 5]))
    steps = replace(steps, context=(Column("team", np.array([1, 0, -1]), ("new", "t7")),))
    leaves = trees.leaves(steps)
    assert trees.counts[leaves[:2]].argmax(axis=1).tolist() == [1, 2]
    assert leaves[2] == 0


@pytest.mark.parametrize("seed", range(3))
def test_a_target_that_a_case_repeats_is_not_explained_by_noise(seed):
    random = np.random.default_rng(seed)
    steps = steps_of(cases_of(["a" * n for n in random.integers(5, 40, 200)]))
    noise = [Column(f"n{i}", random.normal(size=200)[steps.cases]) for i in range(10)]
    steps, targets = replace(steps, context=tuple(noise)), random.integers(2, size=200)[steps.cases]
    assert not learn_trees(steps, targets, 2, history=False).forks
    assert learn_trees(replace(steps, cases=None), targets, 2, history=False).forks


def test_weights_count_and_a_target_of_minus_one_does_not():
    steps = steps_of(cases_of(["ab", "a"]))
    targets = np.where(np.arange(5) == 2, -1, steps.next)
    trees = learn_trees(replace(steps, weights=np.array([1, 1, 1, 1, 0.25])), targets)
    assert trees.counts[1:].tolist() == [[0, 1, 0.25], [0, 0, 0], [2, 0, 0]]


def test_growing_on_keeps_the_first_splits():
    steps = planted(1)
    first = learn_trees(replace(steps, context=steps.context[:1]))
    both = learn_trees(steps, start=first)
    assert set(first.questions) < set(both.questions)
    assert both.saved.sum() > first.saved.sum() + 100


def test_a_large_table_is_sampled_and_then_counted_whole(monkeypatch):
    monkeypatch.setattr(learning, "MOST_STEPS", 2000)
    for steps in (planted(2), variant_steps(log_of_traces({tuple("aba"): 9000, ("a", "c"): 700}))):
        trees = learn_trees(steps)
        assert trees.forks and trees.totals[0] == steps.log.events + steps.log.traces
        assert trees.cases[0] == steps.log.traces


@pytest.mark.parametrize("by_activity", [True, False])
def test_trees_come_back_from_json_with_the_same_numbers(by_activity):
    steps = planted(3)
    trees = learn_trees(steps, by_activity=by_activity)
    back = trees_from_json(json.loads(json.dumps(trees_to_json(trees))))
    assert np.array_equal(back.leaves(steps), trees.leaves(steps))
    assert np.array_equal(back.probabilities, trees.probabilities)
    assert np.array_equal(back.cases, trees.cases)
    assert list(map(str, rules_of(back))) == list(map(str, rules_of(trees)))
