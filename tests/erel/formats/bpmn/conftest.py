import csv
import json
import os
import subprocess
from collections import defaultdict
from datetime import datetime
from pathlib import Path

import pytest

import erel

RUN = """
import random, sys, numpy
from prosimos.simulation_engine import run_simulation
random.seed(1)
numpy.random.seed(1)
run_simulation(*sys.argv[1:3], int(sys.argv[3]), None, "log.csv", "2024-01-01T09:00:00+00:00")
"""


@pytest.fixture
def prosimos(tmp_path):
    """Have Prosimos simulate a model; gives each case's (activity, seconds) pairs."""
    python = os.environ.get("PROSIMOS_PYTHON")
    if not python:
        pytest.skip("needs PROSIMOS_PYTHON, the Python of an environment with Prosimos")

    def run(model, cases, timing_from=None, halved=False):
        files = erel.write_model(model, tmp_path / "m.bpmn", timing_from=timing_from)
        if halved:
            parameters = json.loads(files[1].read_text())
            parameters["resource_profiles"][0]["resource_list"][0]["amount"] //= 2
            files[1].write_text(json.dumps(parameters))
        command = [Path(python).absolute(), "-c", RUN, *files, str(cases)]
        subprocess.run(command, cwd=tmp_path, check=True)
        events = defaultdict(list)
        with (tmp_path / "log.csv").open(encoding="utf-8", newline="") as file:
            for row in csv.DictReader(file):
                seconds = datetime.fromisoformat(row["end_time"]).timestamp()
                events[int(row["case_id"])].append((row["activity"], seconds))
        return [events[case] for case in range(cases)]

    return run
