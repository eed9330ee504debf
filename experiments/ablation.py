"""What each part of the search buys. Writes results/ablation.csv.

A figure is the mean, over sizes 3 to 200 and two seeds, of the percentage by which a variant's
bits exceed those of the default search. Trials are the default 200 unless the name says so.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import optuna
from numpy.typing import NDArray

import erel
from discovery.progress import Stop
from discovery.search.run import Recipe, Search
from discovery.settings import Settings
from experiments.curves import SMALLEST, bits_within
from experiments.measuring import write_results
from experiments.public_logs import log_files

SEEDS = (0, 1)
# The samplers choose each trial's size, start and temperature.
VARIANTS = {
    "plain sweeps alone": (Settings(split=False, trials=0), Recipe()),
    "plain sweeps + local search": (Settings(split=False), Recipe()),
    "all sweeps alone": (Settings(trials=0), Recipe()),
    "default": (Settings(), Recipe()),
    "three times the trials": (Settings(trials=600), Recipe()),
    "random sampling": (Settings(), Recipe(sampler=optuna.samplers.RandomSampler)),
    "NSGA-II": (
        Settings(),
        Recipe(sampler=lambda seed: optuna.samplers.NSGAIISampler(population_size=32, seed=seed)),
    ),
    "without merging by bits": (Settings(), Recipe(without_sweeps=("merging by bits",))),
}


def search_bits(log: erel.EventLog, settings: Settings, recipe: Recipe) -> NDArray[np.float64]:
    """The best bits within each size."""
    search = Search(log, settings, jobs=2, stop=Stop(), report=lambda _: None, recipe=recipe)
    search.run()
    curve = [
        (candidate.size, candidate.bits / log.traces)
        for candidate in search.archives[-1].frontier()
    ]
    return bits_within(curve, search.space.no_model_bits / log.traces)[SMALLEST:]


def main() -> None:
    """Run every variant on every log."""
    excess: dict[str, dict[str, NDArray[np.float64]]] = defaultdict(dict)
    for name, path in log_files(__doc__).items():
        log = erel.read_log(path)
        bits = {
            variant: np.array([search_bits(log, replace(settings, seed=s), recipe) for s in SEEDS])
            for variant, (settings, recipe) in VARIANTS.items()
        }
        for variant, found in bits.items():
            excess[variant][name] = 100 * (found / bits["default"].mean(axis=0) - 1).mean(axis=1)
    rows = []
    for variant, by_log in excess.items():
        by_seed = np.mean(list(by_log.values()), axis=0)
        means = {name: x.mean() for name, x in by_log.items()} | {"mean": by_seed.mean()}
        means |= {"best_seed": by_seed.min(), "worst_seed": by_seed.max()}
        rows.append({"variant": variant} | {name: round(x, 3) + 0 for name, x in means.items()})
    print(write_results("ablation", rows).read_text())


if __name__ == "__main__":
    main()
