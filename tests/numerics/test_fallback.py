"""Where numba's internals have changed, the kernels run on its public interface."""

import os
import subprocess
import sys

import numpy as np
import pytest

import svcli
from tests.small_specs import small_yaml

NOTICE = "The kernels use numba's public interface"
KERNELS = """
import warnings
import numpy as np
from svcli.numerics.random.scalar_draws import accept
from svcli.numerics.random.stream import Stream
from svcli.numerics.simd.elementary import exp_in_place

warnings.simplefilter("always")
values, rng = np.arange(40.0), Stream(np.random.SFC64(0))
exp_in_place(values)
assert np.allclose(values, np.exp(np.arange(40.0)))
expected = np.random.Generator(np.random.SFC64(0)).standard_exponential(30) > 0.7
assert [accept(rng, -0.7) for _ in expected] == list(expected)
"""
# Each changes numba as a release might: it still works, but not as `dispatch` expects.
CHANGES = {
    "nothing": "",
    "ImportError": "del registry.CPUDispatcher",
    "ValueError": (
        "kind = compiler.CompileResult; reduce, rebuild = kind._reduce, kind._rebuild\n"
        "kind._reduce = lambda self: [reduce(self)]\n"
        "kind._rebuild = lambda context, saved: rebuild(context, *saved)"
    ),
    "not found in the cache": (
        "dispatcher.Dispatcher._cache = property(\n"
        "    lambda self: vars(self).get('kept', caching.NullCache()),\n"
        "    lambda self, new: isinstance(new, caching.Cache) and vars(self).update(kept=new),\n"
        ")"
    ),
}


def python(*arguments, **variables):
    environment = os.environ | {"SVCLI_PLAIN_NUMBA": ""} | variables
    done = subprocess.run(
        [sys.executable, *map(str, arguments)], env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stderr


@pytest.mark.parametrize("change", CHANGES)
def test_a_changed_internal_gives_one_notice_and_right_answers(change, tmp_path):
    modules = "from numba.core import caching, compiler, dispatcher, registry"
    script = f"{modules}\n{CHANGES[change]}\n{KERNELS}"
    printed = python("-c", script, SVCLI_CACHE_DIR=str(tmp_path))
    if change == "nothing":
        assert NOTICE not in printed, "This numba needs the fallback: update `dispatch`."
    else:
        assert printed.count(NOTICE) == 1
        assert change in printed


def test_a_fit_on_the_fallback_with_workers(tmp_path):
    (spec := tmp_path / "spec.yaml").write_text(small_yaml("bvar"))
    command = "-c", "from svcli.cli.main import main; main()", "fit", spec, "-j", "2", "-o"
    assert python(*command, tmp_path / "plain.h5", SVCLI_PLAIN_NUMBA="1").count(NOTICE) == 1
    python(*command, tmp_path / "usual.h5")
    plain, usual = (svcli.open_run(tmp_path / name).summary() for name in ("plain.h5", "usual.h5"))
    np.testing.assert_allclose(plain["mean"], usual["mean"], rtol=1e-3, atol=1e-5)
