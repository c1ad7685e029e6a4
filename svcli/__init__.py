"""Bayesian VARs with stochastic volatility.

The names in `__all__` are the Python interface. Everything else is private and may change.
"""

from typing import TYPE_CHECKING, Any

from svcli.errors import InputError, RunError, SvcliWarning

if TYPE_CHECKING:
    from svcli.api import Results, fit, open_run

__all__ = ["InputError", "Results", "RunError", "SvcliWarning", "fit", "open_run"]
__version__ = "0.1.0"


def __getattr__(name: str) -> Any:
    """Load the numerical packages on first use, so that the command line starts quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'svcli' has no attribute '{name}'")
    from svcli import api

    return getattr(api, name)
