from dataclasses import replace

import numpy as np
import pytest

from svcli.models.endogenous import links, observed_volatility
from svcli.models.endogenous.covariance import FeedbackCovariance
from tests.building import make_model, noise
from tests.joint_distribution import assert_right, assert_wrong
from tests.parts.test_irregular_data import OUTLIERS, STUDENT

PRIORS = {
    "coefficients": {
        "type": "minnesota", "own_mean": 0.3, "intercept_variance": 0.5, "exogenous_variance": 0.2,
    },
    "uncertainty": {"effect_variance": 1, "variance_shape": 3, "variance_scale": 0.6},
    "volatility": {
        "persistence_mean": 0.6, "persistence_sd": 0.3, "max_persistence": 0.9,
        "variance_scale": 1, "level_variance": 0.5,
    },
}  # fmt: skip

LARGEST = 20.0  # one series is a log-variance, so data overflow much sooner here
BRIEF = {"chains": 40, "length": 15, "reference": 300, "largest": LARGEST}


def tiny(restrict=None, size=4, gap=False, errors="normal", **uncertainty):
    model = {"type": "endogenous", "uncertainty": "b", "restrict": restrict}
    priors = PRIORS | {"uncertainty": PRIORS["uncertainty"] | uncertainty}
    values = noise(7, size)
    if gap:
        values[3, 0] = np.nan
    return make_model(model, values, exogenous=noise(7, 1, seed=1), priors=priors, errors=errors)


@pytest.mark.parametrize(
    ("restrict", "size", "gap"), [(None, 4, False), ("feedback", 3, False), ("effect", 3, True)]
)
def test_the_sweep_keeps_the_joint_distribution(restrict, size, gap):
    assert_right(tiny(restrict, size, gap), chains=80, length=12, reference=600, largest=LARGEST)


@pytest.mark.parametrize("errors", [OUTLIERS, STUDENT])
def test_it_does_so_with_fat_tails(errors):
    model = tiny(size=3, errors=errors, feedback_variance=25)
    assert_right(model, chains=60, length=12, reference=500, largest=LARGEST)


def test_it_fails_if_the_scales_ignore_the_feedback(monkeypatch):
    exact = FeedbackCovariance.draw_scales

    def blind(self, state, rng):
        state, own = state.view(), state[self.links]
        state[self.links] = replace(own, feedback=0 * own.feedback)
        return exact(self, state, rng)

    monkeypatch.setattr(FeedbackCovariance, "draw_scales", blind)
    assert_wrong(
        tiny(size=3, errors=OUTLIERS, feedback_variance=25),
        **BRIEF | {"chains": 130, "reference": 600},
    )


def test_it_fails_if_the_volatilities_ignore_the_feedback(monkeypatch):
    exact = observed_volatility.draw_feedback_paths
    monkeypatch.setattr(
        observed_volatility,
        "draw_feedback_paths",
        lambda rng, signed, offsets, surprise, ratios, *rest: exact(
            rng, signed, offsets, surprise, 0 * ratios, *rest
        ),
    )
    assert_wrong(tiny(size=3, feedback_variance=4), **BRIEF)


def test_it_fails_without_the_prior_of_the_effect_on_the_ridge(monkeypatch):
    exact = links.slice_ratios

    def slice_ratios(rng, moments, inverse_sd, prior, *rest):
        flat = prior._replace(effect_variances=np.full_like(prior.effect_variances, np.inf))
        exact(rng, moments, inverse_sd, flat, *rest)

    monkeypatch.setattr(links, "slice_ratios", slice_ratios)
    assert_wrong(tiny(size=3, effect_variance=0.1), **BRIEF)
