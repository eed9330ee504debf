import pytest

import erel
from erel.measure.deviations import deviations, in_words
from erel.models.tolerant import uncounted_map
from tests.reference import words

ARCS = [(0, 1), (1, 2), (2, 3)]
GRAPH = erel.ActionGraph("ab", [(*arc, 1) for arc in ARCS])
LOG = words(ab=9, axxb=5, a=4, bab=3, _=1)


def test_a_strict_model_has_each_cases_first_deviation():
    expected = [
        "after a, 5 cases went to x",
        "after a, 4 cases ended",
        "3 cases began with b",
        "1 case had no events",
    ]
    for model in (GRAPH, GRAPH.to_sdfa()):
        assert list(map(str, deviations(LOG, model))) == expected


def test_a_tolerant_map_has_every_detour_and_counts_a_case_once_a_place():
    assert deviations(LOG, uncounted_map("ab", ARCS, (), "abx"), top=4) == [
        (1, "a", "x", 5, 10, 0),
        (1, "a", None, 4, 4, 0),
        (0, None, "b", 3, 3, 0),
        (2, "b", "a", 3, 3, 0),
    ]


def test_a_petri_net_has_the_activity_after_which_no_run_can_follow():
    rows = [("t", "a", 1, "s", "p"), ("u", "a", 1, "s", "q"), ("v", "b", 1, "p", "e")]
    net = erel.PetriNet("spqe", rows, "s")
    assert deviations(LOG, net) == [
        (None, "a", "x", 5, 5, 0),
        (None, None, "b", 3, 3, 0),
        (None, None, None, 1, 1, 0),
    ]


def test_a_wide_net_is_not_unfolded_so_its_places_are_activities():
    names = "abcdefghij"
    rows = [(f"do {name}", name, 1, name, name.upper()) for name in names]
    net = erel.PetriNet(names + names.upper(), rows, names)
    assert deviations(words(bax=2), net) == [(None, "a", "x", 2, 2, 0)]


@pytest.mark.parametrize(
    ("after", "instead", "said"),
    [
        ("Block 1", "end of Block 1", "in Block 1, 2 cases left out a branch"),
        ("Block 1", "a", "in Block 1, 2 cases began a branch with a"),
        ("a", "end of Block 1", "after a, 2 cases ended the branch"),
        ("end of Block 1", None, "after Block 1, 2 cases ended"),
        ("a", "end of day", "after a, 2 cases went to end of day"),
    ],
)
def test_a_blocks_fork_and_join_are_put_in_words(after, instead, said):
    assert in_words(erel.Deviation(None, after, instead, 2, 2), ["a", "end of day"]) == said


def test_a_log_that_fits_has_none():
    assert deviations([["a", "b"]], GRAPH) == []


def test_copies_of_an_activity_can_be_one_place():
    twice = erel.ActionGraph("aa", [(*arc, 1) for arc in ARCS])
    log = words(ax=2, aax=3)
    assert [place.cases for place in deviations(log, twice)] == [3, 2]
    assert deviations(log, twice, by="activity") == [(None, "a", "x", 5, 5, 0)]


@pytest.mark.parametrize("by", ["node", "activity"])
def test_a_step_after_hidden_activities_is_not_told_as_a_direct_one(by):
    model = uncounted_map("ab", ARCS, (), "abxy")
    told = set(map(str, deviations(words(ab=9, ax=5, a=2, axy=3, x=4, yb=6), model, by=by)))
    assert told == {
        "after a, 10 cases ended, 8 of them via hidden activities",
        "after a, 8 cases went to x",
        "after a, 3 cases went to y via hidden activities",
        "6 cases began with y",
        "from the start, 6 cases went to b via hidden activities",
        "4 cases began with x",
        "4 cases had no shown activity",
    }


def test_a_few_cases_with_hidden_activities_on_the_way_are_counted_but_not_told():
    (ended,) = deviations(words(a=19, ax=1), uncounted_map("ab", ARCS, (), "abx"), top=1)
    assert (str(ended), ended.indirect) == ("after a, 20 cases ended", 1)
