"""Recursive shocks: each moves only its own variable and the later ones on impact."""

from dataclasses import replace

import numpy as np

from svcli.arrays import Array
from svcli.errors import InputError
from svcli.identification.scheme import Identified, ReducedForm, Scheme, unweighted
from svcli.parts.panel import Panel


def recursive(loading: Array, order: Array) -> Array:
    """The root of the covariance of `loading` (..., k, any) that is triangular in `order`."""
    ordered = loading[..., order, :]
    return np.linalg.cholesky(ordered @ ordered.swapaxes(-1, -2))[..., np.argsort(order), :]


def _check_exogeneity(panel: Panel, order: Array) -> None:
    """A shock that is ordered before an exogenous variable would move it on impact."""
    inside = panel.blocks[order] < panel.exogenous_blocks
    for late in np.flatnonzero(inside[1:] & ~inside[:-1]):
        raise InputError(
            f"--order puts {panel.names[order[late]]} before {panel.names[order[late + 1]]}, which "
            "is in an exogenous block. Order those blocks first."
        )


class Cholesky(Scheme):
    """Of the variables' covariance at each date. Any remainder stays as it is."""

    def identify(self, form: ReducedForm) -> Identified:
        system, panel = form.system, form.model.panel
        order = self.positions(panel.names)
        _check_exogeneity(panel, order)
        impact = recursive(system.loading[:, :, : panel.size], order)
        others = system.loading.shape[2] - panel.size
        identified = replace(
            system,
            shocks=tuple(panel.names[i] for i in order),
            loading=np.pad(impact, [(0, 0), (0, 0), (0, others), (0, 0)]) if others else impact,
            impulse=impact[:, :, order, np.arange(panel.size)] * panel.scale[order],
            steady=False,
        )
        return unweighted(identified)
