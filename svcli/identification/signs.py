"""Shocks identified by sign and zero restrictions."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from svcli.arrays import Array
from svcli.errors import InputError
from svcli.identification.kernels.rotations import draw_rotations
from svcli.identification.scheme import Identified, ReducedForm, Scheme
from svcli.models.core.system import System, propagate
from svcli.numerics.random.seeding import make_generator
from svcli.parts.panel import Panel
from svcli.spec.document import Document
from svcli.spec.restrictions import Restrictions

_SIGNS = {"positive": 1, "negative": -1, "zero": 0}
_STREAM = 1  # with the chain and the draw, unlike that of any chain


class _Group(NamedTuple):
    """Shocks that are rotations of the same `columns`, in the order in which they are drawn."""

    shocks: Array
    columns: Array
    cells: Array  # their restrictions
    owners: Array  # of those, as positions in `shocks`


class Signs(Scheme):
    """Rotates the shocks of `base`, whose responses `example` shows, until the restrictions hold.

    A rotation depends only on the seed, the draw and the date. `rows` finds a response by name,
    and `sums` says how often each is summed for `cumulated`.

    Shocks are rotated only within the `panel`'s blocks. One belongs to an exogenous block if it has
    a sign on a variable of that block.
    """

    def __init__(
        self,
        base: Scheme,
        example: System,
        document: Document,
        rows: Callable[[str], int],
        sums: Array,
        seed: int,
        panel: Panel,
    ) -> None:
        super().__init__()
        self.base, self.file = base, document.validate(Restrictions)
        file, self.seed = self.file, seed if self.file.seed is None else self.file.seed
        cells = []  # shock, response, sign, horizon, cumulations
        for number, (shock, responses) in enumerate(file.shocks.items()):
            for response, restrictions in responses.items():
                try:
                    row = rows(response)
                except InputError as error:
                    place = document.locate(("shocks", shock, response))
                    raise InputError(f"{place}: {error}") from None
                for each in restrictions:
                    sign = _SIGNS[each.sign]
                    horizons = each.horizons or (file.horizons if sign else (0,))
                    times = sums[row] if each.cumulated else 0
                    cells += [(number, row, sign, horizon, times) for horizon in horizons]
        owners, self.rows, self.signs, self.horizons, self.sums = np.array(cells).T.copy()
        self.groups = list(self._groups(document.name, panel, len(example.shocks), owners))
        self.leading = [
            np.flatnonzero((owners == j) & (self.signs != 0))[0] for j in range(len(file.shocks))
        ]
        self.example = replace(
            example,
            shocks=tuple(file.shocks),
            remainder=np.empty(0),
            remainder_name="other",
            steady=False,
        )
        self.tried = self.found = 0  # rotations

    def _groups(self, path: str, panel: Panel, size: int, owners: Array) -> Iterator[_Group]:
        names, rest = list(self.file.shocks), panel.exogenous_blocks
        of_shocks = panel.blocks if rest else np.zeros(size, int)
        of_cells, homes = panel.blocks[self.rows] if rest else 0 * self.rows, []
        for number, shock in enumerate(names):
            signed = set(of_cells[(owners == number) & (self.signs != 0)])
            if not signed:
                raise InputError(f"{path}: '{shock}' needs a sign, to say which way it points.")
            if len(signed - {rest}) > 1:
                raise InputError(f"{path}: no shock moves two exogenous blocks, as '{shock}' does.")
            homes.append(min(signed))
        home = np.array(homes)
        binding = (of_cells == home[owners]) | (of_cells == rest)  # other zeros hold already
        zeros = np.bincount(owners, binding & (self.signs == 0))
        for block in np.unique(home):
            shocks, columns = np.flatnonzero(home == block), np.flatnonzero(of_shocks == block)
            shocks = shocks[np.argsort(-zeros[shocks], kind="stable")]  # most zeros first
            for j in shocks[zeros[shocks] + np.arange(len(shocks)) >= len(columns)]:
                raise InputError(
                    f"{path}: there are too many shocks or zeros for {len(columns)} variables, at "
                    f"'{names[j]}'. In order of their zeros, shock j may have at most "
                    f"{len(columns)} - j."
                )
            cells = np.flatnonzero(binding & (home[owners] == block))
            yield _Group(shocks, columns, cells, (owners[cells, None] == shocks).argmax(axis=1))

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

    def identify(self, form: ReducedForm) -> Identified:
        base = self.base.identify(form).system
        rows = np.ascontiguousarray(self._restricted_responses(base))
        rotations = np.zeros((*rows.shape[:2], len(self.leading), rows.shape[3]))
        for d, (chain, draw) in enumerate(form.draws["position"].tolist()):
            rng = make_generator(self.seed, _STREAM, chain, draw)
            for shocks, columns, cells, owners in self.groups:
                own = np.full((rows.shape[1], len(shocks), len(columns)), np.nan)
                known = rows[d][:, cells[:, None], columns].copy(), owners, self.signs[cells]
                self.tried += draw_rotations(rng, *known, self.file.tries, own)
                self.found += int(np.isfinite(own).all(axis=(1, 2)).sum())
                rotations[d][:, shocks[:, None], columns] = own
        rejected = np.isnan(rotations).any(axis=(1, 2, 3))
        rotations[rejected] = np.nan
        loading = base.loading @ rotations.swapaxes(2, 3)
        others = [base.loading - loading @ rotations]
        others += [] if base.remainder is None else [base.remainder]
        system = replace(
            self.example,
            lags=base.lags,
            readout=base.readout,
            loading=loading,
            impulse=np.abs((rows[:, :, self.leading] * rotations).sum(axis=-1)),
            remainder=np.concatenate(others, axis=-1),
        )
        return Identified(system, np.where(rejected, -np.inf, 0.0))
