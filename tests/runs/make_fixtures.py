"""Write the files that the current format lacks, with their results: `python -m` this module.

The files stand for what users have on their disks. Never remake or edit one that was released.
"""

import tempfile
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path

import numpy as np
import pandas as pd

import svcli
from svcli.cli.main import run
from svcli.models.registry import FAMILIES
from svcli.runs.hdf5 import FORMAT_VERSION
from tests.small_specs import small_spec, small_yaml

FOLDER = Path(__file__).parent / "fixtures"
IRREGULAR = {
    "errors": "outliers",
    "data": {"source": "builtin:fred-md", "start": "2022-01"},
    "dummies": ["2023-03"],
}
CONJUGATE = {"type": "conjugate", "own_mean": {"long": 1}, "initial_observation": "estimate"}
SPECS = {name: small_spec(name) for name in FAMILIES} | {"irregular": small_spec(**IRREGULAR)}
SPECS["conjugate"] = small_spec("bvar", priors={"coefficients": CONJUGATE})
BACKTEST = ["--first-origin", "2018-06", "--segment", "3", "-j", "1"]
_CELLS = 12  # kept of each table and parameter


def _labelled(name, table, column):
    keys = table.select_dtypes(exclude="float").astype(str)
    labels = [" ".join([name, *row]) for row in keys.to_numpy()]
    return pd.Series(table[column].to_numpy(float), labels)


def run_cells(path):
    """Tables that between them depend on every stored array, each cell under its labels."""
    results = svcli.open_run(path)
    tables = dict(iter(results.summary().groupby("parameter")))
    tables = [("summary", table, "mean") for table in tables.values()]
    tables += [
        ("vol", results.vol(), "mean"),
        ("irf", results.irf(2), "mean"),
        ("fevd", results.fevd(2), "q84"),
        ("history", results.decompose("history"), "q50"),
        ("forecast", results.forecast(2), "q50"),
    ]
    return [_labelled(*each) for each in tables]


def backtest_cells(path):
    with redirect_stdout(StringIO()) as out:
        assert run(["score", str(path)]) == 0
    table = pd.read_csv(StringIO(out.getvalue()))
    return [_labelled(column, table, column).dropna() for column in ("rmsfe", "log_score")]


def keep(tables, path):
    rng = np.random.default_rng(0)
    chosen = (np.sort(rng.permutation(len(table))[:_CELLS]) for table in tables)
    cells = pd.concat(table.iloc[rows] for table, rows in zip(tables, chosen, strict=True))
    cells.to_csv(path.with_suffix(".csv"), header=False, float_format="%.9g")


def main(folder):
    (folder / "backtests").mkdir(parents=True, exist_ok=True)
    for name, spec in SPECS.items():
        path = folder / f"{name}.h5"
        if not path.exists():
            svcli.fit(spec, path, overrides=["sampler.draws=4"], jobs=1)
        if not path.with_suffix(".csv").exists():
            keep(run_cells(path), path)
    if not (path := folder / "backtests" / "oi-var-sv.h5").exists():
        with tempfile.TemporaryDirectory() as scratch:
            (spec := Path(scratch) / "spec.yaml").write_text(small_yaml())
            assert run(["backtest", str(spec), *BACKTEST, "-o", str(path)]) == 0
        keep(backtest_cells(path), path)


if __name__ == "__main__":
    main(FOLDER / f"v{FORMAT_VERSION}")
