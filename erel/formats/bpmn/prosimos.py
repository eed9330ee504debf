"""Prosimos' simulation parameters, for the BPMN file written with them."""

import json
from collections import defaultdict

from erel.formats.bpmn import process as bpmn
from erel.formats.bpmn.capacity import Capacity, Staff, artificial_capacity, learn_capacity
from erel.formats.bpmn.distributions import Json
from erel.models.model import Model

# By default Prosimos ends a case that passes one gateway a thousand times.
_NO_LOOP_LIMIT = 10**9


def scenario(model: Model, timing_from: object = None) -> tuple[str, str]:
    """The texts of the BPMN file and of its parameters, whose `notes` say what they stand for.

    timing_from: a log with timestamps, in any form that `read_log` takes.
    Raises `ModelError` if the model is no process map or can run forever, and `LogError` if the
    log has too few timestamps.
    """
    if timing_from is None:
        capacity = artificial_capacity(model)
    else:
        capacity = learn_capacity(timing_from, model)
    process, doers = _by_pool(bpmn.process_of(capacity.routing, capacity.timers), capacity.pools)
    parameters = {
        "notes": capacity.notes,
        **_resources(capacity, process, doers),
        "arrival_time_distribution": capacity.arrivals,
        "arrival_time_calendar": capacity.arrival_calendar,
        "gateway_branching_probabilities": _choices(process),
        "gateway_execution_limit": _NO_LOOP_LIMIT,
        "event_distribution": [
            {"event_id": timer, **capacity.timers[step]} for timer, step in process.timers.items()
        ],
    }
    return bpmn.to_xml(process), json.dumps(parameters, indent=1) + "\n"


def _by_pool(process: bpmn.Process, pools: list[Staff]) -> tuple[bpmn.Process, dict[str, Staff]]:
    """The process with a choice between copies of each task that pools share, and each task's pool.

    Left to itself, Prosimos gives a task to whoever has been free longest, whatever their team.
    """
    shapes, flows, doers = dict(process.shapes), dict(process.flows), {}
    first, last = {}, {}
    for task, shape in process.shapes.items():
        able = [pool for pool in pools if shape.tag == "task" and shape.name in pool.work]
        if len(able) == 1:
            doers[task] = able[0]
        elif able:
            first[task], last[task] = f"{task}_choice", f"{task}_join"
            shapes[first[task]] = shapes[last[task]] = bpmn.Shape("exclusiveGateway")
            del shapes[task]
            for pool in able:
                copy = f"{task}_{pool.name}"
                shapes[copy], doers[copy] = shape, pool
                flows[f"flow_to_{copy}"] = bpmn.Flow(first[task], copy, pool.shares[shape.name])
                flows[f"flow_from_{copy}"] = bpmn.Flow(copy, last[task])
    for name, flow in process.flows.items():
        source, target = last.get(flow.source, flow.source), first.get(flow.target, flow.target)
        flows[name] = flow._replace(source=source, target=target)
    return process._replace(shapes=shapes, flows=flows), doers


def _choices(process: bpmn.Process) -> list[Json]:
    paths = defaultdict(list)
    for name, flow in process.flows.items():
        if flow.probability is not None:
            paths[flow.source].append({"path_id": name, "value": flow.probability})
    return [{"gateway_id": gateway, "probabilities": ways} for gateway, ways in paths.items()]


def _resources(capacity: Capacity, process: bpmn.Process, doers: dict[str, Staff]) -> Json:
    """A pool is one resource with an `amount`, so that one number changes its size."""
    profiles, calendars = [], []
    for name, size, calendar, *_ in capacity.pools:
        assigned = [task for task, pool in doers.items() if pool.name == name]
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
    return {
        "resource_profiles": profiles,
        "resource_calendars": calendars,
        "task_resource_distribution": [
            {
                "task_id": task,
                "resources": [{"resource_id": pool.name, **pool.work[process.shapes[task].name]}],
            }
            for task, pool in doers.items()
        ],
    }
