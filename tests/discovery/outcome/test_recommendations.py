import csv
import random
from dataclasses import replace
from itertools import permutations

import discovery
import erel
from discovery.outcome.missing import missing_sentence
from tests.reference import random_log, words


def test_a_model_is_named_for_each_purpose_and_is_in_its_file(tmp_path):
    frontier = discovery.discover(words(amx=50, bmy=40, am=5, bmx=3), 30, trials=5)
    frontier.save(tmp_path)
    read, simulate, bits = frontier.recommendations
    assert (read.point, simulate.point) == (frontier.overview, frontier.rules)
    assert [each.member for each in (read, simulate, bits)] == [
        "overview",
        "rules",
        f"best({bits.point.size})",
    ]
    assert bits.point is frontier.best()
    assert all((tmp_path / each.file).is_file() for each in frontier.recommendations)
    assert " ".join(repr(frontier).split()).endswith(bits.reason)


def test_where_no_strict_map_explains_the_log_the_overview_serves_and_python_gets_keywords():
    log = random_log(random.Random(0), "abcdef", variants=2000, longest=30)
    log = words(**{"ab" * 5 + "".join(trace): 1 for trace, _ in log})
    frontier = discovery.discover(log, 30, trials=2)
    assert {each.file for each in frontier.recommendations} == {"overview.json", "rules.json"}
    assert "tolerant=True" in frontier.advice[0]
    assert "--" not in repr(frontier)


def test_the_map_with_blocks_is_named_if_it_has_the_fewest_bits():
    log = {("a", *order, "b"): 20 for order in permutations("wxyz")}
    frontier = discovery.discover(log, 15, trials=2)
    assert frontier.parallel.bits < min(frontier.overview.bits, frontier.best().bits)
    assert frontier.recommendations[-1].file == "parallel.json"
    assert "parallel=True" in repr(frontier)


def test_a_recommended_map_that_simulates_wrongly_says_so_and_the_rules_do_not(tmp_path):
    frontier = discovery.discover(words(cac=600, c=400), 20, split=False, trials=2, holdout=0.2)
    read, simulate, _ = frontier.recommendations
    # The map ends 10 in 16 visits of c, so 6 in 16 of its cases get to a.
    assert "Do not simulate it: 3" in read.reason and "'a', against 60.0% in the log" in read.reason
    assert "Checked on 2 main activities" in simulate.reason
    assert frontier.rules.holdout_bits < frontier.best().holdout_bits
    assert frontier.rules.model.trees.cases[0] == 800
    assert "After c, once a has happened: the case ends (100%" in " ".join(repr(frontier).split())
    frontier.save(tmp_path)
    assert discovery.Frontier.load(tmp_path).recommendations == frontier.recommendations
    with (tmp_path / "rules.csv").open() as file:
        (row,) = csv.DictReader(file)
    assert row["rule"] == str(frontier.rules.model.rules[0]) and float(row["bits_saved"]) > 50


def test_a_main_activity_that_a_map_lacks_is_named_with_its_cases():
    frontier = discovery.discover(words(a=80, abc=20), 5, trials=2)
    sentence = "It lacks 'b' (in 20 cases, 20.0%), 'c' (in 20 cases, 20.0%)."
    assert missing_sentence(frontier.facts, frontier.picked.model) == sentence
    assert missing_sentence(frontier.facts, frontier.overview.model) == ""


def test_the_summary_says_which_cases_it_is_about():
    log = words(ab=8, a=2)
    assert "Log options" not in repr(discovery.discover(log, 7, trials=0))
    finished = discovery.discover(erel.read_log(log, ends_with="b"), 7, trials=0)
    assert repr(finished).splitlines()[1] == "Log options: ends with: b"


def test_a_folder_without_rules_advises_detours_only_where_few_steps_would_be_random():
    def advice(log, budget):
        frontier = discovery.discover(log, budget, tolerant=True, trials=0)
        return replace(frontier, rules=None, checks={}).recommendations[1].reason

    assert "with detours=True to get the 5.0%" in advice(words(abc=38, cba=2), 9)
    assert "Simulate only its arcs" in advice(words(abcdef=20, fedcba=20), 5)
    assert "detours" not in advice(words(abc=40), 9)
