"""Carriero, Clark and Marcellino, section 4.1, under their implied prior and their printed one."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from replications.pictures import beside, save_picture
from replications.workshop import Workshop
from svcli.analysis.summary import summary

SPEC = "replication/endogenous-bivariate-jln"
PRINTED = "priors.uncertainty.variance_scale=0.00125"
PRIORS = {"implied prior": (), "printed prior": (PRINTED,)}
_LATER = "data.source=[fredqd_2022-02.csv, jln_macro_uncertainty_202402.xlsx]"
_BAND = ["mean", "q5", "q95"]
_EFFECT, _FEEDBACK = ("effect", "GDP"), ("feedback", "GDP")
_STRUCTURAL, _REDUCED = "structural_coefficients", "coefficients"

# The row of our summary, the decimals to show, and the paper's mean and 90% interval.
_FREE = {
    "effect": (_EFFECT, 1, (-6.1050, -9.8013, -3.1023)),
    "feedback": (_FEEDBACK, 4, (-0.0036, -0.0093, 0.0023)),
    "uncertainty shock's variance": (
        ("uncertainty_variance", "uncertainty"), 5, (0.0013, 0.0011, 0.0015),
    ),
    "GDP on its lag": ((_STRUCTURAL, "GDP:GDP.l1"), 2, (0.2372, 0.1270, 0.3446)),
    "GDP on lagged uncertainty": ((_STRUCTURAL, "GDP:uncertainty.l1"), 1, (3.2571, 0.3720, 6.8014)),
    "uncertainty on its lag": (
        (_REDUCED, "uncertainty:uncertainty.l1"), 3, (0.9341, 0.8826, 0.9843),
    ),
    "uncertainty on lagged GDP": ((_REDUCED, "uncertainty:GDP.l1"), 4, (-0.0020, -0.0073, 0.0031)),
    "persistence of ln h": (("persistence", "GDP"), 3, (0.9653, 0.9179, 1.0006)),
    "its innovations' variance": (("volatility_variance", "GDP"), 3, (0.0303, 0.0112, 0.0636)),
}  # fmt: skip
_RESTRICTED = (-7.7577, -10.3891, -5.0950)
_ZERO = "model.restrict=feedback"


def _fit(workshop: Workshop, name: str, *overrides: str, spec: str = SPEC) -> pd.DataFrame:
    wanted = list(dict.fromkeys(parameter for (parameter, _), _, _ in _FREE.values()))
    if _ZERO in overrides:
        wanted.remove("feedback")
    with workshop.run(f"endogenous-bivariate-{name.replace(' ', '-')}", spec, *overrides) as run:
        return summary(run, wanted, (5, 95)).set_index(["parameter", "index"])


def _cell(band: Sequence[float], digits: int) -> str:
    return "{:.{d}f} [{:.{d}f}, {:.{d}f}]".format(*band, d=digits)


def _least_squares(workshop: Workshop) -> Iterator[dict[str, Any]]:
    """With the inverse gamma's scales that turn its residuals into the paper's variance."""
    sample = workshop.model(SPEC).sample
    past = np.column_stack([np.ones(len(sample.values) - 1), sample.values[:-1]])
    errors = sample.values[1:] - past @ np.linalg.lstsq(past, sample.values[1:])[0]
    squares, freedom = errors[:, 1] @ errors[:, 1], len(past) - past.shape[1]
    scales = ((reported * freedom - squares) / 2 for reported in (0.00125, 0.00135))
    early = sample.dates[1:].year < 1985
    slopes = (np.polyfit(*errors[part].T[::-1], 1)[0] for part in (early, ~early))
    figures = {
        "uncertainty's residual variance": f"{squares / freedom:.5f}",
        "scales that raise it to 0.0013": "{:.3f} to {:.3f}".format(*scales),
        "GDP's residual on uncertainty's, to 1984; from 1985": "{:.0f}; {:.0f}".format(*slopes),
    }
    for figure, ours in figures.items():
        yield {"least squares": figure, "ours": ours}


def _draw(bands: dict[str, dict[str, Any]], panels: Sequence[Axes]) -> None:
    effects = {who: [own["effect"], own["effect, zero feedback"]] for who, own in bands.items()}
    beside(
        panels[0], "Effect of uncertainty on growth", ["free\nfeedback", "zero\nfeedback"], effects
    )
    for panel, figure in zip(panels[1:], ("feedback", "uncertainty shock's variance"), strict=True):
        beside(panel, figure.capitalize(), [""], {who: own[figure] for who, own in bands.items()})
        panel.locator_params("x", nbins=4)
        panel.set_yticks([])


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    bands = {"paper": {figure: band for figure, (_, _, band) in _FREE.items()}}
    bands["paper"]["effect, zero feedback"], errors = _RESTRICTED, {}
    for prior, overrides in PRIORS.items():
        free = _fit(workshop, prior, *overrides)
        held = _fit(workshop, f"{prior} restricted", *overrides, _ZERO)
        bands[prior] = {figure: free.loc[row, _BAND] for figure, (row, _, _) in _FREE.items()}
        bands[prior]["effect, zero feedback"] = held.loc[_EFFECT, _BAND]
        errors[prior] = f"{free['sd'][_EFFECT] / free['ess'][_EFFECT] ** 0.5:.2f}"
    save_picture("ccm", partial(_draw, bands), columns=3, height=1.7)
    for figure in bands["paper"]:
        digits = _FREE.get(figure, _FREE["effect"])[1]
        yield {"figure": figure} | {who: _cell(own[figure], digits) for who, own in bands.items()}
    yield {"figure": "Monte Carlo error of the effect", "paper": ""} | errors
    yield from _least_squares(workshop)
    vxo = "replication/endogenous-bivariate-vxo"
    others = {
        "the JLN vintage of 2024": ("", _fit(workshop, "later", _LATER)),
        "the VXO": ("centred on zero", _fit(workshop, "vxo", spec=vxo)),
        "the VXO, zero feedback": (
            "further left, and narrower", _fit(workshop, "vxo restricted", _ZERO, spec=vxo),
        ),
    }  # fmt: skip
    for name, (paper, table) in others.items():
        ours = _cell(table.loc[_EFFECT, _BAND], 1)
        yield {"effect with": name, "paper": paper, "implied prior": ours}
