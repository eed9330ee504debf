import random

import discovery
import erel
from discovery.outcome.missing import missing_sentence
from tests.reference import random_log, words


def test_a_model_is_named_for_each_purpose_and_is_in_its_file(tmp_path):
    frontier = discovery.discover(words(amx=50, bmy=40, am=5, bmx=3), 30, trials=5)
    frontier.save(tmp_path)
    read, simulate, bits = frontier.recommendations
    assert (read.point, simulate.point) == (frontier.overview, frontier.picks["mdl"])
    assert bits.point is frontier.best()
    assert all((tmp_path / each.file).is_file() for each in frontier.recommendations)
    assert repr(frontier).endswith(bits.reason)


def test_where_no_exact_model_explains_the_log_the_overview_serves_and_python_gets_keywords():
    log = random_log(random.Random(0), "abcdef", variants=2000, longest=30)
    log = words(**{"ab" * 5 + "".join(trace): 1 for trace, _ in log})
    frontier = discovery.discover(log, 30, trials=2)
    assert {each.file for each in frontier.recommendations} == {"overview.json"}
    assert "tolerant=True" in frontier.advice[0]
    assert "--" not in repr(frontier)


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


def test_detours_are_advised_only_where_few_steps_would_be_random():
    def advice(log, budget):
        return discovery.discover(log, budget, tolerant=True, trials=0).recommendations[1].reason

    assert "with detours=True to get the 5.0%" in advice(words(abc=38, cba=2), 9)
    assert "Simulate only its arcs" in advice(words(abcdef=20, fedcba=20), 5)
    assert "detours" not in advice(words(abc=40), 9)
