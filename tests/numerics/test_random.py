"""The generator and the scalar draws."""

import pickle

import numpy as np
import pytest
from numpy.random import Generator
from scipy import integrate, stats

from svcli.numerics.compiler.jit import jit
from svcli.numerics.random.scalar_draws import draw_absolute_normal, draw_truncated_normal
from svcli.numerics.random.seeding import make_generator


@jit
def draw_each(rng, out):
    for row in out:
        row[0], row[1] = rng.standard_normal(), rng.standard_exponential()
        row[2], row[3] = rng.random(), rng.standard_gamma(2.5)


def test_a_stream_draws_what_numpy_draws_and_survives_pickling():
    stream, drawn = pickle.loads(pickle.dumps(make_generator(5))), np.empty((20000, 4))
    draw_each(stream, drawn)
    plain = Generator(make_generator(5).bit_generator)
    methods = plain.standard_normal, plain.standard_exponential, plain.random
    expected = [[*(method() for method in methods), plain.standard_gamma(2.5)] for _ in drawn]
    np.testing.assert_allclose(drawn, expected, rtol=1e-12)
    assert stream.random() == plain.random()


def assert_follows(values, density, low, high):
    grid = np.linspace(low, high, 20001)
    mass = integrate.cumulative_trapezoid(density(grid), grid, initial=0)
    assert stats.kstest(values, lambda x: np.interp(x, grid, mass / mass[-1])).pvalue > 1e-3


@pytest.mark.parametrize(("mean", "power"), [(0.0, 1.0), (0.4, 1.0), (-0.02, 700.0), (5.0, 3.0)])
def test_absolute_normal(mean, power):
    rng, reach = make_generator(1), power**0.5
    values = [draw_absolute_normal(rng, mean, power) for _ in range(3000)]
    density = lambda z: (np.abs(z) / reach) ** power * np.exp(0.5 * (power - (z - mean) ** 2))  # noqa: E731
    assert_follows(values, density, -reach - 12, reach + 12)


@pytest.mark.parametrize(("mean", "sd"), [(0.9, 0.1), (1.4, 0.03), (-1.2, 0.5), (0.3, 9.0)])
def test_truncated_normal(mean, sd):
    rng = make_generator(2)
    values = [draw_truncated_normal(rng, mean, sd, -1.0, 1.0) for _ in range(3000)]
    law = stats.truncnorm((-1 - mean) / sd, (1 - mean) / sd, mean, sd)
    assert stats.kstest(values, law.cdf).pvalue > 1e-3


@pytest.mark.parametrize("broken", [np.nan, np.inf])
def test_a_rejection_sampler_stops_at_a_broken_input(broken):
    with pytest.raises(ArithmeticError):
        draw_truncated_normal(make_generator(0), broken, 1.0, -1.0, 1.0)
    with pytest.raises(ArithmeticError):
        draw_absolute_normal(make_generator(0), broken, 5.0)
