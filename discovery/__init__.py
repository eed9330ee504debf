"""Search for the models that explain an event log best at each size."""

from discovery.api import discover
from discovery.frontier import Frontier
from discovery.points import Comparison, LogFacts, Point
from discovery.progress import Progress

__all__ = ["Comparison", "Frontier", "LogFacts", "Point", "Progress", "discover"]
