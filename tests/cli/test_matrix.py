"""Every analysis command on every model: it works, or says why it cannot apply."""

from pathlib import Path

import numpy as np
import pytest

from svcli.models.registry import FAMILIES
from svcli.runs.hdf5 import FORMAT_VERSION
from tests.runs.make_fixtures import FOLDER

BANDS = "mean q16 q50 q84"
EVERY = {*FAMILIES, "conjugate", "irregular"}
INDEX_MODELS = {name for name in FAMILIES if name.startswith("mai")}
# A command, its first columns, the runs that it applies to, and what the others are told.
MATRIX = [
    ("summary", "parameter index mean sd q16 q50 q84", EVERY, ""),
    ("diagnose", "check subject value verdict", EVERY, ""),
    ("vol", f"date series {BANDS}", EVERY, ""),
    ("vol --what correlation", f"date series {BANDS}", EVERY, ""),
    ("vol --what shocks", f"date series {BANDS}", EVERY, ""),
    ("vol --what uncertainty", f"date series {BANDS}", {"svm-var", "endogenous"}, "It has: sd"),
    ("fitted", f"date variable {BANDS}", EVERY, ""),
    ("roots", f"date {BANDS}", EVERY, ""),
    ("roots --what series", f"series component {BANDS}", EVERY, ""),
    ("classify", "date variable block probability", {"svm-var"}, "classifies no variables"),
    ("impute", f"date variable {BANDS}", {"irregular"}, "no missing cell"),
    ("outliers", "date shock probability scale", {"irregular"}, "normal errors"),
    ("irf --horizon 2 --cumulate --size unit", f"date shock response horizon {BANDS}", EVERY, ""),
    (
        "irf --horizon 2 --restrictions signs.yaml",
        f"date shock response horizon {BANDS}",
        EVERY,
        "",
    ),
    ("fevd --horizon 2", f"date shock response horizon {BANDS}", EVERY, ""),
    ("decompose --shares", f"date variable component {BANDS}", EVERY, ""),
    ("decompose --by-shock", f"date variable component {BANDS}", EVERY, ""),
    ("decompose --what history", f"date variable component {BANDS}", EVERY, ""),
    ("decompose --what history --restrictions signs.yaml", "date variable component", EVERY, ""),
    ("decompose --scale sd", f"date variable component {BANDS}", EVERY, ""),
    ("decompose --what history --overall --shares", f"variable component {BANDS}", EVERY, ""),
    ("decompose --what levels", f"date variable component {BANDS}", INDEX_MODELS, "Only index"),
    ("forecast --horizon 2 --levels", f"date variable horizon {BANDS}", EVERY, ""),
    ("forecast --horizon 2 --condition scenario.csv", f"date variable horizon {BANDS}", EVERY, ""),
]


@pytest.mark.parametrize("name", sorted(EVERY))
def test_each_command_works_or_says_why_not(svcli, name):
    assert_each_command_works(svcli, FOLDER / f"v{FORMAT_VERSION}" / f"{name}.h5", name)


def assert_each_command_works(svcli, run, name):
    second = svcli("forecast", run, "--horizon", 2).table["date"].iloc[-1]
    Path("scenario.csv").write_text(f"date,rate\n{second},0.1\n")
    Path("signs.yaml").write_text("shocks: {policy: {rate: +, output: 0}}")
    for line, columns, applies, reason in MATRIX:
        command, *flags = line.split()
        outcome = svcli(command, run, *flags)
        if name not in applies:
            assert outcome.status == 2 and reason in outcome.err, line
            continue
        table = outcome.table.iloc[:, : len(columns.split())]
        assert list(table) == columns.split(), line
        assert len(table) and np.isfinite(table.select_dtypes("number")).all(axis=None), line
        if command == "fevd" or "--shares" in flags:
            within = [key for key in ("date", "variable", "response", "horizon") if key in table]
            np.testing.assert_allclose(table.groupby(within)["mean"].sum(), 1, err_msg=line)
        if "--condition" in flags:
            fixed = table[(table["variable"] == "rate") & (table["horizon"] == 2)]
            np.testing.assert_allclose(fixed[BANDS.split()], 0.1, rtol=1e-6)
