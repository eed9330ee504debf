import json

import pytest

import erel
from tests.erel.formats.samples import context_graph

FACTS = {
    "road_fines.slang": (150370, 561470, 231, 11, 2.4752, 91, 2.9377),
    "sepsis.xes.gz": (1050, 15214, 846, 16, 9.3340, 153, 29.8692),
    "bpic2012.xes.gz": (13087, 262200, 4366, 24, 7.7518, 163, 29.7658),
    "bpic2013_incidents.xes.gz": (7554, 65533, 1511, 4, 6.6647, 22, 11.0536),
    "bpic2015_1.xes.gz": (1199, 52217, 1170, 398, 10.1634, 5221, 121.3940),
    "bpic2020_permit.xes.gz": (7065, 86581, 1478, 51, 7.4525, 621, 16.4236),
    "helpdesk.xes.gz": (4580, 21348, 226, 14, 3.3598, 83, 3.6206),
    "receipt.csv": (1434, 8577, 116, 27, 3.2089, 143, 6.6029),
}


@pytest.mark.parametrize("name", FACTS)
def test_a_public_log_has_its_known_facts(shared, name):
    log = erel.read_log(shared / "logs" / name)
    graph = context_graph(log)
    bits = erel.relevance(log, graph).bits
    found = (log.traces, log.events, log.variants, len(log.activities), log.entropy)
    assert (*found, graph.size, bits) == pytest.approx(FACTS[name], abs=5e-5)


def test_the_running_example_is_one_log_as_xes_and_as_csv(shared):
    xes, csv = (
        erel.read_log(shared / f"examples/pm4py/running-example.{kind}", timestamps=True)
        for kind in ("xes", "csv")
    )
    assert xes == csv
    assert (xes.traces, xes.events) == (6, 42)
    assert xes.cases.variants.tolist() == csv.cases.variants.tolist()
    assert xes.cases.times.tolist() == csv.cases.times.tolist()


def test_the_papers_log_keeps_its_empty_traces(shared):
    log = erel.read_log(shared / "examples/entropia/icpm2020_E1.xes")
    counts = {"".join(trace): count for trace, count in log}
    assert counts == {"": 32, "a": 16, "ab": 8, "abc": 4, "abcd": 2, "abcdd": 1, "abcde": 1}


def test_ebis_language_gives_the_smallest_log_with_its_shares(shared):
    log = erel.read_log(shared / "examples/ebi/aa-ab-ba.slang")
    assert dict(log) == {("a", "a"): 1, ("a", "b"): 1, ("b", "a"): 3}


def test_every_conformance_file_with_a_trace_reads_or_names_its_faulty_line(shared, cli):
    faulty = {"extensionIncorrectKey": 12, "logOutOfPlace": 29, "traceOutOfPlace": 29}
    paths = sorted((shared / "examples/xes-suite").glob("*.xes"))
    assert paths
    for path in paths:
        code, out, err = cli("erel", "info", "--log", path, "--json")
        if path.stem in faulty:
            assert code == 2
            assert f"{path.name}: line {faulty[path.stem]}:" in err
        elif "<trace" in path.read_text():
            assert json.loads(out)["traces"] == 1
        else:
            assert code == 2
            assert "no traces" in err or "empty" in err


def test_other_tools_models_are_not_taken_for_logs(shared):
    kinds = {".sdfa", ".sdfm", ".slpn", ".json", ".dfg", ".pnml"}
    models = [path for path in shared.glob("examples/*/*") if path.suffix in kinds]
    assert {path.suffix for path in models} == kinds
    for path in models:
        with pytest.raises(erel.LogError, match="process model"):
            erel.read_log(path)
