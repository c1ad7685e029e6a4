"""Davidson, Hou and Koop's indexes of uncertainty, and the responses to them."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from replications.pictures import OURS, THEIRS, beside, save_picture
from replications.workshop import Workshop
from svcli.analysis.classification import classification
from svcli.analysis.diagnostics.convergence import verdict
from svcli.analysis.diagnostics.findings import model_findings
from svcli.analysis.structural.responses import ResponseSelection, impulse_responses
from svcli.analysis.structural.shocks import Shocks
from svcli.analysis.volatility import volatility
from svcli.arrays import Array
from svcli.data.dates import format_dates
from svcli.data.loading import read_table
from svcli.runs.run import Run
from svcli.spec.data import Source

PUBLISHED = "model.impact=unit-diagonal"
SHORT = "sampler={chains: 2, warmup: 1000, draws: 300, thin: 5, seed: 2}"  # enough for medians
_SIZE = 0.3  # of the paper's shock to h
_INDEXES = {
    "macro": "jln_macro_uncertainty_202402.xlsx",
    "financial": "lmn_financial_uncertainty_202402.xlsx",
}
# Read from the published figures: (median, 70% band).
_RESPONSES = {
    "Production, %": ("INDPRO", (-0.04, -0.12, 0.04)),
    "Employment, %": ("PAYEMS", (-0.045, -0.09, -0.01)),
    "Unemployment, points": ("UNRATE", (0.02, np.nan, np.nan)),
}
_PEAKS = {("1980-01", "1982-12"): 2.0, ("2020-01", "2020-12"): 3.1}
_CLASSES = {"FEDFUNDS": "above 0.5", "BAAT10Y": "above 0.5", "SP500": "varies widely"}


def _responses(run: Run, shock: str, name: str) -> Array:
    """Cumulated, by month to the 24th: the median and the 70% band."""
    selection = ResponseSelection(24, [shock], [name], cumulate=True, quantiles=(15, 50, 85))
    table = impulse_responses(run, Shocks(run), selection, "unit")
    in_logs = "log" in run.sample.transforms[run.sample.names.index(name)]
    return np.asarray(table[["q50", "q15", "q85"]]) * _SIZE * (100 if in_logs else 1)


def response(run: Run, shock: str, name: str) -> Array:
    return _responses(run, shock, name)[-1]


def band(values: Sequence[float]) -> str:
    median, low, high = values
    return f"{median:.3f}" + ("" if np.isnan(low) else f" ({low:.2f} to {high:.2f})")


def _index(run: Run, block: str) -> pd.Series:
    return volatility(run, "uncertainty", [block]).set_index("date")["q50"]


def _figures(run: Run, workshop: Workshop) -> Iterator[tuple[str, object, object]]:
    """Each with the paper's value and the run's."""
    for label, (name, paper) in _RESPONSES.items():
        yield label, band(paper), band(response(run, "financial", name))
    peak = int(_responses(run, "financial", "BAAT10Y")[:, 0].argmax())
    yield "Month in which the credit spread peaks", 11, peak
    for (first, last), paper in _PEAKS.items():
        years = first[:4] if first[:4] == last[:4] else f"{first[:4]} to {last[:4]}"
        peak = _index(run, "financial")[first:last].max()
        yield f"Peak of financial uncertainty, {years}", paper, f"{peak:.1f}"
    table = classification(run).query("block == 'financial'").groupby("variable")["probability"]
    for name, paper in _CLASSES.items():
        chance = table.get_group(name)
        ours = f"{chance.mean():.2f} ({chance.min():.2f} to {chance.max():.2f})"
        yield f"{name} is financial: mean probability (range over dates)", paper, ours
    for block, file in _INDEXES.items():
        frame = read_table(Source(path=file), [workshop.data_dir]).frame
        other = pd.Series(frame["h=1"].to_numpy(), format_dates(frame.index))
        correlation = _index(run, block).corr(other)
        yield f"The {block} index's correlation with {file[:3].upper()}", "", f"{correlation:.2f}"
    for found in model_findings(run, ()).judgements:
        yield f"The mean's share of the information, {found.subject}", "", f"{found.value:.2f}"


def _orders(name: str, written: Run, backward: Run) -> dict[str, Any]:
    one, other = (_index(run, "financial") for run in (written, backward))
    return {
        "B0": name,
        "correlation of the financial indexes": one.corr(other),
        "reversed over written, mean": other.mean() / one.mean(),
        "production, as written": band(response(written, "financial", "INDPRO")),
        "reversed": band(response(backward, "financial", "INDPRO")),
    }


def _picture(runs: dict[str, Run]) -> None:
    def draw(panels: Sequence[Axes]) -> None:
        figures = {"paper": [paper for _, paper in _RESPONSES.values()]}
        for label, run in runs.items():
            figures[label] = [response(run, "financial", name) for name, _ in _RESPONSES.values()]
        beside(panels[0], "24 months after a financial shock", list(_RESPONSES), figures)
        panels[0].axvline(0.0, color=THEIRS, linewidth=0.5)
        index = _index(next(iter(runs.values())), "financial")
        panels[1].plot(pd.to_datetime(index.index), index, color=OURS, linewidth=0.8)
        for span, paper in _PEAKS.items():
            panels[1].plot(pd.to_datetime(index[slice(*span)].idxmax()), paper, "o", color=THEIRS)
        panels[1].set_title("Financial uncertainty, and the paper's peaks")

    save_picture("dhk", draw, columns=2, height=2.2)


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    with ExitStack() as stack:

        def fitted(name: str, spec: str, *overrides: str) -> Run:
            run = workshop.run(f"dhk-{name}", f"replication/dhk-{spec}", *overrides)
            return stack.enter_context(run)

        free, unit = fitted("oi-tvc", "oi-tvc"), fitted("published", "oi-tvc", PUBLISHED, SHORT)
        yield {"verdict on dhk-oi-tvc.yaml": verdict(free).text}
        both = zip(_figures(unit, workshop), _figures(free, workshop), strict=True)
        for (label, paper, first), (*_, second) in both:
            yield {"figure": label, "paper": paper, "unit-diagonal": first, "unrestricted": second}
        _picture({"unit-diagonal": unit, "unrestricted": free})
        others = ("oi-tvc-reversed", "ccm-tvc", "ccm-tvc-reversed")
        backward, *triangular = (fitted(name, name, SHORT) for name in others)
        yield _orders("unrestricted", free, backward)
        yield _orders("triangular", *triangular)
