"""Event logs, stochastic process models, and entropic relevance between them."""

from erel.drawing import draw
from erel.errors import ErelError, LivelockWarning, LogError, ModelError
from erel.formats import read_model, write_model
from erel.graph import ActionGraph, Arc
from erel.log import EventLog
from erel.measure import Relevance, VariantCost, relevance, variant_costs
from erel.model import Model
from erel.readers import read_log
from erel.retuning import retune
from erel.sdfa import SDFA, Transition

__all__ = [
    "SDFA",
    "ActionGraph",
    "Arc",
    "ErelError",
    "EventLog",
    "LivelockWarning",
    "LogError",
    "Model",
    "ModelError",
    "Relevance",
    "Transition",
    "VariantCost",
    "draw",
    "read_model",
    "read_log",
    "relevance",
    "retune",
    "variant_costs",
    "write_model",
]
