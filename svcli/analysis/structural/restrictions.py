"""The shocks that a user's flags choose, and those of a file of restrictions."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from svcli.analysis.bands import select
from svcli.analysis.structural.responses import integration_orders
from svcli.analysis.structural.shocks import Shocks
from svcli.arrays import Array
from svcli.errors import InputError
from svcli.identification.signs import Signs
from svcli.models.core.system import System
from svcli.parts.draws import Draws
from svcli.runs.run import Run
from svcli.spec.document import Document, read_document

Source = str | Path | Mapping[str, Any]


class RestrictedShocks(Shocks):
    scheme: Signs

    def __init__(self, run: Run, source: Source) -> None:
        super().__init__(run, "cholesky" if "cholesky" in run.model.schemes else None)
        self.chosen, self.by_heteroskedasticity = True, False
        if isinstance(source, Mapping):
            document = Document("restrictions", dict(source))
            self.description = "identified by restrictions"
        else:
            document = read_document(Path(source))
            self.description = f"identified by the restrictions in {Path(source).name}"
        responses = self.example.responses
        sums = np.maximum(integration_orders(run, responses), 1)

        def row(name: str) -> int:
            return int(select([name], responses, "response")[0])

        seed, panel = run.spec.sampler.seed, run.model.panel
        self.scheme = Signs(self.scheme, self.example, document, row, sums, seed, panel)
        self.example = self.scheme.example

    def responses(
        self, draws: Draws, date: int, system: System, shocks: Array, sizes: Array, horizon: int
    ) -> Array:
        return system.responses_to(shocks, sizes, horizon)

    def noted(self, table: pd.DataFrame) -> pd.DataFrame:
        found, tried = self.scheme.found, self.scheme.tried
        table.attrs["notes"] = [
            *table.attrs.get("notes", ()),
            f"Accepted {found / tried:.2%} of {tried:,} rotations; "
            f"{self.kept:,} of {self.seen:,} draws have one and are used.",
        ]
        return table


def choose_shocks(
    run: Run, identify: str | None, order: list[str], restrictions: Source | None
) -> Shocks:
    if restrictions is None:
        if identify in ("sign", "signs", "restrictions"):
            raise InputError("Give the sign and zero restrictions with --restrictions FILE.")
        return Shocks(run, identify, order)
    if order or identify not in (None, "sign", "signs", "restrictions"):
        raise InputError("--restrictions identifies the shocks: leave out --identify and --order.")
    return RestrictedShocks(run, restrictions)
