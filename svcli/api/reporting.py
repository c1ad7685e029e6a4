"""The HTML page of a run, of backtests, or of both."""

from collections.abc import Sequence
from pathlib import Path

from svcli import limits
from svcli.api.arguments import File, as_path, as_paths
from svcli.api.audience import announcing_compilation, public
from svcli.api.inputs import Data, read_shading, source_files
from svcli.errors import InputError, wording
from svcli.models.registry import family
from svcli.output.files import check_target, replacing
from svcli.runs.backtests.file import Backtest
from svcli.runs.hdf5 import is_kind
from svcli.runs.run import Run

_SUFFIXES = (".html", ".htm")


@public
def report(
    files: File | Sequence[File], output: File = "report.html", *, horizon: int = 24,
    shade: Data = None,
) -> Path:  # fmt: skip
    """Write one self-contained page on a run file, backtests, or both. Returns its path."""
    from svcli.output.report.page import Section, render
    from svcli.output.report.sections import RunReport, scores

    target = as_path(output, "output")
    shading, shading_files = read_shading(shade)
    check_target(target, _SUFFIXES, shading_files)
    if not 1 <= horizon <= limits.MAX_HORIZON:
        raise InputError(f"The horizon must be between 1 and {limits.MAX_HORIZON:,}.")
    paths = as_paths(files)
    backtests = [Backtest.read(path) for path in paths if is_kind(path, "backtest")]
    runs = [path for path in paths if not is_kind(path, "backtest")]
    if len(runs) > 1:
        raise InputError("A report takes one run file, and any number of backtests.")
    title, lead = "Backtests", "Forecasts made from past data alone, and their scores."
    sections, models = [], [backtest.spec.model.type for backtest in backtests]
    # The page gives the command behind each figure, so its warnings keep their flags too.
    for path in runs:
        with Run(path) as run, announcing_compilation(), wording(str):
            check_target(target, _SUFFIXES, source_files(run.sample, [path.parent]))
            content = RunReport(run, horizon, shading)
            title, lead = f"{path.stem}: {run.spec.model.type}", content.lead()
            sections, models = content.sections(), [run.spec.model.type, *models]
    with wording(str):
        sections += [scores(backtests, shading)] if backtests else []
    papers = dict.fromkeys(paper for name in models for paper in family(name).citations)
    sections += [Section("Papers to cite").add("list", list(papers))] if papers else []
    with replacing(target) as temporary:
        temporary.write_text(render(title, lead, sections), encoding="utf-8")
    return target
