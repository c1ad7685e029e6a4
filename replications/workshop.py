"""What the studies and the benchmarks share: specs, data, kept runs and Markdown tables."""

import argparse
import pkgutil
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from replications.catalogue import describe, missing
from svcli.errors import InputError, RunError
from svcli.models.core.model import Model
from svcli.models.registry import load_model
from svcli.runs.fit import fit
from svcli.runs.run import Run
from svcli.runs.workers.execution import Execution
from svcli.spec.document import read_document

ROOT = Path(__file__).resolve().parent.parent
DATA_DIR, BUILD = ROOT / "replications" / "data", ROOT / "build"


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


def _ready(package: str, names: Sequence[str], folder: Path) -> list[str]:
    """Those that have their files. For the others, say what is missing and where to get it."""
    absent = {name: missing(f"{package}.{name}", folder) for name in names}
    if files := dict.fromkeys(file for own in absent.values() for file in own):
        print(f"These files are missing. Put them in {folder.resolve()}, under these names,")
        print("or name another folder with DATA_DIR=FOLDER (--data-dir without make).\n")
        print("\n".join(map(describe, files)), end="\n\n")
    for name, own in absent.items():
        print(f"{name}: " + (f"skipped, for want of {', '.join(own)}" if own else "ready"))
    return [name for name in names if not absent[name]]


def main(package: str, line: Sequence[str] | None = None) -> None:
    """Print the `rows` of the package's modules: those named, or all that have their files."""
    found = (module.name for module in pkgutil.iter_modules([str(ROOT / package)]))
    modules = {name: import_module(f"{package}.{name}") for name in found if name != "__main__"}
    known = [name for name, module in modules.items() if hasattr(module, "rows")]
    parser = argparse.ArgumentParser(prog=f"python -m {package}")
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(known))
    parser.add_argument("--data-dir", type=Path, default=DATA_DIR, help="the published files")
    parser.add_argument("--check", action="store_true", help="say what is missing, and run nothing")
    parser.add_argument("--jobs", type=int)
    arguments = parser.parse_args(line)
    if unknown := set(arguments.names) - set(known):
        parser.error(f"unknown: {', '.join(unknown)}; choose from {', '.join(known)}")
    workshop = Workshop(arguments.data_dir, BUILD / package, arguments.jobs)
    try:
        ready = _ready(package, arguments.names or known, workshop.data_dir)
    except InputError as error:
        sys.exit(str(error))
    failed = [name for name in arguments.names if name not in ready]
    for name in [] if arguments.check else ready:
        workshop.folder.mkdir(parents=True, exist_ok=True)
        print(f"\n## {name}: {(modules[name].__doc__ or '').splitlines()[0]}", flush=True)
        try:
            print_table(modules[name].rows(workshop))
        except (InputError, RunError) as error:
            print(f"{name} failed: {error}", file=sys.stderr)
            failed.append(name)
    if failed:
        sys.exit(f"Not done: {', '.join(failed)}.")
