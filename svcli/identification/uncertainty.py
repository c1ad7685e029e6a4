"""Recursive shocks to the common log-variances (Davidson, Hou and Koop)."""

from dataclasses import replace

import numpy as np

from svcli.identification.cholesky import recursive
from svcli.identification.scheme import Identified, ReducedForm, Scheme, unweighted


class Uncertainty(Scheme):
    """They are the reduced form's remainder, and the variables' own shocks take its place."""

    def identify(self, form: ReducedForm) -> Identified:
        system, size = form.system, form.model.panel.size
        assert system.remainder is not None
        blocks, own = system.responses[size:], system.remainder[:, :1, size:]
        order = self.positions(blocks)
        root = recursive(own, order)
        identified = replace(
            system,
            shocks=tuple(blocks[g] for g in order),
            loading=system.remainder @ np.linalg.solve(own, root),
            impulse=root[:, :, order, np.arange(len(order))],
            remainder=system.loading,
            remainder_name="economic",
        )
        return unweighted(identified)
