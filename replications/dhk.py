"""Davidson, Hou and Koop's six models: agreement of the chains, and their findings."""

from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

import numpy as np
import pandas as pd

from replications.workshop import Workshop
from svcli.analysis.classification import MAX_DISAGREEMENT, classification
from svcli.analysis.structural.responses import ResponseSelection, impulse_responses
from svcli.analysis.structural.shocks import Shocks
from svcli.analysis.summary import statistics
from svcli.arrays import Array
from svcli.data.dates import format_dates
from svcli.data.loading import read_table
from svcli.runs.run import Run
from svcli.spec.data import Source

# The five comparisons need means, not tails, so their chains are shorter than their specs'.
_SHORT = "sampler={chains: 4, warmup: 1500, draws: 250, thin: 5, seed: 2}"
_BACKWARD = "sampler={chains: 1, warmup: 1500, draws: 400, thin: 4, seed: 2}"
_OTHERS = ("oi-30", "ccm-30", "ccm-tvc", "ccm-tvc-reversed")
_PUBLISHED = ("jln_macro_uncertainty_202402.xlsx", "lmn_financial_uncertainty_202402.xlsx")
_BLOCKS = ("macro", "financial")
_RESPONSES = {
    ("oi-30", "macro"): "a clear fall",
    ("oi-tvc", "macro"): "far smaller; bands span zero",
    ("oi-30", "financial"): "a clear fall",
    ("oi-tvc", "financial"): "as in the small model",
    ("ccm-30", "financial"): "as in oi-30",
    ("ccm-tvc", "financial"): "no effect",
    ("ccm-tvc-reversed", "financial"): "a much larger fall",
}
_CLASSES = {"FEDFUNDS": "above 0.5", "BAAT10Y": "above 0.5", "SP500": "varies widely"}


def _row(figure: str, paper: str, ours: object) -> dict[str, Any]:
    return {"figure": figure, "paper": paper, "ours": ours}


def _by_chain(run: Run) -> Array:
    """Each chain's mean uncertainty, (chains, blocks, T)."""
    read = run.model.paths()["uncertainty"].read
    sums = [
        sum(read(draws).sum(axis=0) for draws in run.chain_batches(c))
        for c in range(len(run.counts))
    ]
    return np.array(sums).swapaxes(1, 2) / np.array(run.counts)[:, None, None]


def _diagnostics(run: Run) -> dict[str, Array]:
    """Of the uncertainty paths, date by date and block by block."""
    return statistics(run, run.model.paths()["uncertainty"].read, 2 * run.model.panel.periods)


def _dependence_on_order(written: Run, backward: Run) -> Iterator[dict[str, Any]]:
    """With the range over all pairs of chains."""
    first, second = (_by_chain(run)[:, 1] for run in (written, backward))
    measures = {
        "correlation": ("", lambda one, other: np.corrcoef(one, other)[0, 1]),
        "ratio of sds": ("well above 1", lambda one, other: other.std() / one.std()),
    }
    for name, (paper, measure) in measures.items():
        pooled = measure(first.mean(axis=0), second.mean(axis=0))
        pairs = [measure(one, other) for one in first for other in second]
        figure = f"Triangular model's financial uncertainty, reversed against as written: {name}"
        yield _row(figure, paper, f"{pooled:.2f} (by chain, {min(pairs):.2f} to {max(pairs):.2f})")


def _agreement(run: Run, backward: Run) -> Iterator[dict[str, Any]]:
    found = _diagnostics(run)
    chains, reversed_paths = _by_chain(run), _by_chain(backward).mean(axis=0)
    for g, block in enumerate(_BLOCKS):
        rhat, ess = found["rhat"][g::2], found["ess"][g::2]
        yield _row(
            f"{block}: R-hat, median and largest", "", f"{np.median(rhat):.3f}, {rhat.max():.4f}"
        )
        yield _row(f"{block}: effective draws at the median date", "", f"{np.median(ess):.0f}")
        yield _row(
            f"{block}: least correlation between chains", "", np.corrcoef(chains[:, g]).min()
        )
        ours = np.corrcoef(chains.mean(axis=0)[g], reversed_paths[g])[0, 1]
        yield _row(f"{block}: correlation with the reversed ordering", "very similar", ours)


def _against_published(run: Run, workshop: Workshop) -> Iterator[dict[str, Any]]:
    for block, path, name in zip(_BLOCKS, _by_chain(run).mean(axis=0), _PUBLISHED, strict=True):
        frame = read_table(Source(path=name), [workshop.data_dir]).frame
        index = pd.Series(frame["h=1"].to_numpy(), format_dates(frame.index))
        ours = pd.Series(path, run.model.panel.dates).corr(index)
        yield _row(f"{block}: correlation with the {name[:3].upper()} index", "", ours)


def _response(run: Run, shock: str) -> str:
    selection = ResponseSelection(
        24, [shock], ["INDPRO"], only_horizon=True, cumulate=True, quantiles=(15, 50, 85)
    )
    row = impulse_responses(run, Shocks(run), selection).iloc[0]
    return f"{100 * row['q50']:.2f} ({100 * row['q15']:.2f} to {100 * row['q85']:.2f})"


def _classes(run: Run) -> Iterator[dict[str, Any]]:
    table = classification(run).query("block == 'financial'").groupby("variable")
    for name, paper in _CLASSES.items():
        chance = table.get_group(name)["probability"]
        ours = f"{chance.mean():.2f} ({chance.min():.2f} to {chance.max():.2f})"
        yield _row(f"{name}: probability of financial, mean (range) over dates", paper, ours)
    disputed = table["chain_range"].mean().loc[lambda spread: spread > MAX_DISAGREEMENT]
    yield _row(
        "Variables whose classification the chains dispute", "", ", ".join(disputed.index) or "none"
    )


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    lengths = {name: [_SHORT] for name in _OTHERS} | {"oi-tvc-reversed": [_BACKWARD], "oi-tvc": []}
    with ExitStack() as stack:
        runs = {
            name: stack.enter_context(
                workshop.run(f"dhk-{name}", f"replication/dhk-{name}", *length)
            )
            for name, length in lengths.items()
        }
        yield from _agreement(runs["oi-tvc"], runs["oi-tvc-reversed"])
        yield from _against_published(runs["oi-tvc"], workshop)
        for (name, shock), paper in _RESPONSES.items():
            figure = f"{name}: industrial production 24 months after a {shock} shock, % (70% band)"
            yield _row(figure, paper, _response(runs[name], shock))
        for name in _OTHERS:
            rhat = np.median(_diagnostics(runs[name])["rhat"].reshape(-1, 2), axis=0)
            figure = f"{name}: R-hat at the median date, macro and financial"
            yield _row(figure, "", f"{rhat[0]:.2f}, {rhat[1]:.2f}")
        yield from _dependence_on_order(runs["ccm-tvc"], runs["ccm-tvc-reversed"])
        yield from _classes(runs["oi-tvc"])
