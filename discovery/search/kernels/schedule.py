"""What every annealing run has in common: its schedule, its size penalty and its acceptance rule.

A run minimises bits + penalty × size. The penalty rises while the model is larger than its target
and falls while it is smaller, which holds the model near that size.
"""

import math
from typing import NamedTuple

from discovery.search.kernels.jit import inlined
from discovery.search.kernels.random import uniform
from discovery.search.kernels.tree import Records

# The schedule's penalty is only a first guess. A run that stayed one slack above its target
# throughout would multiply it by e to this power.
_DRIFT = 4.0


class Schedule(NamedTuple):
    """One annealing run.

    target: the size to stay near.
    size_penalty: the bits for the whole log that one unit of size is first taken to be worth.
    slack: the penalty grows by a factor e for every `slack` units of size above the target.
    temperature, final_temperature: at the start and at the end, as multiples of the penalty.
    work: the effort, in steps.
    """

    target: float
    size_penalty: float
    slack: float
    temperature: float
    final_temperature: float
    work: int


@inlined
def steered(
    schedule: Schedule, base: float, size: int, elapsed: float, most_excess: float
) -> tuple[float, float]:
    """The penalty at the target size and at this size, after `elapsed` more of the run (0 to 1).

    It reacts to at most `most_excess` slacks of excess size; more would only wind the base up.
    """
    excess = max(-most_excess, min(most_excess, (size - schedule.target) / schedule.slack))
    base *= math.exp(_DRIFT * excess * elapsed)
    return base, base * math.exp(excess)


@inlined
def penalty_delta(schedule: Schedule, penalty: float, growth: int) -> float:
    """The penalty, integrated over a change of size."""
    return penalty * schedule.slack * math.expm1(growth / schedule.slack)


@inlined
def allowed_loss(counters: Records, temperature: float) -> float:
    """The bits that a move may lose and still be kept: Metropolis' rule, solved for the loss."""
    return -temperature * math.log(1.0 - uniform(counters))
