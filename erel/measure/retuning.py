"""Giving a model the probabilities that encode a log best."""

from typing import overload

from erel.errors import ModelError
from erel.log import EventLog
from erel.measure.overlap import require_overlap
from erel.measure.replay import Paths
from erel.measure.walks import PathReplay, Replay, log_for, walk
from erel.models.graph import ActionGraph
from erel.models.model import Model
from erel.models.petri.net import PetriNet
from erel.models.sdfa import SDFA
from erel.models.tolerant import TolerantMap


@overload
def retune(log: object, model: ActionGraph) -> ActionGraph: ...
@overload
def retune(log: object, model: SDFA) -> SDFA: ...
@overload
def retune(log: object, model: TolerantMap) -> TolerantMap: ...
@overload
def retune(log: object, model: PetriNet) -> PetriNet: ...
@overload
def retune(log: object, model: Model) -> Model: ...
def retune(log: object, model: Model) -> Model:
    """The model with its frequencies counted over the traces that fit it.

    No other frequencies give those traces fewer bits. What no fitting trace uses is dropped, so
    the result is sound and no larger. A tolerant map is counted over all traces and takes the
    log's activities; if that cuts a node off, its busiest detour is drawn.
    A Petri net keeps its places, transitions and arcs, and gets weights at a local minimum of the
    bits; they are never worse than its own.
    log: whatever `read_log` takes. Raises `ModelError` if no trace fits, and `LogError` if the log
    has none of the activities that a tolerant map shows.
    """
    read = log_for(model, log)
    if model.is_tolerant:
        # Any log fits it, and a wrong one would leave nothing of the map.
        require_overlap(read, model)
    return _retuned(walk(read, model.for_counting(read.activities)))


def retuned(log: EventLog, model: Model, paths: Paths) -> Model:
    """The retuned model, given the log's paths through it. Steps that remain keep their order."""
    return _retuned(PathReplay(log, model, paths))


def _retuned(walks: Replay) -> Model:
    if not walks.fits.any():
        raise ModelError(
            "no trace of the log fits the model, so there is nothing to tune it to; "
            "check that both use the same activity names"
        )
    return walks.retuned()
