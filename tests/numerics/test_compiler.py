"""The compiler's set-up."""

import subprocess
import sys

import numba

from svcli.numerics.compiler.choice import backend
from svcli.numerics.compiler.jit import inline, jit, on_compilation


def test_constant_arguments_share_one_compiled_version():
    double = inline(lambda x: 2 * x)
    assert numba.njit(lambda: double(1) + double(2))() == 6
    assert len(double.callee.signatures) == 1


def test_compilation_is_announced_once(tmp_path, monkeypatch):
    backend()  # its probe uses the real cache
    monkeypatch.setattr("svcli.numerics.compiler.dispatch.cache_root", lambda: tmp_path)
    notices, double = [], jit(lambda x: 2 * x)
    with on_compilation(lambda: notices.append("first")):
        double(1), double(1.0)
    with on_compilation(lambda: notices.append("again")):
        double(1)
    assert notices == ["first"]


def test_reading_a_run_imports_no_compiler():
    script = (
        "import sys, svcli.api.results; print({'numba', 'scipy', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
