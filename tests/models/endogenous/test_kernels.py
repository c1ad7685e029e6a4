"""The kernels of the endogenous-uncertainty model against its density, written out plainly."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from svcli.models.endogenous.kernels import feedback_paths, plain, ridge, simultaneous
from svcli.models.endogenous.kernels.simultaneous import LinkPrior, Links
from svcli.numerics.random.seeding import make_generator
from tests.numerics.helpers import numeric_gradient

cases = given(st.integers(0, 10**6), st.integers(1, 4), st.integers(2, 12))


class Case:
    def __init__(self, seed, size, periods):
        rng = make_generator(seed)
        self.size, self.periods = size, periods
        self.residuals = rng.normal(size=(size + 1, periods))
        self.inverse_sd = rng.lognormal(0, 0.5, (size, periods))
        impact = np.eye(size) + np.tril(rng.normal(size=(size, size)), -1)
        effect, feedback, level, self.ratios, means = rng.normal(0, 0.7, (5, size))
        self.links = Links(impact, effect, feedback, rng.uniform(0.3, 2, 1), level)
        variances, floor = rng.uniform(1, 3, (size + 1, size)), rng.random(size)
        self.prior = LinkPrior(variances[1:], variances[0], 1.5, 2.0, 0.7, means, 3.0, floor)
        self.moments = simultaneous.feature_moments(self.residuals, self.inverse_sd)

    def copy(self):
        return Links(*(array.copy() for array in self.links))

    def shocks(self, links):
        scale = self.inverse_sd * np.exp(0.5 * (self.links.level - links.level))[:, None]
        return plain.shocks(self.residuals, scale, links), scale

    def log_posterior(self, links):
        return plain.log_posterior(self.residuals, self.shocks(links)[1], self.prior, links)

    def normal_draw(self, name, cells, normals):
        """From the conditional of some elements, whose log density is quadratic."""

        def density(values):
            links = self.copy()
            getattr(links, name)[cells] = values
            return self.log_posterior(links)

        basis = np.eye(len(normals))
        zero, units = density(0.0), np.array([density(a) for a in basis])
        pairs = np.array([[density(a + b) for a in basis] for b in basis])
        precision = units + units[:, None] - pairs - zero
        mean = np.linalg.solve(precision, units - zero + 0.5 * precision.diagonal())
        return mean + np.linalg.solve(np.linalg.cholesky(precision).T, normals)


@pytest.mark.parametrize("name", ["impact", "effect"])
@given(st.integers(0, 10**6), st.integers(2, 3), st.integers(2, 12))
def test_a_link_is_drawn_from_its_normal_conditional(name, seed, size, periods):
    case = Case(seed, size, periods)
    cells = np.tril_indices(size, -1) if name == "impact" else (np.arange(size),)
    links = case.copy()
    getattr(simultaneous, f"draw_{name}")(make_generator(seed), case.moments, case.prior, links)
    expected = case.normal_draw(name, cells, make_generator(seed).standard_normal(len(cells[0])))
    np.testing.assert_allclose(getattr(links, name)[cells], expected, atol=1e-7)


@cases
def test_the_feedback_is_a_conjugate_regression(seed, size, periods):
    case, rng = Case(seed, size, periods), make_generator(seed)
    links, prior, target = case.copy(), case.prior, case.residuals[-1]
    simultaneous.draw_feedback(make_generator(seed), case.moments, periods, prior, links)
    shocks, _ = case.shocks(links)
    precision = shocks @ shocks.T + np.eye(size) / prior.feedback_variance
    mean = np.linalg.solve(precision, shocks @ target)
    spread = prior.scale + 0.5 * target @ (target - mean @ shocks)
    variance = spread / rng.standard_gamma(prior.shape + periods / 2)
    noise = np.linalg.solve(np.linalg.cholesky(precision).T, rng.standard_normal(size))
    np.testing.assert_allclose(links.variance, variance)
    np.testing.assert_allclose(links.feedback, mean + np.sqrt(variance) * noise, atol=1e-9)


def moved(case, links, ratios):
    """Another point of the ridge through `links`."""
    other = Links(*(array.copy() for array in links))
    ridge.set_ratios(ridge.ridge_through(links, case.shocks(links)[1]), ratios, True, other)
    return other


@cases
def test_the_ridge_keeps_the_covariance_under_constant_volatility(seed, size, periods):
    case = Case(seed, size, periods)
    case.inverse_sd[:] = case.inverse_sd[:, :1]

    def covariance(links):
        scale = case.shocks(links)[1]
        own = np.append(links.feedback, np.sqrt(links.variance))
        loading = np.outer(np.append(links.effect, 1), own)
        loading[:-1, :-1] += np.linalg.inv(links.impact) / scale[:, 0]
        return loading @ loading.T

    other = moved(case, case.links, case.ratios)
    np.testing.assert_allclose(ridge.feedback_ratios(other), case.ratios)
    np.testing.assert_allclose(covariance(other), covariance(case.links), atol=1e-9)


@cases
def test_the_density_on_the_ridge_has_the_right_jacobian(seed, size, periods):
    """The move that exchanges two points' ratios has a Jacobian that can be taken numerically."""
    case, below = Case(seed, size, periods), np.tril_indices(size, -1)

    def packed(links, ratios):
        return np.concatenate([links.impact[below], *links[1:], ratios])

    def exchange(vector):
        *pieces, ratios = np.split(vector, np.cumsum([len(below[0]), size, size, 1, size]))
        links = Links(np.eye(size), *pieces[1:])
        links.impact[below] = pieces[0]
        return packed(moved(case, links, ratios), ridge.feedback_ratios(links))

    start = packed(case.links, case.ratios)
    steps = 1e-6 * np.eye(len(start))
    jacobian = np.array([exchange(start + d) - exchange(start - d) for d in steps]) / 2e-6
    gain = case.log_posterior(moved(case, case.links, case.ratios)) - case.log_posterior(case.links)
    points = np.array([ridge.feedback_ratios(case.links), case.ratios])
    found = ridge.densities_at(case.moments, case.inverse_sd, case.prior, case.copy(), points, True)
    assert found[1] - found[0] == pytest.approx(gain + np.linalg.slogdet(jacobian)[1], abs=1e-5)


@given(st.integers(0, 10**6), st.integers(2, 12), st.floats(-3, 3))
def test_the_density_of_a_path_and_its_gradient(seed, periods, ratio):
    signed, rest, path, offsets = make_generator(seed).normal(size=(4, periods))
    offsets **= 2

    known, gradient = (signed, offsets, rest, ratio, 0.8, 0.3), np.empty(periods)
    found = feedback_paths.log_density(*known, path, gradient)
    assert found == pytest.approx(plain.path_density(*known, path))
    slopes = numeric_gradient(lambda path: plain.path_density(*known, path), path)
    np.testing.assert_allclose(gradient, slopes, atol=1e-5)
