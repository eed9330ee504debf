"""Sweeps that anneal one map through many sizes."""

from discovery.search.kernels.structure import Structure
from discovery.search.kernels.tolerant.moves import Mix
from discovery.search.space import Curve
from discovery.search.tolerant.trials import schedule_for
from discovery.search.tolerant.worker import Worker, structure_of

_STRIDE = 1.12
_HEAT = 0.8
_FINAL = 0.15


def glide(start: Structure, goal: int, mix: Mix, work: int, worker: Worker) -> Curve:
    """Grow or shrink a map to a size, annealing it with this much work at each stride."""
    worker.load(start)
    size = worker.size
    price = max(worker.bits, 1.0) / (10 * size)
    while size != goal and not worker.stopped():
        stride = max(round((_STRIDE - 1) * size), 3)
        size = min(size + stride, goal) if size < goal else max(size - stride, goal)
        schedule = schedule_for(size, price, _HEAT, work)._replace(final_heat=_FINAL)
        price = worker.improve(structure_of(worker.state), mix, schedule)
    return []
