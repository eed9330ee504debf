from .cases import Attribute
from .drawing import draw
from .errors import ErelError, LivelockWarning, LogError, ModelError
from .explanation.attributes import Association, Explanation, explain
from .explanation.change_points import Change, Changes, changes
from .explanation.comparison import Group, GroupComparison, compare
from .explanation.differences import GroupDifference
from .explanation.findings import Finding
from .explanation.time_between import TimeBetween, between
from .formats import read_model, write_model
from .formats.dfg import from_dfg, to_dfg
from .formats.networkx_graph import from_networkx, to_networkx
from .formats.petri.pm4py_net import from_petri_net, to_petri_net
from .log import Cases, EventLog
from .measure.case_files import write_cases
from .measure.cases import case_costs
from .measure.deviations import Deviation, deviations
from .measure.log_statistics import LogStatistics, Observed
from .measure.relevance import Relevance, VariantCost, on_map, relevance, variant_costs
from .measure.retuning import retune
from .measure.waits import ArcWait, UndrawnWait, Waits, waits
from .models.graph import ActionGraph, Arc
from .models.model import Model, Step
from .models.parallel.block import Block
from .models.parallel.map import ParallelMap
from .models.petri.markings import NetTransition
from .models.petri.net import PetriNet
from .models.sdfa import SDFA, Transition
from .models.tolerant import TolerantMap
from .prediction.api import backtest, learn_predictor, predict
from .prediction.backtest import Backtest
from .prediction.predictor import Predictor, read_predictor
from .readers import read_log
from .rules.model import RuleModel, learn_rules
from .rules.words import Rule
from .running.cases import RunningCases, running_cases
from .simulation.analysis import Analysis, analyse
from .simulation.branching import with_branch
from .simulation.differences import Difference
from .simulation.sampling import simulate, simulate_frame
from .simulation.skipping import without_activity
from .simulation.what_if import WhatIf
from .simulation.writing import SimulatedFile, simulate_to_file

__all__ = [
    "SDFA",
    "ActionGraph",
    "Analysis",
    "Arc",
    "ArcWait",
    "Association",
    "Attribute",
    "Backtest",
    "Block",
    "Cases",
    "Change",
    "Changes",
    "Deviation",
    "Difference",
    "ErelError",
    "EventLog",
    "Explanation",
    "Finding",
    "Group",
    "GroupComparison",
    "GroupDifference",
    "LivelockWarning",
    "LogError",
    "LogStatistics",
    "Model",
    "ModelError",
    "NetTransition",
    "Observed",
    "ParallelMap",
    "PetriNet",
    "Predictor",
    "Relevance",
    "Rule",
    "RuleModel",
    "RunningCases",
    "SimulatedFile",
    "Step",
    "TimeBetween",
    "TolerantMap",
    "Transition",
    "UndrawnWait",
    "VariantCost",
    "Waits",
    "WhatIf",
    "analyse",
    "backtest",
    "between",
    "case_costs",
    "changes",
    "compare",
    "deviations",
    "draw",
    "explain",
    "from_dfg",
    "from_networkx",
    "from_petri_net",
    "learn_predictor",
    "learn_rules",
    "on_map",
    "predict",
    "read_log",
    "read_model",
    "read_predictor",
    "relevance",
    "retune",
    "running_cases",
    "simulate",
    "simulate_frame",
    "simulate_to_file",
    "to_dfg",
    "to_networkx",
    "to_petri_net",
    "variant_costs",
    "waits",
    "with_branch",
    "without_activity",
    "write_cases",
    "write_model",
]
