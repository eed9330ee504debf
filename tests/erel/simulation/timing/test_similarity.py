import numpy as np

from erel.simulation.timing.similarity import grow


def test_a_draw_is_from_its_group_and_alike_in_what_matters():
    random = np.random.default_rng(0)
    features = random.random((4000, 3), np.float32)
    groups = np.repeat([0, 1], 2000)
    matters = features[np.arange(4000), 2 * groups]
    forest = grow(np.arange(4000), np.array([2000, 2000]), features, matters[:, None])
    drawn = forest.draw(groups, features, random)
    assert np.array_equal(groups[drawn], groups)
    assert np.abs(matters[drawn] - matters).max() < 0.02
    assert np.abs(features[drawn, 1] - features[:, 1]).mean() > 0.2
    assert len(set(drawn)) > 2000
