"""All runs of a Petri net for all variants of a log, summed along the log's prefix tree."""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from erel.log import EventLog
from erel.models.petri.chances import SAFE_BITS, Chances
from erel.models.petri.net import PetriNet
from erel.models.petri.passage import Floats

Indices = NDArray[np.intp]

# A tree is cut into parts of about so many prefixes × markings, which bounds the memory.
_CELLS = 1 << 22
# Stands in for a probability of 0 as a divisor.
_TINY = 1e-290


class _Level(NamedTuple):
    """The prefixes of one length.

    parents, symbols: (prefixes,) each one's prefix in the level above, and its last activity.
    variants, ends: the variants of this length, and which prefix each is.
    walkers, places: all variants of this length or more, and each one's prefix.
    """

    parents: Indices
    symbols: Indices
    variants: Indices
    ends: Indices
    walkers: Indices
    places: Indices


class _Layer(NamedTuple):
    """What the forward pass knows of a level. A cell is prefix × markings + marking.

    visits: (prefixes, markings) expected visits before the next event, given the prefix.
    chances: (prefixes,) the probability of the last event, given the parent.
    firings, origins, arrivals: the possible firings of that event, each with its cell in the
        level above and its cell in this one.
    """

    visits: Floats
    chances: Floats
    firings: Indices
    origins: Indices
    arrivals: Indices


class NetRuns:
    """The runs of a net for some variants of a log, by default all, under any weights."""

    def __init__(self, log: EventLog, net: PetriNet, variants: Indices | None = None) -> None:
        self.log, self.net, self.graph = log, net, net.markings
        self.variants = np.arange(log.variants) if variants is None else variants
        by_symbol = [net.firings.get(name, ()) for name in log.activities]
        self._firings = np.concatenate([(), *by_symbol]).astype(np.intp)
        self._bounds = np.cumsum([0, *map(len, by_symbol)])

    @cached_property
    def _trees(self) -> list[list[_Level]]:
        return [list(_levels(self.log, part)) for part in self._parts()]

    def _parts(self) -> Iterator[Indices]:
        """The variants in alphabetical order, so that a part's prefixes are mostly its own."""
        symbols, offsets = self.log.symbols, self.log.offsets
        traces = sorted(
            (symbols[offsets[v] : offsets[v + 1]].tolist(), v) for v in self.variants.tolist()
        )
        part, prefixes = list[int](), 0
        for (previous, _), (trace, variant) in pairwise([([], 0), *traces]):
            pairs = enumerate(zip(previous, trace, strict=False))
            new = len(trace) - next((at for at, (a, b) in pairs if a != b), len(previous))
            if part and (prefixes + new) * len(self.graph) > _CELLS:
                yield np.array(part)
                part, prefixes, new = [], 0, len(trace)
            part.append(variant)
            prefixes += new
        yield np.array(part)

    def score(self) -> tuple[Floats, Indices]:
        """For each variant of the log, its bits, and how many of its events some run can follow."""
        bits, followed = np.full(self.log.variants, np.inf), np.zeros(self.log.variants, np.intp)
        doubtful = np.zeros(self.log.variants, bool)
        for tree in self._trees:
            spent = np.zeros(1)
            layers = self._forward(tree, self.net.chances)
            for depth, (level, layer) in enumerate(zip(tree, layers, strict=True)):
                spent = spent[level.parents] + _bits(layer.chances)
                stops = layer.visits[level.ends] @ self.graph.stops
                bits[level.variants] = spent[level.ends] + _bits(stops)
                followed[level.walkers[layer.chances[level.places] > 0]] = depth
                faint = ((layer.visits > 0) & (layer.visits < 2.0**-SAFE_BITS)).any(axis=1)
                doubtful[level.walkers[faint[level.places]]] = True
        # A run that fell far behind the others may have underflowed, and yet be the only one left.
        for variant in np.flatnonzero(doubtful).tolist():
            bits[variant], followed[variant] = self.net.follow(self.log.trace(variant))
        return np.maximum(bits, 0), followed

    def expect(self, chances: Chances) -> tuple[float, Floats]:
        """The bits of all the variants' traces, and their expected uses of each firing."""
        graph, counts, total = self.graph, self.log.counts, 0.0
        silent = np.flatnonzero(graph.silent)
        sources, targets = graph.sources[silent], graph.targets[silent]
        used = np.zeros(len(graph.sources))
        for tree in self._trees:
            layers = list(self._forward(tree, chances))
            # A cell's worth: how much the log-likelihood gains for each visit to it.
            worth = np.zeros(layers[-1].visits.size)
            for depth, level in reversed(list(enumerate(tree))):
                visits, chance, firings, origins, arrivals = layers.pop()
                stops = np.maximum(visits[level.ends] @ graph.stops, _TINY)
                chance = np.maximum(chance, _TINY)
                total += counts[level.variants] @ _bits(stops)
                total += counts[level.walkers] @ _bits(chance)[level.places]
                rewards = worth.reshape(visits.shape)
                rewards[level.ends] += np.outer(counts[level.variants] / stops, graph.stops)
                onward = chances.silence.backward(rewards) * (visits > 0)
                used[silent] += np.einsum("ij,ij->j", visits[:, sources], onward[:, targets])
                if depth:
                    gains = (onward / chance[:, None]).take(arrivals)
                    used += np.bincount(firings, layers[-1].visits.take(origins) * gains, len(used))
                    gains *= chances.probabilities[firings]
                    worth = np.bincount(origins, gains, layers[-1].visits.size).astype(np.float64)
        return float(total), used * chances.probabilities

    def _forward(self, tree: list[_Level], chances: Chances) -> Iterator[_Layer]:
        size, none = len(self.graph), np.zeros(0, np.intp)
        visits = chances.silence.forward(np.eye(1, size))
        yield _Layer(visits, np.ones(1), none, none, none)
        for level in tree[1:]:
            first, ways = self._bounds[level.symbols], np.diff(self._bounds)[level.symbols]
            ways *= visits.any(axis=1)[level.parents]
            prefixes = np.repeat(np.arange(len(ways)), ways)
            skips = first - (np.cumsum(ways) - ways)
            firings = self._firings[np.arange(len(prefixes)) + skips[prefixes]]
            origins = (level.parents * size)[prefixes] + self.graph.sources[firings]
            possible = np.flatnonzero(visits.take(origins))
            prefixes, firings, origins = prefixes[possible], firings[possible], origins[possible]
            flow = visits.take(origins) * chances.probabilities[firings]
            chance = np.bincount(prefixes, flow, len(ways)).astype(np.float64)
            arrivals = prefixes * size + self.graph.targets[firings]
            flow /= np.maximum(chance, _TINY)[prefixes]
            visits = np.bincount(arrivals, flow, len(ways) * size).astype(np.float64, copy=False)
            visits = visits.reshape(-1, size)
            if (alive := np.flatnonzero(chance)).size:
                visits[alive] = chances.silence.forward(visits[alive])
            yield _Layer(visits, chance, firings, origins, arrivals)


def _levels(log: EventLog, walkers: Indices) -> Iterator[_Level]:
    """The prefix tree of these variants, from the empty prefix down."""
    width, depth = len(log.activities), 0
    parents = symbols = np.zeros(1, np.intp)
    places = np.zeros(len(walkers), np.intp)
    while len(walkers):
        over = log.lengths[walkers] == depth
        yield _Level(parents, symbols, walkers[over], places[over], walkers, places)
        walkers = walkers[~over]
        keys = places[~over] * width + log.symbols[log.offsets[walkers] + depth]
        prefixes, places = np.unique(keys, return_inverse=True)
        parents, symbols = np.divmod(prefixes, max(width, 1))
        depth += 1


def _bits(probabilities: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return -np.log2(probabilities)
