"""The short cuts of eddy covariance and of the inversion give what the long ways give. All data are simulated."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import lsq_linear

from app.analysing.raw_files.finding import Found
from app.analysing.raw_files.processing import _is_worth_processes
from core.methods.eddy_covariance.covariances import lagged_covariances
from core.methods.eddy_covariance.spectra import Spectra
from core.methods.inversion.sampler import Problems, sample_means, sample_once


@pytest.mark.parametrize(("least", "greatest"), [(-4, 6), (2, 6), (-7, -3)])
def test_lagged_covariances_without_gaps_are_those_of_numpy(least, greatest):
    w, gas = np.random.default_rng(1).normal(400, 1, (2, 40)).cumsum(axis=1)
    pairs = [pd.DataFrame({"w": w, "gas": pd.Series(gas).shift(-lag)}).dropna() for lag in range(least, greatest + 1)]
    expected = [np.cov(one.T, ddof=0)[0, 1] for one in pairs]
    assert lagged_covariances(w, gas, least, greatest) == pytest.approx(expected, rel=1e-10)


def test_random_errors_found_together_are_each_variables_own():
    w, first, second = np.random.default_rng(2).normal(size=(3, 6000))
    values = {"w": w, "ts": w + first, "co2": 50 * (second - w)}
    alone = [Spectra({"w": w, name: values[name]}, 10, 1).random_error(name) for name in ("co2", "ts")]
    assert Spectra(values, 10, 1).random_errors(["co2", "ts"]) == pytest.approx(alone)
    # For white noise the variance of a covariance is (var·var + cov²)/n.
    assert alone == pytest.approx(np.array([50, 1]) * np.sqrt(3 / 6000), rel=0.1)


def test_means_alone_are_those_of_the_whole_sampling():
    roots = np.random.default_rng(3).normal(size=(6, 5, 9))
    precision = roots @ roots.transpose(0, 2, 1) + np.eye(5)
    problems = Problems(precision, precision.sum(axis=2), np.full(5, 3.0))
    np.testing.assert_array_equal(sample_means(problems, 4, 150), sample_once(problems, 4, 150).mean)


@pytest.mark.parametrize(
    ("name", "size", "count", "worth"),
    [
        ("half-hour.csv", 1_800_000, 48, False),
        ("half-hour.csv", 1_800_000, 7 * 48, True),
        ("half-hour.GHG", 1_800_000, 48, True),
        ("minute.csv", 60_000, 1440, True),
    ],
)
def test_workers_start_only_for_several_seconds_of_work(name, size, count, worth):
    assert _is_worth_processes([Found(name, size, 0)] * count) == worth


def test_the_modes_within_bounds_are_those_of_scipy():
    random = np.random.default_rng(3)
    roots, aims = random.normal(size=(60, 7, 5)) + 2, random.normal(0, 5, (60, 7))
    highest, turned = np.array([4, 4, 2, 4, 1.1]), roots.transpose(0, 2, 1)
    expected = np.array([lsq_linear(*one, (0, highest), "bvls").x for one in zip(roots, aims, strict=True)])
    assert (expected == 0).any() and (expected == highest).any()
    modes = Problems(turned @ roots, (turned @ aims[..., None])[..., 0], highest).modes()
    np.testing.assert_allclose(modes, expected, atol=1e-9)
