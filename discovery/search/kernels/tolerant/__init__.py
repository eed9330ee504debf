"""The compiled search over tolerant maps. `state` describes the data, and `annealing` drives it."""
