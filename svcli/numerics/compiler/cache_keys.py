"""The names under which compiled kernels are kept. numba alone misses a changed callee."""

import ast
import hashlib
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

import numba
import numpy as np
from llvmlite import binding

from svcli.numerics.simd.lanes import REGISTER_BYTES
from svcli.paths import cache_folder

_PACKAGE = Path(__file__).parents[2]
_BLOCKS = ("body", "orelse", "finalbody", "handlers", "cases")


@cache
def _source(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def digest(texts: Iterable[str]) -> str:
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()[:16]


def _imported_names(node: ast.AST, folder: Path) -> Iterator[Path]:
    """What the import statements in `node` name, each as a path that need not exist."""
    if isinstance(node, ast.Import):
        for alias in node.names:
            top, *parts = alias.name.split(".")
            if top == "svcli":  # `import svcli.a.b` also gives access to `svcli.a`
                depths = range(1, len(parts) + 1) if parts else [0]
                yield from (_PACKAGE.joinpath(*parts[:depth]) for depth in depths)
    elif isinstance(node, ast.ImportFrom):
        parts = node.module.split(".") if node.module else []
        if node.level:
            module = [folder, *folder.parents][node.level - 1].joinpath(*parts)
        elif parts[0] == "svcli":
            module = _PACKAGE.joinpath(*parts[1:])
        else:
            return
        yield module
        if module.is_dir():
            for alias in node.names:
                yield from module.iterdir() if alias.name == "*" else [module / alias.name]
    else:
        for block in _BLOCKS:
            for statement in getattr(node, block, ()):
                yield from _imported_names(statement, folder)


def _parse_imports(source: str) -> ast.AST:
    """As far as the blank line after the last import, which is several times faster."""
    try:
        return ast.parse(source[: source.index("\n\n", source.rindex("import"))])
    except (ValueError, SyntaxError):
        return ast.parse(source)


@cache
def _imports(path: Path) -> set[Path]:
    names = set(_imported_names(_parse_imports(_source(path)), path.parent))
    files = (name / "__init__.py" if name.is_dir() else name.with_suffix(".py") for name in names)
    return {file for file in files if file.is_file()}


@cache
def source_key(path: Path) -> str:
    """A hash of a file and of every module of svcli that it imports, directly or not."""
    found, waiting = {path}, [path]
    while waiting:
        new = _imports(waiting.pop()) - found
        found |= new
        waiting += new
    return digest(map(_source, [path, *sorted(found - {path})]))


def _instruction_sets() -> str:
    try:
        return str(binding.get_host_cpu_features().flatten())
    except RuntimeError:  # LLVM cannot tell on some systems
        return ""


@cache
def cache_root() -> Path:
    """A folder for each kind of processor, and for all else that every kernel depends on."""
    processor = binding.get_host_cpu_name()
    machine = binding.get_process_triple(), _instruction_sets(), str(REGISTER_BYTES)
    versions = sys.implementation.cache_tag, np.__version__
    compiler = map(_source, sorted(Path(__file__).parent.glob("*.py")))
    key = digest([*machine, *versions, *compiler])
    return cache_folder(f"kernels-{numba.__version__}-{processor}-{key}")
