"""The conjugate `bvar` beside the package bvar, in CPU seconds on one core."""

import os
import subprocess
from collections.abc import Iterator
from typing import Any

import svcli
from benchmarks.against_peer import PEER, peer_python
from benchmarks.timing import cpu_seconds, pin
from replications.workshop import Workshop

_LAGS, _DRAWS, _STEPS = 5, 5000, 12
_PRIOR = {"type": "conjugate", "own_mean": 1}
_PRIOR |= dict.fromkeys(("sum_of_coefficients", "initial_observation"), "estimate")


def own_seconds(workshop: Workshop, data: os.PathLike[str]) -> tuple[float, float]:
    """Of the fit, with its worker and its files, and of the forecast."""
    spec = {"model": "bvar", "data": os.fspath(data), "lags": _LAGS}
    spec |= {"priors": {"coefficients": _PRIOR}, "sampler": {"chains": 1, "draws": _DRAWS}}
    started = cpu_seconds()
    run = svcli.fit(spec, workshop.folder / "run.h5", jobs=1, force=True)
    fitted = cpu_seconds()
    run.forecast(_STEPS)
    return fitted - started, cpu_seconds() - fitted


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    """For each, a first round loads the code, and the better of the next two counts."""
    data = workshop.data_dir / "applications" / "glp_2015.csv"
    python = peer_python(workshop, "bvar-environment", "requirements-conjugate.txt")
    line = [python, PEER / "time_conjugate.py", data, *map(str, (_LAGS, _DRAWS, _STEPS))]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    said = subprocess.check_output(line, env=environment, preexec_fn=lambda: pin(1))
    mode, draws, forecast = map(float, said.split())
    ours = min([own_seconds(workshop, data) for _ in range(3)][1:], key=sum)
    for part, peer, own, target in (
        ("fit", mode + draws, ours[0], ""),
        ("forecast", forecast, ours[1], ""),
        ("both", mode + draws + forecast, sum(ours), 10),
    ):
        yield {
            "CPU seconds": part,
            "bvar 0.3.5": f"{peer:.2f}",
            "svcli": f"{own:.2f}",
            "times faster": f"{peer / own:.1f}",
            "target": target,
        }
