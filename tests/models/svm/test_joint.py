import numpy as np
import pytest

from svcli.models.svm import common_volatility, horseshoe_impact
from tests.building import make_model, noise, posterior
from tests.joint_distribution import assert_right, assert_wrong

PRIORS = {
    "coefficients": {"scale": 0.05, "intercept_variance": 0.5},
    # About half the idiosyncratic paths then give way to h.
    "volatility": {
        "persistence_mean": 0.8,
        "max_persistence": 0.9,
        "variance_scale": 2.5,
        "level_variance": 1,
    },
    "uncertainty": {
        "persistence_mean": 0.2,
        "feedback_sd": 0.05,
        "innovation_variance": 1.5,
        "level_weight": 0.03,
    },
    "classification": {"stay": 2},
}


def innovations(model, state):
    """Of the common log-variances, standardized."""
    equations = model.common.feedback_equations(state[model.common])
    values = equations.whitening.impact[:, :, 0] @ equations.residuals[:, 1:]
    return {"innovations": np.array([np.tanh(values**power).mean() for power in (1, 2)])}


EFFORT = {"chains": 80, "length": 8, "reference": 800, "extra": innovations}


def tiny(impact="unrestricted", macro="a", **options):
    model = {"type": "svm-var", "impact": impact, "volatility_lags": 1, **options}
    blocks = {"macro": list(macro), "financial": ["c"], "unclassified": ["b"]}
    return make_model(model, noise(7, 2 + len(macro)), blocks=blocks, priors=PRIORS)


@pytest.mark.parametrize(
    ("impact", "macro", "factor"),
    [("unrestricted", "ad", True), ("unit-diagonal", "ad", False), ("triangular", "a", False)],
)
def test_the_sweep_keeps_the_joint_distribution(impact, macro, factor):
    assert_right(tiny(impact, macro, mean_factor=factor), **EFFORT)


def test_it_fails_without_the_normalizing_term_of_the_variance(monkeypatch):
    exact = common_volatility.draw_common_path

    def dropped(rng, mass, band, shift, shocks, *rest):
        return exact(rng, mass, band, shift, shocks._replace(counts=0 * shocks.counts), *rest)

    monkeypatch.setattr(common_volatility, "draw_common_path", dropped)
    assert_wrong(tiny(), **EFFORT)


@pytest.mark.parametrize(
    ("impact", "variance", "has_mean"),
    [
        ("unit-diagonal", 10, True),
        ("triangular", 10, True),
        ("triangular", 0, False),
        ("unrestricted", 10, False),
    ],
)
def test_eta_has_a_mean_only_under_a_unit_diagonal(impact, variance, has_mean):
    options, priors = (
        {"type": "svm-var", "impact": impact},
        {"volatility": {"level_variance": variance}},
    )
    model = make_model(options, noise(30, 2), blocks={"all": ["a", "b"]}, priors=priors)
    assert ("volatility_level" in posterior(model, 4, 2)) == has_mean


def test_it_fails_without_the_determinant(monkeypatch):
    exact = horseshoe_impact.draw_free_rows
    monkeypatch.setattr(
        horseshoe_impact, "draw_free_rows", lambda rng, grams, _, *rest: exact(rng, grams, 0, *rest)
    )
    assert_wrong(tiny(), chains=30, length=4, reference=300)


def test_it_fails_without_the_idiosyncratic_priors(monkeypatch):
    monkeypatch.setattr(
        common_volatility.CommonVolatility, "_add_idiosyncratic_priors", lambda *known: None
    )
    assert_wrong(tiny(), **EFFORT)
