"""Predictive normals and scores against plain, dense or independent versions."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from svcli.analysis.forecasting.diebold_mariano import diebold_mariano
from svcli.models.core.system import Future
from svcli.models.futures.predictive import Normal, conditional_means, normals
from svcli.runs.backtests.scoring import Scorer, crps, kernel_log_score
from tests.building import make_model, noise

SIZE, STEPS = 3, 5


def random_future(rng, lags, drifting, varying):
    return Future(
        rng.normal(size=(1, lags, SIZE)),
        rng.normal(size=(2, STEPS if drifting else 1, SIZE)),
        0.3 * rng.normal(size=(2, STEPS if drifting else 1, SIZE, SIZE * lags)),
        rng.normal(size=(2, STEPS if varying else 1, SIZE, SIZE)) + 2 * np.eye(SIZE),
        rng.normal(size=(2, STEPS, SIZE)),
    )


def dense_moments(future, draw, step):
    """By the companion form."""
    width = future.lags.shape[-1]
    mean, covariance = future.initial[0, ::-1].ravel(), np.zeros((width, width))
    for t in range(step):
        intercept, lags, loading = (
            values[draw, min(t, values.shape[1] - 1)]
            for values in (future.intercepts, future.lags, future.loadings)
        )
        companion = np.vstack([lags, np.eye(width)[:-SIZE]])
        mean, covariance = companion @ mean, companion @ covariance @ companion.T
        mean[:SIZE] += intercept
        covariance[:SIZE, :SIZE] += loading @ loading.T
    return mean[:SIZE], covariance[:SIZE, :SIZE]


@given(st.integers(0, 999), st.integers(1, 6), st.booleans(), st.booleans())
def test_normals_are_the_exact_moments(seed, lags, drifting, varying):
    rng, horizons = np.random.default_rng(seed), (1, 2, 5)
    first, third = (random_future(rng, lags, drifting, varying) for _ in range(2))
    futures = [first, replace(first, loadings=third.loadings, shocks=third.shocks), third]
    point = np.array([0.3, np.nan, -1.0])
    for number, (at, normal) in enumerate(normals(futures, horizons)):
        future, step = futures[number // 3], horizons[at]
        mean, covariance = dense_moments(future, 1, step)
        np.testing.assert_allclose(normal.mean[1], mean, atol=1e-10)
        np.testing.assert_allclose(normal.factor[1] @ normal.factor[1].T, covariance, atol=1e-9)
        np.testing.assert_allclose(normal.value, future.paths()[:, step - 1], atol=1e-9)
        law = stats.multivariate_normal(mean[::2], covariance[::2, ::2])
        assert normal.joint_log_density(point)[1] == pytest.approx(law.logpdf(point[::2]))


def test_with_feedback_only_the_last_step_is_normal():
    future = replace(random_future(np.random.default_rng(0), 2, True, True), feedback=True)
    ((_, normal),) = normals([future], (4,))
    quiet = future.shocks.copy()
    quiet[:, 3] = 0
    np.testing.assert_allclose(normal.mean, replace(future, shocks=quiet).paths()[:, 3])
    np.testing.assert_allclose(normal.mean, conditional_means(future)[:, 3])
    np.testing.assert_allclose(normal.factor, future.loadings[:, 3])
    np.testing.assert_allclose(normal.value, future.paths()[:, 3])


def test_a_nearly_singular_covariance_has_a_density():
    normal = Normal(np.zeros((1, 2)), np.array([[[1.0, 0.0], [1.0, 1e-10]]]), np.zeros((1, 2)))
    expected = np.log(1e10) - np.log(2 * np.pi)
    assert normal.joint_log_density(np.zeros(2))[0] == pytest.approx(expected)


def test_scores_are_those_of_the_mixture_in_own_units():
    """Two equally likely normals, on a panel that is standardized and reversed."""
    units = np.array([0.1, 1.0, 20.0])
    values = (noise(40, SIZE) + 3) * units
    panel = make_model("cs-var-sv", values, standardize=True, ordering="reverse").panel
    rng = np.random.default_rng(1)
    future = random_future(rng, 1, False, True)
    actuals = np.array([[2.0, 4.0, 3.5], [3.0, np.nan, 1.0], [np.nan] * 3]) * units
    scorer = Scorer(panel, (1, 3, 4), actuals)
    many = {
        key: np.repeat(getattr(future, key), 10_000, 0)
        for key in ("intercepts", "lags", "loadings")
    }
    for _ in range(2):
        scorer.add([replace(future, **many, shocks=rng.normal(size=(20_000, STEPS, SIZE)))])
    results = scorer.results()
    for at, step in enumerate((1, 3)):
        moments = [dense_moments(future, draw, step) for draw in range(2)]
        means = np.array([panel.in_own_units(mean)[::-1] for mean, _ in moments])
        spreads = [(c * np.outer(panel.scale, panel.scale))[::-1, ::-1] for _, c in moments]
        laws = stats.norm(means, np.sqrt([np.diag(c) for c in spreads]))
        actual, seen = actuals[at], ~np.isnan(actuals[at])
        joint = [
            stats.multivariate_normal(m[seen], c[seen][:, seen]).pdf(actual[seen])
            for m, c in zip(means, spreads, strict=True)
        ]
        np.testing.assert_allclose(results["forecast"][at], means.mean(0))
        np.testing.assert_allclose(results["log_score"][at], np.log(laws.pdf(actual).mean(0)))
        np.testing.assert_allclose(results["pit"][at], laws.cdf(actual).mean(0))
        assert results["joint_log_score"][at] == pytest.approx(np.log(np.mean(joint)))
        np.testing.assert_allclose(
            laws.cdf(results["quantiles"][at, :, 3]).mean(0), 0.84, atol=0.01
        )
        np.testing.assert_allclose(
            results["kernel_log_score"][at], results["log_score"][at], atol=0.15
        )
        grid = np.linspace(-60, 60, 24_001)[:, None] * units
        gaps = laws.cdf(grid[:, None]).mean(1) - (grid >= actual)
        integral = np.trapezoid(gaps**2, grid, axis=0)
        np.testing.assert_allclose(results["crps"][at, seen], integral[seen], rtol=0.03)
    assert np.isnan(results["joint_log_score"][2]) and np.isfinite(results["forecast"]).all()


def test_crps_is_half_the_squared_energy_distance_of_scipy():
    draws, actual = np.sort(noise(4, 301) ** 3), np.array([0.0, -40.0, 0.7, 2.0])
    distances = [stats.energy_distance(x, [y]) for x, y in zip(draws, actual, strict=True)]
    np.testing.assert_allclose(crps(draws, actual), np.square(distances) / 2)


def test_the_kernel_estimate_agrees_with_scipy():
    draws = noise(1, 500)[0] ** 3
    width = 0.9 * stats.iqr(draws) / 1.34 * 500**-0.2
    expected = stats.gaussian_kde(draws, width / draws.std(ddof=1)).logpdf(0.4)[0]
    assert kernel_log_score(draws, np.array(0.4)) == pytest.approx(expected)


@pytest.mark.parametrize(("lags", "kernel"), [(0, "uniform"), (5, "uniform"), (1, "bartlett")])
def test_diebold_mariano_agrees_with_a_hac_regression(lags, kernel):
    from statsmodels.regression.linear_model import OLS

    gains = np.convolve(noise(1, 83)[0], np.ones(4), "valid") + 0.4
    if kernel == "bartlett":  # so that the plain sum is negative
        gains += 9 * (-1) ** np.arange(80)
    options = {"maxlags": lags, "kernel": kernel, "use_correction": False}
    plain = OLS(gains, np.ones(80)).fit(cov_type="HAC", cov_kwds=options).tvalues[0]
    expected = plain * np.sqrt((80 - lags - 1) * (80 - lags)) / 80
    assert diebold_mariano(gains, lags) == pytest.approx(
        (expected, 2 * stats.t.sf(abs(expected), 79))
    )
    if not lags:
        assert diebold_mariano(gains, 0) == pytest.approx(tuple(stats.ttest_1samp(gains, 0)))


def test_diebold_mariano_has_no_answer_for_equal_or_too_few_losses():
    assert np.isnan(diebold_mariano(np.zeros(20), 0)).all()
    assert np.isnan(diebold_mariano(np.array([1.0, np.nan, 2.0]), 1)).all()
