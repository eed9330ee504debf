"""A map with blocks as BPMN runs it: a parallel gateway at each fork and join."""

from collections.abc import Iterator
from functools import singledispatch
from typing import NamedTuple

import numpy as np

from erel.formats.bpmn.routing import Route, Routing, routing_of
from erel.log import EventLog
from erel.measure.blocks import walked_parts
from erel.models.model import Model
from erel.models.parallel.map import ParallelMap
from erel.simulation.timing.local_time import Integers
from erel.simulation.timing.timed_events import TimedEvents

# In place of the step that a route stands for, where it only joins a gateway to its branch.
_NO_STEP = -1


class Examples(NamedTuple):
    """The events that waited on one arc, and since when each did.

    activity: the symbol whose working hours they waited for.
    """

    activity: int
    events: Integers
    since: Integers


@singledispatch
def drawn_routing(model: Model) -> Routing:
    """The routing of the model's drawn arcs."""
    return routing_of(model.drawn())


@drawn_routing.register
def _through_gates(model: ParallelMap) -> Routing:
    """Its steps are the arcs of the model's `diagram`."""
    labels, _, gates, parts = model.diagram
    parallel = frozenset(node for pair in gates for node in pair)
    nodes: dict[int, tuple[str, ...]] = dict.fromkeys(range(len(labels)), ())
    nodes |= {n: (name,) for n, name in enumerate(labels) if name is not None and n not in parallel}
    routes = []
    for each, sources, targets, first_arc in parts:
        if each is not model.outer:
            # A branch makes its first choice after the fork, and merges before the join.
            opening, closing = len(nodes), len(nodes) + 1
            nodes |= {opening: (), closing: ()}
            routes += [Route(sources[0], opening, 1, _NO_STEP)]
            routes += [Route(closing, targets[-1], 1, _NO_STEP)]
            sources = targets = (opening, *sources[1:-1], closing)
        for arc, step in enumerate(each.drawn().steps, first_arc):
            routes.append(Route(sources[step.source], targets[step.target], step.probability, arc))
    return Routing(nodes, routes, len(labels) - 1, gates)


@singledispatch
def block_examples(
    model: Model, log: EventLog, real: TimedEvents
) -> Iterator[tuple[int, Examples]]:
    """The waits on each step of the `drawn_routing` of a model with blocks; none for any other."""
    return iter(())


@block_examples.register
def _by_part(
    model: ParallelMap, log: EventLog, real: TimedEvents
) -> Iterator[tuple[int, Examples]]:
    """In a branch, the waits pass over the other branches.

    An arc into a block has the wait until the visit's first work begins, and a branch's first arc
    has the rest.
    """
    outer, *branches = walked_parts(model, log)
    heads = np.flatnonzero(np.isin(real.places, outer.places) | ~real.usable)
    heads = np.union1d(heads, real.firsts)
    groups = heads.searchsorted(np.arange(len(real.places)), "right") - 1
    earliest = np.lexsort((real.starts, groups))[heads]
    for part, walked in zip(model.diagram.parts, (outer, *branches), strict=True):
        # A branch's last step leads to an event that is not its own.
        own = np.ones(len(walked.places), bool)
        own[walked.paths.offsets[1:] - 1] = False
        step_at = np.full(len(log.symbols) + log.variants, _NO_STEP)
        step_at[walked.places[own]] = walked.paths.steps[own]
        events = np.flatnonzero(np.isin(real.places, walked.places[own]))
        steps, group = step_at[real.places[events]], groups[events]
        if walked is outer:
            known = real.usable[events] & ~np.isin(events, real.firsts)
            events, since, steps = earliest[group][known], real.ready[events][known], steps[known]
        else:
            follows = np.diff(group, prepend=-1) == 0
            since = np.where(follows, real.ends[np.roll(events, 1)], real.starts[earliest[group]])
        for step in np.unique(steps[(steps >= 0) & (steps < len(part.map.drawn().steps))]).tolist():
            its = events[steps == step]
            activity = int(np.bincount(real.symbols[its]).argmax())
            yield part.first_arc + step, Examples(activity, its, since[steps == step])
