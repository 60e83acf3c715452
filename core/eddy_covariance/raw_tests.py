"""The tests of Vickers and Mahrt (1997) that flag a variable without changing it."""

import numpy as np

from core.arrays import Floats
from core.eddy_covariance.covariances import without_trend

_BINS, _WINDOW = 100, 1000  # for the distribution of a stretch of samples
_MOST_EMPTY = 0.7  # share of the bins
_LONGEST_STAY = 0.1  # share of a window in one bin
_SKEWNESS, _KURTOSIS = 2.0, (1.0, 8.0)


def failed_tests(values: Floats) -> list[str]:
    values = values[~np.isnan(values)]
    residuals = without_trend(values)
    squares = residuals * residuals
    if np.ptp(values) == 0 or not (variance := squares.mean()):
        return ["stuck"]
    failed = []
    skewness = squares @ residuals / len(values) / variance**1.5
    kurtosis = squares @ squares / len(values) / variance**2
    if abs(skewness) > _SKEWNESS or not _KURTOSIS[0] <= kurtosis <= _KURTOSIS[1]:
        failed.append("skewness or kurtosis")
    if len(values) >= _WINDOW:
        windows = values[: len(values) // _WINDOW * _WINDOW].reshape(-1, _WINDOW)
        low = windows.min(axis=1, keepdims=True)
        span = np.maximum(np.minimum(windows.max(axis=1, keepdims=True) - low, 7 * windows.std(axis=1)[:, None]), 1e-12)
        low = np.maximum(low, windows.mean(axis=1, keepdims=True) - span)
        bins = ((windows - low) * (_BINS / span)).clip(0, _BINS - 1).astype(np.int32)
        bins += np.arange(len(bins), dtype=np.int32)[:, None] * _BINS
        used = np.bincount(bins.ravel(), minlength=len(bins) * _BINS).reshape(-1, _BINS) > 0
        if np.mean(used.mean(axis=1) < 1 - _MOST_EMPTY) > 0.5:
            failed.append("resolution")
        changes = np.flatnonzero(np.diff(bins.ravel(), prepend=-1, append=-1))
        if np.diff(changes).max() > _LONGEST_STAY * _WINDOW:
            failed.append("drop-outs")
    return failed
