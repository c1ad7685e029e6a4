"""A future whose shocks' sizes are still open, so that a scenario can bear on them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self, cast

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.models.core.system import Future
from svcli.parts.draws import Draws, path_at
from svcli.parts.volatility.base import Volatility
from svcli.parts.volatility.fat_tails import SCALES, FatTails

_LARGEST = 100.0  # a log-variance whose exponential can still be squared and summed


class _Normals:
    """Stands in for a generator: it gives out `values`, or zeros, and notes the shape asked for."""

    def __init__(self, values: Array | None = None) -> None:
        self.values, self.shape = values, (0, 0, 0)

    def standard_normal(self, shape: tuple[int, int, int]) -> Array:
        self.shape = shape
        return np.zeros(shape) if self.values is None else self.values.copy()


class Sizes:
    """The future log-variances and fat-tail scales as functions of standard normals.

    The normals are (D, H, `columns`): those of the volatility, and then one for each scale.
    """

    def __init__(self, volatility: Volatility[Any], tails: FatTails | None, example: Draws) -> None:
        self.volatility, self.tails = volatility, tails
        probe = _Normals()
        lone = {key: values[:1] for key, values in self.laws(example).items()}
        volatility.forward(lone, 2, cast(Generator, probe))
        self._time_first, self._split = probe.shape[0] == 2, probe.shape[2]
        self.columns = self._split + (len(tails.labels) if tails else 0)

    def laws(self, draws: Draws) -> dict[str, Array]:
        """All that the sizes need of `draws`: their parameters, and the last date of each path."""
        stored = self.volatility.layout.stored | (self.tails.layout.stored if self.tails else {})
        return {
            key: path_at(draws, key, slice(-1, None)).copy() if "date" in dims else draws[key]
            for key, dims in (stored | {"log_likelihood": ()}).items()
            if key != SCALES
        }

    def log_variances(self, laws: Draws, normals: Array) -> Array:
        own = normals[..., : self._split]
        given = _Normals(own.swapaxes(0, 1) if self._time_first else own)
        return self.volatility.forward(laws, normals.shape[1], cast(Generator, given))

    def scales(self, laws: Draws, normals: Array) -> Array | float:
        """Squared."""
        return self.tails.from_normals(laws, normals[..., self._split :]) if self.tails else 1.0


@dataclass(frozen=True)
class Variances:
    """What sets the variances of the first k shocks, for each draw.

    With `members`, an element of x, its driver, is added to each log-variance at the same step.
    """

    sizes: Sizes
    laws: Mapping[str, Array]
    least: Array  # (D, H|1, k), the floor
    members: Array | None = None  # (D, H|1, k), each shock's driver
    floors_total: bool = False  # whether the floor is on the variance with its driver, or without
    largest: float = _LARGEST  # of a driver's size

    def take(self, rows: Array) -> Self:
        return replace(
            self,
            laws={key: values[rows] for key, values in self.laws.items()},
            least=self.least[rows],
            members=None if self.members is None else self.members[rows],
        )

    def join(self, others: list[Self]) -> Self:
        every = [self, *others]
        members = [one.members for one in every if one.members is not None]
        return replace(
            self,
            laws={key: np.concatenate([one.laws[key] for one in every]) for key in self.laws},
            least=np.concatenate([one.least for one in every]),
            members=np.concatenate(members) if members else None,
        )

    def own(self, normals: Array) -> tuple[Array, Array]:
        """The variances without drivers, floor or scales, and the squared scales; (D, H, k)."""
        shape = (*normals.shape[:2], self.least.shape[2])
        own = np.exp(self.sizes.log_variances(self.laws, normals).clip(-_LARGEST, _LARGEST))
        scales = self.sizes.scales(self.laws, normals)
        return np.broadcast_to(own, shape), np.broadcast_to(scales, shape)

    def sds(self, own: Array, scales: Array, x: Array, first: int = 0) -> Array:
        """Of all the shocks (D, steps, m), from step `first` on. Only x's drivers are read."""

        def now(values: Array) -> Array:
            return values if values.shape[1] == 1 else values[:, first : first + own.shape[1]]

        if self.members is None:
            return np.asarray(np.sqrt(np.maximum(own, now(self.least)) * scales))
        drivers = np.take_along_axis(x, now(self.members), 2)
        common = np.exp(drivers.clip(-self.largest, self.largest))
        least = now(self.least) if self.floors_total else now(self.least) * common
        sds = np.ones(x.shape)
        sds[..., : own.shape[2]] = np.sqrt(np.maximum(own * common, least) * scales)
        return sds


@dataclass(frozen=True)
class Outlook:
    """A future of x whose loadings are `fixed` + `unit` times the shocks' sds.

    x has m elements, the panel's variables first. Its last `drivers` move the variances, and
    given their path x is normal.
    """

    initial: Array  # (D|1, p, m)
    intercepts: Array  # (D, H|1, m)
    lags: Array  # (D, H|1, m, m p)
    unit: Array  # (D, H|1, m, m)
    variances: Variances
    fixed: Array | None = None  # (D, 1, m, m)
    drivers: int = 0

    def take(self, rows: Array) -> Self:
        return replace(
            self,
            initial=self.initial[rows] if len(self.initial) > 1 else self.initial,
            intercepts=self.intercepts[rows],
            lags=self.lags[rows],
            unit=self.unit[rows],
            variances=self.variances.take(rows),
            fixed=None if self.fixed is None else self.fixed[rows],
        )

    def future(self, sds: Array, shocks: Array) -> Future:
        """With `sds` (D, H|1, m) that do not follow the drivers."""
        loadings = self.unit * sds[:, :, None]
        loadings = loadings if self.fixed is None else loadings + self.fixed
        return Future(self.initial, self.intercepts, self.lags, loadings, shocks)

    def paths(self, future: Future, own: Array, scales: Array, known: int) -> Array:
        """Those of `future`, but after `known` steps the variances follow the drivers."""
        paths, (count, horizon, _) = future.paths(), future.shocks.shape
        initial = np.broadcast_to(self.initial, (count, *self.initial.shape[1:]))
        past = np.hstack([initial, paths[:, :known]])[:, ::-1].reshape(count, -1, 1)
        for t in range(known, horizon):
            now, shocks = slice(t, t + 1), future.shocks[:, t, :, None]
            past = past[:, : self.lags.shape[3]]
            mean = future.intercepts[:, t, :, None] + self.lags[:, 0] @ past
            # No sd moves a driver within its step.
            x = (mean + future.loadings[:, t] @ shocks).swapaxes(1, 2)
            drivers = x[..., -self.drivers :].clip(-self.variances.largest, self.variances.largest)
            x[..., -self.drivers :] = drivers
            sds = self.variances.sds(own[:, now], scales[:, now], x, t)
            x = mean + self.future(sds, future.shocks).loadings[:, 0] @ shocks
            x[:, -self.drivers :] = drivers.swapaxes(1, 2)
            paths[:, t], past = x[..., 0], np.hstack([x, past])
        return paths
