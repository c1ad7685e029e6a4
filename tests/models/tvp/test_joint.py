"""The joint-distribution test of the time-varying VARs and the benchmarks."""

import numpy as np
import pytest

from svcli.models.tvp import drifting_mean
from svcli.parts.covariance import wishart as constant_covariance
from svcli.parts.drift import regression as drift_regression
from svcli.parts.observation import latent_cells
from svcli.parts.volatility import random_walk as walk_volatility
from svcli.parts.whitening import Whitening
from tests.building import make_model, noise
from tests.joint_distribution import assert_right, assert_wrong

LAW = {"persistence_mean": 0.5, "persistence_sd": 0.4}
COEFFICIENTS = {"drift": 0.4, "degrees": 9, "initial_variance": 0.5, **LAW}
IMPACT = {"drift": 1.5, "degrees": 4, **LAW}
VOLATILITY = {"drift": 0.4, "degrees": 5, "initial_variance": 0.5, "floor": 0.05, **LAW}
CONSTANT = {"own": 0.1, "other": 0.05, "intercept_variance": 0.5}
RANKS = {"coefficients": 2, "impact": 2, "volatility": 2}
OUTLIERS = {"type": "outliers", "probability": 0.2, "weight": 10, "largest": 10}
STUDENT = {"type": "student-t", "rate": 0.5}
SHORT = {"chains": 70, "length": 12, "reference": 700}


def drifting(size, **options):
    priors = {"coefficients": COEFFICIENTS, "impact": IMPACT, "volatility": VOLATILITY}
    model = {"type": "tvp-var-sv", "training": 15, **options}
    return make_model(model, noise(22, size), priors=priors)


def homoskedastic():
    model = {"type": "tvp-var", "training": 15, "states": "ar1"}
    return make_model(model, noise(22, 2), priors={"coefficients": COEFFICIENTS})


def benchmark(model, size=2, **priors):
    return make_model(model, noise(8, size), priors={"coefficients": CONSTANT, **priors})


MODELS = {
    "full rank": lambda: drifting(3),
    "prior subspace, ar1": lambda: drifting(3, rank=RANKS, states="ar1"),
    "estimated subspace": lambda: drifting(3, rank=RANKS, subspace="estimated"),
    "estimated, ar1": lambda: drifting(3, rank=RANKS, subspace="estimated", states="ar1"),
    "tvp-var, ar1": homoskedastic,
    "bvar": lambda: benchmark("bvar"),
    "rw": lambda: make_model("rw", noise(8, 2)),
    "ar": lambda: benchmark("ar"),
    "ar-sv": lambda: benchmark("ar-sv", volatility=VOLATILITY),
    "cvar-sv": lambda: benchmark(
        {"type": "cvar-sv", "drifting_impact": True}, 4, volatility=VOLATILITY, impact=IMPACT
    ),
}


@pytest.mark.parametrize("name", MODELS)
def test_the_sweep_keeps_the_joint_distribution(name):
    assert_right(MODELS[name](), **SHORT)


def irregular(kind, errors="normal", gaps=False, dummy=False, **options):
    """Two series. With `dummy`, also an exogenous series and a step."""
    values, keys = noise(22, 2), {}
    if gaps:
        values[[5, 15, 17, 18, 19, 19, 20, 20, 21], [1, 1, 0, 0, 0, 1, 0, 1, 1]] = np.nan
    if dummy:
        exogenous = np.column_stack([noise(22, 1, seed=1), np.arange(22) > 18])
        keys = {"exogenous": exogenous, "dummies": {"x2": "1961-08..1961-10"}}
    priors = {"coefficients": COEFFICIENTS | {"drift": 1.5, "exogenous_variance": 0.5}}
    priors |= {"impact": IMPACT, "volatility": VOLATILITY} if kind == "tvp-var-sv" else {}
    model = {"type": kind, "training": 15, **options}
    return make_model(model, values, errors=errors, priors=priors, **keys)


def cells_last(model):
    """Coefficients that are drawn after wrong cells would bend to fit them, and hide the fault."""
    model.sweep.append(model.sweep.pop(0))
    return model


IRREGULAR = {
    "gaps": lambda: cells_last(irregular("tvp-var", gaps=True)),
    "outliers": lambda: irregular("tvp-var-sv", OUTLIERS),
    "regressors": lambda: irregular("tvp-var", dummy=True),
    "all, student": lambda: irregular("tvp-var-sv", STUDENT, gaps=True, dummy=True),
    "all, estimated subspace": lambda: irregular(
        "tvp-var", OUTLIERS, True, True, rank={"coefficients": 2}, subspace="estimated"
    ),
}


@pytest.mark.parametrize("name", IRREGULAR)
def test_it_does_so_with_gaps_fat_tails_and_regressors(name):
    assert_right(IRREGULAR[name](), **SHORT)


def test_it_fails_if_missing_cells_meet_the_first_dates_coefficients(monkeypatch):
    exact = latent_cells.add_equations
    monkeypatch.setattr(
        latent_cells,
        "add_equations",
        lambda dates, variables, slopes, *rest: exact(dates, variables, slopes[:1], *rest),
    )
    assert_wrong(IRREGULAR["gaps"](), length=12, reference=400)


def test_it_fails_if_the_coefficients_ignore_the_scales(monkeypatch):
    model = IRREGULAR["outliers"]()

    def draw_coefficients(state, rng):
        impact, precision = model.covariance.whitening(state)
        given = Whitening(impact, precision * state[model.tails].squared_scales)
        rates = model.mean.draw(state[model.mean], state.residuals, given, 0.0, rng)
        model.refresh(state)
        return rates

    monkeypatch.setattr(model, "draw_coefficients", draw_coefficients)
    assert_wrong(model, length=12, reference=400)


def test_it_fails_if_the_coefficients_ignore_the_regressors(monkeypatch):
    exact = drifting_mean.whitened_var

    def wrong(impact, precision, regressors, values):
        return exact(impact, precision, regressors * [1, 1, 1, 0, 0], values)

    monkeypatch.setattr(drifting_mean, "whitened_var", wrong)
    assert_wrong(IRREGULAR["regressors"](), length=12, reference=400)


def flat(values):
    return 0.01 * values


@pytest.mark.parametrize(
    ("name", "module", "kernel", "argument", "change"),
    [
        ("full rank", drift_regression, "draw_drifting_block", 8, lambda degrees: degrees - 2),
        ("prior subspace, ar1", drift_regression, "draw_drifting_block", 9, np.ones_like),
        ("estimated subspace", drift_regression, "draw_loadings", 6, flat),
        ("estimated, ar1", walk_volatility, "draw_walks", 5, lambda _: 1.0),
        ("cvar-sv", walk_volatility, "draw_walk_block", 8, lambda cosines: 3 * cosines),
        ("ar-sv", walk_volatility, "draw_walk_block", 3, lambda variance: 100 * variance),
    ],
)
def test_it_fails_with_a_wrong_term(monkeypatch, name, module, kernel, argument, change):
    exact = getattr(module, kernel)

    def wrong(*known):
        return exact(*known[:argument], change(known[argument]), *known[argument + 1 :])

    monkeypatch.setattr(module, kernel, wrong)
    assert_wrong(MODELS[name](), length=12, reference=400)


def test_it_fails_without_the_residuals_in_the_covariance(monkeypatch):
    exact = constant_covariance.WishartImpact.draw
    monkeypatch.setattr(
        constant_covariance.WishartImpact,
        "draw",
        lambda part, own, residuals, *rest: exact(part, own, 0 * residuals, *rest),
    )
    assert_wrong(MODELS["bvar"](), length=12, reference=400)
