"""`bvar` under the conjugate prior."""

import numpy as np
import pytest

import svcli
from svcli.errors import InputError
from svcli.runs.chain import Chain, advance
from svcli.runs.plan import Plan
from tests.building import make_model, noise, posterior
from tests.joint_distribution import assert_right, assert_wrong
from tests.parts.test_irregular_data import OUTLIERS, SHORT, STUDENT, holed
from tests.small_specs import small_spec

KEYS = {"type": "conjugate", "intercept_variance": 1, "own_mean": 0.5}
DUMMIES = {"sum_of_coefficients": "estimate", "initial_observation": "estimate"}


def bvar(values, errors="normal", lags=1, **keys):
    priors = {"coefficients": KEYS | keys, "covariance": {"weight": 3}}
    return make_model("bvar", values, lags, errors=errors, priors=priors)


@pytest.mark.parametrize(
    "build",
    [
        lambda: bvar(noise(8, 2) + 1, lags=2, **DUMMIES),
        lambda: bvar(holed(2), STUDENT, initial_observation=1),
        lambda: bvar(noise(7, 2), OUTLIERS, stationary=True, own_mean=0.9),
    ],
    ids=["direct", "gaps", "stationary"],
)
def test_the_sweep_keeps_the_joint_distribution(build):
    assert_right(build(), **SHORT)


def test_it_fails_without_the_jacobian_of_the_logs():
    model = bvar(noise(8, 2) + 1, **DUMMIES)
    model.mean.proposal = model.mean.proposal._replace(shapes=model.mean.proposal.shapes - 1)
    assert_wrong(model, **SHORT)


def test_it_fails_if_outliers_keep_their_weight(monkeypatch):
    model = bvar(noise(7, 2), OUTLIERS)
    monkeypatch.setattr(model.mean, "weighted_gram", lambda *_: model.mean.gram())
    assert_wrong(model, **SHORT)


def test_it_recovers_the_tightness_and_the_coefficients():
    rng, size = np.random.default_rng(0), 12
    lags, values = 0.1 * rng.standard_normal((size, size)), noise(900, size)
    for t in range(1, len(values)):
        values[t] += lags @ values[t - 1]
    draws = posterior(bvar(values, own_mean=0), 0, 500)
    assert np.median(draws["tightness"][:, 0]) == pytest.approx(0.1, rel=0.15)
    slopes = draws["coefficients"][..., 1:]
    assert 0.8 < ((slopes.mean(axis=0) - lags) / slopes.std(axis=0)).std() < 1.2


def test_direct_draws_do_not_depend_on_the_stretches_and_are_thinned_by_the_plan():
    model = bvar(noise(40, 2), **DUMMIES)
    every = posterior(model, 0, 40)
    chain, plan = Chain.start(model, 0), Plan.fixed(7, 11, 3)
    pieces = [advance(model, chain, plan, stop) for stop in (5, 10, 11, 12, 29, 40)]
    assert model.direct and [piece.first for piece in pieces] == [0, 0, 1, 1, 1, 7]
    for key in ("coefficients", "impact", "tightness"):
        found = np.concatenate([piece.draws[key] for piece in pieces if piece.draws])
        np.testing.assert_array_equal(found, every[key][9::3])


def test_a_fit_without_a_worker_resumes_to_the_draws_that_workers_give(tmp_path):
    spec, longer = small_spec("bvar", priors={"coefficients": KEYS}), ["sampler.draws=20"]
    svcli.fit(spec, tmp_path / "one.h5", jobs=1)
    one = svcli.fit(spec, tmp_path / "one.h5", jobs=1, overrides=longer, resume=True)
    two = svcli.fit(spec, tmp_path / "two.h5", jobs=2, overrides=longer)
    assert one.summary(by_draw=True).equals(two.summary(by_draw=True))


def test_neither_units_nor_order_change_the_marginal_likelihood():
    def in_own_units(values, **keys):
        priors = {
            "coefficients": KEYS | DUMMIES | {"residual_variances": {"b": 2 * values[0, 1] ** 2}}
        }
        model = make_model("bvar", values, 2, standardize=True, priors=priors, **keys)
        found = model.mean.prior.log_marginal(model.mean.gram(), 48, np.array([0.3, 2, 0.5]))
        return found - 48 * np.log(model.panel.scale).sum()

    values = noise(50, 3).cumsum(axis=0)
    other = in_own_units(values * [1, 1e3, 1], ordering="reverse") + 48 * np.log(1e3)
    assert other == pytest.approx(in_own_units(values))


@pytest.mark.parametrize(
    ("model", "keys", "cause"),
    [
        ("oi-var-sv", "conjugate", "use bvar or common-sv-var"),
        ("ar", {"tightness": 0.2}, "use bvar or common-sv-var"),
        ("bvar", {"tightness": 0.2}, "goes with `type: conjugate`"),
        ("bvar", KEYS | {"other": 0.01}, "for `other`, use `type: minnesota`"),
        ("bvar", KEYS | {"sum_of_coefficients": 1e-6}, "of 0.001 or more"),
        ("bvar", KEYS | {"residual_variances": {"z": 1}}, "names 'z'"),
    ],
)
def test_other_combinations_are_refused_by_name(model, keys, cause):
    with pytest.raises(InputError, match=cause):
        make_model(model, noise(20, 2), priors={"coefficients": keys})
