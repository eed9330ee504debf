"""Prosimos' simulation parameters, for the BPMN file written with them."""

import json
from collections import defaultdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from erel.formats.bpmn import process as bpmn
from erel.log import EventLog
from erel.models.chain import chain_of
from erel.models.model import Model
from erel.simulation.arrivals import SECOND
from erel.simulation.timing import CASE_SPACING, EVENT_SPACING, learn_timing

Json = dict[str, Any]

_ALWAYS = [{"from": "MONDAY", "to": "SUNDAY", "beginTime": "00:00:00", "endTime": "23:59:59.999"}]
_BINS = 200
# Prosimos draws again above a distribution's maximum, which would lower the mean if it were tight.
_HEADROOM = 10
# By default Prosimos ends a case that passes one gateway a thousand times.
_NO_LOOP_LIMIT = 10**9


def scenario(model: Model, timing_from: EventLog | None) -> tuple[str, str]:
    """The texts of the BPMN file and of its parameters.

    A log cannot tell waiting from work, so its delays become timers on the arcs and tasks take no
    time. Raises `ModelError` if the model can run forever.
    """
    chain = chain_of(model)
    waits: dict[int, Json] = {}
    if timing_from is None:
        arrivals, work = _fixed(CASE_SPACING / SECOND), _fixed(EVENT_SPACING / SECOND)
    else:
        timing = learn_timing(timing_from, chain)
        arrivals, work = _histogram(timing.arrivals.observed_gaps / SECOND), _fixed(0)
        for row, step in enumerate(chain.origins.tolist()):
            if (delays := timing.delays_of(row)).any():
                waits[step] = _fitted(delays / SECOND)
    process = bpmn.process_of(chain.model.drawn(), waits)
    tasks = [name for name, shape in process.shapes.items() if shape.tag == "task"]
    parameters = {
        "arrival_time_distribution": arrivals,
        "arrival_time_calendar": _ALWAYS,
        "gateway_branching_probabilities": _choices(process),
        "gateway_execution_limit": _NO_LOOP_LIMIT,
        "event_distribution": [
            {"event_id": bpmn.timer_id(step), **delay} for step, delay in waits.items()
        ],
        "resource_calendars": [{"id": "always", "name": "always", "time_periods": _ALWAYS}],
        "resource_profiles": [_pool(task) for task in tasks],
        "task_resource_distribution": [
            {"task_id": task, "resources": [{"resource_id": f"{task}_resource", **work}]}
            for task in tasks
        ],
    }
    return bpmn.to_xml(process), json.dumps(parameters, indent=1) + "\n"


def _choices(process: bpmn.Process) -> list[Json]:
    paths = defaultdict(list)
    for name, flow in process.flows.items():
        if flow.probability is not None:
            paths[flow.source].append({"path_id": name, "value": flow.probability})
    return [{"gateway_id": gateway, "probabilities": ways} for gateway, ways in paths.items()]


def _pool(task: str) -> Json:
    resource = {
        "id": f"{task}_resource",
        "name": f"{task}_resource",
        "amount": 1,
        "cost_per_hour": 0,
        "calendar": "always",
        "assignedTasks": [task],
    }
    return {"id": f"{task}_pool", "name": f"{task}_pool", "resource_list": [resource]}


def _distribution(name: str, *values: float) -> Json:
    return {"distribution_name": name, "distribution_params": [{"value": float(v)} for v in values]}


def _fixed(seconds: float) -> Json:
    return _distribution("fix", seconds)


def _fitted(seconds: NDArray[np.float64]) -> Json:
    """The gamma or log-normal distribution, with the sample's mean and variance, nearer to it."""
    from scipy import stats

    mean, variance = float(seconds.mean()), float(seconds.var())
    if seconds.min() == seconds.max():
        return _fixed(mean)
    levels, spread = (np.arange(_BINS) + 0.5) / _BINS, 1 + variance / mean**2
    quantiles = {
        "gamma": stats.gamma.ppf(levels, mean**2 / variance, scale=variance / mean),
        "lognorm": stats.lognorm.ppf(levels, np.log(spread) ** 0.5, scale=mean / spread**0.5),
    }
    observed = np.quantile(seconds, levels)
    name = min(quantiles, key=lambda name: np.abs(quantiles[name] - observed).sum())
    return _distribution(name, mean, variance, 0, _HEADROOM * seconds.max())


def _histogram(seconds: NDArray[np.float64]) -> Json:
    """Bins of about equal counts, each standing for its mean, so that the overall rate is kept."""
    bins = np.array_split(np.sort(seconds), min(_BINS, len(seconds)))
    data = {
        "cdf": (np.cumsum([len(part) for part in bins]) / len(seconds)).tolist(),
        "bin_midpoints": [float(part.mean()) for part in bins],
    }
    return {"distribution_name": "histogram_sampling", "histogram_data": data}
