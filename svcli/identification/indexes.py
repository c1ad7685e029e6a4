"""Recursive shocks to an index model's indexes (Corsello, chapter 3)."""

from dataclasses import replace

from svcli.identification.scheme import Identified, ReducedForm, Scheme, unweighted
from svcli.models.index.common_shocks import CommonShocks
from svcli.models.index.model import IDIOSYNCRATIC


class Indexes(Scheme):
    """What is orthogonal to them is the idiosyncratic remainder."""

    def identify(self, form: ReducedForm) -> Identified:
        system, size = form.system, form.model.panel.size
        names = system.responses[size:]
        order = self.positions(names)
        common = CommonShocks.of(system.loading, system.readout[:, size + order])
        identified = replace(
            system,
            shocks=tuple(names[i] for i in order),
            loading=common.loading,
            impulse=common.sds,
            remainder=common.remainder,
            remainder_name=IDIOSYNCRATIC,
            steady=False,
        )
        return unweighted(identified)
