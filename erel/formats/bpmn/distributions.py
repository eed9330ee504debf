"""Samples of durations, as the distributions that Prosimos can draw from."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Json = dict[str, Any]

_BINS = 200
# Prosimos draws again above a distribution's maximum, which would lower the mean if it were tight.
_HEADROOM = 10


def _distribution(name: str, *values: float) -> Json:
    return {"distribution_name": name, "distribution_params": [{"value": float(v)} for v in values]}


def fixed(seconds: float) -> Json:
    """Always so many seconds."""
    return _distribution("fix", seconds)


def fitted(seconds: NDArray[np.float64]) -> Json:
    """The gamma or log-normal distribution, with the sample's mean and variance, nearer to it."""
    from scipy import stats

    mean, variance = float(seconds.mean()), float(seconds.var())
    if seconds.min() == seconds.max():
        return fixed(mean)
    levels, spread = (np.arange(_BINS) + 0.5) / _BINS, 1 + variance / mean**2
    quantiles = {
        "gamma": stats.gamma.ppf(levels, mean**2 / variance, scale=variance / mean),
        "lognorm": stats.lognorm.ppf(levels, np.log(spread) ** 0.5, scale=mean / spread**0.5),
    }
    observed = np.quantile(seconds, levels)
    name = min(quantiles, key=lambda name: np.abs(quantiles[name] - observed).sum())
    return _distribution(name, mean, variance, 0, _HEADROOM * seconds.max())


def histogram(seconds: NDArray[np.float64]) -> Json:
    """Bins of about equal counts, each standing for its mean, so that the overall rate is kept."""
    bins = np.array_split(np.sort(seconds), min(_BINS, len(seconds)))
    data = {
        "cdf": (np.cumsum([len(part) for part in bins]) / len(seconds)).tolist(),
        "bin_midpoints": [float(part.mean()) for part in bins],
    }
    return {"distribution_name": "histogram_sampling", "histogram_data": data}
