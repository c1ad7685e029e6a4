"""The routines behind `blas`, bound by symbol: a ctypes pointer would stop callers caching."""

import sys
from ctypes import PYFUNCTYPE, c_char_p, c_void_p, py_object, pythonapi
from functools import cache
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from pathlib import Path
from types import ModuleType
from typing import Any

import scipy
from llvmlite import binding
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

_capsule_name = PYFUNCTYPE(c_char_p, py_object)(("PyCapsule_GetName", pythonapi))
_capsule_pointer = PYFUNCTYPE(c_void_p, py_object, c_char_p)(("PyCapsule_GetPointer", pythonapi))


@cache
def _library(library: str) -> ModuleType:
    """scipy's `blas` or `lapack` for Cython, without the quarter second that its package takes."""
    name = f"scipy.linalg.cython_{library}"
    spec = PathFinder.find_spec(name, [str(Path(scipy.__file__).with_name("linalg"))])
    if name in sys.modules or not (spec and spec.loader):
        return import_module(name)
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    sys.modules.pop(name, None)  # so that the package, if it comes, takes it in as usual
    return module


def _bind(library: str, name: str, arguments: int) -> Any:
    capsule, symbol = _library(library).__pyx_capi__[name], f"svcli_{name}"
    binding.add_symbol(symbol, _capsule_pointer(capsule, _capsule_name(capsule)))
    return types.ExternalFunction(symbol, types.void(*[types.voidptr] * arguments))


def _define_ref(typing_context: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        scalar = arguments[0]
        if isinstance(value, types.Integer) and value.bitwidth > 32:
            scalar = builder.trunc(scalar, cgutils.int32_t)
        return builder.bitcast(cgutils.alloca_once_value(builder, scalar), cgutils.voidptr_t)

    return types.voidptr(value), generate


ref = intrinsic(_define_ref)
dgemm, dsyrk = _bind("blas", "dgemm", 13), _bind("blas", "dsyrk", 10)
dpotrf, dsyev = _bind("lapack", "dpotrf", 5), _bind("lapack", "dsyev", 9)
