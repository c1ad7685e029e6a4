"""Figures from tidy frames. Nothing here uses pyplot or knows a model."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from svcli.output.plots.categories import bar_plot, interval_plot
    from svcli.output.plots.distributions import (
        density_panels,
        histogram_panels,
        response_density_grid,
        trace_panels,
    )
    from svcli.output.plots.export import save, to_data_uri
    from svcli.output.plots.grid import band_grid
    from svcli.output.plots.lines import band_panels, fan_chart
    from svcli.output.plots.stacks import stacked_panels
    from svcli.output.plots.surfaces import heatmap

__all__ = [
    "band_grid",
    "band_panels",
    "bar_plot",
    "density_panels",
    "fan_chart",
    "heatmap",
    "histogram_panels",
    "interval_plot",
    "response_density_grid",
    "save",
    "stacked_panels",
    "to_data_uri",
    "trace_panels",
]

_MODULES = ("lines", "grid", "stacks", "categories", "distributions", "surfaces", "export")


def __getattr__(name: str) -> Any:
    """matplotlib takes a second to load, so that waits until a figure is drawn."""
    if name not in __all__:
        raise AttributeError(name)
    modules = (import_module(f"{__name__}.{module}") for module in _MODULES)
    return next(getattr(module, name) for module in modules if hasattr(module, name))
