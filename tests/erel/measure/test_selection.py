import random

import polars as pl
import pytest

import erel
from erel.measure.selection import node_names
from erel.models.tolerant import uncounted_map
from tests.reference import random_graph

ARCS = [(0, 1), (1, 2), (2, 3)]
GRAPH = erel.ActionGraph("ab", [(*arc, 1) for arc in ARCS])
CASES = {"k": "ab", "l": "ab", "m": "axb", "n": "abb", "o": "babb", "p": "a"}


def frame_of(cases):
    rows = [(case, activity) for case, trace in cases.items() for activity in trace]
    return pl.DataFrame(rows, ["case id", "activity"], orient="row")


def chosen(model, **selection):
    return "".join(sorted(erel.case_costs(frame_of(CASES), model, **selection).case))


def test_a_tolerant_map_finds_a_detour_that_is_not_a_cases_first():
    model = uncounted_map("ab", ARCS, (), "x")
    assert chosen(model, detour=("b", "b")) == "no"
    assert chosen(model, detour=("a", "x")) == "m"
    assert chosen(model, arc=("a", "b")) == "klmno"
    assert chosen(model, arc=("a", "b"), detour=("(start)", "b")) == "o"


def test_a_strict_map_has_first_deviations_and_every_undrawn_step():
    assert chosen(GRAPH, detour=("b", "b")) == "n"
    assert chosen(GRAPH, undrawn=("b", "b")) == "no"
    assert chosen(GRAPH, undrawn=("x", "b")) == "m"
    assert chosen(GRAPH, detour=("a", "(end)")) == "p"


def test_variants_are_chosen_by_rank():
    assert (chosen(GRAPH, variant=1), chosen(GRAPH, variant=[1, 2])) == ("kl", "klp")


def test_a_net_with_no_map_has_detours_too():
    rows = [("t", "a", 1, "s", "p"), ("u", "a", 1, "s", "q"), ("v", "b", 1, "p", "e")]
    assert chosen(erel.PetriNet("spqe", rows, "s"), detour=("a", "x")) == "m"


def plain_detours(trace, graph, is_tolerant):
    """The (node, activity) of each deviation, by walking the trace."""
    node = 0
    for name in (*trace, None):
        copies = [n for n in range(1, graph.end + 1) if graph.label(n) == name]
        taken = [t for s, t, _ in graph.arcs if s == node and t in copies]
        if not taken:
            yield node, name
            if not is_tolerant:
                return
        node = (taken or copies or [node])[0]


@pytest.mark.parametrize("seed", range(6))
def test_each_deviation_selects_the_cases_that_a_plain_walk_finds(seed):
    rng = random.Random(seed)
    traces = ["a", *("".join(rng.choices("abcde", k=rng.randint(1, 7))) for _ in range(15))]
    cases = {str(n): rng.choice(traces) for n in range(40)} | {"first": "a"}
    log = erel.read_log(frame_of(cases), ids=True)
    graph = erel.retune(log, random_graph(rng))
    names = node_names((None, *graph.labels, None))
    for model in (graph, uncounted_map(graph.labels, [a[:2] for a in graph.arcs], (), "abcde")):
        walked = {c: list(plain_detours(t, graph, model.is_tolerant)) for c, t in cases.items()}
        found = erel.deviations(log, model)
        assert sum(each.steps for each in found) == sum(map(len, walked.values()))
        for node, _, instead, count, *_ in found:
            table = erel.case_costs(log, model, detour=(names[node], instead or "(end)"))
            assert set(table.case) == {c for c, steps in walked.items() if (node, instead) in steps}
            assert len(table) == count


def test_every_node_has_a_name_of_its_own():
    labels = (None, "a", "a", "a [1]", "(end)", "b", None)
    expected = ["(start)", "a [1]", "a [2]", "a [1] [3]", "(end) [4]", "b", "(end)"]
    assert node_names(labels) == expected


@pytest.mark.parametrize(
    ("options", "code", "said"),
    [
        (["--detour", "a", "(end)"], 0, "Selected 1 of 6 cases"),
        (["--variant", "1", "--detour", "a", "x"], 0, "Selected 0 of 6 cases"),
        (["--detour", "aa", "b"], 2, "the map has no node 'aa'; the nearest are 'a'"),
        (["--undrawn", "a", "y"], 2, "the log has no activity 'y'"),
        (["--arc", "b", "a"], 2, "no arc from 'b' to 'a'"),
        (["--variant", "6"], 2, "the log has 5 variants"),
    ],
)
def test_the_command_selects_or_says_what_it_cannot_find(cli, tmp_path, options, code, said):
    log, model, out = (tmp_path / name for name in ("log.csv", "model.json", "cases.csv"))
    frame_of(CASES).write_csv(log)
    erel.write_model(GRAPH, model)
    result = cli("erel", "cases", "--log", log, "--model", model, "--out", out, *options)
    assert result.code == code and said in result.out + result.err
    assert out.exists() == (code == 0)
