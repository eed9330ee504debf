import numpy as np

from discovery.search.archive import Archive, Candidate
from discovery.search.kernels.tree import build_problem
from discovery.search.strict.trials import effort
from tests.erel.formats.samples import orders

NO_ARCS = np.zeros((0, 3), np.int16)


def test_effort_goes_to_the_sizes_that_still_improve_and_returns_in_a_long_run():
    problem = build_problem(orders(), "uniform")
    archive = Archive(60, 1e6)
    archive.add([Candidate(3, 1e6, NO_ARCS)])
    whole = [effort(problem, archive, size, 0) for size in (20, 45)]
    for number in range(100):
        archive.add_trial([Candidate(35, 1e6 - 200 * number, NO_ARCS)])
    assert archive.recent_gain(20) < 1e-4 < archive.recent_gain(45)
    assert effort(problem, archive, 20, 100) < whole[0] / 4
    assert effort(problem, archive, 45, 100) == whole[1]
    assert effort(problem, archive, 20, 1000) == whole[0]
