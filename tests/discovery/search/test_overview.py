import random
from collections import Counter

import pytest

import erel
from discovery.search.overview import overviews
from discovery.settings import Settings
from erel.log import log_of_traces
from erel.measure.background_names import BACKGROUNDS
from tests.reference import is_sound, random_log, words


def overview(log, **settings):
    return overviews(log, Settings(**settings)).overview


@pytest.mark.parametrize("seed", range(30))
def test_every_level_of_detail_has_the_logs_counts_and_the_measures_figures(seed):
    chance, background = random.Random(seed), BACKGROUNDS[seed % 3]
    log = random_log(chance, "abcdefghijklmnop"[: 2 + seed // 2], variants=40, longest=9)
    events = Counter()
    for trace, count in log:
        for activity in trace:
            events[activity] += count
    maps = overviews(log, Settings(background=background))
    sizes = [point.size for point in maps.by_detail]
    assert sizes == sorted(set(sizes))
    assert maps.overview in maps.by_detail
    for point in maps.by_detail:
        model, score = point.model, erel.relevance(log, point.model, background)
        assert is_sound(model.drawn())
        assert not model.is_split
        assert (point.bits, score.coverage) == (pytest.approx(score.bits), 1)
        assert point.on_map == pytest.approx(erel.on_map(log, model))
        assert list(model.visits[1:-1]) == [events[label] for label in model.labels]
        assert erel.retune(log, model) == model


def test_an_activity_in_a_tenth_of_the_cases_is_shown_and_a_rarer_one_is_not():
    model = overview(words(abcdef=89, abcdefx=10, abcdefy=1)).model
    assert (set(model.labels), model.hidden) == (set("abcdefx"), ("y",))


def test_it_is_the_smallest_map_with_enough_steps_on_it():
    point = overview(words(abc=97, acb=3))
    assert (point.size, point.on_map) == (9, pytest.approx(1 - 9 / 400))
    assert overview(words(abc=70, acb=30)).size == 12


def test_a_kept_activity_is_shown_however_rare_at_every_level():
    maps = overviews(words(abcdef=999, abcdefy=1), Settings(keep=("y",)))
    assert all("y" in point.model.labels for point in maps.by_detail)


def test_the_budget_does_not_limit_it():
    assert overview(words(abcdef=1), budget=5).size == 15


def test_it_outgrows_its_size_only_for_what_must_be_shown():
    names = tuple(f"step {number:02}" for number in range(50))
    log = log_of_traces({names: 10})
    assert overview(log).size <= 75
    assert overview(log, keep=names).size == 103


@pytest.mark.parametrize("log", [words(_=3), words(a=1), words(_=5, aaa=5)], ids=repr)
def test_the_smallest_logs_have_one(log):
    point = overview(log)
    assert point.bits == pytest.approx(erel.relevance(log, point.model).bits)
