"""A plain verdict on a run's chains, and what to do about it."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from svcli.analysis.summary import diagnose
from svcli.arrays import Array
from svcli.errors import listing
from svcli.kernels.stability import growth_rate
from svcli.runs.run import Run
from svcli.samplers.parts import View, stored_view

MAX_RHAT = 1.05
MIN_ESS = 100

_WATCHED = 300  # elements of each quantity
_HELD_NUMBERS = 2_000_000
_EXCUSED = 5  # percent: among hundreds of elements, a few miss by chance
_ROOT_CHECKS = 200


@dataclass(frozen=True)
class Verdict:
    table: pd.DataFrame  # quantity, checked, rhat, ess, worst_rhat, least_ess
    converged: bool
    explosive_share: float
    text: str


def watched_draws(run: Run, views: dict[str, View], most: int) -> dict[str, Array]:
    """Up to `most` evenly spread elements of each view, as (elements, draws)."""
    pieces: dict[str, list[Array]] = {name: [] for name in views}
    panel = run.model.panel
    for draws in run.batches(4 * panel.periods * panel.size):
        for name, view in views.items():
            values = view.read(draws)
            values = values.reshape(len(values), -1)
            chosen = np.unique(np.linspace(0, values.shape[1] - 1, most).astype(int))
            pieces[name].append(values[:, chosen])
    return {name: np.concatenate(batches).T for name, batches in pieces.items()}


def traces(run: Run) -> pd.DataFrame:
    """The log-likelihood and the first element of each parameter: quantity, chain, draw, value."""
    views = {"log-likelihood": stored_view("log_likelihood", [""])}
    views |= {f"{name} {view.labels[0]}": view for name, view in run.model.parameters().items()}
    numbers = [np.arange(0, count, run.stride) for count in run.counts]
    chains = np.repeat(np.arange(len(numbers)), [len(draws) for draws in numbers])
    index = {"chain": chains, "draw": np.concatenate(numbers)}
    return pd.concat(
        pd.DataFrame({"quantity": name, **index, "value": values[0]})
        for name, values in watched_draws(run, views, 1).items()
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


def _diagnostics_table(run: Run) -> pd.DataFrame:
    model = run.model
    views = {name: model.paths()[name] for name in model.convergence_paths} | model.parameters()
    most = min(_WATCHED, max(_HELD_NUMBERS // run.count(), 10))
    rows = []
    for name, block in watched_draws(run, views, most).items():
        found = diagnose(run, block)
        ess, rhat = (found[key][np.isfinite(found["ess"])] for key in ("ess", "rhat"))
        if len(ess):
            rows.append(
                {
                    "quantity": name,
                    "checked": len(ess),
                    "rhat": np.percentile(rhat, 100 - _EXCUSED, method="higher"),
                    "ess": np.percentile(ess, _EXCUSED, method="lower"),
                    "worst_rhat": rhat.max(),
                    "least_ess": ess.min(),
                }
            )
    return pd.DataFrame(rows)


def _advice(run: Run, table: pd.DataFrame) -> str:
    """For a table of the quantities that fail."""
    sampler = run.spec.sampler
    factor = min(max(math.ceil(1.5 * MIN_ESS / table["ess"].min()), 2), 10)
    text = f"Run the same fit with --resume --set sampler.draws={sampler.draws * factor}."
    if table["rhat"].max() > 1.5:
        text += (
            " If the chains still disagree, they are in different modes: start again with "
            f"--set sampler.warmup={max(4 * sampler.warmup, 1000)}, and compare their results."
        )
    return text


def verdict(run: Run) -> Verdict:
    table = _diagnostics_table(run)
    share, checked = explosive_share(run)
    roots = f" Explosive draws: {share:.1%} of {checked} checked; they are kept."
    if table.empty:
        text = "Too few draws to judge convergence. Raise sampler.draws to 1000 or more."
        return Verdict(table, False, share, text + roots)
    failing = table[(table["rhat"] >= MAX_RHAT) | (table["ess"] < MIN_ESS)]
    basis = failing if len(failing) else table
    figures = f"R-hat up to {basis['rhat'].max():.3f}, {basis['ess'].min():,.0f} effective draws"
    if failing.empty:
        text = f"Converged: {figures} or more, for {100 - _EXCUSED}% of each quantity's elements."
    else:
        passing = table.drop(failing.index)["quantity"]
        text = f"Not converged: {listing(failing['quantity'])} ({figures}; "
        text += f"wanted under {MAX_RHAT} and at least {MIN_ESS}). "
        text += f"Fine: {listing(passing)}. " if len(passing) else ""
        text += _advice(run, failing)
    if len(run.counts) == 1:
        text += " One chain cannot show a second mode: use sampler.chains=2 or more to publish."
    return Verdict(table, failing.empty, share, text + roots)
