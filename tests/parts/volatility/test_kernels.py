"""The kernels of AR(1) log-variances and of outliers, against their plain twins."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from svcli.numerics.random import hamiltonian
from svcli.numerics.random.seeding import make_generator
from svcli.numerics.simd.lanes import DOUBLES
from svcli.parts.volatility.kernels import ar1_parameters as ar1
from svcli.parts.volatility.kernels import plain
from svcli.parts.volatility.kernels.ar1_paths import move_paths
from svcli.parts.volatility.kernels.mixture import draw_mixture_paths
from svcli.parts.volatility.kernels.outliers import draw_outlier_scales
from tests.numerics.helpers import accepts, seeds, sizes


@given(seeds, st.integers(2, 60), st.floats(-0.99, 0.99), st.floats(0.01, 2))
def test_ar1_density_and_its_factor(seed, periods, persistence, variance):
    path, precision = (
        make_generator(seed).normal(size=periods),
        plain.ar1_precision(periods, persistence, variance),
    )
    assert ar1.innovation_squares(path, persistence) / variance == pytest.approx(
        path @ precision @ path
    )
    curvature, slope = ar1.level_terms(path[None], np.array([persistence]), np.array([variance]))
    assert (curvature[0], slope[0]) == pytest.approx(
        (precision.sum(), (precision @ path).sum()), abs=1e-6
    )
    below, pivot, last = hamiltonian.ar1_mass(persistence, variance, 0.5)
    lower = np.eye(periods) + below * np.eye(periods, k=-1)
    mass = lower * np.append(np.full(periods - 1, pivot), last) @ lower.T
    np.testing.assert_allclose(mass[1:], (precision + np.eye(periods) / 2)[1:], atol=1e-6)
    np.testing.assert_allclose(mass, plain.ar1_mass(periods, persistence, variance), atol=1e-6)


def ar1_case(seed, count, periods):
    """Squared shocks, and the persistence, variance and paths."""
    rng = make_generator(seed)
    paths = 0.3 * rng.normal(size=(count, periods))
    squares = np.exp(paths) * rng.normal(size=paths.shape) ** 2
    return squares, rng.uniform(0.3, 0.94, count), rng.uniform(0.05, 0.4, count), paths


@given(seeds, st.integers(1, 11), st.integers(2, 30), st.booleans())
def test_moves_in_lanes_equal_the_plain_ones(seed, count, periods, with_hamiltonian):
    """The generator serves a register's paths together, so the twins are given its draws."""
    (squares, *state), prior = ar1_case(seed, count, periods), (0.7, 0.2, 0.95, 3.0, 0.5)
    (phi, v, x), rng, accepted = (each.copy() for each in state), make_generator(1), np.zeros(2)
    for lanes in np.split(np.arange(count), range(DOUBLES, count, DOUBLES)):
        if with_hamiltonian:
            noise = [
                (hamiltonian.leapfrog_plan(rng, periods), rng.normal(size=periods)) for _ in lanes
            ]
            for i, (plan, normals) in zip(lanes, noise, strict=True):
                new, ratio = plain.hamiltonian_proposal(
                    squares[i], phi[i], v[i], x[i], normals, plan
                )
                if accepts(rng, ratio):
                    x[i], accepted[0] = new, accepted[0] + 1
        for _ in range(2):
            for i, normal in zip(lanes, rng.normal(size=len(lanes)), strict=True):
                new, ratio = plain.interweaving_proposal(
                    squares[i], prior, phi[i], v[i], x[i], normal
                )
                if ratio > -np.inf and accepts(rng, ratio):
                    (phi[i], v[i], x[i]), accepted[1] = new, accepted[1] + 0.5
    rates = move_paths(make_generator(1), squares, prior, with_hamiltonian, 2, 0, *state)
    for found, expected in zip((*state, rates), (phi, v, x, accepted / count), strict=True):
        np.testing.assert_allclose(found, expected, atol=1e-8)


@given(seeds, sizes, st.integers(2, 30))
def test_the_mixture_sampler_equals_the_plain_one(seed, count, periods):
    (squares, *state), rng = ar1_case(seed, count, periods), make_generator(1)
    known = np.log(squares), *state
    expected = [plain.draw_mixture_path(rng, *each) for each in zip(*known, strict=True)]
    draw_mixture_paths(make_generator(1), *known)
    np.testing.assert_allclose(state[-1], expected, atol=1e-8)


@given(seeds, sizes)
def test_outlier_scales_equal_the_plain_ones(seed, members):
    rng = make_generator(seed)
    squares, probability = rng.lognormal(1, 1.5, (3, 50)), rng.uniform(0.01, 0.3, 3)
    known = squares, members, np.arange(1.0, 8.0) ** 2, probability
    found = draw_outlier_scales(make_generator(1), *known)
    np.testing.assert_array_equal(found, plain.draw_outlier_scales(make_generator(1), *known))
    assert found.max() > found.min()


def hamiltonian_move(rng, squares, persistence, variance, drawn):
    prior = (0.0, 1.0, 1.0, 1.0, 1.0)  # only the interweaving reads it
    move_paths(rng, squares, prior, True, 0, 0, persistence, variance, drawn)


def test_a_path_is_exact_at_an_extreme_outlier():
    """Against quadrature, for a shock of 40 standard deviations between two ordinary ones."""
    rng, count = make_generator(4), 3000
    squares, drawn = np.array([1.0, 1600.0, 1.0]), np.zeros((count, 3))
    for _ in range(60):
        hamiltonian_move(
            rng, np.tile(squares, (count, 1)), np.full(count, 0.9), np.full(count, 0.1), drawn
        )
    grid = np.stack(np.meshgrid(*[np.linspace(1, 7, 70)] * 3, indexing="ij"), axis=-1)
    logs = np.einsum("...a,ab,...b", grid, plain.ar1_precision(3, 0.9, 0.1), grid)
    weights = np.exp(-0.5 * (logs + (grid + squares * np.exp(-grid)).sum(axis=-1)))
    assert drawn[:, 1].mean() == pytest.approx(np.average(grid[..., 1], weights=weights), abs=0.02)


def test_the_mixture_agrees_with_the_exact_draw_on_ordinary_shocks():
    rng, count = make_generator(7), 4000
    squares, law = np.tile([0.1, 4.0, 1.0, 0.01], (count, 1)), (np.full(count, 0.8), np.ones(count))
    exact, approximate = np.zeros((2, count, 4))
    for _ in range(20):
        hamiltonian_move(rng, squares, *law, exact)
        draw_mixture_paths(rng, np.log(squares), *law, approximate)
    np.testing.assert_allclose(approximate.mean(axis=0), exact.mean(axis=0), atol=0.08)
    np.testing.assert_allclose(np.cov(approximate.T), np.cov(exact.T), atol=0.12)


def test_interweaving_keeps_the_joint_distribution():
    rng, count, periods = make_generator(5), 6000, 30
    prior = (0.7, 0.2, 0.95, 3.0, 0.5)
    law = stats.truncnorm(-1.65 / 0.2, 0.25 / 0.2, 0.7, 0.2)
    persistence, variance = law.rvs(count, random_state=1), 0.5 / rng.gamma(3.0, size=count)
    drawn = rng.normal(size=(count, periods)) * np.sqrt(variance)[:, None]
    drawn[:, 0] /= np.sqrt(1 - persistence**2)
    for t in range(1, periods):
        drawn[:, t] += persistence * drawn[:, t - 1]
    squares, before = np.exp(drawn) * rng.normal(size=drawn.shape) ** 2, variance.copy()
    for turn in range(6):
        move_paths(rng, squares, prior, turn % 2 == 0, 2, 1, persistence, variance, drawn)
    assert np.mean(variance != before) > 0.9
    assert stats.kstest(persistence, law.cdf).pvalue > 1e-3
    assert stats.kstest(variance, stats.invgamma(3.0, scale=0.5).cdf).pvalue > 1e-3
