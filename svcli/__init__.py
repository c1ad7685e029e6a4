"""Bayesian VARs with stochastic volatility.

The names in `__all__` are the Python interface. Everything else is private and may change.
"""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

from svcli.errors import InputError, RunError, SvcliWarning

if TYPE_CHECKING:
    from svcli.api import (
        Results,
        backtest,
        check,
        compare,
        data,
        demo,
        fit,
        init,
        merge,
        open_run,
        orderings,
        plot,
        report,
        schema,
        score,
        simulate,
    )  # fmt: skip

__all__ = [
    "InputError", "Results", "RunError", "SvcliWarning", "backtest", "check", "compare", "data",
    "demo", "fit", "init", "merge", "open_run", "orderings", "plot", "report", "schema", "score",
    "simulate",
]  # fmt: skip
__version__ = "0.1.0"


def __getattr__(name: str) -> Any:
    """Load the numerical packages on first use, so that the command line starts quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'svcli' has no attribute '{name}'")
    return getattr(import_module("svcli.api"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


class _DataPackage(ModuleType):
    """`svcli.data` is both a subpackage and a function, so calling the one calls the other."""

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return __getattr__("data")(*arguments, **keywords)

    @property
    def __signature__(self) -> Any:
        import inspect

        return inspect.signature(__getattr__("data"))


import_module("svcli.data").__class__ = _DataPackage
