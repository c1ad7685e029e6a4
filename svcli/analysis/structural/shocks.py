"""Which shocks an analysis is about."""

import copy
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from svcli.analysis.diagnostics.identification import evidence
from svcli.arrays import Array
from svcli.errors import InputError, listing
from svcli.identification.registry import SCHEMES
from svcli.identification.scheme import ReducedForm
from svcli.models.core.system import System
from svcli.models.core.views import Components
from svcli.models.svm.mean_factor import FACTOR
from svcli.parts.draws import Draws
from svcli.runs.run import Run

_NAMED = 6


def _describe(run: Run, scheme: str, shocks: Sequence[str]) -> str:
    if scheme == "heteroskedasticity":
        found = evidence(run)
        if not found or not (names := found.unidentified()):
            return "identified by heteroskedasticity"
        few = listing(names) if len(names) <= _NAMED else f"{len(names)} of them"
        return f"by heteroskedasticity, which does NOT identify {few}: those rest on the prior"
    if scheme == "uncertainty" and FACTOR in run.model.paths():
        indexes = _recursive(scheme, [name for name in shocks if name != FACTOR])
        return f"{indexes}; and to the {FACTOR} in the mean, a business cycle"
    return _recursive(scheme, shocks)


def _recursive(scheme: str, shocks: Sequence[str]) -> str:
    order = shocks if len(shocks) <= _NAMED else [*shocks[: _NAMED - 2], "...", shocks[-1]]
    kind = {"cholesky": "", "indexes": " to the indexes"}.get(scheme, f" to {scheme}")
    if len(shocks) == 1:
        return f"to {shocks[0]}"
    return f"{kind}, recursive in the order {', '.join(order)}".lstrip(", ")


def describe_rows(run: Run) -> str:
    """How the shocks of B0's rows are identified."""
    free = "heteroskedasticity" in run.model.schemes
    return _describe(run, "heteroskedasticity" if free else "cholesky", run.model.panel.names)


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
        self.name, self.scheme = scheme, SCHEMES[scheme](order)
        first = next(run.batches(every=run.count()))
        self.example = self.scheme.identify(ReducedForm(self.model, first, np.array([0]))).system
        self._log_weights: Array | float = 0.0  # of the batch in hand, over its dates
        self.seen = self.kept = 0  # draws
        self.by_heteroskedasticity = scheme == "heteroskedasticity"
        self._run = run

    @cached_property
    def description(self) -> str:
        """For a figure, while the run is open."""
        return _describe(self._run, self.name, self.example.shocks)

    def system(self, draws: Draws, dates: Array) -> System:
        system, log_weights = self.scheme.identify(ReducedForm(self.model, draws, dates))
        self._log_weights = self._log_weights + log_weights
        return system

    def probe(self, draws: Draws, dates: Array) -> System:
        """As `system`, but counted in no result."""
        return copy.copy(self.scheme).identify(ReducedForm(self.model, draws, dates)).system

    def responses(
        self, draws: Draws, date: int, system: System, shocks: Array, sizes: Array, horizon: int
    ) -> Array:
        return self.model.responses(draws, date, system, shocks, sizes, horizon)

    def identified(self, values: Array) -> Array:
        """A result for a batch, less the draws that have no weight at one of its dates."""
        kept, self._log_weights = np.isfinite(self._log_weights), 0.0
        self.seen, self.kept = self.seen + len(values), self.kept + int(kept.sum())
        return values if kept.all() else values[kept]

    def noted(self, table: pd.DataFrame) -> pd.DataFrame:
        """A finished result, with what the user should know of it added to `attrs["notes"]`."""
        return table


def splits_by_rows(run: Run, components: Components) -> bool:
    """Whether a decomposition of the variances is by the shocks of B0's rows."""
    return tuple(components.labels) == run.model.panel.names


def describe_components(run: Run, shocks: Shocks, what: str, components: Components) -> str | None:
    """How the shocks are identified that a decomposition is by, if it is by any."""
    if what == "history":
        return shocks.description
    if splits_by_rows(run, components):
        return describe_rows(run)
    indexes = shocks.name == "indexes"
    return shocks.description if indexes and shocks.example.shocks[0] in components.labels else None
