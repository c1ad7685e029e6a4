"""Loops in registers, against their plain twins."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from svcli.numerics.random.seeding import make_generator
from svcli.numerics.simd import plain, tiles
from svcli.numerics.simd.elementary import exp_in_place


@given(st.lists(st.floats(-750, 750), min_size=1, max_size=40))
def test_exp(numbers):
    values = np.array(numbers)
    exp_in_place(values)
    np.testing.assert_allclose(values, plain.exp(np.array(numbers)), rtol=1e-12)


@pytest.mark.parametrize(("dtype", "error"), [(np.float64, 1e-11), (np.float32, 1e-3)])
@given(st.integers(0, 2**32), st.integers(1, 9), st.integers(1, 9), st.integers(1, 150))
def test_products_of_overlapping_rows(dtype, error, seed, count, columns, periods):
    rng, like = make_generator(seed), np.zeros(1, dtype)
    one, other = (tiles.padded(x, like) for x in rng.normal(size=(2, count, periods)))
    length = one.shape[1]
    series, starts = rng.normal(size=(1, length + 20)).astype(dtype), rng.integers(0, 20, columns)
    rows = tiles.rows_of(one), tiles.rows_of(other), (series, starts)
    for lower in (False, True):
        wrong = tiles.triple_products(*rows, length, lower) - plain.triple_products(*rows, length)
        assert np.abs(np.tril(wrong) if lower else wrong).max() < error
    np.testing.assert_array_equal(plain.as_matrix(rows[0], length), one)
    weights = rng.normal(size=(count, columns)) * (rng.random(columns) < 0.7)
    found = tiles.combine(weights, rows[2], length)
    np.testing.assert_allclose(found, plain.combine(weights, rows[2], length), atol=error)


def test_narrower_registers_give_the_same_results():
    """Most processors lack AVX-512; this one may have it."""
    script = (
        "import numpy as np; np.show_config = lambda mode: {'SIMD Extensions': {}}; "
        "from svcli.numerics.simd import elementary, lanes, tiles; "
        "x = np.linspace(-9, 9, 201).reshape(3, 67); y = x.ravel().copy(); "
        "elementary.exp_in_place(y); rows = tiles.padded(x, x); "
        "z = tiles.combine(np.eye(3), tiles.rows_of(rows), rows.shape[1])[:, :67]; "
        "print(lanes.REGISTER_BYTES, np.allclose(y, np.exp(x.ravel()), 1e-12, 0), (z == x).all())"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed.split() == ["16", "True", "True"]
