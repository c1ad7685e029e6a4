"""The inflation model and the 20-variable, 13-lag `mai-svcv`: 10,000 sweeps on one core."""

import os
import subprocess
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

from replications.workshop import ROOT, Workshop
from svcli.analysis.summary import summary
from svcli.runs.run import Run

_SAMPLER = "sampler={chains: 1, warmup: 1000, draws: 3000, thin: 3, seed: 1}"
_CASES = {  # the spec, its overrides, and the target for the time
    "mai-ar-sv": ("replication/global-inflation", (), "about 60 s"),
    "mai-svcv": ("us-indexes", ("model.type=mai-svcv", "model.rank=10"), "under 600 s"),
}


def _fit(workshop: Workshop, name: str) -> tuple[float, float]:
    """CPU seconds and peak megabytes of the whole command."""
    spec, overrides, _ = _CASES[name]
    command = [
        sys.executable, "-m", "svcli", "fit", str(ROOT / "specs" / f"{spec}.yaml"),
        f"--data-dir={workshop.data_dir}", f"--output={workshop.folder / name}.h5", "--jobs=1",
        "--force", *(f"--set={setting}" for setting in (_SAMPLER, *overrides)),
    ]  # fmt: skip
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, used = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{name} could not be fitted")
    unit = 1 if sys.platform == "darwin" else 1024
    return used.ru_utime + used.ru_stime, used.ru_maxrss * unit / 1e6


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    costs = {name: _fit(workshop, name) for name in _CASES}  # before this process grows
    for name, (seconds, megabytes) in costs.items():
        with Run(workshop.folder / f"{name}.h5") as run:
            sweeps = run.count() * run.spec.sampler.thin
            inefficiency = np.median(sweeps / summary(run, ["weights"])["ess"])
        for measure, target, measured in (
            ("CPU time of 10,000 sweeps", _CASES[name][2], f"{seconds:.0f} s"),
            ("peak memory", "under 1,000 MB", f"{megabytes:.0f} MB"),
            ("median inefficiency factor of the weights", "under 20", f"{inefficiency:.1f}"),
        ):
            yield {"measure": f"{name}: {measure}", "target": target, "measured": measured}
