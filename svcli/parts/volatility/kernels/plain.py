"""Plain NumPy twins of the volatility kernels, for readers and tests. Densities are in logs."""

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.numerics.linalg.plain import relaxed_step
from svcli.numerics.random.plain import leapfrog
from svcli.parts.volatility.kernels.ar1_parameters import Ar1Prior
from svcli.parts.volatility.kernels.mixture import MIXTURE


def log_likelihood(squares: Array, log_variances: Array) -> float:
    return float(-0.5 * np.sum(log_variances + squares * np.exp(-log_variances)))


def ar1_precision(periods: int, persistence: float, variance: float) -> Array:
    lags = np.abs(np.subtract.outer(np.arange(periods), np.arange(periods)))
    return np.linalg.inv(variance / (1 - persistence**2) * persistence**lags)


def ar1_mass(periods: int, persistence: float, variance: float) -> Array:
    """Prior precision plus information, with a first element that makes the factors constant."""
    mass = ar1_precision(periods, persistence, variance) + np.eye(periods) / 2
    middle, link = (1 + persistence**2) / variance + 0.5, persistence / variance
    mass[0, 0] = (middle + np.sqrt(middle**2 - 4 * link**2)) / 2
    return mass


def hamiltonian_proposal(
    squares: Array,
    persistence: float,
    variance: float,
    path: Array,
    normals: Array,
    plan: tuple[float, int],
) -> tuple[Array, float]:
    """A new AR(1) path (T), and its log acceptance ratio."""
    precision = ar1_precision(len(path), persistence, variance)

    def target(x: Array) -> tuple[float, Array]:
        gradient = (squares * np.exp(-x) - 1) / 2 - precision @ x
        return log_likelihood(squares, x) - float(x @ precision @ x) / 2, gradient

    return leapfrog(target, ar1_mass(len(path), persistence, variance), path, normals, plan)


def interweaving_proposal(
    squares: Array, prior: Ar1Prior, persistence: float, variance: float, path: Array, normal: float
) -> tuple[tuple[float, float, Array], float]:
    """A new persistence, variance and path (T), and their log acceptance ratio."""
    (mean, sd, bound, shape, scale), periods = prior, len(path)

    def root(phi: float, v: float) -> Array:
        return np.linalg.cholesky(ar1_mass(periods, phi, v)).T

    def density(phi: float, v: float, x: Array) -> float:
        """Of the coordinates in which the proposal is symmetric: atanh(phi), log v and root @ x."""
        precision = ar1_precision(periods, phi, v)
        total = (
            log_likelihood(squares, x) + (np.linalg.slogdet(precision)[1] - x @ precision @ x) / 2
        )
        total -= ((phi - mean) / sd) ** 2 / 2 + (shape + 1) * np.log(v) + scale / v
        total += np.log(v * (1 - phi**2)) - np.linalg.slogdet(root(phi, v))[1]
        return float(total) if abs(phi) < bound else -np.inf

    change = 2 * normal / np.sqrt(shape + periods / 50)
    phi, v = np.tanh(np.arctanh(persistence) - change / 2), variance * np.exp(change)
    moved = np.linalg.solve(root(phi, v), root(persistence, variance) @ path)
    return (phi, v, moved), density(phi, v, moved) - density(persistence, variance, path)


def _by_inversion(rng: Generator, weights: Array) -> Array:
    """An index along the last axis."""
    sums = weights.cumsum(axis=-1)
    return np.asarray(np.sum(sums < rng.random((*sums.shape[:-1], 1)) * sums[..., -1:], axis=-1))


def draw_mixture_path(
    rng: Generator, logs: Array, persistence: float, variance: float, path: Array
) -> Array:
    weights, means, variances = MIXTURE.T
    gaps = (logs - path)[:, None] - means
    chosen = _by_inversion(rng, weights / np.sqrt(variances) * np.exp(-(gaps**2) / variances / 2))
    precision = ar1_precision(len(path), persistence, variance) + np.diag(1 / variances[chosen])
    shift = (logs - means[chosen]) / variances[chosen]
    return relaxed_step(precision, shift, rng.standard_normal(len(path))[::-1])


def draw_outlier_scales(
    rng: Generator, squares: Array, members: int, sizes: Array, probability: Array
) -> Array:
    rare = probability[:, None, None]
    prior = np.where(sizes == 1, 1 - rare, rare / (len(sizes) - 1))
    likelihood = sizes ** (-members / 2) * np.exp(-squares[..., None] / sizes / 2)
    return np.asarray(sizes[_by_inversion(rng, prior * likelihood)])


def _differences(persistence: float, periods: int) -> Array:
    return np.eye(periods) - persistence * np.eye(periods, k=-1)


def walk_density(
    squares: Array,
    mean: Array,
    variance: float,
    loadings: Array,
    persistence: float,
    level: Array,
    paths: Array,
) -> float:
    innovations = paths @ _differences(persistence, paths.shape[1]).T
    prior = np.sum(innovations**2) + np.sum((level - mean) ** 2) / variance
    return log_likelihood(squares, level[:, None] + loadings @ paths) - float(prior) / 2


def walk_mass(loadings: Array, variance: float, persistence: float, periods: int) -> Array:
    """Prior precision plus expected information, of the level and then each path."""
    (size, rank), steps = loadings.shape, _differences(persistence, periods)
    of_level = np.kron(np.eye(size), np.ones((periods, 1)))
    effects = np.hstack([of_level, np.kron(loadings, np.eye(periods))])
    mass: Array = effects.T @ effects / 2
    mass[:size, :size] += np.eye(size) / variance
    mass[size:, size:] += np.kron(np.eye(rank), steps.T @ steps)
    return mass


def root_density(
    squares: Array, basis: Array, fast: Array, scale_root: Array, power: float, root: Array
) -> float:
    trace = np.sum(np.linalg.solve(root, scale_root) ** 2)
    prior = -power * np.linalg.slogdet(root)[1] - trace / 2
    return float(prior) + log_likelihood(squares, basis @ root @ fast)
