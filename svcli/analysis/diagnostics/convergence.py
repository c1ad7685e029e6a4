"""A plain verdict on a run's chains, and what to do about it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from svcli.errors import listing
from svcli.numerics.linalg.stability import growth_rate
from svcli.parts.draws import stored_view
from svcli.runs.convergence import (
    EXCUSED,
    MAX_RHAT,
    MIN_ESS,
    Mixing,
    by_chain,
    chain_diagnostics,
    measure_mixing,
    watched_draws,
    watched_views,
)
from svcli.runs.plan import FEWEST_DRAWS
from svcli.runs.run import Run
from svcli.spec.schema import AUTO

_ROOT_CHECKS = 200
_APART = 1.1  # an R-hat that chains do not reach by chance, if each has settled
_MOST_GROWTH = 10

# What changes a posterior that has several modes or a long ridge, by the quantity that shows it.
_REMEDIES = {
    ("impact", "impact_variance", "impact_shrinkage"): (
        "The changes of variance do not single out one B0: see `svcli diagnose`. Leave out a "
        "series that nearly repeats another, or use `--identify cholesky` or `--restrictions`, "
        "which do not rest on B0's rows."
    ),
    ("coefficients", "shrinkage", "structural_coefficients"): (
        "Nearly collinear lags can stand in for each other: use `priors.coefficients: minnesota`, "
        "fewer lags, or growth rates in place of trending levels."
    ),
    ("outlier_probability", "degrees_of_freedom"): (
        "The same dates can be read as outliers or as high volatility: try the other law of "
        "`errors`, or `dummies` for those dates."
    ),
    (
        "weights",
    ): "An index has more than one reading: split its block, or tighten `priors.weights`.",
    ("uncertainty", "state_coefficients", "state_covariance", "stay_probability"): (
        "The blocks' uncertainty has more than one reading: classify more of the variables, or "
        "lower `volatility_lags` and `feedback_lags`."
    ),
}
_ANY_REMEDY = "Try a sample without a break in the series, or fewer series that move together."


@dataclass(frozen=True)
class Verdict:
    table: pd.DataFrame  # quantity, checked, rhat, ess, worst_rhat, least_ess
    converged: bool
    explosive_share: float
    text: str


def traces(run: Run) -> pd.DataFrame:
    """The log-likelihood and the first element of each parameter: quantity, chain, draw, value."""
    views = {"log-likelihood": stored_view("log_likelihood", [""])}
    views |= {f"{name} {view.labels[0]}": view for name, view in run.model.parameters().items()}
    numbers = [np.arange(0, count, run.stride) for count in run.counts]
    chains = np.repeat(np.arange(len(numbers)), [len(draws) for draws in numbers])
    index = {"chain": chains, "draw": np.concatenate(numbers)}
    return pd.concat(
        pd.DataFrame({"quantity": name, **index, "value": watched_draws(run, view, 1)[0]})
        for name, view in views.items()
    )


def explosive_share(run: Run) -> tuple[float, int]:
    """Among evenly spaced draws, at the last date; and how many were checked."""
    last = np.array([run.model.panel.periods - 1])
    rates = [
        growth_rate(np.ascontiguousarray(lags[0]))
        for draws in run.batches(every=-(-run.count() // _ROOT_CHECKS))
        for lags in run.model.mean.lag_matrices(draws, last)
    ]
    return float(np.mean(np.array(rates) >= 0.0)), len(rates)


def _in_separate_modes(run: Run, found: Mixing) -> bool:
    """Whether each chain has settled on its own, where the chains together have not."""
    chains = by_chain(run, watched_draws(run, watched_views(run)[found.quantity]))
    if found.rhat < _APART or chains.shape[1] == 1:
        return False
    apart = chains[chain_diagnostics(chains)["rhat"] >= _APART]
    alone = chain_diagnostics(apart.reshape(-1, 1, apart.shape[2]))
    return bool(np.mean(alone["rhat"] < MAX_RHAT) > 0.75)


def _remedy(failing: Sequence[Mixing]) -> str:
    for found in sorted(failing, key=lambda found: -found.rhat):
        for quantities, remedy in _REMEDIES.items():
            if found.quantity in quantities:
                return remedy
    return _ANY_REMEDY


def _advice(run: Run, failing: Sequence[Mixing]) -> str:
    sampler, plan = run.spec.sampler, run.plan
    if sum(run.counts) < sampler.chains * sampler.draws:
        return "Finish the run with --resume."
    if run.stride > 1:
        return "Judge all the draws: leave out --draws."
    if _in_separate_modes(run, max(failing, key=lambda found: found.rhat)):
        return (
            "Each chain has settled, but in another mode, so more draws are unlikely to help. "
            f"{_remedy(failing)} More `chains` show how common each mode is."
        )
    least = min(found.ess for found in failing)
    growth = min(max(math.ceil(1.5 * MIN_ESS / least), 2), _MOST_GROWTH)
    if sampler.thin != AUTO or sampler.chains * sampler.draws < FEWEST_DRAWS:
        text = f"Run the same fit with --resume --set sampler.draws={sampler.draws * growth}"
        return text + ("." if sampler.thin == AUTO else ", or start again with `thin: auto`.")
    unbounded, wanted = sampler.model_copy(update={"max_sweeps": math.inf}), plan
    while wanted.thin < growth * plan.thin and (longer := wanted.longer(unbounded)):
        wanted = longer
    text = f"Run the same fit with --resume --set sampler.max_sweeps={wanted.sweeps}."
    return text + (f" That may not be enough. {_remedy(failing)}" if growth > 4 else "")


def verdict(run: Run) -> Verdict:
    order = list(watched_views(run))
    found = sorted(measure_mixing(run), key=lambda each: order.index(each.quantity))
    table, (share, checked) = pd.DataFrame(found), explosive_share(run)
    roots = f" Explosive draws: {share:.1%} of {checked} checked; they are kept."
    if not found:
        text = "Too few draws to judge convergence. Raise sampler.draws to 1000 or more."
        return Verdict(table, False, share, text + roots)
    failing = [each for each in found if not each.passes]
    rhat, ess = max(e.rhat for e in failing or found), min(e.ess for e in failing or found)
    figures = f"R-hat up to {rhat:.3f}, {ess:,.0f} effective draws"
    if failing:
        passing = [each.quantity for each in found if each.passes]
        text = f"Not converged: {listing(each.quantity for each in failing)} ({figures}; "
        text += f"wanted under {MAX_RHAT} and at least {MIN_ESS}), in {run.plan.describe()}. "
        text += f"Fine: {listing(passing)}. " if passing else ""
        text += _advice(run, failing)
    else:
        text = f"Converged: {figures} or more, for {100 - EXCUSED}% of each quantity's elements, "
        text += f"in {run.plan.describe()}."
    if len(run.counts) == 1:
        text += " One chain cannot show a second mode: use sampler.chains=2 or more to publish."
    return Verdict(table, not failing, share, text + roots)
