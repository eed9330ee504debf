"""The rule model as a model: its probabilities, its automaton, its samples and its retuning."""

import itertools
import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import erel
from erel.formats.graph_json import from_document
from erel.log import log_of_traces
from erel.rules import candidates, counting, learning, unfolding
from erel.rules.questions import Question
from erel.rules.steps import variant_steps
from erel.rules.trees import Fork, Trees, numbered
from tests.erel.formats.test_ebi import ebi_probability, text_of
from tests.reference import random_log, words

# A case is checked, may be approved once, and is checked again before it ends.
LOANS = words(cac=400, c=400, ccac=100, cc=100, cccac=25, ccc=25)


def random_model(seed):
    """Random questions of every kind, counted on a random log in which any case may stop."""
    rng = random.Random(seed)
    some = dict(random_log(rng, "abc", variants=30))
    log = log_of_traces({t[:n]: count for t, count in some.items() for n in range(len(t) + 1)})
    roots = range(len(log.activities) + 2)
    leaves, forks = list(roots[1:-1]), {}
    for yes in range(len(roots), len(roots) + 12, 2):
        kind = rng.choice(["times", "recent", "run", "length"])
        name = rng.choice(log.activities) if kind in ("times", "recent") else ""
        question = Question(kind, name, rng.randint(1, 3))
        forks[leaves.pop(rng.randrange(len(leaves)))] = Fork(question, yes, yes + 1)
        leaves += [yes, yes + 1]
    trees = Trees(log.activities, len(log.activities) + 1, True, numbered(roots, forks)[0])
    return erel.RuleModel(trees.recounted(variant_steps(log)).rebuilt(log.activities))


def all_traces(activities, longest):
    return [t for n in range(longest + 1) for t in itertools.product(activities, repeat=n)]


def bits_of(model, traces):
    costs = erel.variant_costs(log_of_traces(traces), model)
    by_trace = {cost.trace: cost.bits for cost in costs}
    return np.array([by_trace[trace] for trace in traces])


def ending_within(automaton, events):
    """The probability that the automaton stops after at most so many events."""
    _, sources, symbols, targets, odds, _ = steps = automaton.step_arrays
    stops, size = symbols == steps.names.index(None), sources.max() + 1
    at, ended = np.eye(size)[0], 0.0
    for _ in range(events + 1):
        flow = at[sources] * odds
        ended, at = ended + flow[stops].sum(), np.bincount(targets[~stops], flow[~stops], size)
    return ended


@pytest.mark.parametrize("seed", range(12))
def test_the_probabilities_sum_to_one_and_are_those_of_the_unfolded_automaton(seed):
    model = random_model(seed)
    assert model.rules
    automaton, traces = model.to_sdfa(), all_traces(model.activities, 6)
    bits = bits_of(model, traces)
    assert bits == pytest.approx([automaton.trace_bits(trace) for trace in traces], rel=1e-9)
    assert np.exp2(-bits).sum() == pytest.approx(ending_within(automaton, 6))
    assert ending_within(automaton, 2000) == pytest.approx(1)
    log = random_log(random.Random(seed), "abcz", longest=15)
    assert erel.relevance(log, model).bits == pytest.approx(erel.relevance(log, automaton).bits)


@pytest.mark.parametrize("model", [erel.learn_rules(LOANS), random_model(0)])
def test_ebi_gives_the_same_probabilities(model, tmp_path):
    text = text_of(model, tmp_path / "rules.sdfa")
    for trace in ("cac", "cacac", "c", "aac", ""):
        assert ebi_probability(text, trace) == pytest.approx(model.probability(trace), rel=1e-9)


@pytest.mark.parametrize("detours", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_samples_follow_the_unfolded_model(seed, detours):
    model, cases = random_model(seed), 20_000
    exact = model.to_sdfa() if detours else model.exported()
    drawn = dict(erel.simulate(model, cases, detours=detours))
    assert all(exact.probability(trace) > 0 for trace in drawn)
    for trace in all_traces(model.activities, 3):
        expected = cases * exact.probability(trace)
        assert abs(drawn.get(trace, 0) - expected) <= 4.5 * expected**0.5 + 2


def test_it_does_not_approve_twice_where_a_map_does():
    model = erel.learn_rules(LOANS)
    assert str(model.rules[0]) == (
        "After c, once a has happened: the case ends (100%, against 39% otherwise)"
    )
    shares = [
        Counter(trace.count("a") for trace, n in erel.simulate(one, 5000) for _ in range(n))
        for one in (model, model.drawn())
    ]
    assert shares[0].keys() == {0, 1}
    assert shares[0][1] / 5000 == pytest.approx(0.5, abs=0.02)
    assert shares[1][2] > 200


def test_a_log_with_nothing_to_remember_gets_no_rule():
    assert erel.learn_rules(erel.simulate(erel.learn_rules(LOANS).drawn(), 5000)).rules == ()


@pytest.mark.parametrize("log", [words(_=3), words(a=1), words(_=1, aaaa=1)])
def test_the_smallest_logs_get_a_model_that_simulates_and_unfolds(log):
    model = erel.learn_rules(log)
    assert erel.relevance(log, model).coverage == 1
    assert erel.simulate(model, 10).traces == 10
    assert erel.relevance(log, model.to_sdfa()).coverage == 1


def test_a_large_log_is_learnt_from_a_sample_and_counted_and_scored_in_parts(monkeypatch):
    log = erel.simulate(random_model(1), 3000)
    model = erel.learn_rules(log)
    whole = erel.variant_costs(log, model), erel.deviations(log, model)
    monkeypatch.setattr(counting, "_STEPS_A_PART", 200)
    assert (erel.variant_costs(log, model), erel.deviations(log, model)) == whole
    assert erel.learn_rules(log).rules == model.rules
    monkeypatch.setattr(counting, "MOST_STEPS", log.events // 2)
    sampled = erel.learn_rules(log)
    assert sampled.drawn() == model.drawn()
    assert erel.relevance(log, sampled).bits < erel.relevance(log, model.drawn()).bits


def test_activities_that_each_happen_once_get_no_rule():
    traces = [(f"x{case % 7}", "a", f"y{case}") for case in range(300)]
    assert erel.learn_rules(log_of_traces(traces)).rules == ()


@pytest.mark.parametrize(
    ("module", "bound", "value"),
    [
        (learning, "_MOST_RULES", 1),
        (learning, "_MOST_CLASSES", 1),
        (candidates, "_MOST_ACTIVITIES", 3),
    ],
)
def test_a_bound_on_the_work_keeps_the_rule_that_saves_most(module, bound, value, monkeypatch):
    log = words(xax=900, yay=90, baz=80, cac=70, dad=60)
    free = erel.learn_rules(log)
    monkeypatch.setattr(module, bound, value)
    bounded = erel.learn_rules(log)
    assert bounded.rules[0].question == free.rules[0].question
    assert len(bounded.rules) < len(free.rules)


def test_retuning_keeps_the_questions_and_takes_the_new_counts_and_activities():
    other = words(cac=10, cxc=90)
    tuned = erel.retune(other, erel.learn_rules(LOANS))
    assert [rule.question for rule in tuned.rules] == [Question("times", "a", 1)]
    assert tuned.activities == ("a", "c", "x")
    assert erel.analyse(tuned).reach["a"] < 0.11
    assert erel.relevance(other, tuned).coverage == 1


def test_a_running_case_counts_for_its_steps_and_not_for_an_end():
    log = erel.simulate(erel.learn_rules(words(ab=1, abc=1, abcd=2)), 2000)
    running = log.lengths[log.cases.variants] == 3
    marked = replace(log, cases=replace(log.cases, running=running))
    for model in (erel.learn_rules(marked), erel.retune(marked, erel.learn_rules(log))):
        assert erel.analyse(model).reach["d"] == pytest.approx(0.75, abs=0.03)


def test_a_model_that_is_too_large_to_unfold_names_the_one_to_take(tmp_path, monkeypatch):
    monkeypatch.setattr(unfolding, "_MOST_TRANSITIONS", 3)
    for ending in (".sdfa", ".pnml", ".bpmn"):
        with pytest.raises(erel.ModelError, match=r"too many histories.*take model\.json"):
            erel.write_model(erel.learn_rules(LOANS), tmp_path / f"m{ending}")
    assert list(tmp_path.iterdir()) == []


def test_a_changed_branch_keeps_the_force_of_the_rules():
    model = erel.with_branch(erel.learn_rules(LOANS), "c", "a", 0.1)
    log = erel.simulate(model, 20_000)
    visits = Counter(name for trace, n in log for name in trace * n)
    assert visits["a"] / visits["c"] == pytest.approx(0.1, abs=0.01)
    assert max(trace.count("a") for trace, _ in log) == 1


def trapping(share):
    """So many cases do b, after which a can only repeat."""
    loop = {"ask": {"kind": "times", "activity": "b", "value": 1}, "yes": {"next": {"a": 1}}}
    trees = [
        {"after": None, "next": {"a": 1 - share, "b": share}},
        {"after": "b", "next": {"a": 1}},
        {"after": "a", **loop, "no": {"end": 1}},
    ]
    return from_document({"version": 3, "activities": ["a", "b"], "trees": trees})


@pytest.mark.parametrize("use", [erel.simulate, erel.analyse])
def test_rules_that_trap_many_cases_in_a_loop_are_refused_with_the_place(use):
    with pytest.raises(erel.ModelError, match=r"run forever.*After a, once b has happened"):
        use(trapping(0.5))


def test_a_rare_trap_is_left_out_of_samples_and_exports_alike():
    model = trapping(0.005)
    assert dict(erel.simulate(model, 2000)) == {("a",): 2000}
    assert model.exported().probability("a") == 1


def test_the_commands_take_a_rule_model(cli, tmp_path):
    log, model = tmp_path / "log.csv", tmp_path / "rules.json"
    erel.write_model(erel.learn_rules(LOANS), model)
    assert cli("erel", "simulate", "--model", model, "--cases", 300, "--out", log).code == 0
    given = ("--log", log, "--model", model)
    assert "100.0%" in cli("erel", "score", *given).out
    assert "± " in cli("erel", "analyse", *given).out
    for command, out in (("cases", "cases.csv"), ("retune", "tuned.json")):
        assert cli("erel", command, *given, "--out", tmp_path / out).code == 0
    assert erel.read_model(tmp_path / "tuned.json").rules[0].outcome == "the case ends"
    for command, out in (("draw", "map.svg"), ("convert", "unfolded.pnml")):
        assert cli("erel", command, "--model", model, "--out", tmp_path / out).code == 0
    assert erel.read_model(tmp_path / "unfolded.pnml").probability("cacac") == 0
