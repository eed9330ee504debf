"""The cost of the model itself: a prefix code for a graph, given the log's alphabet.

1. The number of activity nodes plus one, in Elias' gamma code.
2. Each activity node's label, in ⌈log₂ activities⌉ bits.
3. For the start node and each activity node, its number of arcs in the gamma code, and for each arc
   its target, in ⌈log₂ (activity nodes + 1)⌉ bits, and its frequency, in Elias' delta code. A
   node's only arc has probability 1, and goes without a frequency.
4. For a tolerant map, every arc has a frequency, each of those nodes has `other` + 1 in the delta
   code, and each shown activity has its entry, in ⌈log₂ copies⌉ bits.

A rule model has its questions, each at its price, and then each leaf as the arcs of a node in 3.
"""

from collections import Counter
from typing import cast

from erel import ActionGraph, RuleModel, TolerantMap
from erel.measure.backgrounds import gamma_bits


def description_bits(graph: ActionGraph | TolerantMap, activities: int) -> int:
    """The length in bits of the code word of a sound graph with whole frequencies."""
    nodes = len(graph.labels)
    degrees = Counter(arc.source for arc in graph.arcs)
    structure = (
        gamma_bits(nodes + 1)
        + nodes * _fixed_bits(activities)
        + sum(gamma_bits(degree) for degree in degrees.values())
        + len(graph.arcs) * _fixed_bits(nodes + 1)
    )
    if graph.is_tolerant:
        other = cast("TolerantMap", graph).other
        numbers = [*(arc.frequency for arc in graph.arcs), *(n + 1 for n in other)]
        structure += sum(map(_fixed_bits, Counter(graph.labels).values()))
    else:
        numbers = [arc.frequency for arc in graph.arcs if degrees[arc.source] > 1]
    return structure + sum(_delta_bits(int(number)) for number in numbers)


def rules_description_bits(model: RuleModel) -> float:
    """The length in bits of the code word of a rule model with whole counts."""
    leaves, _, counts = (column.tolist() for column in model.trees.leaf_cells)
    degrees = Counter(leaves)
    return (
        sum(fork.price for fork in model.trees.forks.values())
        + sum(map(gamma_bits, degrees.values()))
        + len(counts) * _fixed_bits(len(model.activities) + 1)
        + sum(_delta_bits(int(n)) for at, n in zip(leaves, counts, strict=True) if degrees[at] > 1)
    )


def _fixed_bits(choices: int) -> int:
    return (choices - 1).bit_length()


def _delta_bits(number: int) -> int:
    return gamma_bits(number.bit_length()) + number.bit_length() - 1
