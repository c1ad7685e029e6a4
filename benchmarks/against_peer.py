"""oi-var-sv and svm-var beside srvar-toolkit's triangular VAR-SV, on one core."""

import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.timing import artificial, command, pin, row, settings, timed_fit, write_spec
from replications.workshop import Workshop

PEER = Path(__file__).parent / "peer"
# Variables, periods, lags; the speed-up wanted; our sweeps, half of them stored; the peer's.
_CASES = [
    (20, 300, 4, 12, 4000, 60),
    (20, 800, 4, 8, 4000, 40),
    (20, 717, 13, 20, 4000, 30),
    (50, 300, 4, 12, 1500, 15),
    (50, 800, 4, 12, 1500, 10),
]


def peer_python(workshop: Workshop, name: str, requirements: str) -> Path:
    """Of the peer's own environment, which is made once."""
    folder = workshop.folder / name
    if not (folder / "ready").exists():
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        subprocess.run([folder / "bin/pip", "install", "-qr", PEER / requirements], check=True)
        (folder / "ready").touch()
    return folder / "bin/python"


def _peer_seconds(workshop: Workshop, values: Any, lags: int, sweeps: int) -> float:
    np.save(workshop.folder / "data.npy", (values - values.mean(axis=0)) / values.std(axis=0))
    python = peer_python(workshop, "peer-environment", "requirements.txt")
    line = [python, PEER / "time_sweeps.py", workshop.folder / "data.npy"]
    environment = os.environ | {"SRVAR_USE_NUMBA": "1", "OPENBLAS_NUM_THREADS": "1"}
    return float(
        subprocess.check_output(
            [*line, str(lags), str(sweeps)], env=environment, preexec_fn=lambda: pin(1)
        )
    )


def _uncertainty_model(workshop: Workshop, real: Any) -> dict[str, Any]:
    """The peer is timed before and after, since the machine's speed drifts."""
    before = _peer_seconds(workshop, real, 13, 30)
    sampler = "sampler={chains: 1, warmup: 500, draws: 200, thin: 5}"
    cost, run = timed_fit(workshop, "replication/dhk-oi-tvc", sampler)
    run.close()
    fifth = 1000 * (before + _peer_seconds(workshop, real, 13, 30)) / 2 / 5
    target = f"25, or a fifth of the peer's at 13 lags: {fifth:.0f}"
    return row("`svm-var`, 42 variables: ms a sweep, over 1,500", target, cost.seconds / 1.5)


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    real = pd.read_csv(workshop.data_dir / "cky_20.csv", index_col=0).to_numpy()
    spec, path = write_spec(workshop.folder, artificial(3, 50), 1), workshop.folder / "run.h5"
    command("fit", spec, "-o", path, *settings(draws=1))  # compiles
    for size, periods, lags, wanted, sweeps, peer_sweeps in _CASES:
        values = real if periods + lags == len(real) else artificial(size, periods + lags)
        peer = _peer_seconds(workshop, values, lags, peer_sweeps)
        cost = command(
            "fit", write_spec(workshop.folder, values, lags), "-o", path,
            *settings(chains=1, warmup=sweeps // 2, draws=sweeps // 2),
        )  # fmt: skip
        yield {
            "variables, periods, lags": f"{size}, {periods}, {lags}",
            "peer, ms a sweep": f"{1000 * peer:.0f}",
            "svcli, ms a sweep": f"{1000 * cost.seconds / sweeps:.1f}",
            "times faster": f"{peer * sweeps / cost.seconds:.1f}",
            "target": wanted,
            "peak MB": f"{cost.megabytes:.0f}",
        }
    yield _uncertainty_model(workshop, real)
