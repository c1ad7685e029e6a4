"""Chan, Koop and Yu's experiments on artificial data (sections 5 and 6.1)."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import permutations
from typing import Any

import numpy as np

from replications.workshop import Workshop
from svcli.arrays import Array
from svcli.data.sample import Sample
from svcli.models.core.model import Model
from svcli.models.registry import build_model, validate_spec
from svcli.parts.draws import Draws
from svcli.runs.chain import Chain, advance
from svcli.runs.plan import Plan

NOT_TRIANGULAR = np.array([[1.0, -0.8, -0.8], [0.8, 1.0, -0.8], [0.8, 0.8, 1.0]])
_SIZE, _LAGS, _PERIODS, _DATA_SETS = 3, 4, 500, 5


@dataclass(frozen=True)
class Truth:
    values: Array
    lags: Array
    impact: Array
    covariances: Array


def artificial_data(seed: int, impact: Array | None = None) -> Truth:
    """The paper's design, simulated without the package's own code."""
    rng, eye = np.random.default_rng(seed), np.eye(_SIZE, dtype=bool)
    first = np.where(eye, rng.uniform(0, 0.5, eye.shape), rng.uniform(-0.2, 0.2, eye.shape))
    lags = np.hstack([first, *(rng.normal(0, 0.1 / j, eye.shape) for j in range(2, _LAGS + 1))])
    if impact is None:
        impact = np.where(eye, rng.uniform(0.5, 2, eye.shape), rng.normal(size=eye.shape))
    intercept, log_variance = rng.uniform(-10, 10, _SIZE), np.zeros(_SIZE)
    values, covariances = [np.zeros(_SIZE)] * _LAGS, []
    for _ in range(_PERIODS + 200):
        log_variance = 0.95 * log_variance + rng.normal(0, 0.05**0.5, _SIZE)
        loading = np.linalg.inv(impact) * np.exp(log_variance / 2)
        mean = intercept + lags @ np.concatenate(values[: -_LAGS - 1 : -1])
        values.append(mean + loading @ rng.normal(size=_SIZE))
        covariances.append(loading @ loading.T)
    return Truth(
        np.array(values[-_PERIODS - _LAGS :]), lags, impact, np.array(covariances[-_PERIODS:])
    )


def matched(estimate: Array, truth: Array) -> Array:
    """The estimate's rows in the order, sign and scale that are nearest to the truth's."""
    candidates = [estimate[list(order)] for order in permutations(range(_SIZE))]
    scaled = [c * ((c * truth).sum(axis=1) / (c * c).sum(axis=1))[:, None] for c in candidates]
    return min(scaled, key=lambda candidate: np.square(candidate - truth).sum())


def covariance_fit(model: Model, draws: Draws, truth: Truth) -> float:
    """The share of the true covariances' variation over time that the posterior mean tracks."""
    estimate = model.paths()["covariance"].read(draws).mean(axis=0)
    rows, columns = np.triu_indices(_SIZE)
    estimate, actual = (
        estimate[:, rows < columns],
        truth.covariances[:, rows, columns][:, rows < columns],
    )
    return float(1.0 - np.square(estimate - actual).mean() / actual.var(axis=0).mean())


def _fitted(name: str, truth: Truth) -> tuple[Model, Draws]:
    plan, priors = (
        Plan.fixed(500, 1000),
        {"impact": {"units": "series"}, "volatility": {"floor": 0}},
    )
    spec = validate_spec({"model": name, "data": "none", "lags": _LAGS, "priors": priors})
    model = build_model(spec, Sample.from_array(truth.values))
    return model, advance(model, Chain.start(model, 0), plan, plan.sweeps).draws


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    errors, fits = [], []
    for seed in range(_DATA_SETS):
        truth = artificial_data(seed)
        model, draws = _fitted("oi-var-sv", truth)
        estimate = model.parameters()["impact"].read(draws).mean(axis=0).reshape(_SIZE, _SIZE)
        errors.append(np.abs(matched(estimate, truth.impact) - truth.impact).mean())
        truth = artificial_data(seed, NOT_TRIANGULAR)
        fits.append(
            [covariance_fit(*_fitted(name, truth), truth) for name in ("oi-var-sv", "cs-var-sv")]
        )
    figure = (
        f"Section 5: mean absolute error of B0, up to each row's scale ({_DATA_SETS} data sets)"
    )
    yield {"figure": figure, "paper": "close to the truth", "ours": float(np.mean(errors))}
    for name, fit, paper in zip(
        ("oi", "cs"), np.mean(fits, axis=0), ("tracks", "flat"), strict=True
    ):
        figure = f"Section 6.1: share of the covariances' variation tracked, {name}-var-sv"
        yield {"figure": figure, "paper": paper, "ours": float(fit)}
