"""Missing cells of the data, drawn jointly given everything else."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.data.dates import format_dates
from svcli.data.sample import Sample
from svcli.data.transforms import known_sums
from svcli.errors import listing
from svcli.numerics.linalg.banded import draw_banded_normal, solve_band_lower, solve_band_upper
from svcli.parts.base import Draws, Part, State, View
from svcli.parts.observation.kernels.missing_cells import add_equations
from svcli.parts.panel import Panel

MISSING = "missing"


@dataclass(frozen=True)
class Equations:
    """`residuals` (m, T) = `slopes` @ [y_t; y_{t-1}; ...] + the rest, with `impact` (m, m, T|1)."""

    slopes: Array
    residuals: Array
    impact: Array
    precision: Array


class Gaps(Part):
    """A cell among the initial rows has a normal prior with its series' mean and variance."""

    def __init__(self, panel: Panel, sample: Sample) -> None:
        super().__init__(panel)
        self.rows, self.variables = (
            np.ascontiguousarray(axis) for axis in np.nonzero(panel.missing)
        )
        self.row_labels = format_dates(sample.dates)
        self.labels = [
            f"{self.row_labels[row]}:{panel.names[i]}"
            for row, i in zip(self.rows, self.variables, strict=True)
        ]
        self._initial = self.rows < panel.first
        self._mean = panel.values.mean(axis=0)[self.variables]
        self._variance = panel.values.var(axis=0)[self.variables]
        reach = np.searchsorted(self.rows, self.rows + panel.lags, side="right")
        self.width = int((reach - np.arange(len(reach))).max())
        self._weights, self._totals = self._restrictions(sample)
        self.stored = {MISSING: ("cell",)}
        self.coordinates = {"cell": self.labels}

    def _restrictions(self, sample: Sample) -> tuple[Array, Array]:
        """What the observed levels say of sums of missing changes, in the panel's units."""
        panel, sums = self.panel, known_sums(sample)
        weights, totals = np.zeros((len(sums), len(self.rows))), np.zeros(len(sums))
        for number, (written, rows, factors, total) in enumerate(sums):
            i = int(np.flatnonzero(panel.order == written)[0])
            blank = panel.missing[rows, i]
            total = (total - factors.sum() * panel.center[i]) / panel.scale[i]
            totals[number] = total - factors[~blank] @ panel.values[rows[~blank], i]
            weights[number, (self.variables == i) & np.isin(self.rows, rows)] = factors[blank]
        return weights, totals

    def notice(self) -> str:
        def spans(i: int) -> str:
            rows = self.rows[self.variables == i]
            runs = np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)
            return listing(
                "..".join(self.row_labels[r] for r in sorted({*run[[0, -1]]})) for run in runs
            )

        where: dict[str, list[str]] = {}
        for i in np.unique(self.variables):
            where.setdefault(spans(i), []).append(self.panel.names[i])
        cells = "; ".join(f"{', '.join(names)} at {dates}" for dates, names in where.items())
        return f"{len(self.rows)} missing cells are drawn with the parameters: {cells}."

    def start(self, rng: Generator) -> State:
        values = self.panel.values
        for i in np.unique(self.variables):
            seen = np.flatnonzero(~self.panel.missing[:, i])
            values = values.copy()
            values[:, i] = np.interp(np.arange(len(values)), seen, values[seen, i])
        return self.read(values)

    def draw_prior(self, rng: Generator) -> State:
        """For the initial rows. The others are simulated with the data."""
        return {MISSING: rng.normal(self._mean, np.sqrt(self._variance))}

    def read(self, values: Array) -> State:
        return {MISSING: values[self.rows, self.variables]}

    def fill(self, state: State) -> None:
        """Put the state's cells into the panel."""
        if not np.array_equal(self.panel.values[self.rows, self.variables], state[MISSING]):
            self.panel.replace(self.filled({MISSING: state[MISSING][None]})[0])

    def filled(self, draws: Draws) -> Array:
        """The panel with each draw's cells, (D, rows, n)."""
        values = np.repeat(self.panel.values[None], len(draws[MISSING]), axis=0)
        values[:, self.rows, self.variables] = draws[MISSING]
        return values

    def draw(self, state: State, equations: Sequence[Equations], rng: Generator) -> None:
        """The caller refreshes what depends on the data."""
        cells, size = state[MISSING], self.panel.size
        band = np.zeros((len(cells), self.width))
        band[:, -1] = self._initial / self._variance
        change = band[:, -1] * (self._mean - cells)
        for each in equations:
            slopes = each.slopes.T.reshape(-1, size, len(each.slopes)).swapaxes(0, 1).copy()
            add_equations(
                self.rows - self.panel.first, self.variables, slopes, each.impact, each.precision,
                each.residuals, band, change,
            )  # fmt: skip
        draw_banded_normal(rng, band, change)
        cells = cells + change
        if len(self._totals):
            covariances = self._weights.copy()
            for row in covariances:
                solve_band_lower(band, row)
                solve_band_upper(band, row)
            misses = self._totals - self._weights @ cells
            cells += np.linalg.solve(covariances @ self._weights.T, misses) @ covariances
        state[MISSING] = cells

    def parameters(self) -> dict[str, View]:
        scale, center = self.panel.scale[self.variables], self.panel.center[self.variables]
        return {MISSING: View(self.labels, lambda draws: draws[MISSING] * scale + center)}
