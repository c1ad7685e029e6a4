"""The model's own shocks, which their changing variances tell apart (Chan, Koop and Yu)."""

from collections.abc import Sequence

from svcli.errors import InputError
from svcli.identification.scheme import Identified, ReducedForm, Scheme, unweighted


class Heteroskedasticity(Scheme):
    def __init__(self, order: Sequence[str] = ()) -> None:
        if order:
            raise InputError("Shocks identified by heteroskedasticity have no --order.")
        super().__init__()

    def identify(self, form: ReducedForm) -> Identified:
        return unweighted(form.system)
