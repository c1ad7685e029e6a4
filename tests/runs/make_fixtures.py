"""Write a run file of each model that has none in the current format: `python -m` this module.

The files stand for what users have on their disks. Never remake or edit one that was released.
"""

from pathlib import Path

import pandas as pd

import svcli
from svcli.models.registry import FAMILIES
from svcli.runs.hdf5 import FORMAT_VERSION
from tests.small_specs import small_spec

FOLDER = Path(__file__).parent / "fixtures"
IRREGULAR = {
    "errors": "outliers",
    "data": {"source": "builtin:fred-md", "start": "2022-01"},
    "dummies": ["2023-03"],
}


def landmarks(results):
    """A few numbers that between them depend on every stored array."""
    tables = {"summary": results.summary(), "vol": results.vol(), "irf": results.irf(2)}
    return pd.Series({name: table["mean"].abs().mean() for name, table in tables.items()})


if __name__ == "__main__":
    specs = {name: small_spec(name) for name in FAMILIES} | {"irregular": small_spec(**IRREGULAR)}
    for name, spec in specs.items():
        path = FOLDER / f"v{FORMAT_VERSION}" / f"{name}.h5"
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            results = svcli.fit(spec, path, overrides=["sampler.draws=4"], jobs=1)
            landmarks(results).to_json(path.with_suffix(".json"), double_precision=12)
