"""One small fit, from a file to its report, with nothing installed but svcli's own needs.

`python -m tests.platforms.quick_fit MODEL` fails unless the fit finds the true coefficients.
"""

import contextlib
import importlib.util
import io
import platform
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from svcli.cli.main import run
from svcli.numerics.compiler.choice import backend
from tests.small_specs import small_yaml

FORMAT_1 = Path(__file__).resolve().parents[1] / "runs" / "fixtures" / "v1"
LAG = np.array([[0.7, 0.0], [0.3, -0.4]])


def svcli(line, status=0):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        assert run(line.split()) == status, line
    return out.getvalue()


def write_data():
    values = np.random.default_rng(0).normal(size=(600, 2))
    for t in range(1, len(values)):
        values[t] += LAG @ values[t - 1]
    frame = pd.DataFrame(values, pd.period_range("1970", periods=600, freq="M"), ["a", "é"])
    frame.to_csv("y.csv", index_label="date", encoding="cp1252")
    svcli("data y.csv -o y.xlsx")
    if importlib.util.find_spec("pyarrow"):
        frame.to_timestamp().to_parquet("y.parquet")
        assert svcli("data y.parquet") == svcli("data y.csv")


def fit_on_dask():
    from distributed import LocalCluster

    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **local) as cluster:
        svcli(f"fit spec.yaml -o dask.h5 --scheduler {cluster.scheduler_address}")
    assert svcli("summary dask.h5") == svcli("summary run.h5")


def main(model):
    assert "Usage" in svcli("--help") and "--resume" in svcli("fit --help")
    svcli("fit --jobs 0 spec.yaml", status=2)
    assert "sampler" in svcli("schema")
    write_data()
    sampler = "{chains: 2, warmup: 100, draws: 100, thin: 1}"
    Path("spec.yaml").write_text(f"model: {model}\ndata: y.xlsx\nlags: 1\nsampler: {sampler}")
    svcli("fit spec.yaml -o run.h5 --jobs 2")
    assert backend().__name__.endswith("dispatch"), "this numba needs the fallback"
    table = pd.read_csv(io.StringIO(svcli("summary run.h5 --param coefficients")))
    found = table["mean"].to_numpy().reshape(2, 3)[:, 1:]
    np.testing.assert_allclose(found, LAG, atol=0.1)
    svcli("report run.h5 -o report.html")
    assert "Not shown" not in Path("report.html").read_text(encoding="utf-8")
    if importlib.util.find_spec("distributed"):
        fit_on_dask()

    shutil.copy(FORMAT_1 / f"{model}.h5", "kept.h5")  # begun on x86-64 Linux
    Path("kept.yaml").write_text(small_yaml(model))
    svcli("fit kept.yaml --resume --jobs 1")
    where = f"Python {platform.python_version()}, {platform.system()} {platform.machine()}"
    print(f"{where}: {model} is within {np.abs(found - LAG).max():.3f} of the true coefficients.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        main(sys.argv[1])
