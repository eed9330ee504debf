"""A what-if: other odds at some branches, steps left out, and other waits or work."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Real

import numpy as np
from numpy.typing import NDArray

from erel.errors import ErelError, LogError, ModelError
from erel.log import EventLog
from erel.models.model import Model, require_model
from erel.simulation.branching import branched, check_activity, check_shown
from erel.simulation.skipping import without_activity
from erel.simulation.timing.local_time import Integers
from erel.simulation.timing.rescheduling import rescheduled
from erel.simulation.timing.source import Timed
from erel.simulation.traces import Traces
from erel.wording import listed, quoted

# Times stay within 64 bits.
_LARGEST_FACTOR = 1000


@dataclass(frozen=True)
class WhatIf:
    """Changes to a process, for `analyse` and the `simulate` functions.

    branch: (source, target, probability) triples as for `with_branch`, applied in order. A
        number is a node of the unchanged model.
    remove: activities that cases skip. A skipped step's work and the wait before it go too; the
        step after it keeps its own wait.
    wait, work: for some activities, a factor on the wait before each, or on its duration: 0.5
        halves it. They need a log with times, and `work` one with start times.
    Raises `ErelError` for a factor that is no number from 0 to 1,000.
    """

    branch: Sequence[tuple[str | int | None, str | None, float]] = ()
    remove: Sequence[str] = ()
    wait: Mapping[str, float] = field(default_factory=dict)
    work: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        names = [self.remove] if isinstance(self.remove, str) else self.remove
        object.__setattr__(self, "remove", tuple(dict.fromkeys(names)))
        if any(not isinstance(one, tuple | list) or len(one) != 3 for one in self.branch):
            raise ErelError('branch takes a list of triples, such as [("Check", "Reject", 0.1)]')
        for part, factors in (("wait", self.wait), ("work", self.work)):
            if not isinstance(factors, Mapping):
                raise ErelError(f'{part} takes a factor by activity, such as {{"Approve": 0.5}}')
            for name, factor in factors.items():
                value = float(factor) if isinstance(factor, Real) else math.nan
                if not 0 <= value <= _LARGEST_FACTOR:
                    raise ErelError(
                        f"the {part} of {quoted(name)} is to be {quoted(factor)} times as long; "
                        f"give a factor from 0 to {_LARGEST_FACTOR:,}"
                    )

    def __bool__(self) -> bool:
        return bool(self.branch or self.remove or self.wait or self.work)


@dataclass(frozen=True, eq=False)
class Scenario:
    """A model with a what-if, which may be empty.

    Cases are drawn from `branched` and get their times. Only then are steps removed and times
    scaled, since the log has no times for the shortcuts that a removal opens.
    """

    original: Model
    branched: Model
    what_if: WhatIf

    @cached_property
    def changed(self) -> Model:
        """The model whose traces the what-if has."""
        model = self.branched
        for name in self.what_if.remove:
            # A closed branch may have taken it along.
            if name in model.shown:
                model = without_activity(model.without_detours(), name)
        return model

    @property
    def unchanged(self) -> "Scenario":
        """The original without the what-if."""
        return Scenario(self.original, self.original, WhatIf())

    @property
    def changes_times(self) -> bool:
        """Whether there is more to it than branches."""
        return bool(self.what_if.remove or self.what_if.wait or self.what_if.work)

    def factors(
        self, activities: Sequence[str | None]
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """For each of these activities, the factor on the wait before it and that on its work."""
        gone: dict[str | None, float] = dict.fromkeys(self.what_if.remove, 0.0)
        wait, work = (
            dict[str | None, float](given.items()) | gone
            for given in (self.what_if.wait, self.what_if.work)
        )
        return (
            np.array([wait.get(name, 1) for name in activities], float),
            np.array([work.get(name, 1) for name in activities], float),
        )

    def kept(self, traces: Traces, activities: Sequence[str | None]) -> NDArray[np.bool_]:
        """Which of these events are not removed."""
        return np.array([name not in self.what_if.remove for name in activities], bool).take(
            traces.symbols
        )

    def applied(self, batch: Timed, activities: Sequence[str]) -> Timed:
        """Cases of `branched` as the what-if has them."""
        if not self.changes_times:
            return batch
        starts, ends = self.rescheduled(batch, activities)
        kept = self.kept(batch.traces, activities)
        return Timed(
            batch.traces.only(kept), ends[kept], None if batch.starts is None else starts[kept]
        )

    def rescheduled(
        self, batch: Timed, activities: Sequence[str | None]
    ) -> tuple[Integers, Integers]:
        """The events' new starts and ends. A removed one takes no time."""
        traces, ends, starts, shares = batch
        wait, work = (factors.take(traces.symbols) for factors in self.factors(activities))
        if starts is not None and shares is not None:
            # Pauses stay as long as they are.
            work = (1 + (work - 1) * shares) * self.kept(traces, activities)
        elif shares is not None:
            # Work goes on from the event that starts it, so it is that of the event before.
            wait = wait * (1 - shares) + np.roll(work, 1) * shares
        return rescheduled(traces.lengths, ends if starts is None else starts, ends, wait, work)

    def check_times(self, log: EventLog | None) -> None:
        """Raise `ErelError` if the what-if needs times that the log does not have."""
        if log is None or log.cases is None:
            if self.what_if.wait or self.what_if.work:
                raise ErelError("waits and work can only be scaled with a log to take times from")
        elif self.what_if.work and log.cases.starts is None and log.cases.worked is None:
            raise LogError(
                f"the log has one time an event, so {listed(self.what_if.work, 3)} has no duration "
                "to scale; scale the wait before it instead"
            )


def scenario_of(model: Model, what_if: WhatIf | None = None) -> Scenario:
    """The model with the what-if. Raises `ModelError` if that names what the model lacks."""
    require_model(model)
    what_if = WhatIf() if what_if is None else what_if
    if not isinstance(what_if, WhatIf):
        raise ErelError(f"what_if is a {type(what_if).__name__}; give an erel.WhatIf")
    named = (*what_if.remove, *what_if.wait, *what_if.work)
    check_shown(model, (*named, *(end for branch in what_if.branch for end in branch[:2])))
    for name in named:
        check_activity(model, name)
    if model.skipping and not what_if.branch:
        original, removed = model.skipping
        return Scenario(original, original, replace(what_if, remove=(*removed, *what_if.remove)))
    changed = model
    for source, target, probability in what_if.branch:
        changed = branched(changed, renumbered(source, model, changed), target, probability)
    return Scenario(model, changed, what_if)


def renumbered(source: str | int | None, model: Model, changed: Model) -> str | int | None:
    """A node of the model as the changed one numbers it, which may have lost some."""
    if changed is model or source is None or isinstance(source, str):
        return source
    before, now = model.drawn().ids, changed.drawn().ids
    name = before[source] if 0 <= source < len(before) else str(source)
    if name not in now:
        raise ModelError(f"no case reaches node {name} once the branches before it are changed")
    return now.index(name)
