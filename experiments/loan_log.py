"""Our simulator and our Prosimos export on the loan log, which has starts and resources.

The log is the synthetic Loan Application log, as Kirchdorfer, Blümel, Kampik, van der Aa and
Stuckenschmidt split it by time for AgentSimulator (lukaskirchdorfer/AgentSimulator, MIT licence).
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

import discovery
import erel
from erel.simulation.sampling import ACTIVITY, CASE, START, TIMESTAMP

TRAIN, TEST = "loan.train.csv.gz", "loan.test.csv.gz"
SEEDS = range(10)
# The means over the ten simulated logs that its authors published, by the same library.
AGENT_SIMULATOR = {"NGD": 0.080, "AED": 2.97, "CED": 0.22, "RED": 1.38, "CTD": 1.59}
_COLUMNS = {CASE: "case_id", ACTIVITY: "activity", START: "start_time", TIMESTAMP: "end_time"}

Rows = list[dict[str, object]]


def models_of(log: erel.EventLog) -> dict[str, erel.Model]:
    """The model.json and the rules.json of a default run."""
    frontier = discovery.discover(log)
    assert frontier.rules is not None
    return {"map": frontier.best().model, "rules": frontier.rules.model}


def tables(logs: Path) -> dict[str, Rows]:
    """The rows of both tables. The log's parts are in `logs`, or in `simulation` beside it."""
    folder = next((f for f in (logs, logs.parent / "simulation") if (f / TRAIN).is_file()), None)
    if folder is None or not os.environ.get("PROSIMOS_PYTHON"):
        sys.exit(f"this needs {TRAIN}, {TEST} and PROSIMOS_PYTHON; see docs/results.md")
    log = erel.read_log(folder / TRAIN, timestamp="start_time", timestamps=True, resources=True)
    models, test = models_of(log), pd.read_csv(folder / TEST)
    cases, start = test["case_id"].nunique(), test["start_time"].min()
    with tempfile.TemporaryDirectory() as scratch:
        ours = [Path(scratch, f"{seed}.csv") for seed in SEEDS]
        loan: Rows = []
        for kind, model in models.items():
            for seed, path in zip(SEEDS, ours, strict=True):
                frame = erel.simulate_frame(model, cases, seed=seed, timing_from=log, start=start)
                frame.rename(columns=_COLUMNS).to_csv(path, index=False)
            distances = _means("distances", folder / TEST, *ours)
            loan.append({"simulated_by": f"erel, {kind}", **distances})
        loan.append({"simulated_by": "AgentSimulator, as published", **AGENT_SIMULATOR})
        bpmn = Path(scratch, "loan.bpmn")
        diagram, parameters = erel.write_model(models["map"], bpmn, timing_from=log)
        run = "prosimos", folder / TEST, diagram, parameters, len(SEEDS)
        prosimos: Rows = [
            {"scenario": "test part", **_means("distances", folder / TEST, folder / TEST)},
            {"scenario": "as exported", **_means(*run)},
        ]
        scenario = json.loads(parameters.read_text())
        scenario["resource_profiles"][0]["resource_list"][0]["amount"] //= 2
        parameters.write_text(json.dumps(scenario))
        prosimos.append({"scenario": "busiest team halved", **_means(*run)})
    return {"simulation_loan": loan, "simulation_prosimos": prosimos}


def _means(*arguments: object) -> dict[str, float]:
    script = Path(__file__).with_name("in_prosimos_env.py")
    command = [os.environ["PROSIMOS_PYTHON"], "-P", str(script), *map(str, arguments)]
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    return dict(pd.DataFrame(json.loads(output.splitlines()[-1])).mean().round(3))
