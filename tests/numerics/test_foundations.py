"""What the kernels are built on: the compiler's set-up, the generator and products in registers."""

import pickle
import subprocess
import sys

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.random import Generator

from svcli.numerics.compiler.dispatch import source_key
from svcli.numerics.compiler.jit import inline, jit, on_compilation
from svcli.numerics.random.seeding import make_generator
from svcli.numerics.simd import tiles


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


@pytest.mark.parametrize(("dtype", "error"), [(np.float64, 1e-11), (np.float32, 1e-3)])
@given(st.integers(0, 2**32), st.integers(1, 9), st.integers(1, 9), st.integers(1, 150))
def test_products_of_overlapping_rows(dtype, error, seed, count, columns, periods):
    rng, like = make_generator(seed), np.zeros(1, dtype)
    one, other = (tiles.padded(x, like) for x in rng.normal(size=(2, count, periods)))
    length = one.shape[1]
    series, starts = rng.normal(size=(1, length + 20)).astype(dtype), rng.integers(0, 20, columns)
    lags = np.array([series[0, start : start + length] for start in starts], float)
    for lower in (False, True):
        found = tiles.triple_products(
            tiles.rows_of(one), tiles.rows_of(other), (series, starts), length, lower
        )
        wrong = found - (one * other) @ lags.T
        assert np.abs(np.tril(wrong) if lower else wrong).max() < error
    weights = rng.normal(size=(count, columns)) * (rng.random(columns) < 0.7)
    found = tiles.combine(weights, (series, starts), length)
    np.testing.assert_allclose(found, weights @ lags, atol=error)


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


def test_constant_arguments_share_one_compiled_version():
    double = inline(lambda x: 2 * x)
    assert numba.njit(lambda: double(1) + double(2))() == 6
    assert len(double.callee.signatures) == 1


def test_the_cache_key_follows_a_callee(tmp_path, monkeypatch):
    monkeypatch.setattr("svcli.numerics.compiler.dispatch._PACKAGE", tmp_path)
    (tmp_path / "caller.py").write_text("from svcli.callee import f\n")
    keys = set()
    for body in ("f = 1", "f = 2"):
        (tmp_path / "callee.py").write_text(body)
        source_key.cache_clear()
        keys.add(source_key(tmp_path / "caller.py"))
    assert len(keys) == 2


def test_compilation_is_announced_once(tmp_path, monkeypatch):
    monkeypatch.setattr("svcli.numerics.compiler.dispatch._cache_root", lambda: tmp_path)
    notices, double = [], jit(lambda x: 2 * x)
    with on_compilation(lambda: notices.append("first")):
        double(1), double(1.0)
    with on_compilation(lambda: notices.append("again")):
        double(1)
    assert notices == ["first"]


def test_reading_a_run_imports_no_compiler():
    script = "import sys, svcli.api; print({'numba', 'scipy', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
