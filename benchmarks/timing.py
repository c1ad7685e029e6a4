"""Time whole commands, as a user runs them."""

import os
import resource
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from replications.workshop import ROOT, Workshop
from svcli.arrays import Array
from svcli.data.sample import Sample
from svcli.runs.run import Run

_POLL_SECONDS = 0.03


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float  # the largest peak of any one of its processes
    until_output: float  # seconds until the file after -o exists, which is when sampling starts


def _peak_kilobytes(pid: int) -> int:
    status = Path(f"/proc/{pid}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0])


def cpu_seconds() -> float:
    """Of this process, and of its children that have ended."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def pin(cores: int) -> None:
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:cores])


def command(*arguments: object, cores: int = 1, **environment: str) -> Cost:
    """Run svcli on so many cores, and discard its table."""
    line = [sys.executable, "-m", "svcli", *map(str, arguments)]
    output = Path(line[line.index("-o") + 1]) if "-o" in line else None
    if output:
        output.unlink(missing_ok=True)
    started, peak, appeared = time.perf_counter(), 0, 0.0
    with subprocess.Popen(
        line, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True,
        env=os.environ | environment, preexec_fn=lambda: pin(cores),
    ) as process:  # fmt: skip
        while process.poll() is None:
            with suppress(psutil.Error, OSError, IndexError):
                children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text()
                peak = max(peak, *map(_peak_kilobytes, [process.pid, *map(int, children.split())]))
            if output and not appeared and output.exists():
                appeared = time.perf_counter() - started
            time.sleep(_POLL_SECONDS)
        seconds, errors = time.perf_counter() - started, process.communicate()[1]
    if process.returncode:
        raise RuntimeError(errors)
    return Cost(seconds, peak * 1024 / 1e6, appeared)


def settings(**sampler: int) -> list[str]:
    return [word for key, value in sampler.items() for word in ("--set", f"sampler.{key}={value}")]


def artificial(size: int, rows: int) -> Array:
    """A stable VAR with sparse cross effects, correlated shocks and stochastic volatility."""
    rng = np.random.default_rng(size)
    cross = rng.uniform(-0.2, 0.2, (size, size)) * (rng.random((size, size)) < 3 / size)
    lags = np.diag(rng.uniform(0.0, 0.5, size)) + cross
    mixing = np.linalg.inv(np.eye(size) + rng.normal(0.0, 0.5 / size**0.5, (size, size)))
    values, log_variance = np.zeros((rows + 100, size)), np.zeros(size)
    for t in range(1, len(values)):
        log_variance = 0.95 * log_variance + rng.normal(0.0, 0.05**0.5, size)
        values[t] = lags @ values[t - 1] + mixing @ rng.normal(0.0, np.exp(log_variance / 2))
    return values[100:]


def write_spec(folder: Path, values: Array, lags: int) -> Path:
    """An oi-var-sv with the default priors."""
    Sample.from_array(values, start="1200-01").frame().to_csv(folder / "data.csv", index=False)
    (folder / "spec.yaml").write_text(
        f"model: oi-var-sv\ndata: data.csv\nlags: {lags}\nsampler: {{thin: 1}}\n"
    )
    return folder / "spec.yaml"


def row(measure: str, target: object, measured: float) -> dict[str, Any]:
    return {"measure": measure, "target": target, "measured": f"{measured:,.2f}"}


def timed_fit(workshop: Workshop, spec: str, *overrides: str, cores: int = 1) -> tuple[Cost, Run]:
    """`spec` is a path under specs/, without its suffix."""
    path = workshop.folder / "run.h5"
    options = ["-o", path, "--force", "--data-dir", workshop.data_dir]
    options += [f"--set={override}" for override in overrides]
    line = ["fit", ROOT / "specs" / f"{spec}.yaml", *options]
    command(*line, *settings(chains=1, warmup=1, draws=1))  # compiles
    return command(*line, cores=cores), Run(path)
