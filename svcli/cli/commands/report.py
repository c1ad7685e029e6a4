"""The `report` command."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from svcli import limits
from svcli.cli import console
from svcli.cli import options as o
from svcli.cli.delivery import read_shading
from svcli.errors import InputError
from svcli.output.files import check_target, replacing


def report(
    files: Annotated[
        list[str],
        Argument(metavar="FILE...", help="A run file, backtests, or both; - for standard input."),
    ],
    output: Annotated[Path, Option("--output", "-o", help="The page.")] = Path("report.html"),
    horizon: Annotated[
        int,
        Option(min=1, max=limits.MAX_HORIZON, help="Of the responses; forecasts go half as far."),
    ] = 24,
    shade: o.Shade = None,
) -> None:
    """Write one self-contained HTML page of results; print its path."""
    from svcli.models.registry import family
    from svcli.output.report.page import Section, render
    from svcli.output.report.sections import RunReport, scores
    from svcli.runs.backtests.file import Backtest
    from svcli.runs.hdf5 import is_kind

    check_target(output, (".html", ".htm"))
    paths, shading = o.resolve_paths(files), read_shading(shade)
    backtests = [Backtest.read(path) for path in paths if is_kind(path, "backtest")]
    runs = [path for path in paths if not is_kind(path, "backtest")]
    if len(runs) > 1:
        raise InputError("A report takes one run file, and any number of backtests.")
    title, lead, sections = (
        "Backtests",
        "Forecasts made from past data alone, and their scores.",
        [],
    )
    models = [backtest.spec.model.type for backtest in backtests]
    for path in runs:
        with o.open_run(path) as run, console.announcing_compilation():
            content = RunReport(run, horizon, shading)
            title, lead = f"{path.stem}: {run.spec.model.type}", content.lead()
            sections, models = content.sections(), [run.spec.model.type, *models]
    sections += [scores(backtests, shading)] if backtests else []
    papers = dict.fromkeys(paper for name in models for paper in family(name).citations)
    sections += [Section("Papers to cite").add("list", list(papers))] if papers else []
    with replacing(output) as temporary:
        temporary.write_text(render(title, lead, sections), encoding="utf-8")
    print(output)
