"""What the studies and the benchmarks share: specs, data, kept runs and Markdown tables."""

import argparse
import pkgutil
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from svcli.models.core.model import Model
from svcli.models.registry import load_model
from svcli.runs.fit import fit
from svcli.runs.run import Run
from svcli.runs.workers.execution import Execution
from svcli.spec.document import read_document

ROOT = Path(__file__).resolve().parent.parent


@dataclass(frozen=True)
class Workshop:
    data_dir: Path
    folder: Path  # finished runs are kept here, and broken ones resumed
    jobs: int | None = None

    @property
    def execution(self) -> Execution:
        return Execution(self.jobs, resume=True)

    def model(self, spec: str, *overrides: str) -> Model:
        """`spec` is a path under specs/, without its suffix."""
        document = read_document(ROOT / "specs" / f"{spec}.yaml")
        document.override(overrides)
        return load_model(document, [self.data_dir])

    def run(self, name: str, spec: str, *overrides: str) -> Run:
        path = self.folder / f"{name}.h5"
        fit(self.model(spec, *overrides), path, self.execution)
        return Run(path)


def print_table(rows: Iterable[dict[str, Any]]) -> None:
    """Rows as they come, in Markdown; a change of columns starts a new table."""
    columns: Sequence[str] = ()
    for row in rows:
        if list(row) != columns:
            columns = list(row)
            print(f"\n| {' | '.join(columns)} |\n|{' --- |' * len(columns)}")
        cells = (f"{cell:.4g}" if isinstance(cell, float) else str(cell) for cell in row.values())
        print(f"| {' | '.join(cells)} |", flush=True)


def main(package: str) -> None:
    """Print the `rows` of the package's modules: those named, or all."""
    found = (module.name for module in pkgutil.iter_modules([str(ROOT / package)]))
    modules = {name: import_module(f"{package}.{name}") for name in found if name != "__main__"}
    known = [name for name, module in modules.items() if hasattr(module, "rows")]
    parser = argparse.ArgumentParser(prog=f"python -m {package}")
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(known))
    parser.add_argument("--data-dir", type=Path, default=ROOT.parent / "shared" / "data")
    parser.add_argument("--jobs", type=int)
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(known):
        parser.error(f"unknown: {', '.join(unknown)}; choose from {', '.join(known)}")
    folder = ROOT / "build" / package
    folder.mkdir(parents=True, exist_ok=True)
    for name in arguments.names or known:
        print(f"\n## {name}: {(modules[name].__doc__ or '').splitlines()[0]}")
        print_table(modules[name].rows(Workshop(arguments.data_dir, folder, arguments.jobs)))
