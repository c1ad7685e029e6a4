"""Joint-distribution tests of single moves, which a whole sweep has too little power for.

Parameters and data are drawn from the prior. A right move keeps the mean of each feature.
"""

import numpy as np
import pytest
from scipy import integrate, special, stats

from svcli.models.svm import mean_factor
from svcli.models.svm.kernels import horseshoe_rows, rotations
from svcli.models.svm.kernels.common_paths import Groups, draw_common_path
from svcli.models.svm.kernels.unit_rows import draw_unit_rows
from svcli.numerics.random.seeding import make_generator
from svcli.parts.covariance.kernels.impact_rows import draw_row_permutation, weighted_grams
from svcli.parts.volatility.kernels.plain import ar1_precision
from tests.building import make_model, noise
from tests.joint_distribution import LIMIT

PERIODS, PHI, VARIANCE = 6, np.array([0.8, 0.3]), np.array([1.0, 2.0])
SDS = np.array([[1.0, 0.4], [2.0, 1.0]])


def largest_z(experiment, count):
    """`experiment` yields features before the move and after it."""
    rng = make_generator(0)
    changes = np.array([np.subtract(*map(np.tanh, experiment(rng))) for _ in range(count)])
    return np.abs(changes.mean(axis=0) / (changes.std(axis=0) + 1e-12)).max() * count**0.5


def paths(rng):
    values = rng.standard_normal((2, PERIODS)) * np.sqrt(VARIANCE)[:, None]
    values[:, 0] /= np.sqrt(1 - PHI**2)
    for t in range(1, PERIODS):
        values[:, t] += PHI * values[:, t - 1]
    return values


def features(matrix, residuals, log_variances, *others):
    shocks = (matrix @ residuals) ** 2 * np.exp(-log_variances)
    spread = np.log(np.abs(matrix).max(axis=1) / np.abs(matrix).min(axis=1))
    each = np.abs(matrix), shocks.mean(axis=1) / 2, spread / 3, log_variances[:, :2] ** 2 / 4
    return np.concatenate([np.ravel(value) for value in (*each, *others)])


def row_moves(unit, dropped=None):
    def experiment(rng):
        matrix, level = SDS * rng.standard_cauchy((2, 2)) * rng.standard_normal((2, 2)), np.zeros(2)
        if unit:
            matrix[[0, 1], [0, 1]], level = 1.0, rng.standard_normal(2)
        eta = paths(rng)
        values = np.exp((eta + level[:, None]) / 2) * rng.standard_normal(eta.shape)
        residuals = np.linalg.solve(matrix, values)
        yield features(matrix, residuals, eta + level[:, None], level, level**2)
        halves = 0.5 / SDS**2 * (dropped != "horseshoe")
        weights = np.exp(-level[:, None] + 0 * eta) * (1e-9 if dropped == "likelihood" else 1)
        shocks = rotations.Shocks(values, weights, np.zeros(2), eta, PHI, VARIANCE)
        variance = unit * (1e9 if dropped == "level" else 1.0)
        prior = rotations.RowPrior(halves, level, variance)
        rotations.rotate_rows(rng, np.array([[0, 1]] * 3), prior, matrix, shocks)
        if unit:
            level = level - np.log(matrix.diagonal() ** 2)
            matrix = matrix / matrix.diagonal()[:, None]
        yield features(matrix, residuals, eta + level[:, None], level, level**2)

    return experiment


@pytest.mark.parametrize("unit", [False, True])
def test_rotations_keep_the_joint_distribution(unit):
    assert largest_z(row_moves(unit), 4000) < LIMIT


@pytest.mark.parametrize(
    ("unit", "dropped"), [(False, "horseshoe"), (False, "likelihood"), (True, "level")]
)
def test_they_do_not_without_a_term(unit, dropped):
    assert largest_z(row_moves(unit, dropped), 2000) > LIMIT


@pytest.mark.parametrize("right", [True, False])
def test_exchanges_keep_the_prior_of_a_unit_diagonal(right):
    def experiment(rng):
        matrix = SDS * rng.standard_cauchy((2, 2)) * rng.standard_normal((2, 2))
        matrix[[0, 1], [0, 1]], means = 1.0, np.array([0.0, 1.0])
        level, classes = rng.normal(means, 2.0), np.zeros(2, int)
        yield np.append(np.abs(matrix), level / 2)
        known = matrix, classes, 0.5 / SDS**2, level[:, None] - means, 4.0
        rows = draw_row_permutation(rng, right * horseshoe_rows.exchange_weights(*known), classes)
        diagonal = matrix[rows].diagonal()
        yield np.append(
            np.abs(matrix[rows].T / diagonal).T, level[rows] / 2 - np.log(abs(diagonal))
        )

    assert (largest_z(experiment, 4000) < LIMIT) == right


@pytest.mark.parametrize("power", [PERIODS, 1])
def test_unit_rows_keep_the_joint_distribution_with_their_determinant_only(power):
    def experiment(rng):
        matrix = np.where(np.eye(3), 1.0, rng.normal(0, 0.7, (3, 3)))
        logs = rng.standard_normal((3, PERIODS))
        residuals = np.linalg.solve(matrix, np.exp(logs / 2) * rng.standard_normal(logs.shape))
        yield features(matrix, residuals, logs, matrix)
        grams, variances = weighted_grams(residuals, np.exp(-logs)), np.full((3, 3), 0.49)
        draw_unit_rows(rng, grams, power, variances, matrix, np.linalg.inv(matrix.T))
        yield features(matrix, residuals, logs, matrix)

    assert (largest_z(experiment, 2000) < LIMIT) == (power == PERIODS)


@pytest.mark.parametrize("right", [True, False])
def test_the_factors_scale_keeps_the_prior(right):
    options = {"type": "svm-var", "mean_factor": True}
    model = make_model(options, noise(9, 3), blocks={"all": list("abc")})
    common, sds = model.common, np.sqrt(mean_factor.loading_variances(model.panel))

    def experiment(rng):
        own, loadings = common.draw_prior(rng), rng.normal(0, sds)
        own.paths[:, 0] = rng.standard_normal(2)

        def seen():
            sizes = own.coefficients / common.prior_sd, loadings / sds, 50 * own.covariance
            return np.abs(np.concatenate([np.ravel(x) for x in (*sizes, own.paths[:, 0])]))

        yield seen()
        mean_factor.draw_scale(common, own, loadings if right else loadings * 0.1, rng)
        yield seen()

    assert (largest_z(experiment, 1500) < LIMIT) == right


def test_the_level_of_h_has_the_weight_that_it_is_given():
    rng, path, ones, weights = make_generator(0), np.zeros(16), np.ones((16, 1)), np.array([1.0, 0])
    nothing, means = Groups(np.zeros((0, 2)), np.zeros((0, 8)), np.zeros((0, 6, 8))), []
    for _ in range(4000):
        draw_common_path(rng, ones, ones, np.zeros(16), nothing, weights, (0.4, 3), path)
        means.append(path.reshape(8, 2).mean(axis=0))
    np.testing.assert_allclose(8 * np.var(means, axis=0), 1 / (1 + weights), rtol=0.1)


def test_the_horseshoes_density_is_the_exponential_integral():
    x = np.geomspace(1e-12, 500, 200)
    found = [horseshoe_rows.horseshoe_density(each) for each in x]
    np.testing.assert_allclose(found, np.exp(x) * special.exp1(x), rtol=2e-6)


@pytest.mark.parametrize("x", [1e-4, 0.3, 20.0])
def test_a_local_variance_has_its_conditional(x):
    local = horseshoe_rows.draw_local_variances(make_generator(1), np.ones(4000), np.full(4000, x))
    tail = special.exp1(x * (1 + 1 / local)) / special.exp1(x)
    assert stats.kstest(tail, "uniform").pvalue > 0.001


def test_the_global_variance_has_its_conditional():
    elements, halves, rng = np.array([0.1, -0.5, 2.0]), np.array([0.5, 1.0, 0.2]), make_generator(2)
    logs = np.linspace(-7, 12, 600)
    x = np.outer(np.exp(-logs), halves * elements**2)
    each = special.hyperu(1, 1, x) * np.exp(-logs / 2)[:, None]
    density = each.prod(axis=1) * np.exp(logs / 2) / (4 + np.exp(logs))
    chain = [1.0]
    for _ in range(20_000):
        chain.append(horseshoe_rows.draw_global_variance(rng, elements, halves, 2.0, chain[-1]))
    mean = integrate.trapezoid(logs * density) / integrate.trapezoid(density)
    assert np.log(chain).mean() == pytest.approx(mean, abs=0.08)


def test_the_approximate_mode_is_near_the_mode():
    rng = np.random.default_rng(0)
    squares, mode = np.exp(np.sin(np.arange(200) / 15)) * rng.chisquare(1, 200), np.empty(200)
    rotations.approximate_mode(squares, 0.95, 0.03, mode)
    precision, exact = ar1_precision(200, 0.95, 0.03), np.zeros(200)
    for _ in range(30):
        ratios = 0.5 * squares * np.exp(-exact)
        exact += np.linalg.solve(precision + np.diag(ratios), ratios - 0.5 - precision @ exact)
    np.testing.assert_allclose(mode, exact, atol=0.02)
