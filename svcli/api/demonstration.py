"""The default example, from its spec to its report."""

from pathlib import Path

from svcli.api.arguments import File, Texts, as_path
from svcli.api.audience import audience, public
from svcli.api.fitting import fit
from svcli.api.reporting import report
from svcli.api.templates import init
from svcli.errors import InputError

_FILES = ("spec.yaml", "run.h5", "irf.png", "report.html")


@public
def demo(
    folder: File = "svcli-demo", *, overrides: Texts = (), jobs: int | None = None,
    force: bool = False,
) -> Path:  # fmt: skip
    """Fit the default example, and write its files into `folder`. Returns the report's path."""
    place = as_path(folder, "folder")
    spec, run, figure, page = paths = [place / name for name in _FILES]
    if not force and (taken := [path for path in paths if path.exists()]):
        raise InputError(f"{taken[0]} exists. Name another folder, or use --force to replace it.")
    try:
        place.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {place}: {error.strerror}.") from None
    init(output=spec, force=force)
    results = fit(spec, run, overrides=overrides, jobs=jobs, force=force)
    audience().status(results.verdict())
    results.irf(plot=figure)
    return report(run, page, shade="builtin:nber-recessions")
