"""Shocks identified by sign and zero restrictions."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from svcli.analysis.bands import select
from svcli.analysis.structural.responses import integration_orders
from svcli.analysis.structural.shocks import Shocks
from svcli.arrays import Array
from svcli.errors import InputError
from svcli.identification.kernels.rotations import draw_rotations
from svcli.models.core.system import System, propagate
from svcli.parts.base import Draws
from svcli.runs.chain import make_generator
from svcli.runs.run import Run
from svcli.spec.document import read_document
from svcli.spec.restrictions import Restrictions

_SIGNS = {"positive": 1, "negative": -1, "zero": 0}
_STREAM = 1  # with the chain and the draw, unlike that of any chain


class RestrictedShocks(Shocks):
    """Each draw gets a rotation at each date, which depends only on the seed and the draw."""

    def __init__(self, run: Run, path: Path) -> None:
        super().__init__(run, "cholesky" if "cholesky" in run.model.schemes else None)
        document, self.chosen = read_document(path), True
        self.by_heteroskedasticity = False
        self.description = f"identified by the restrictions in {path.name}"
        self.file = file = document.validate(Restrictions)
        self.seed = run.spec.sampler.seed if file.seed is None else file.seed
        sums = np.maximum(integration_orders(run, self.example.responses), 1)
        cells = []  # shock, response, sign, horizon, cumulations
        for number, (shock, responses) in enumerate(file.shocks.items()):
            for response, restrictions in responses.items():
                try:
                    row = select([response], self.example.responses, "response")[0]
                except InputError as error:
                    place = document.locate(("shocks", shock, response))
                    raise InputError(f"{place}: {error}") from None
                for each in restrictions:
                    sign = _SIGNS[each.sign]
                    horizons = each.horizons or (file.horizons if sign else (0,))
                    times = sums[row] if each.cumulated else 0
                    cells += [(number, row, sign, horizon, times) for horizon in horizons]
        owners, self.rows, self.signs, self.horizons, self.sums = np.array(cells).T.copy()
        zeros = np.bincount(owners, self.signs == 0)
        self.turns = np.argsort(np.argsort(-zeros, kind="stable"))  # most zeros first
        self.owners = self.turns[owners]
        self._check(path, owners, zeros)
        self.leading = [
            np.flatnonzero((owners == j) & (self.signs != 0))[0] for j in range(len(zeros))
        ]
        self.example = replace(
            self.example,
            shocks=tuple(file.shocks),
            remainder=np.empty(0),
            remainder_name="other",
            steady=False,
        )
        self.tried = self.found = self.kept = self.seen = 0

    def _check(self, path: Path, owners: Array, zeros: Array) -> None:
        size = len(self.example.shocks)
        for number, shock in enumerate(self.file.shocks):
            if not self.signs[owners == number].any():
                raise InputError(f"{path}: '{shock}' needs a sign, to say which way it points.")
            if zeros[number] + self.turns[number] >= size:
                raise InputError(
                    f"{path}: there are too many shocks or zeros for {size} variables, at "
                    f"'{shock}'. In order of their zeros, shock j may have at most {size} - j."
                )

    def _restricted_responses(self, base: System) -> Array:
        """To the base shocks, (D, dates|1, restrictions, shocks)."""
        count, dates, size, _ = base.lags.shape
        lags = base.lags.reshape(count * dates, 1, size, -1)
        impulses = np.broadcast_to(np.eye(size), (len(lags), 1, size, size))
        states = propagate(lags, impulses, self.horizons.max() + 1).reshape(
            count, dates, -1, size, size
        )
        summed = [states]
        for _ in range(self.sums.max()):
            summed.append(summed[-1].cumsum(axis=2))
        held = np.stack(summed, axis=2)[:, :, self.sums, self.horizons]
        return np.asarray((base.readout[:, None, self.rows, None] @ held)[..., 0, :] @ base.loading)

    def system(self, draws: Draws, dates: Array) -> System:
        """A draw for which no rotation was found has NaN in its loadings."""
        base = super().system(draws, dates)
        rows = np.ascontiguousarray(self._restricted_responses(base))
        rotations = np.full((*rows.shape[:2], len(self.turns), rows.shape[3]), np.nan)
        for d, (chain, draw) in enumerate(draws["position"].tolist()):
            rng = make_generator(self.seed, _STREAM, chain, draw)
            self.tried += draw_rotations(
                rng, rows[d], self.owners, self.signs, self.file.tries, rotations[d]
            )
        self.found += int(np.isfinite(rotations).all(axis=(2, 3)).sum())
        rotations = rotations[:, :, self.turns]
        rotations[np.isnan(rotations).any(axis=(1, 2, 3))] = np.nan
        loading = base.loading @ rotations.swapaxes(2, 3)
        others = [base.loading - loading @ rotations]
        others += [] if base.remainder is None else [base.remainder]
        return replace(
            self.example,
            lags=base.lags,
            readout=base.readout,
            loading=loading,
            impulse=np.abs((rows[:, :, self.leading] * rotations).sum(axis=-1)),
            remainder=np.concatenate(others, axis=-1),
        )

    def responses(
        self, draws: Draws, date: int, system: System, shocks: Array, sizes: Array, horizon: int
    ) -> Array:
        return system.responses_to(shocks, sizes, horizon)

    def identified(self, values: Array) -> Array:
        kept: Array = values[~np.isnan(values).reshape(len(values), -1).any(axis=1)]
        self.seen, self.kept = self.seen + len(values), self.kept + len(kept)
        return kept

    def noted(self, table: pd.DataFrame) -> pd.DataFrame:
        table.attrs["notes"] = [
            *table.attrs.get("notes", ()),
            f"Accepted {self.found / self.tried:.2%} of {self.tried:,} rotations; "
            f"{self.kept:,} of {self.seen:,} draws have one and are used.",
        ]
        return table


def choose_shocks(
    run: Run, identify: str | None, order: list[str], restrictions: str | Path | None
) -> Shocks:
    if restrictions is None:
        if identify in ("sign", "signs", "restrictions"):
            raise InputError("Give the sign and zero restrictions with --restrictions FILE.")
        return Shocks(run, identify, order)
    if order or identify not in (None, "sign", "signs", "restrictions"):
        raise InputError("--restrictions identifies the shocks: leave out --identify and --order.")
    return RestrictedShocks(run, Path(restrictions))
