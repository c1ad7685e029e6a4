"""Signs of effect and feedback, Bayes factors, and how well the two are identified."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from scipy import special

from svcli.arrays import Array
from svcli.errors import listing
from svcli.models.core.findings import Batches, Findings
from svcli.models.endogenous.kernels.ridge import densities_at, feedback_ratios
from svcli.models.endogenous.kernels.simultaneous import Links, feature_moments
from svcli.models.endogenous.links import SimultaneousLinks
from svcli.parts.draws import Draws

WIDEST_INTERVAL = 0.5  # of the correlation of a shock with the uncertainty's residual, 90%
LEAST_LEARNING = 0.5  # posterior sd of the feedback over its prior sd

_DRAWS = 1000
_JOINT_POINTS, _SINGLE_POINTS = 100, 12
_DEGREES = 8  # of the Student-t proposal
_GROUPS = 10
_ROUGH = 0.5  # relative Monte Carlo error


class _Proposal:
    """A Student-t around the posterior draws (D, k) of some of the feedback ratios."""

    def __init__(self, ratios: Array, places: Array, count: int) -> None:
        self.places, self.count = places, count
        self.center = ratios[:, places].mean(axis=0)
        self.root = np.linalg.cholesky(np.atleast_2d(np.cov(ratios[:, places].T)))
        self.whitening = np.linalg.inv(self.root)

    def points(self, current: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """Zero, the `current` ratios and new ones; and the log densities of all but the first."""
        size = len(self.places)
        steps = rng.standard_normal((self.count, size))
        steps /= np.sqrt(rng.chisquare(_DEGREES, (self.count, 1)) / _DEGREES)
        steps[0] = self.whitening @ (current[self.places] - self.center)
        points = np.tile(current, (self.count + 1, 1))
        points[0, self.places], points[1:, self.places] = 0.0, self.center + steps @ self.root.T
        power = 0.5 * (_DEGREES + size)
        constant = special.gammaln(power) - special.gammaln(0.5 * _DEGREES)
        constant -= 0.5 * size * np.log(_DEGREES * np.pi) + np.log(self.root.diagonal()).sum()
        return points, constant - power * np.log1p((steps**2).sum(axis=1) / _DEGREES)


def _log_ordinates(
    impact: SimultaneousLinks,
    residuals: Callable[[Draws], Array],
    batches: Iterator[Draws],
    proposals: Sequence[_Proposal],
    rng: np.random.Generator,
) -> Iterator[list[float]]:
    """For each draw, the log density of the ratios at zero, given the ridge through that draw.

    The normalizing constant comes from importance sampling. The draw itself is one of the points,
    and that makes the estimate of its inverse unbiased.
    """
    ends = np.cumsum([proposal.count + 1 for proposal in proposals])[:-1]
    keys = [*impact.layout.stored, "volatility_level"]  # as in `Links`
    for draws in batches:
        inverse_sds = 1.0 / impact.volatility.economic_sds(draws)
        for errors, scales, *own in zip(
            residuals(draws), inverse_sds, *(draws[key] for key in keys), strict=True
        ):
            links, inverse_sd = Links(*(array.copy() for array in own)), scales.T.copy()
            moments, current = feature_moments(errors.T.copy(), inverse_sd), feedback_ratios(links)
            points, weights = zip(*(each.points(current, rng) for each in proposals), strict=True)
            densities = densities_at(
                moments, inverse_sd, impact.prior, links, np.vstack(points), "effect" in impact.free
            )
            yield [
                density[0] - np.logaddexp.reduce(density[1:] - weight) + np.log(len(weight))
                for density, weight in zip(np.split(densities, ends), weights, strict=True)
            ]


def bayes_factors(
    impact: SimultaneousLinks,
    residuals: Callable[[Draws], Array],
    batches: Iterator[Draws],
    ratios: Array,
    seed: int,
) -> tuple[Array, Array]:
    """Savage-Dickey ratios for zero feedback, from each variable and then from all of them.

    Returns their logs and their relative Monte Carlo errors. They are taken in the `ratios`, whose
    prior is independent of all else, so that the null is exactly `restrict: feedback`.
    """
    every = np.arange(ratios.shape[1])
    proposals = [_Proposal(ratios, every[[j]], _SINGLE_POINTS) for j in every if len(every) > 1]
    proposals.append(_Proposal(ratios, every, _JOINT_POINTS))
    rng = np.random.default_rng(seed)
    logs = np.array(list(_log_ordinates(impact, residuals, batches, proposals, rng)))
    top = logs.max(axis=0)
    shares = np.exp(logs - top)
    groups = np.array([group.mean(axis=0) for group in np.array_split(shares, _GROUPS)])
    errors = groups.std(axis=0, ddof=1) / np.sqrt(_GROUPS) / shares.mean(axis=0)
    sizes = np.array([len(proposal.places) for proposal in proposals])
    prior = -0.5 * sizes * np.log(2.0 * np.pi * impact.prior.feedback_variance)
    places = np.minimum(np.arange(len(every) + 1), len(proposals) - 1)
    return (top + np.log(shares.mean(axis=0)) - prior)[places], errors[places]


def weakly_identified(ratios: Array, prior_variance: float) -> Array:
    """A mask of the variables for which the data leave a long stretch of the ridge open."""
    correlations = ratios / np.sqrt(1.0 + (ratios**2).sum(axis=1, keepdims=True))
    low, high = np.percentile(correlations, [5, 95], axis=0)
    unlearned = ratios.std(axis=0) > LEAST_LEARNING * np.sqrt(prior_variance)
    return np.asarray((high - low > WIDEST_INTERVAL) | unlearned)


def _describe(log_factor: float, error: float) -> str:
    side = "for" if log_factor > 0 else "against"
    strength = ("slight", "moderate", "strong")[np.searchsorted(np.log([3, 20]), abs(log_factor))]
    accuracy = f"Monte Carlo error {error:.0%}"
    if error > _ROUGH:
        accuracy = "rough: few draws come near zero"
    return (
        f"Bayes factor for zero feedback from all variables: {np.exp(log_factor):.3g} "
        f"({accuracy}). That is {strength} evidence {side} exogenous uncertainty."
    )


def link_findings(
    impact: SimultaneousLinks,
    residuals: Callable[[Draws], Array],
    batches: Batches,
    parameters: Sequence[str],
    seed: int,
) -> Findings:
    found, shown = Findings(), [name for name in impact.free if name in parameters]
    if not shown:
        return found
    keys = ("effect", "feedback", "uncertainty_variance")
    pieces = zip(*([draws[key] for key in keys] for draws in batches(None)), strict=True)
    links = dict(zip(keys, map(np.concatenate, pieces), strict=True))
    for name in shown:
        signs = {"p_negative": links[name] < 0, "p_positive": links[name] > 0}
        found.columns[name] = {column: held.mean(axis=0) for column, held in signs.items()}
    ratios = links["feedback"] / np.sqrt(links["uncertainty_variance"])
    if len(ratios) < _GROUPS * (ratios.shape[1] + 1):
        found.notes.append("Too few draws to judge the feedback. Use 1000 or more.")
        return found
    if (
        len(impact.free) == 2
        and (weak := weakly_identified(ratios, impact.prior.feedback_variance)).any()
    ):
        found.warnings.append(
            f"Effect and feedback are weakly identified for "
            f"{listing(np.array(impact.panel.names[:-1])[weak])}: the volatility moves too little "
            "to tell them apart, so their split rests on the prior. Compare with runs under "
            "`restrict: feedback` and `restrict: effect`."
        )
    if "feedback" in shown:
        logs, errors = bayes_factors(impact, residuals, batches(_DRAWS), ratios, seed)
        found.columns["feedback"] |= {
            "bayes_factor": np.exp(logs[:-1]),
            "joint_bayes_factor": np.full(len(logs) - 1, np.exp(logs[-1])),
        }
        found.notes.append(_describe(logs[-1], errors[-1]))
    return found
