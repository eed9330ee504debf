from collections import Counter
from random import Random

import pandas as pd
import pytest

import discovery
import erel
from discovery.outcome.description_length import description_bits
from discovery.search.holdout import split_log
from discovery.settings import Settings
from tests.erel.formats.samples import orders
from tests.reference import plain_bits, random_graph, random_log, words


def gamma(number):
    return "0" * (number.bit_length() - 1) + f"{number:b}"


def fixed(number, choices):
    return f"{number:0{(choices - 1).bit_length()}b}" if choices > 1 else ""


def encode(graph, activities):
    word = gamma(graph.end) + "".join(
        fixed(activities.index(a), len(activities)) for a in graph.labels
    )
    for node in range(graph.end):
        leaving = [arc for arc in graph.arcs if arc.source == node]
        word += gamma(len(leaving))
        for _, target, frequency in leaving:
            word += fixed(target - 1, graph.end)
            if len(leaving) > 1:
                word += gamma(frequency.bit_length()) + f"{frequency:b}"[1:]
    return word


def decode(stream, activities):
    def take(count, number=0):
        for _ in range(count):
            number = 2 * number + int(next(stream))
        return number

    def take_gamma():
        return take(sum(1 for _ in iter(stream.__next__, "1")), 1)

    end, arcs = take_gamma(), []
    labels = [activities[take((len(activities) - 1).bit_length())] for _ in range(end - 1)]
    for node in range(end):
        degree = take_gamma()
        for _ in range(degree):
            target = take((end - 1).bit_length()) + 1
            arcs.append((node, target, take(take_gamma() - 1, 1) if degree > 1 else 1))
    return erel.ActionGraph(labels, arcs)


def test_the_description_is_the_length_of_a_real_prefix_code():
    random = Random(14)
    graphs = [erel.retune(random_log(random, variants=20), random_graph(random)) for _ in range(30)]
    code_words = [encode(graph, "abcde") for graph in graphs]
    assert [description_bits(graph, 5) for graph in graphs] == list(map(len, code_words))
    stream = iter("".join(code_words))
    assert [decode(stream, "abcde").to_sdfa() for _ in graphs] == [g.to_sdfa() for g in graphs]


def test_a_random_holdout_is_seeded_and_divides_the_cases():
    searched, held = split_log(orders(), Settings(holdout=0.25))
    assert held.traces == orders().traces // 4
    assert Counter(dict(searched)) + Counter(dict(held)) == dict(orders())
    assert split_log(orders(), Settings(holdout=0.25))[1] == held
    assert split_log(orders(), Settings(holdout=0.25, seed=1))[1] != held


def test_holding_out_by_time_takes_the_latest_cases_and_keeps_the_whole_alphabet():
    days = {"c1": 9, "c2": 1, "c3": 2, "c4": 3}
    rows = [(case, "new" if day == 9 else "old", f"2024-01-0{day}") for case, day in days.items()]
    frame = pd.DataFrame(rows, columns=["case", "activity", "timestamp"])
    best = discovery.discover(frame, holdout=0.25, holdout_by="time", trials=0).best()
    assert (best.model.labels, best.bits, best.holdout_coverage) == (("old",), 0, 0)
    assert best.holdout_bits == pytest.approx(2 * 1.5849625)


def test_held_out_bits_are_the_relevance_to_the_held_out_cases():
    frontier = discovery.discover(orders(), 40, holdout=0.2, trials=5, background="restricted")
    held = split_log(orders(), Settings(holdout=0.2))[1]
    for point in frontier:
        assert point.holdout_bits == pytest.approx(plain_bits(held, point.model, "restricted"))


@pytest.mark.parametrize("rule", ["mdl", "holdout"])
def test_splitting_a_log_with_no_memory_is_called_overfitted(rule):
    source = erel.ActionGraph("abc", [(s, t, 1) for s in range(4) for t in range(1, 5)])
    log = erel.simulate(source, cases=400, seed=1)
    keywords = {"budget": 150, "trials": 20, "holdout": 0.3 if rule == "holdout" else None}
    assert f'pick="{rule}"' in discovery.discover(log, **keywords).overfitting[0]
    careful = discovery.discover(log, pick=rule, **keywords)
    assert careful.picked.size < 2 * source.size
    assert careful.advice == ()


def test_splitting_that_generalises_draws_no_warning():
    frontier = discovery.discover(words(amnx=500, bmny=500), holdout=0.2, trials=10)
    assert frontier.picks["holdout"].model.is_split
    assert frontier.picks["mdl"] is frontier.picks["holdout"] is frontier.best()
    assert frontier.advice == ()


def test_the_knee_is_where_the_gains_fall_off():
    frontier = discovery.discover(words(ab=500, ac=500, ad=1, ae=1, af=1), trials=10, pick="knee")
    assert sorted(frontier.picked.model.labels) == ["a", "b", "c"]


def test_a_frontier_that_explains_little_says_what_to_try():
    log = random_log(Random(15), "abcdefghijklmnopqrstuvwxyz", variants=100, longest=30)
    log = erel.read_log([trace for trace, _ in log])
    assert "top_activities=" in discovery.discover(log, 40, trials=5).advice[0]


def test_a_spoiled_holdout_is_remembered_from_start_to_start(tmp_path):
    start = discovery.discover(orders(), 40, trials=0)
    for _ in range(2):
        with pytest.warns(UserWarning, match="held out"):
            discovery.discover(orders(), 40, trials=0, holdout=0.2, warm_start=start).save(tmp_path)
        start = discovery.Frontier.load(tmp_path)
        assert "may have seen the held-out cases" in start.advice[0]


def test_an_automaton_is_compared_by_the_size_of_its_graph():
    point = discovery.discover(orders(), 90, trials=0).best()
    automaton = point.model.to_sdfa()
    (compared,) = discovery.discover(orders(), 40, trials=0, compare=automaton).comparisons
    assert compared.size == point.size != automaton.size
