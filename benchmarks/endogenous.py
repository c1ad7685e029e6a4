"""The ten-variable monthly model of endogenous uncertainty: `svcli fit`, with two chains."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from typing import Any

from replications.workshop import ROOT, Workshop
from svcli.analysis.summary import statistics
from svcli.runs.run import Run


def _fit(workshop: Workshop, name: str) -> tuple[float, float, float]:
    """Wall seconds, CPU seconds, and the peak megabytes of the largest process."""
    options = {
        "--data-dir": workshop.data_dir,
        "--jobs": workshop.jobs or 2,
        "--output": workshop.folder / f"{name}.h5",
    }
    arguments = ["fit", ROOT / "specs" / "replication" / f"{name}.yaml", "--force"]
    command = [sys.executable, "-m", "svcli", *arguments, *(f"{k}={v}" for k, v in options.items())]
    began = time.monotonic()
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL) as process:
        _, status, used = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{name} could not be fitted")
    megabytes = used.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    return time.monotonic() - began, used.ru_utime + used.ru_stime, megabytes


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    costs = {name: _fit(workshop, f"endogenous-monthly-{name}") for name in ("jln", "vxo")}
    for name, (wall, cpu, megabytes) in costs.items():
        with Run(workshop.folder / f"endogenous-monthly-{name}.h5") as run:
            views = [run.model.parameters()[key] for key in ("effect", "feedback")]
            least = min(statistics(run, view.read, len(view.labels))["ess"].min() for view in views)
        for measure, target, measured in (
            ("least effective draws of effect and feedback", "at least 400", f"{least:,.0f}"),
            ("time", "under 120 s on two cores", f"{wall:.0f} s ({cpu:.0f} s of CPU)"),
            ("peak memory of a process", "under 500 MB", f"{megabytes:.0f} MB"),
        ):
            yield {"measure": f"{name.upper()}: {measure}", "target": target, "measured": measured}
