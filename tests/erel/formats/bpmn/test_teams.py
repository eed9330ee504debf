"""Teams that share a task keep their shares and their shifts in Prosimos."""

import json

import numpy as np
import pandas as pd
import pytest

from tests.erel.formats.bpmn.test_prosimos import simulated_frame
from tests.erel.formats.samples import context_graph
from tests.erel.simulation.offices import ONE_HOUR, cycle_hours, timed


def staffed(arrivals, steps):
    """A log in which `steps(hour)` names a case's activities, their hours, and who may do each."""
    rows, free = [], {}
    for case, now in enumerate(arrivals):
        for activity, hours, people in steps(now):
            name = min(people, key=lambda name: max(free.get(name, 0), now))
            start = max(now, free.get(name, 0))
            now = free[name] = start + hours
            rows.append((case, activity, name, start, now))
    frame = pd.DataFrame(rows, columns=["case", "activity", "resource", "start_time", "end_time"])
    for column in ("start_time", "end_time"):
        frame[column] = pd.Timestamp("2024-01-01", tz="UTC") + frame[column] * ONE_HOUR
    return frame


def share_and_load(frame, team, size):
    its = frame[frame["resource"].str.startswith(team)]
    span = frame["end_time"].max() - frame["start_time"].min()
    return len(its) / frame["case"].nunique(), (
        its["end_time"] - its["start_time"]
    ).sum() / span / size


def test_specialists_keep_their_share_and_load_and_half_of_them_are_slower(prosimos, tmp_path):
    agents = [f"A{number}" for number in range(20)]
    arrivals = np.cumsum(np.random.default_rng(0).exponential(0.2, 1500))
    real = staffed(arrivals, lambda _: [("Check", 0.3, ["S0", "S1", *agents]), ("Call", 1, agents)])
    model = context_graph(timed(real))
    prosimos(model, 1500, real)
    new = simulated_frame(tmp_path)
    assert share_and_load(new, "team_1", 2) == pytest.approx(share_and_load(real, "S", 2), abs=0.05)
    prosimos(model, 400, real, halved=True)
    now, halved = (cycle_hours(f, start="enable_time") for f in (new, simulated_frame(tmp_path)))
    assert halved.mean() > 1.5 * now.mean()


def test_a_task_done_in_shifts_waits_for_no_team_that_is_off(prosimos, tmp_path):
    random = np.random.default_rng(0)
    arrivals = np.sort(random.integers(0, 28, 900) * 24 + random.uniform(8, 22, 900))

    def steps(now):
        by_day = now % 24 < 15
        team = [f"{'D' if by_day else 'E'}{number}" for number in random.permutation(4)]
        return [("Check", 0.1, team), ("Call" if by_day else "Mail", 0.1, team)]

    real = staffed(arrivals, steps)
    prosimos(context_graph(timed(real)), 600, real)
    new = simulated_frame(tmp_path)
    checks = new[new["activity"] == "Check"]
    waits = checks["start_time"] - checks["enable_time"]
    assert waits.mean() / ONE_HOUR < 0.1
    assert (checks["start_time"].dt.hour >= 15).mean() == pytest.approx(0.5, abs=0.07)
    assert new.loc[new["activity"] == "Call", "start_time"].dt.hour.between(8, 15).all()
    assert "in shifts" in " ".join(json.loads((tmp_path / "m.prosimos.json").read_text())["notes"])
