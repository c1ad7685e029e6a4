"""Whether svm-var finds a block's variance, when a factor drives the means."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import svcli
from replications.workshop import Workshop
from svcli.arrays import Array

_SAMPLES, _PERIODS, _MACRO, _FINANCIAL = 3, 500, 11, 5
_CHOICES = {
    "the paper's model": ({}, {}),
    "`other: 0.001` and `feedback_lags: 0`": ({"feedback_lags": 0}, {"other": 0.001}),
    "`mean_factor: true`": ({"mean_factor": True}, {}),
}


def _ar1(rng: np.random.Generator, persistence: float, count: int) -> Array:
    """With a variance of one."""
    innovations = rng.standard_normal((_PERIODS + 100, count)) * np.sqrt(1.0 - persistence**2)
    return lfilter([1.0], [1.0, -persistence], innovations, axis=0)[100:]


def simulated(seed: int, spread: float = 0.6) -> tuple[pd.DataFrame, Array, Array]:
    """The series, the factor in their means, and the financial h, whose sd is `spread`."""
    rng, size = np.random.default_rng(seed), _MACRO + _FINANCIAL
    factor, common = _ar1(rng, 0.9, 1), spread * _ar1(rng, 0.93, 2)
    own = 0.5 * _ar1(rng, 0.95, size)
    sds = np.exp(0.5 * (np.repeat(common, [_MACRO, _FINANCIAL], axis=1) + own))
    values = factor * rng.uniform(0.2, 0.6, size) + sds * rng.standard_normal(own.shape)
    dates = pd.period_range("1980-01", periods=_PERIODS, freq="M")
    return pd.DataFrame(values, dates).add_prefix("y"), factor[:, 0], common[:, 1]


def _measure(workshop: Workshop, number: int, seed: int) -> tuple[float, float, float]:
    (data, factor, truth), (options, prior) = simulated(seed), list(_CHOICES.values())[number]
    spec = {
        "model": {"type": "svm-var", **options},
        "blocks": {"macro": list(data)[:_MACRO], "financial": list(data)[_MACRO:]},
        "lags": 2,
        "priors": {"coefficients": prior},
        "sampler": {"chains": 1, "warmup": 600, "draws": 300, "thin": 3},
    }
    with warnings.catch_warnings(action="ignore", category=svcli.SvcliWarning):
        path = workshop.folder / f"uncertainty-index-{number}-{seed}.h5"
        run = svcli.fit(spec, path, data=data, jobs=1, resume=True)
        index = np.log(run.vol("uncertainty", series="financial")["q50"])
    share = run.diagnose().query("check == 'information from the mean'")["value"].iloc[1]
    return np.corrcoef(index, truth[2:])[0, 1], abs(np.corrcoef(index, factor[2:])[0, 1]), share


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    columns = ("correlation with the true h", "with the factor", "the mean's share")
    for number, label in enumerate(_CHOICES):
        found = np.array([_measure(workshop, number, seed) for seed in range(_SAMPLES)])
        cells = (", ".join(f"{value:.2f}" for value in values) for values in found.T)
        yield {"financial index, in three samples": label} | dict(zip(columns, cells, strict=True))
