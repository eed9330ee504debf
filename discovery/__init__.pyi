from .api import discover
from .frontier import Frontier
from .outcome.points import Comparison, LogFacts, Point
from .outcome.recommendations import Recommendation
from .progress import Progress

__all__ = ["Comparison", "Frontier", "LogFacts", "Point", "Progress", "Recommendation", "discover"]
