"""Which shocks an analysis is about."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from svcli.arrays import Array
from svcli.errors import InputError, listing
from svcli.models.system import Identification, System
from svcli.runs.run import Run
from svcli.samplers.parts import Draws


class Shocks:
    """A run's shocks under one identification. `example` shows their names and the responses'."""

    def __init__(self, run: Run, identify: str | None = None, order: Sequence[str] = ()) -> None:
        self.model, self.draws, self.chosen = run.model, run.count(), bool(identify or order)
        schemes = self.model.schemes
        if order and not identify and schemes[0] == "heteroskedasticity":
            identify = "cholesky"
        scheme = identify or schemes[0]
        if scheme not in schemes:
            raise InputError(
                f"The shocks of a {run.spec.model.type} run cannot be identified by '{scheme}'. "
                f"Choose from: {listing(schemes)}."
            )
        if order and scheme == "heteroskedasticity":
            raise InputError("Shocks identified by heteroskedasticity have no --order.")
        self.identification = Identification(scheme, tuple(order))
        first = next(run.batches(every=run.count()))
        self.example = self.model.system(first, np.array([0]), self.identification)

    def system(self, draws: Draws, dates: Array) -> System:
        return self.model.system(draws, dates, self.identification)

    def responses(
        self, draws: Draws, date: int, system: System, shocks: Array, sizes: Array, horizon: int
    ) -> Array:
        return self.model.responses(draws, date, system, shocks, sizes, horizon)

    def identified(self, values: Array) -> Array:
        """A result for a batch, less the draws for which the identification failed."""
        return values

    def noted(self, table: pd.DataFrame) -> pd.DataFrame:
        """A finished result, with what the user should know of it in `attrs["notes"]`."""
        return table
