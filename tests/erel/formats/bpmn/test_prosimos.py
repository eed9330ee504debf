import json
import os
import re
import shlex
import shutil
import subprocess
from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import erel
from erel.log import log_of_traces
from tests.erel.formats.samples import (
    AWKWARD,
    context_graph,
    goodness_of_fit,
    looping_log,
    orders,
)
from tests.erel.simulation.offices import claims, cycle_hours, in_office_hours, side_by_side, timed
from tests.reference import ROOT

SEEDED_COMMAND = """
import random, numpy
from importlib.metadata import entry_points
random.seed(1)
numpy.random.seed(1)
entry_points(group="console_scripts")["prosimos"].load()()
"""


def log_of(cases):
    return log_of_traces([name for name, _ in case] for case in cases)


def assert_branch_shares_match(log, model):
    seen = erel.retune(log, model)
    assert seen.labels == model.labels
    counts = {(s, t): n for s, t, n in seen.arcs}
    for source, _, target, p in model.steps:
        visits = sum(n for (s, _), n in counts.items() if s == source)
        spread = (visits * p * (1 - p)) ** 0.5
        assert abs(counts.get((source, target), 0) - visits * p) <= 4.5 * spread


def test_prosimos_follows_a_split_model_with_awkward_labels(prosimos):
    names = dict(zip("abc", (AWKWARD[0], AWKWARD[1], AWKWARD[8]), strict=True))
    log = log_of_traces({tuple(map(names.get, t)): n for t, n in looping_log(empty=2)})
    model = context_graph(log, 2)
    simulated = log_of(prosimos(model, 1500))
    assert goodness_of_fit(simulated, model) > 0.001
    assert_branch_shares_match(simulated, model)


def test_prosimos_keeps_the_logs_pace(prosimos):
    log = orders()
    model = context_graph(log)
    cases = prosimos(model, 500, timing_from=log)
    assert goodness_of_fit(log_of(cases), model) > 0.001
    cycle_time = erel.analyse(model, timing_from=log).expected_cycle_time
    assert np.mean([c[-1][1] - c[0][1] for c in cases]) == pytest.approx(cycle_time, rel=0.15)
    lengths = log.lengths[log.cases.variants]
    span = np.ptp(log.cases.times[np.cumsum(lengths) - lengths]) / np.timedelta64(1, "s")
    gap = (cases[-1][0][1] - cases[0][0][1]) / len(cases)
    assert gap == pytest.approx(span / log.traces, rel=0.3)


def simulated_frame(folder):
    frame = pd.read_csv(folder / "log.csv").rename(columns={"case_id": "case"})
    for column in ("enable_time", "start_time", "end_time"):
        frame[column] = pd.to_datetime(frame[column], format="ISO8601")
    return frame


def test_prosimos_keeps_hours_and_cycle_times_and_half_a_team_is_slower(prosimos, tmp_path):
    real = claims(pause=2)
    model, usual = context_graph(timed(real)), cycle_hours(real).mean()
    prosimos(model, 400, real)
    new = simulated_frame(tmp_path)
    assert in_office_hours(new["start_time"]).all()
    assert cycle_hours(new).mean() == pytest.approx(usual, rel=0.25)
    assert np.ptp(new["start_time"]) / np.ptp(real["start_time"]) == pytest.approx(0.8, rel=0.2)
    prosimos(model, 200, real, halved=True)
    assert cycle_hours(simulated_frame(tmp_path)).mean() > 2 * usual


def test_prosimos_runs_overlapping_tasks_side_by_side(prosimos, tmp_path):
    real = side_by_side()
    cases = prosimos(context_graph(timed(real), 2), 300, real)
    assert {tuple(sorted(name for name, _ in case)) for case in cases} == {tuple("abcd")}
    new = cycle_hours(simulated_frame(tmp_path))
    # In sequence they would take half as long again.
    assert new.quantile(0.3) == pytest.approx(cycle_hours(real).quantile(0.3), rel=0.15)


def many_variants():
    return log_of_traces(np.random.default_rng(1).choice(list("abcdefgh"), (150, 9)).tolist())


@pytest.mark.parametrize(
    ("log", "length", "with_times"),
    [
        (orders(), 1, True),
        (timed(side_by_side()), 2, True),
        (looping_log(), 2, False),
        (many_variants(), 3, False),
    ],
)
def test_the_diagram_places_every_element_apart(tmp_path, log, length, with_times):
    diagram, parameters = erel.write_model(
        context_graph(log, length), tmp_path / "m.bpmn", timing_from=log if with_times else None
    )
    root = ElementTree.parse(diagram).getroot()
    drawn = {element.get("bpmnElement"): element for element in root.find(".//{*}BPMNPlane")}
    assert drawn.keys() == {element.get("id") for element in root.find("{*}process")}
    boxes = [
        [float(bounds.get(key)) for key in ("x", "y", "width", "height")]
        for bounds in root.iterfind(".//{*}Bounds")
    ]
    assert not any(
        x < u + width and u < x + w and y < v + height and v < y + h
        for (x, y, w, h), (u, v, width, height) in combinations(boxes, 2)
    )
    assert all(len(edge) >= 2 for edge in root.iterfind(".//{*}BPMNEdge"))
    for gateway in json.loads(parameters.read_text())["gateway_branching_probabilities"]:
        assert sum(path["value"] for path in gateway["probabilities"]) == pytest.approx(1)


def test_the_manuals_recipe_answers_the_capacity_question(
    prosimos, shared, cli, tmp_path, monkeypatch
):
    python = Path(os.environ["PROSIMOS_PYTHON"]).absolute()
    monkeypatch.chdir(tmp_path)
    shutil.copy(shared / "simulation" / "loan.train.csv.gz", tmp_path)
    page = (ROOT / "docs" / "simulation.md").read_text("utf-8")
    for program, *words in map(shlex.split, re.findall(r"^ *\$ (.*)", page, re.M)):
        if program in ("erel", "discover"):
            assert cli(program, *words, *["--trials=10"] * (program == "discover")).code == 0
        else:
            if program == "prosimos":
                # Its command takes no seed, so it is started from a script that sets one.
                words = ["-c", SEEDED_COMMAND, *("200" if w == "800" else w for w in words)]
            subprocess.run([python, *words], check=True)

    def mean_hours(name):
        row = re.search(r"^idle_cycle_time,.*", Path(name).read_text(), re.M)[0].split(",")
        return float(row[3]) / 3600

    # The log's mean is 10.1 hours.
    assert 7 < mean_hours("now.csv") < 14
    assert mean_hours("half.csv") > 1.3 * mean_hours("now.csv")
