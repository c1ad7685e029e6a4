"""A kernel is compiled again when anything that it calls has changed, and only then."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import svcli
from svcli.numerics.compiler import cache_keys


def write(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)


@pytest.mark.parametrize(
    ("statement", "follows"),
    [
        ("from svcli.a.b.callee import f", True),
        ("from svcli.a.b import callee", True),
        ("from svcli.a.b import (\n    other,  # (a remark)\n    callee as c,\n)", True),
        ("from svcli.a.b import (\n    other,\n\n    callee,\n)", True),
        ("import os\n\nx = 1\n\nimport svcli.a.b.callee\n\ny = 2", True),
        ("from svcli.a.b import *", True),
        ("import os, svcli.a.b.callee as c", True),
        ("from .b.callee import f", True),
        ("from .b import callee", True),
        ("from ..a.b import callee", True),
        ("from svcli.exporter import f", True),
        ("import svcli.exporter.empty", True),
        ("from svcli.cycle import f", True),
        ("def g():\n    try: pass\n    except OSError: x = 1; import svcli.a.b.callee", True),
        ("from svcli.a.b import other", False),
        ("from elsewhere.a.b import callee", False),
    ],
)
def test_the_key_follows_every_form_of_import(statement, follows, tmp_path, monkeypatch):
    keys = set()
    for answer in "12":
        monkeypatch.setattr(cache_keys, "_PACKAGE", package := tmp_path / answer)
        files = {
            "a/caller.py": statement,
            "a/b/__init__.py": "",
            "a/b/callee.py": f"f = {answer}",
            "a/b/other.py": "",
            "exporter/__init__.py": "from ..a.b.callee import f",
            "exporter/empty.py": "",
            "cycle.py": "import svcli.a.caller\nfrom svcli.a.b.callee import f",
        }
        write(package, files)
        keys.add(cache_keys.source_key(package / "a/caller.py"))
    assert len(keys) == 1 + follows


JIT = "from svcli.numerics.compiler.jit import jit, on_compilation\n"
CALLER = f"{JIT}from svcli.models.inner.kernels import callee\n@jit\ndef f(): return callee.g() + 1"
SCRIPT = (
    f"{JIT}from svcli.parts.outer.caller import f\n"
    "with on_compilation(lambda: print('compiling')): print(f())"
)


@pytest.mark.parametrize("fallback", ["0", "1"])
def test_a_caller_recompiles_when_a_kernel_in_a_subpackage_is_edited(fallback, tmp_path):
    package = tmp_path / "svcli"
    shutil.copytree(Path(svcli.__file__).parent, package)
    write(package, {"parts/outer/caller.py": CALLER})
    variables = {"SVCLI_CACHE_DIR": str(tmp_path / "cache"), "SVCLI_PLAIN_NUMBA": fallback}

    def run():
        command, environment = [sys.executable, "-B", "-c", SCRIPT], os.environ | variables
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).split()

    write(package, {"models/inner/kernels/callee.py": f"{JIT}@jit\ndef g(): return 10"})
    assert run() == ["compiling", "11"]
    assert run() == ["11"]
    write(package, {"models/inner/kernels/callee.py": f"{JIT}@jit\ndef g(): return 20"})
    assert run() == ["compiling", "21"]
