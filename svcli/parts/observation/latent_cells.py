"""Missing cells of the data, drawn jointly given everything else."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.data.dates import format_dates
from svcli.data.sample import Sample
from svcli.errors import listing
from svcli.numerics.linalg.banded import draw_banded_normal, solve_band_lower, solve_band_upper
from svcli.parts.base import Part
from svcli.parts.draws import Draws, View
from svcli.parts.observation.constraints import Constraint
from svcli.parts.observation.kernels.missing_cells import add_equations
from svcli.parts.panel import Panel
from svcli.parts.state import Layout, slot
from svcli.parts.whitening import Whitening

MISSING = "missing"


@dataclass(frozen=True)
class Equations:
    """`residuals` (m, T) are `slopes` (T|1, m, any) @ [y_t; y_{t-1}; ...] plus other terms."""

    slopes: Array
    residuals: Array
    whitening: Whitening


@dataclass
class CellState:
    cells: Array = slot(MISSING, "cell")


def _given_neighbours(series: Array, blank: Array, row: int) -> tuple[float, float]:
    """A cell's mean and variance in a stationary AR(1), given the nearest value on each side."""
    seen = np.flatnonzero(~blank)
    mean, variance = series[seen].mean(), series[seen].var()
    gaps = np.where(blank, 0.0, series - mean)
    root = gaps[1:] @ gaps[:-1] / (gaps @ gaps)
    near = np.r_[seen[seen < row][-1:], seen[seen > row][:1]]
    links = root ** np.abs(near - row)
    weights = links / (1.0 - links**2)
    precision = 1.0 + weights @ links
    return mean + weights @ gaps[near] / precision, variance / precision


class LatentCells(Part[CellState]):
    """A cell among the initial rows has a normal prior with its series' mean and variance.

    No equation reaches one in the earlier rows of a training sample, so it follows its neighbours.
    """

    def __init__(self, panel: Panel, sample: Sample, constraints: Sequence[Constraint]) -> None:
        super().__init__(panel, Layout(CellState))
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
        for cell in np.flatnonzero(self.rows < panel.first - panel.lags):
            i, row = self.variables[cell], self.rows[cell]
            law = _given_neighbours(panel.values[:, i], panel.missing[:, i], row)
            self._mean[cell], self._variance[cell] = law
        reach = np.searchsorted(self.rows, self.rows + panel.lags, side="right")
        self.width = int((reach - np.arange(len(reach))).max())
        self.weights, self.totals = self._on_cells(constraints)
        self.coordinates = {"cell": self.labels}

    def _on_cells(self, constraints: Sequence[Constraint]) -> tuple[Array, Array]:
        """Their weights (constraints, cells), and their totals less the observed values' part."""
        panel, count = self.panel, len(constraints)
        weights, totals = np.zeros((count, len(self.rows))), np.zeros(count)
        for number, each in enumerate(constraints):
            i, rows = each.variable, each.rows
            blank = panel.missing[rows, i]
            totals[number] = each.total - each.weights[~blank] @ panel.values[rows[~blank], i]
            weights[number, (self.variables == i) & np.isin(self.rows, rows)] = each.weights[blank]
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
        noun = "cells are" if len(self.rows) > 1 else "cell is"
        return f"{len(self.rows)} missing {noun} drawn with the parameters: {cells}."

    def start(self, rng: Generator) -> CellState:
        values = self.panel.values
        for i in np.unique(self.variables):
            seen = np.flatnonzero(~self.panel.missing[:, i])
            values = values.copy()
            values[:, i] = np.interp(np.arange(len(values)), seen, values[seen, i])
        return self.read(values)

    def draw_prior(self, rng: Generator) -> CellState:
        """For the initial rows. The others are simulated with the data."""
        return CellState(rng.normal(self._mean, np.sqrt(self._variance)))

    def log_prior(self, own: CellState) -> float:
        """Of the cells in the initial rows."""
        squares = (own.cells - self._mean) ** 2 / self._variance
        return -0.5 * float((squares + np.log(2.0 * np.pi * self._variance))[self._initial].sum())

    def read(self, values: Array) -> CellState:
        return CellState(values[self.rows, self.variables])

    def fill(self, own: CellState) -> None:
        """Put the state's cells into the panel."""
        if not np.array_equal(self.panel.values[self.rows, self.variables], own.cells):
            self.panel.replace(self.filled({MISSING: own.cells[None]})[0])

    def filled(self, draws: Draws) -> Array:
        """The panel with each draw's cells, (D, rows, n)."""
        values = np.repeat(self.panel.values[None], len(draws[MISSING]), axis=0)
        values[:, self.rows, self.variables] = draws[MISSING]
        return values

    def draw(self, own: CellState, equations: Sequence[Equations], rng: Generator) -> None:
        """All cells at once: they are normal, with a precision that is banded by date.

        A free draw is then moved onto the constraints along its covariance, which is exact. The
        caller refreshes what depends on the data.
        """
        cells, size = own.cells, self.panel.size
        band = np.zeros((len(cells), self.width))
        band[:, -1] = self._initial / self._variance
        change = band[:, -1] * (self._mean - cells)
        for each in equations:
            by_lag = each.slopes.reshape(*each.slopes.shape[:2], -1, size)
            slopes = by_lag.transpose(0, 3, 2, 1).copy()
            add_equations(
                self.rows - self.panel.first, self.variables, slopes, *each.whitening,
                each.residuals, band, change,
            )  # fmt: skip
        draw_banded_normal(rng, band, change)
        cells = cells + change
        if len(self.totals):
            covariances = self.weights.copy()
            for row in covariances:
                solve_band_lower(band, row)
                solve_band_upper(band, row)
            misses = self.totals - self.weights @ cells
            cells += np.linalg.solve(covariances @ self.weights.T, misses) @ covariances
        own.cells = cells

    def parameters(self) -> dict[str, View]:
        scale, center = self.panel.scale[self.variables], self.panel.center[self.variables]
        return {MISSING: View(self.labels, lambda draws: draws[MISSING] * scale + center)}
