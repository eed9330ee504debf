"""What comes of walking a log through a model, in the same terms for every kind of model."""

import warnings
from abc import ABC, abstractmethod
from functools import cached_property, singledispatch

import numpy as np
from numpy.typing import NDArray

from erel.log import EventLog
from erel.measure.net_runs import NetRuns
from erel.measure.net_weights import reweighted
from erel.measure.replay import OFF_MODEL, Paths, detour_mask, replay
from erel.models.model import Model, Tuning, require_model
from erel.models.petri.net import PetriNet


class Replay(ABC):
    """A log's variants in a model. Every array has a value for each variant."""

    log: EventLog

    @property
    @abstractmethod
    def fits(self) -> NDArray[np.bool_]:
        """Whether its probability is above zero."""

    @property
    @abstractmethod
    def bits(self) -> NDArray[np.float64]:
        """−log₂ of its probability; meaningless where it does not fit."""

    @property
    @abstractmethod
    def followed(self) -> NDArray[np.int64]:
        """How many steps, its end included, come before its first deviation."""

    @property
    @abstractmethod
    def on_map(self) -> NDArray[np.int64]:
        """How many of its steps follow what is drawn."""

    @property
    def detours(self) -> NDArray[np.int64]:
        """How many of its steps are detours."""
        return np.zeros(self.log.variants, np.int64)

    @abstractmethod
    def retuned(self) -> Model:
        """The model with the probabilities that encode the fitting traces best. Some must fit."""


class PathReplay(Replay):
    """The walks in a deterministic model, where a variant has one path."""

    def __init__(self, log: EventLog, model: Model, paths: Paths) -> None:
        self.log, self._model, self._paths = log, model, paths
        self._firsts = paths.offsets[:-1]

    @cached_property
    def fits(self) -> NDArray[np.bool_]:
        return self._paths.fits

    @property
    def bits(self) -> NDArray[np.float64]:
        step_bits = np.abs(np.log2(np.append(self._model.step_arrays.probabilities, 1.0)))
        return np.add.reduceat(step_bits.take(self._paths.steps), self._firsts)

    @cached_property
    def _strays(self) -> NDArray[np.bool_]:
        off_model: NDArray[np.bool_] = self._paths.steps == OFF_MODEL
        return detour_mask(self._model, self._paths) | off_model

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
        return np.add.reduceat(detour_mask(self._model, self._paths), self._firsts, dtype=np.int64)

    def retuned(self) -> Model:
        fitting = self.log.counts * self.fits
        counts = np.zeros(len(self._model.step_arrays.sources), np.int64)
        np.add.at(counts, self._paths.steps, np.repeat(fitting, np.diff(self._paths.offsets)))
        tuning = Tuning(int(fitting.sum()) / self.log.traces, self.log.preparation)
        return self._model.recounted(counts, tuning)


class _Runs(Replay):
    """The walks in a Petri net. A variant deviates where the last of its runs does."""

    def __init__(self, net: PetriNet, log: EventLog) -> None:
        self.log, self._net = log, net
        runs = NetRuns(log, net)
        self._bits, self._events = runs.bits(net), runs.followed

    @property
    def fits(self) -> NDArray[np.bool_]:
        return np.isfinite(self._bits)

    @property
    def bits(self) -> NDArray[np.float64]:
        return self._bits

    @property
    def followed(self) -> NDArray[np.int64]:
        return self._events + self.fits

    @property
    def on_map(self) -> NDArray[np.int64]:
        return self.followed

    def retuned(self) -> Model:
        return reweighted(self.log, self._net, self._bits)


def walk(log: object, model: Model) -> Replay:
    """The walks through the model of whatever `read_log` takes."""
    return _walks_in(model, log_for(model, log))


def log_for(model: Model, source: object) -> EventLog:
    """The log of whatever `read_log` takes.

    One that is read here has no options, so a warning tells of those that the model's log had.
    """
    require_model(model)
    if isinstance(source, EventLog):
        return source
    from erel.readers import read_log
    from erel.readers.preparation import preparation_notes

    log = read_log(source)
    for note in preparation_notes(log, [("", model)], keywords=True):
        warnings.warn(f"{note} Pass read_log(log, **model.preparation).", stacklevel=4)
    return log


@singledispatch
def _walks_in(model: Model, log: EventLog) -> Replay:
    """A kind of model in which a trace has several paths registers its own walks."""
    return PathReplay(log, model, replay(log, model))


_walks_in.register(PetriNet, _Runs)
