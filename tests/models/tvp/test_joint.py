"""The joint-distribution test of the time-varying VARs and the benchmarks."""

import numpy as np
import pytest

from svcli.parts.covariance import wishart as constant_covariance
from svcli.parts.drift import regression as drift_regression
from svcli.parts.volatility import random_walk as walk_volatility
from tests.building import make_model, noise
from tests.joint_distribution import assert_right, assert_wrong

LAW = {"persistence_mean": 0.5, "persistence_sd": 0.4}
COEFFICIENTS = {"drift": 0.4, "degrees": 9, "initial_variance": 0.5, **LAW}
IMPACT = {"drift": 1.5, "degrees": 4, **LAW}
VOLATILITY = {"drift": 0.4, "degrees": 5, "initial_variance": 0.5, "floor": 0.05, **LAW}
CONSTANT = {"own": 0.1, "other": 0.05, "intercept_variance": 0.5}
RANKS = {"coefficients": 2, "impact": 2, "volatility": 2}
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


def gapped():
    values = noise(22, 2)
    values[[17, 18, 21], [0, 0, 1]] = np.nan
    model = {"type": "tvp-var", "training": 15}
    return make_model(model, values, priors={"coefficients": COEFFICIENTS | {"drift": 1.0}})


def test_it_does_so_with_missing_cells_under_drifting_coefficients():
    assert_right(gapped(), **SHORT)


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
