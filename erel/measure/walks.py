"""What comes of walking a log through a model, in the same terms for every kind of model."""

import warnings
from abc import ABC, abstractmethod
from functools import cached_property, singledispatch
from typing import Any

import numpy as np
from numpy.typing import NDArray

from erel.log import EventLog
from erel.measure.net_runs import NetRuns
from erel.measure.net_weights import reweighted
from erel.measure.replay import OFF_MODEL, Paths, detour_mask, replay
from erel.models.capabilities import can, lacking
from erel.models.model import Model, Tuning, require_model
from erel.models.parallel.map import ParallelMap
from erel.models.petri.net import PetriNet


class Replay(ABC):
    """A log's variants in a model. Every array has a value for each variant."""

    def __init__(self, model: Model, log: EventLog) -> None:
        self.model, self.log = model, log

    @property
    @abstractmethod
    def bits(self) -> NDArray[np.float64]:
        """−log₂ of its probability; infinite where that is zero."""

    @property
    def fits(self) -> NDArray[np.bool_]:
        """Whether its probability is above zero."""
        return np.isfinite(self.bits)

    @property
    def followed(self) -> NDArray[np.int64]:
        """How many steps, its end included, come before its first deviation."""
        return (self.log.lengths + 1) * self.fits

    @property
    def on_map(self) -> NDArray[np.int64]:
        """How many of its steps follow what is drawn."""
        return self.followed

    @property
    def detours(self) -> NDArray[np.int64]:
        """How many of its steps are detours."""
        return np.zeros(self.log.variants, np.int64)

    def retuned(self) -> Model:
        """The model with the probabilities that encode the fitting traces best. Some must fit."""
        raise lacking(self.model, "retune", "it has no frequencies to count")


class _TraceByTrace(Replay):
    """The replay in a model that has only `trace_bits`."""

    @cached_property
    def bits(self) -> NDArray[np.float64]:
        return np.array([self.model.trace_bits(trace) for trace, _ in self.log])


class PathReplay(Replay):
    """The walks in a deterministic model, where a variant has one path."""

    def __init__(self, log: EventLog, model: Model, paths: Paths) -> None:
        super().__init__(model, log)
        self._paths, self._firsts = paths, paths.offsets[:-1]

    @cached_property
    def fits(self) -> NDArray[np.bool_]:
        return self._paths.fits

    @property
    def bits(self) -> NDArray[np.float64]:
        step_bits = np.append(np.abs(np.log2(self.model.step_arrays.probabilities)), np.inf)
        return np.add.reduceat(step_bits.take(self._paths.steps), self._firsts)

    @cached_property
    def _strays(self) -> NDArray[np.bool_]:
        off_model: NDArray[np.bool_] = self._paths.steps == OFF_MODEL
        return detour_mask(self.model, self._paths) | off_model

    @property
    def followed(self) -> NDArray[np.int64]:
        strays = np.append(np.flatnonzero(self._strays), len(self._strays))
        first = strays[strays.searchsorted(self._firsts)]
        return np.asarray(np.minimum(first, self._paths.offsets[1:]) - self._firsts)

    @property
    def on_map(self) -> NDArray[np.int64]:
        return np.add.reduceat(~self._strays, self._firsts, dtype=np.int64)

    @property
    def detours(self) -> NDArray[np.int64]:
        return np.add.reduceat(detour_mask(self.model, self._paths), self._firsts, dtype=np.int64)

    def retuned(self) -> Model:
        fitting = self.log.counts * self.fits
        counts = np.zeros(len(self.model.step_arrays.sources), np.int64)
        np.add.at(counts, self._paths.steps, np.repeat(fitting, np.diff(self._paths.offsets)))
        tuning = Tuning(int(fitting.sum()) / self.log.traces, self.log.preparation)
        return self.model.recounted(counts, tuning)


class _Runs(Replay):
    """The walks in a Petri net. A variant deviates where the last of its runs does."""

    def __init__(self, net: PetriNet, log: EventLog) -> None:
        super().__init__(net, log)
        self._net = net
        runs = NetRuns(log, net)
        self._bits, self._events = runs.bits(net), runs.followed

    @property
    def bits(self) -> NDArray[np.float64]:
        return self._bits

    @property
    def followed(self) -> NDArray[np.int64]:
        return self._events + self.fits

    def retuned(self) -> Model:
        return reweighted(self.log, self._net, self._bits)


def walk(log: object, model: Model) -> Replay:
    """The walks through the model of whatever `read_log` takes."""
    return replay_in(model, log_for(model, log))


def log_for(model: Model, source: object, **wanted: Any) -> EventLog:
    """The log of whatever `read_log` takes, to be held against the model.

    `wanted` are keywords such as `timestamps=True`. A log that is read here has no options that
    shape its traces, so a warning tells of those that the model's log had.
    """
    require_model(model)
    if isinstance(source, EventLog):
        return source
    from erel.readers import read_log
    from erel.readers.preparation import preparation_notes

    log = read_log(source, **wanted)
    for note in preparation_notes(log, [("", model)], keywords=True):
        warnings.warn(f"{note} Pass read_log(log, **model.preparation).", stacklevel=4)
    return log


@singledispatch
def replay_in(model: Model, log: EventLog) -> Replay:
    """The log in the model. A kind of model with a faster or fuller `Replay` registers it here."""
    if can(model, "step"):
        return PathReplay(log, model, replay(log, model))
    return _TraceByTrace(model, log)


replay_in.register(PetriNet, _Runs)


@replay_in.register
def _in_blocks(model: ParallelMap, log: EventLog) -> Replay:
    # That replay is made of this module's.
    from erel.measure.blocks import BlockReplay

    return BlockReplay(model, log)
