"""The Python interface, which is the one way in: each command calls its twin here."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from svcli.api.backtests import backtest as backtest
    from svcli.api.backtests import merge as merge
    from svcli.api.backtests import score as score
    from svcli.api.delivery import plot as plot
    from svcli.api.demonstration import demo as demo
    from svcli.api.evidence import compare as compare
    from svcli.api.fitting import check as check
    from svcli.api.fitting import fit as fit
    from svcli.api.fitting import orderings as orderings
    from svcli.api.fitting import simulate as simulate
    from svcli.api.reporting import report as report
    from svcli.api.results import Results as Results
    from svcli.api.results import open_run as open_run
    from svcli.api.samples import data as data
    from svcli.api.templates import init as init
    from svcli.api.templates import schema as schema

_MODULES = {
    "templates": ("init", "schema"),
    "samples": ("data",),
    "fitting": ("check", "fit", "orderings", "simulate"),
    "results": ("Results", "open_run"),
    "backtests": ("backtest", "merge", "score"),
    "evidence": ("compare",),
    "reporting": ("report",),
    "demonstration": ("demo",),
    "delivery": ("plot",),
}


def __getattr__(name: str) -> Any:
    """A command loads only the module that it needs."""
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
