from random import Random

import numpy as np

from discovery.search.kernels.schedule import Schedule
from discovery.search.kernels.tree import build_problem
from discovery.search.tolerant.prefix_tree import prefix_tree_of, samples_of
from discovery.search.tolerant.structures import rows_of
from discovery.search.tolerant.trials import usual_mix
from discovery.search.tolerant.worker import TolerantWorker
from erel import ActionGraph
from erel.log import log_of_traces
from tests.discovery.search.tolerant.plain import plain_score

RANDOM = Random(0)
RARE = {tuple(RANDOM.choices("abcd", k=16)): 1 for _ in range(1200)}
LOG = log_of_traces(RARE | {("a", "b"): 333, ("d", "z"): 1})
Z = LOG.activities.index("z")


def samples(kept=()):
    return samples_of(prefix_tree_of(build_problem(LOG, "uniform"), kept, 0.0))


def test_each_sample_halves_the_tree_and_still_stands_for_the_whole_log():
    whole, *thinner = samples()
    assert len(thinner) >= 3
    for level, sample in enumerate(thinner, 1):
        assert len(sample.prefixes) < 1.3 * len(whole.prefixes) / 2**level
        assert abs(sample.occurrences[-1] - LOG.traces) <= 2**level
        assert np.allclose(sample.occurrences[:4], whole.occurrences[:4], rtol=0.1)
        assert 333 in sample.prefixes["weight"][sample.prefixes["symbol"] == sample.end]


def test_only_a_kept_activity_is_sure_to_be_in_every_sample():
    assert not all(sample.occurrences[Z] == 1 for sample in samples())
    assert all(sample.occurrences[Z] == 1 for sample in samples(kept=[Z]))


def test_a_run_that_begins_on_a_sample_offers_the_bits_of_the_whole_log():
    worker = TolerantWorker(samples(kept=[Z]), 30, lambda: False)
    worker.begin(0)
    start = rows_of(LOG, ActionGraph([], [(0, 1, 1)]), 5, [Z])
    worker.improve(start, usual_mix(split=True), Schedule(15.0, 300.0, 4.0, 0.5, 0.1, 300_000))
    assert worker.candidates()
    for size, bits, structure in worker.candidates():
        assert np.allclose(plain_score(LOG, structure), (size, bits), rtol=1e-9)
        assert Z in structure[:, 1]
