import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from svcli.models.var_sv.kernels import plain
from svcli.models.var_sv.kernels.drifting_rows import (
    dual_paths,
    expand_row,
    move_row_blocks,
    move_whole_row,
    turn_rows,
)
from svcli.numerics.linalg.plain import from_band
from svcli.numerics.random.seeding import make_generator

SEEDS, SIZES, PERIODS = st.integers(0, 10**6), st.integers(1, 4), st.integers(2, 7)


@given(SEEDS, SIZES, PERIODS)
def test_duals_are_the_columns_of_each_dates_inverse(seed, size, periods):
    paths = make_generator(seed).standard_normal((size, periods, size))
    inverses = np.linalg.inv(paths.swapaxes(0, 1))
    np.testing.assert_allclose(dual_paths(paths), inverses.transpose(2, 0, 1), rtol=1e-7)


@given(SEEDS, SIZES, PERIODS)
def test_the_expansion_is_that_of_the_dense_density(seed, size, periods):
    rng = make_generator(seed)
    dual, residuals, path = rng.standard_normal((3, periods, size))
    variance, drift, other_drift, floor = rng.lognormal(size=(4, size))
    precision, mean = rng.lognormal(size=periods), rng.standard_normal(size)
    first, stop = np.sort(rng.choice(periods + 1, 2, replace=False))

    cells = np.arange(first * size, stop * size)
    band, slope = np.empty((len(cells), size + 1)), np.empty(len(cells))
    data = (dual, residuals, precision, mean, variance, floor)
    moved = path.copy()
    moved[first:stop] += rng.standard_normal((stop - first, size))
    after = expand_row(data, drift, other_drift, moved, first, stop, band, slope)
    before = expand_row(data, drift, other_drift, path, first, stop, band, slope)
    gain = plain.expand_row(data, drift, moved)[0] - plain.expand_row(data, drift, path)[0]
    np.testing.assert_allclose(after - before, gain)
    _, gradient, curvature = plain.expand_row(data, other_drift, path)
    np.testing.assert_allclose(slope, gradient[cells], atol=1e-9)
    np.testing.assert_allclose(from_band(band), curvature[np.ix_(cells, cells)], atol=1e-9)


@given(SEEDS, st.integers(2, 4), PERIODS)
def test_the_rotation_equals_the_plain_one(seed, size, periods):
    rng = make_generator(seed)
    paths = np.eye(size)[:, None] + 0.2 * rng.standard_normal((size, periods, size))
    residuals, (variance, floor) = (
        rng.standard_normal((periods, size)),
        rng.lognormal(size=(2, size)),
    )
    data = [
        (dual, residuals, rng.lognormal(size=periods), rng.standard_normal(size), variance, floor)
        for dual in dual_paths(paths)[:2]
    ]
    expected = plain.turn_rows(make_generator(seed, 1), *data, paths[:2])
    turn_rows(make_generator(seed, 1), *data, *paths[:2])
    np.testing.assert_allclose(paths[:2], expected, atol=1e-9)


SHAPE, SCALE, FLOOR = 3.0, 0.3, np.array([0.4, 0.1])


def largest_shift(move, count=1500, periods=5, repeats=4, floor=FLOOR):
    """A move that is right leaves exact draws of the joint distribution exact: the largest |z|."""
    rng, mean, variance = make_generator(0), np.eye(2), np.array([0.5, 1.0])
    drifts = SCALE / rng.gamma(SHAPE, size=(100 * count, 2, 2))
    steps = rng.normal(0.0, np.sqrt(drifts)[:, :, None], (len(drifts), 2, periods, 2))
    steps[:, :, 0] = rng.normal(mean, np.sqrt(variance), drifts.shape)
    paths, precision = steps.cumsum(axis=2), rng.lognormal(size=(2, periods)) * [[2], [0.1]]
    penalties = (paths**2 @ FLOOR * precision).sum(axis=(1, 2)) / 2
    kept = np.flatnonzero(rng.standard_exponential(len(paths)) > penalties)[:count]
    paths, drifts = paths[kept], drifts[kept]
    shocks = rng.standard_normal((count, periods, 2, 1)) / np.sqrt(precision.T)[..., None]
    residuals = np.linalg.solve(paths.swapaxes(1, 2), shocks)[..., 0]

    def features():
        fits = (paths * residuals[:, None]).sum(axis=-1) ** 2 * precision
        parts = (
            paths[:, :, 0],
            np.diff(paths, axis=2) ** 2,
            fits.mean(axis=2),
            np.log(10 * drifts),
            (paths**2 @ FLOOR * precision).sum(axis=(1, 2)) / 10,
        )
        return np.tanh(np.hstack([part.reshape(count, -1) for part in parts]))

    before = features()
    for rows, drift, known in zip(paths, drifts, residuals, strict=True):
        for _ in range(repeats):
            duals = dual_paths(rows)
            data = [(duals[i], known, precision[i], mean[i], variance, floor) for i in range(2)]
            move(rng, data, drift[0], rows)
    change = features() - before
    assert np.mean(change[:, 0] != 0) > 0.5
    return np.max(np.abs(change.mean(axis=0)) / (change.std(axis=0) + 1e-9)) * np.sqrt(count)


def whole(rng, data, drift, rows, scale=SCALE):
    move_whole_row(rng, data[0], SHAPE, np.full(2, scale), drift, rows[0])


def blocks(rng, data, drift, rows):
    move_row_blocks(rng, data[0], drift, rows[0])


def turn(rng, data, drift, rows):
    turn_rows(rng, *data, *rows)


@pytest.mark.parametrize("move", [whole, blocks, turn])
def test_each_move_keeps_the_joint_distribution(move):
    assert largest_shift(move) < 4.0


@pytest.mark.parametrize("move", [blocks, turn])
def test_it_fails_without_the_floor(move):
    assert largest_shift(move, floor=0 * FLOOR) > 4.0


def test_it_fails_without_the_scale_of_the_drifts_prior():
    assert largest_shift(lambda *known: whole(*known, scale=0.0), count=400) > 4.0
