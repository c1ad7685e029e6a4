"""Paths of the endogenous-uncertainty model, which is not linear: uncertainty scales the shocks.

Uncertainty is the last variable, and there are n economic ones. Arrays end in an axis of columns,
each a path of its own under the same draw.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from svcli.arrays import Array
from svcli.parts.draws import Draws

PAIRS = 8  # antithetic pairs of paths behind each draw's generalized response
_NUMBERS_AT_ONCE = 400_000


@dataclass(frozen=True)
class Dynamics:
    lags: Array  # (D, n + 1, (n + 1) p)
    mixing: Array  # inverse(A), (D, n, n)
    effect: Array  # (D, n, 1)
    feedback: Array  # (D, 1, n)
    sd: Array  # of the uncertainty shock, (D, 1, 1)

    @classmethod
    def of(cls, draws: Draws, lags: Array | None = None) -> Self:
        """Without `lags`, it serves for the covariance alone."""
        return cls(
            np.empty(0) if lags is None else lags,
            np.linalg.inv(draws["impact"]),
            draws["effect"][:, :, None],
            draws["feedback"][:, None],
            np.sqrt(draws["uncertainty_variance"])[:, None],
        )

    def part(self, chosen: slice) -> Self:
        return type(self)(*(array[chosen] for array in vars(self).values()))

    def surprise(self, shocks: Array) -> Array:
        """The uncertainty's residual (D, 1, c), for standard normal `shocks` (D, n + 1, c)."""
        return np.asarray(self.feedback @ shocks[:, :-1] + self.sd * shocks[:, -1:])

    def step(self, mean: Array, idiosyncratic: Array, shocks: Array) -> Array:
        """The variables (D, n + 1, c), given their linear `mean` and the idiosyncratic sds."""
        surprise = self.surprise(shocks)
        uncertainty = mean[:, -1:] + surprise
        economy = np.exp(0.5 * uncertainty) * (self.mixing @ (idiosyncratic * shocks[:, :-1]))
        economy += mean[:, :-1] + self.effect * surprise
        return np.concatenate([economy, uncertainty], axis=1)

    def mean(self, intercept: Array, past: Array) -> Array:
        """`past` is [y_{t-1}; ...; y_{t-p}], (D|1, (n + 1) p, c|1)."""
        return np.asarray(intercept[..., None] + self.lags @ past)

    def paths(
        self, initial: Array, intercepts: Array, idiosyncratic: Array, shocks: Array
    ) -> Array:
        """One path a draw, (D, H, n + 1); `initial` and `intercepts` as in `Future`."""
        past = initial[:, ::-1].reshape(len(initial), -1, 1)
        intercepts, paths = np.broadcast_to(intercepts, shocks.shape), np.empty(shocks.shape)
        for t in range(shocks.shape[1]):
            mean = self.mean(intercepts[:, t], past)
            now = self.step(mean, idiosyncratic[:, t, :, None], shocks[:, t, :, None])
            paths[:, t], past = now[..., 0], _pushed(past, now)
        return paths

    def loadings(self, sds: Array) -> Array:
        """Residuals on shocks, (D, T, n + 1, n + 1), at given economic `sds` (D, T, n)."""
        own = np.concatenate([self.feedback, self.sd], axis=2)
        constant = np.concatenate([self.effect * own, own], axis=1)
        loadings = constant[:, None].repeat(sds.shape[1], axis=1)
        loadings[..., :-1, :-1] += self.mixing[:, None] * sds[:, :, None]
        return loadings

    def economic_variances(self, sds: Array) -> Array:
        """What the economic shocks give each residual's variance, (D, T, n + 1)."""
        mixing, passed = self.mixing.swapaxes(1, 2), (self.effect * self.feedback).swapaxes(1, 2)
        parts = np.zeros((*sds.shape[:2], sds.shape[2] + 1))
        parts[..., :-1] = sds**2 @ mixing**2 + 2.0 * sds @ (mixing * passed)
        return np.asarray(parts + self._reach() * (self.feedback**2).sum(axis=2, keepdims=True))

    def uncertainty_variances(self) -> Array:
        """What the uncertainty shock gives each residual's variance, (D, 1, n + 1)."""
        return np.asarray(self._reach() * self.sd**2)

    def _reach(self) -> Array:
        return np.concatenate([self.effect.swapaxes(1, 2) ** 2, np.ones_like(self.sd)], axis=2)

    def expected_impact(self, expected: Array, idiosyncratic: Array) -> Array:
        """Generalized responses on impact to shocks of one sd, (D, T, n + 1, n + 1), exactly.

        `expected` (D, T, 1) is the uncertainty's mean given the past. It uses
        E[e exp(feedback e / 2)] = exp(|feedback|^2 / 8) feedback / 2.
        """
        sds = idiosyncratic * np.exp(0.5 * expected + (self.feedback**2).sum(2, keepdims=True) / 8)
        growth = np.expm1(0.5 * np.concatenate([self.feedback, self.sd], axis=2))[:, None]
        impact = self.loadings(sds * (1.0 + growth[..., 0, :-1]))
        drift = (0.5 * sds * self.feedback) @ self.mixing.swapaxes(1, 2)
        impact[:, :, :-1] += drift[..., None] * growth
        return impact


def _pushed(past: Array, now: Array) -> Array:
    older = np.broadcast_to(past, (len(now), past.shape[1], now.shape[2]))[:, : -now.shape[1]]
    return np.concatenate([now, older], axis=1)


def _common_numbers(draws: Draws, chosen: slice, seed: int, date: int, steps: int) -> Array:
    """Antithetic normals (steps, 2, D, n, 1, paths), for the shocks and their log-variances.

    Each draw seeds its own, so a response depends on no batch, horizon or choice of shocks.
    """
    keys = np.ascontiguousarray(draws["log_likelihood"][chosen]).view(np.uint64).tolist()
    shape = (steps, 2, draws["effect"].shape[1], 1, PAIRS)
    normals = [np.random.default_rng([seed, date, key]).standard_normal(shape) for key in keys]
    half = np.stack(normals, axis=2)
    return np.concatenate([half, -half], axis=-1)


def _idiosyncratic_sds(draws: Draws, chosen: slice, date: int, normals: Array) -> Iterator[Array]:
    """The date's own, then those of each later step, (D, n, 1, paths|1)."""
    level, persistence, variance, last = (
        values[chosen, :, None, None]
        for values in (
            draws["volatility_level"], draws["persistence"], draws["volatility_variance"],
            draws["log_variance"][:, date],
        )
    )  # fmt: skip
    for normal in normals:
        yield np.exp(0.5 * last)
        last = level + persistence * (last - level) + np.sqrt(variance) * normal


def generalized_responses(
    dynamics: Dynamics,
    draws: Draws,
    date: int,
    past: Array,
    intercept: Array,
    shocks: Array,
    steps: int,
    seed: int,
) -> Array:
    """Shocked less baseline paths (section 3.3), averaged: (D, steps, n + 1, shocks).

    `past` (D|1, (n + 1) p) and `intercept` (D, n + 1) are the date's. Both scenarios have the same
    economic shocks and idiosyncratic volatilities, and no other uncertainty shock.
    """
    count, size = intercept.shape
    past = np.broadcast_to(past[..., None], (count, past.shape[1], 1))
    expected = dynamics.mean(intercept, past)[:, -1:]
    exact = dynamics.expected_impact(expected, np.exp(0.5 * draws["log_variance"][:, [date]]))
    responses = np.empty((count, steps, size, len(shocks)))
    scenarios = (len(shocks) + 1, 2 * PAIRS)  # the baseline first
    width = max(_NUMBERS_AT_ONCE // (2 * PAIRS * (past.shape[1] * scenarios[0] + size * steps)), 1)
    for chosen in (slice(first, first + width) for first in range(0, count, width)):
        law, history = dynamics.part(chosen), past[chosen]
        normals = _common_numbers(draws, chosen, seed, date, steps)
        flat = (len(law.lags), -1, scenarios[0] * scenarios[1])
        hits = np.zeros((flat[0], size, *scenarios))
        for t, sds in enumerate(_idiosyncratic_sds(draws, chosen, date, normals[:, 1])):
            hits[:, :-1], hits[:, -1] = normals[t, 0], 0.0
            hits[:, shocks, 1 + np.arange(len(shocks))] += t == 0
            sds = np.broadcast_to(sds, hits[:, :-1].shape).reshape(flat)
            now = law.step(law.mean(intercept[chosen], history), sds, hits.reshape(flat))
            paths = now.reshape(hits.shape)
            means = paths.mean(axis=-1)
            gaps = means[..., 1:] - means[..., :1]
            if t == 0:  # take the simulation error out, as the impact is known
                error = gaps - exact[chosen, 0][..., shocks]
                paths[:, :, 1:] -= error[..., None]
                gaps -= error
            responses[chosen, t], history = gaps, _pushed(history, now)
    return responses
