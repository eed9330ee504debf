"""Event logs, stochastic process models, and entropic relevance between them."""

from erel.drawing import draw
from erel.errors import ErelError, LivelockWarning, LogError, ModelError
from erel.formats import read_model, write_model
from erel.formats.dfg import from_dfg, to_dfg
from erel.formats.networkx_graph import from_networkx, to_networkx
from erel.formats.pm4py_net import to_petri_net
from erel.graph import ActionGraph, Arc
from erel.log import EventLog
from erel.measure import Relevance, VariantCost, relevance, variant_costs
from erel.model import Model
from erel.readers import read_log
from erel.retuning import retune
from erel.sdfa import SDFA, Transition
from erel.simulation.analysis import Analysis, analyse
from erel.simulation.branching import with_branch
from erel.simulation.sampling import simulate, simulate_frame
from erel.simulation.skipping import without_activity
from erel.simulation.writing import SimulatedFile, simulate_to_file

__all__ = [
    "SDFA",
    "ActionGraph",
    "Analysis",
    "Arc",
    "ErelError",
    "EventLog",
    "LivelockWarning",
    "LogError",
    "Model",
    "ModelError",
    "Relevance",
    "SimulatedFile",
    "Transition",
    "VariantCost",
    "analyse",
    "draw",
    "from_dfg",
    "from_networkx",
    "read_log",
    "read_model",
    "relevance",
    "retune",
    "simulate",
    "simulate_frame",
    "simulate_to_file",
    "to_dfg",
    "to_networkx",
    "to_petri_net",
    "variant_costs",
    "with_branch",
    "without_activity",
    "write_model",
]
