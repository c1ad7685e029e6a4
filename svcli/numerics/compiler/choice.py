"""Which of two modules compiles the kernels: `dispatch`, or else the slower `fallback`."""

import multiprocessing
import os
from functools import cache
from importlib import import_module
from types import ModuleType

import numba

from svcli.errors import warn
from svcli.numerics.compiler import probe
from svcli.numerics.compiler.cache_keys import cache_root

_SWITCH = "SVCLI_PLAIN_NUMBA"
_COST = (
    "The kernels use numba's public interface instead: they take longer to compile and to load, "
    "small models sample more slowly, and a seed may give other draws from the same posterior."
)


@cache
def backend() -> ModuleType:
    """A module with `entry(kernel)` and `callee(kernel)`, chosen once in a process."""
    cache_root()  # what it has to say is no fault of numba's
    if os.environ.get(_SWITCH) == "1":
        reason = f"{_SWITCH}=1 turns off svcli's own set-up of numba."
    else:
        try:
            dispatch = import_module("svcli.numerics.compiler.dispatch")
            probe.check(dispatch)
        except Exception as error:  # a changed internal can raise anything
            detail = f"{type(error).__name__}: {error}".splitlines()[0][:120]
            reason = f"The internals of numba {numba.__version__} are not as expected ({detail})."
        else:
            return dispatch
    if multiprocessing.parent_process() is None:  # workers leave the notice to their parent
        warn(f"{reason} {_COST}")
    return import_module("svcli.numerics.compiler.fallback")
