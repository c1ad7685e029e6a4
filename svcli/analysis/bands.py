"""Posterior means and quantiles as tidy tables, in bounded memory."""

import math
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from svcli.arrays import Array
from svcli.errors import InputError, RunError, listing, suggestion, warn
from svcli.models.futures.wild_draws import BAND, tamed_means
from svcli.parts.draws import Draws
from svcli.runs.run import Run

QUANTILES = (16.0, 50.0, 84.0)
MAX_ROWS = 5_000_000
MAX_DRAW_ROWS = 50_000_000
LEFT_OUT = "left_out"

_EXACT_NUMBERS = 4_000_000
_MEMORY_NUMBERS = 40_000_000  # more than this goes through a temporary file
_DISK_NUMBERS = 500_000_000  # more than this is thinned
_BLOCK_NUMBERS = 8_000_000
_TILE = 256
_ROUNDING = 1e-6

_NO_DRAW = (
    "No draw has a rotation that meets the restrictions. They may contradict each other or the "
    "data: drop some, shorten their horizons, or raise `tries`."
)

Axes = Mapping[str, Sequence[Any]]


@dataclass(frozen=True)
class EachDraw:
    """In place of quantiles, asks for the draws themselves."""

    may_reject: bool = False  # then they are taken one at a time, to keep their numbers


Statistics = Sequence[float] | EachDraw


def select(wanted: Sequence[str], known: Sequence[str], kind: str) -> Array:
    """The positions of the `wanted` names, in any case where that is unique; all if none is."""
    positions = []
    for name in wanted or known:
        matches = [i for i, label in enumerate(known) if label == name] if wanted else [0]
        matches = matches or [i for i, label in enumerate(known) if label.lower() == name.lower()]
        if len(matches) != 1:
            raise InputError(f"This run has no {kind} '{name}'. {suggestion(name, known)}")
        positions += matches
    return np.array(list(dict.fromkeys(positions)), int) if wanted else np.arange(len(known))


def tidy(axes: Axes, columns: Mapping[str, Array]) -> pd.DataFrame:
    """A row for each combination of the axes' labels, the last axis changing fastest."""
    shape = tuple(len(labels) for labels in axes.values())
    table: dict[str, Any] = {}
    for (name, labels), codes in zip(axes.items(), np.indices(shape, sparse=True), strict=True):
        codes = np.broadcast_to(codes, shape).ravel()
        if len(labels) and isinstance(labels[0], str):
            places, distinct = pd.factorize(np.array(labels, object))
            table[name] = pd.Categorical.from_codes(places[codes], categories=pd.Index(distinct))
        else:
            table[name] = np.asarray(labels)[codes]
    return pd.DataFrame(table | {name: values.ravel() for name, values in columns.items()})


def precision_for(numbers: int) -> type:
    """Single precision errs far less than the Monte Carlo, and halves a large table's work."""
    return np.float64 if numbers <= _EXACT_NUMBERS else np.float32


def by_cell(batches: Iterable[Array], count: int, cells: int, parts: int = 1) -> Iterator[Array]:
    """Turn at most `count` draws, in batches (D, cells), into blocks (some cells, all draws).

    Each run of `parts` cells stays in one block.
    """
    width, tile = (max(most // parts, 1) * parts for most in (_BLOCK_NUMBERS // count, _TILE))
    filled = 0
    if count * cells <= _MEMORY_NUMBERS:
        held: Array = np.empty((cells, count), precision_for(count * cells))
        for batch in batches:
            held[:, filled : filled + len(batch)] = batch.astype(held.dtype, copy=False).T
            filled += len(batch)
        for first in range(0, cells, tile):
            yield held[first : first + tile, :filled]
        return
    with tempfile.TemporaryFile() as spill:
        for batch in batches:
            for first in range(0, cells, width):
                piece = np.ascontiguousarray(batch[:, first : first + width], np.float32)
                spill.seek(4 * (first * count + filled * piece.shape[1]))
                spill.write(piece.data)
            filled += len(batch)
        for first in range(0, cells, width):
            block = np.empty((filled, min(width, cells - first)), np.float32)
            spill.seek(4 * first * count)
            spill.readinto(block.data)
            for start in range(0, block.shape[1], tile):
                yield np.ascontiguousarray(block[:, start : start + tile].T)


def describe(block: Array, quantiles: Sequence[float]) -> dict[str, Array]:
    """The band columns of a block (cells, draws), which is sorted in place."""
    columns = {"mean": block.mean(axis=1, dtype=float)}
    block.sort(axis=1)
    return columns | {f"q{quantile:g}": _percentile(block, quantile) for quantile in quantiles}


def _percentile(ordered: Array, level: float) -> Array:
    below, share = divmod((ordered.shape[1] - 1) * level / 100.0, 1.0)
    low, high = (ordered[:, min(int(below) + up, ordered.shape[1] - 1)] for up in (0, 1))
    return np.asarray(low + share * (high.astype(float) - low))


@np.errstate(all="ignore")
def describe_tamed(block: Array, quantiles: Sequence[float], parts: int) -> dict[str, Array]:
    """As `describe`, with means that no few draws own, and the share of the draws LEFT_OUT.

    Without `parts`, a cell that stays between zero and one is a share, and keeps its plain mean.
    """
    ordered = block.copy() if parts > 1 else block
    columns = describe(ordered, quantiles)
    plain = (ordered[:, 0] >= 0) & (ordered[:, -1] <= 1 + _ROUNDING) & (not parts)
    parts = parts or 1
    band = np.reshape([_percentile(ordered, level) for level in BAND], (len(BAND), -1, parts))
    means, left_out = tamed_means(block.reshape(-1, parts, block.shape[1]), band)
    return columns | {
        "mean": np.where(plain, columns["mean"], means.ravel()),
        LEFT_OUT: np.where(plain, 0.0, left_out.repeat(parts) / block.shape[1]),
    }


def note_left_out(table: pd.DataFrame) -> pd.DataFrame:
    """Turn the column LEFT_OUT into a note, and its largest share into an attribute for plots."""
    shares = table.pop(LEFT_OUT)
    if len(rows := table[shares > 0]):
        series = "response" if "response" in table else "variable"
        first = f"horizon {rows['horizon'].min()}" if "horizon" in table else rows["date"].iloc[0]
        table.attrs[LEFT_OUT] = float(shares.max())
        table.attrs["notes"] = [
            f"Note: a few explosive or extreme draws would own the mean in {len(rows):,} of "
            f"{len(table):,} rows ({listing(rows[series].unique())}; first at {first}). There "
            f"`mean` leaves out the draws farthest from the median, at most "
            f"{100 * shares.max():.2g}% of them. The percentiles use every draw."
        ]
    return table


def join_blocks(blocks: Iterable[Mapping[str, Array]]) -> dict[str, Array]:
    pieces = list(blocks)
    return {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}


def check_draw_rows(run: Run, cells: int) -> None:
    if run.count() * cells > MAX_DRAW_ROWS:
        raise InputError(
            f"{run.count():,} draws make {run.count() * cells:,} rows, and the limit is "
            f"{MAX_DRAW_ROWS:,}. Choose series, shocks or dates, or open the run with fewer "
            "--draws."
        )


def _each_draw(
    run: Run, compute: Callable[[Draws], Array], shape: tuple[int, ...], numbers: int
) -> tuple[list[int], Array]:
    """The numbers of the draws that `compute` keeps, and their values (D, *shape)."""
    check_draw_rows(run, math.prod(shape))
    values, first = np.empty((run.count(), *shape)), 0
    kept: list[int] = []
    for draws in run.batches(numbers):
        found = compute(draws)
        values[len(kept) : len(kept) + len(found)] = found
        kept += range(first, first + len(found))
        first += len(draws["position"])
    if not kept:
        raise RunError(_NO_DRAW)
    return kept, values[: len(kept)]


def band_table(
    run: Run,
    axes: Axes,
    compute: Callable[[Draws], Array],
    quantiles: Statistics = QUANTILES,
    working: int = 0,
    layout: Sequence[str] = (),
    parts: int = 0,
) -> pd.DataFrame:
    """Bands of `compute`, which gives (D, *axes), or axes of one where it is constant.

    It leaves out any draw that restrictions reject. `layout` names its axes if their order is
    another, and `working` is how many numbers it holds for each draw, if more than it returns.

    Explosive draws compound in a table by horizon, and in one whose last axis has the `parts` of
    a series. The means of those are tamed, and a note says so.
    """
    layout = layout or list(axes)
    shape = tuple(len(axes[name]) for name in layout)
    cells = math.prod(shape)
    if not 0 < cells <= MAX_ROWS:
        sizes = " by ".join(f"{len(labels):,} {name}s" for name, labels in axes.items())
        raise InputError(
            f"That is a table of {sizes}: {cells:,} rows. It must have between 1 and "
            f"{MAX_ROWS:,}; choose series, shocks or dates."
        )
    order = [layout.index(name) for name in axes]
    if isinstance(quantiles, EachDraw):
        numbers = sys.maxsize if quantiles.may_reject else max(cells, working)
        kept, values = _each_draw(run, compute, shape, numbers)
        values = values.transpose(0, *(1 + axis for axis in order))
        return tidy({"draw": kept, **axes}, {"value": values})
    every = -(-run.count() * cells // _DISK_NUMBERS)
    if every > 1:
        warn(f"This table is large, so it uses {run.count(every):,} of the {run.count():,} draws.")

    def batches() -> Iterator[Array]:
        made = 0
        for draws in run.batches(max(cells, working), every):
            values = compute(draws)
            made += len(values)
            yield np.broadcast_to(values, (len(values), *shape)).reshape(len(values), cells)
        if not made:
            raise RunError(_NO_DRAW)

    compounds = bool(parts) or "horizon" in axes
    columns = join_blocks(
        describe_tamed(block, quantiles, parts) if compounds else describe(block, quantiles)
        for block in by_cell(batches(), run.count(every), cells, parts or 1)
    )
    table = tidy(axes, {name: v.reshape(shape).transpose(order) for name, v in columns.items()})
    return note_left_out(table) if compounds else table
