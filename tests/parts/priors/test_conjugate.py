"""The conjugate prior's kernels, against matrix-t and inverse-Wishart densities."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from svcli.numerics.random.seeding import make_generator
from svcli.parts.priors.kernels import plain
from tests.building import make_model, noise, posterior
from tests.numerics.helpers import seeds

switches = st.sampled_from([None, "estimate"])


def conjugate(values, lags=2, exogenous=None, **keys):
    priors = {"coefficients": {"type": "conjugate", "own_mean": 0.7} | keys}
    return make_model("bvar", values, lags, exogenous=exogenous, priors=priors)


def posterior_law(mean, tightness, periods):
    """The degrees, the scale, the deviations' mean and their columns' covariance."""
    size, moments = mean.panel.size, mean.prior.matrix(tightness) + bool(periods) * mean.gram()
    spread = np.linalg.inv(moments[:-size, :-size])
    center = moments[-size:, :-size] @ spread
    scale = moments[-size:, -size:] - center @ moments[:-size, -size:]
    return mean.prior.moments.degrees + periods, scale, center, spread


@given(seeds, st.integers(1, 3), switches, switches, st.sampled_from([0, 5]))
def test_the_marginal_likelihood_is_the_matrix_t(seed, size, sums, initial, intercept):
    keys = {"sum_of_coefficients": sums, "initial_observation": initial}
    values, others = noise(14, size, seed) + 2, noise(14, 1, seed + 1)
    mean = conjugate(values, 2, others, intercept_variance=intercept, **keys).mean
    moments, tightness = mean.prior.moments, np.exp(noise(1, 3, seed)[0])
    variances = np.where(moments.lags, tightness[0] ** 2, 1) / moments.diagonal
    dummies = moments.dummies / tightness[moments.kinds, None]
    known = variances[:-size], moments.diagonal[-size:], size + 2
    expected = plain.log_marginal(mean._rows(), dummies, *known)
    assert mean.prior.log_marginal(mean.gram(), 12, tightness) == pytest.approx(expected)


@given(seeds, st.integers(1, 3), switches)
def test_the_priors_density_is_normal_times_inverse_wishart(seed, size, dummies):
    keys = {"sum_of_coefficients": dummies, "initial_observation": dummies}
    mean = conjugate(noise(14, size, seed) + 2, **keys).mean
    own, impact = mean.draw_joint_prior(make_generator(seed))
    degrees, scale, center, spread = posterior_law(mean, own.tightness, 0)
    covariance, deviations = np.linalg.inv(impact.T @ impact), own.coefficients - mean.prior.mean
    expected = stats.invwishart(degrees, scale).logpdf(covariance)
    expected += stats.matrix_normal(center, covariance, spread).logpdf(deviations)
    found = mean.prior.log_density(own.coefficients, impact, own.tightness)
    assert found == pytest.approx(expected, abs=1e-5)


def test_the_draws_have_the_posteriors_moments_and_their_own_likelihood():
    model = conjugate(noise(30, 2) @ [[1, 0.8], [0, 1]], 1, tightness=0.5, initial_observation=1)
    draws, mean = posterior(model, 0, 20_000), model.mean
    degrees, scale, center, spread = posterior_law(mean, mean.prior.usual, 29)
    roots = np.linalg.inv(draws["impact"])
    covariance = scale / (degrees - 3)
    np.testing.assert_allclose((roots @ roots.swapaxes(1, 2)).mean(axis=0), covariance, rtol=0.01)
    deviations = (draws["coefficients"] - mean.prior.mean - center).reshape(-1, 6)
    white = np.linalg.solve(np.linalg.cholesky(np.kron(covariance, spread)), deviations.T)
    np.testing.assert_allclose(white @ white.T / 20_000, np.eye(6), atol=0.035)
    shocks = model.residuals(draws)[0] @ draws["impact"][0].T
    expected = stats.norm.logpdf(shocks).sum() + 29 * np.linalg.slogdet(draws["impact"][0])[1]
    assert draws["log_likelihood"][0] == pytest.approx(expected)


def test_the_tightness_has_the_posterior_that_a_grid_gives():
    model = conjugate(noise(60, 3).cumsum(axis=0))
    mean, grid = model.mean, np.linspace(0.002, 2, 1000)
    shape = (9 + 17**0.5) / 8
    prior = stats.gamma(shape, scale=0.4 / shape**0.5).pdf(grid)
    assert grid[prior.argmax()] == pytest.approx(0.2, abs=0.002)
    fits = np.array([mean.prior.log_marginal(mean.gram(), 58, np.array([x, 1, 1])) for x in grid])
    weights = np.cumsum(prior * np.exp(fits - fits.max()))
    expected = grid[np.searchsorted(weights / weights[-1], [0.05, 0.5, 0.95])]
    found = np.percentile(posterior(model, 0, 20_000)["tightness"][:, 0], [5, 50, 95])
    np.testing.assert_allclose(found, expected, rtol=0.025)
