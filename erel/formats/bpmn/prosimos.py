"""Prosimos' simulation parameters, for the BPMN file written with them."""

import json
from collections import defaultdict

from erel.formats.bpmn import process as bpmn
from erel.formats.bpmn.capacity import Capacity, artificial_capacity, learn_capacity
from erel.formats.bpmn.distributions import Json
from erel.models.chain import chain_of
from erel.models.model import Model

# By default Prosimos ends a case that passes one gateway a thousand times.
_NO_LOOP_LIMIT = 10**9


def scenario(model: Model, timing_from: object = None) -> tuple[str, str]:
    """The texts of the BPMN file and of its parameters, whose `notes` say what they stand for.

    timing_from: a log with timestamps, in any form that `read_log` takes.
    Raises `ModelError` if the model is no process map or can run forever, and `LogError` if the
    log has too few timestamps.
    """
    chain = chain_of(model)
    if timing_from is None:
        capacity = artificial_capacity(chain)
    else:
        capacity = learn_capacity(timing_from, model, chain)
    process = bpmn.process_of(capacity.routing, capacity.timers)
    tasks = {name: shape.name for name, shape in process.shapes.items() if shape.tag == "task"}
    parameters = {
        "notes": capacity.notes,
        **_resources(capacity, tasks),
        "arrival_time_distribution": capacity.arrivals,
        "arrival_time_calendar": capacity.arrival_calendar,
        "gateway_branching_probabilities": _choices(process),
        "gateway_execution_limit": _NO_LOOP_LIMIT,
        "event_distribution": [
            {"event_id": timer, **capacity.timers[step]} for timer, step in process.timers.items()
        ],
    }
    return bpmn.to_xml(process), json.dumps(parameters, indent=1) + "\n"


def _choices(process: bpmn.Process) -> list[Json]:
    paths = defaultdict(list)
    for name, flow in process.flows.items():
        if flow.probability is not None:
            paths[flow.source].append({"path_id": name, "value": flow.probability})
    return [{"gateway_id": gateway, "probabilities": ways} for gateway, ways in paths.items()]


def _resources(capacity: Capacity, tasks: dict[str, str]) -> Json:
    """A pool is one resource with an `amount`, so that one number changes its size."""
    profiles, calendars, workers = [], [], defaultdict(list)
    for name, size, calendar, work in capacity.pools:
        assigned = [task for task, activity in tasks.items() if activity in work]
        resource = {
            "id": name,
            "name": name,
            "amount": size,
            "cost_per_hour": 0,
            "calendar": f"{name}_hours",
            "assignedTasks": assigned,
        }
        profiles.append({"id": f"{name}_pool", "name": name, "resource_list": [resource]})
        calendars.append({"id": f"{name}_hours", "name": f"{name}_hours", "time_periods": calendar})
        for task in assigned:
            workers[task].append({"resource_id": name, **work[tasks[task]]})
    return {
        "resource_profiles": profiles,
        "resource_calendars": calendars,
        "task_resource_distribution": [
            {"task_id": task, "resources": workers[task]} for task in tasks
        ],
    }
