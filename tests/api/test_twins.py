"""The interface has all that the command line has, and all that it was released with."""

import inspect
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from typer.main import get_command

import svcli
from svcli.api import keywords
from svcli.cli.main import app
from tests.runs.make_fixtures import FOLDER

COMMANDS = get_command(app).commands
RUN = FOLDER / "v1" / "oi-var-sv.h5"
BANDS = " mean q16 q50 q84"
IDENTIFIED = {"identify": None, "order": (), "restrictions": None, "quantiles": (16, 50, 84)}
CHOSEN = {"shock": (), "response": (), "date": (), "cumulate": False, "sum": ()}
CHOSEN |= {"only_horizon": False} | IDENTIFIED
# Of release 0.1: a method's run, its positional argument, its keywords' defaults, its columns.
RELEASED = {
    "summary": ("oi-var-sv", {"param": ()}, {"quantiles": (16, 50, 84)},
                "parameter index mean sd q16 q50 q84 ess rhat"),
    "vol": ("oi-var-sv", {"what": "sd"}, {"series": (), "quantiles": (16, 50, 84)},
            "date series" + BANDS),
    "classify": ("svm-var", {}, {"variable": ()}, "date variable block probability chain_range"),
    "impute": ("irregular", {}, {"quantiles": (16, 50, 84)}, "date variable" + BANDS),
    "outliers": ("irregular", {}, {}, "date shock probability scale"),
    "irf": ("oi-var-sv", {"horizon": 24}, CHOSEN | {"size": "sd"},
            "date shock response horizon" + BANDS),
    "fevd": ("oi-var-sv", {"horizon": 24}, CHOSEN, "date shock response horizon" + BANDS),
    "decompose": ("oi-var-sv", {"what": "volatility"},
                  {"shares": False, "by_shock": False, "method": None, "variable": ()} | IDENTIFIED,
                  "date variable component" + BANDS),
    "forecast": ("oi-var-sv", {"horizon": 12},
                 {"variable": (), "levels": False, "paths": False, "condition": None, "seed": None,
                  "quantiles": (16, 50, 84)}, "date variable horizon" + BANDS),
}  # fmt: skip
pytestmark = pytest.mark.filterwarnings("ignore::svcli.SvcliWarning")


def keyword_of(option):
    flag = max(option.opts, key=len)
    return keywords.RENAMED.get(flag, flag[2:].replace("-", "_"))


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_a_twin_with_its_arguments_and_defaults(name):
    method = name in keywords.METHODS
    assert method or name in svcli.__all__
    twin = dict(inspect.signature(getattr(svcli.Results if method else svcli, name)).parameters)
    if method:
        twin["draws"] = inspect.signature(svcli.open_run).parameters["draws"]
    for each in COMMANDS[name].params:
        if each.param_type_name == "argument":
            assert method or each.name == next(iter(twin))
            continue
        default = twin[keyword_of(each)].default
        assert (default is False) == (keyword_of(each) in keywords.SWITCHES) == each.is_flag
        if not each.required:
            shown = ",".join(f"{x:g}" for x in default) if isinstance(default, tuple) else default
            assert str(shown or None) == str(each.default or None), each.name


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_method_takes_its_arguments_and_gives_its_columns(name):
    run, first, others, columns = RELEASED[name]
    method = getattr(svcli.Results(FOLDER / "v1" / f"{run}.h5", 4), name)
    table = method()
    assert type(table) is pd.DataFrame and list(table) == columns.split()
    pd.testing.assert_frame_equal(method(*first.values(), **others), table)
    inspect.signature(method).bind(**first, **others)


def test_the_released_functions_take_their_arguments(spec, frame):
    results = svcli.fit(
        spec=spec, output="run.h5", data=frame, overrides=["lags=2"], data_dir=None, jobs=1,
        scheduler=None, resume=False, force=False,
    )  # fmt: skip
    assert svcli.open_run(path="run.h5", draws=None) == results == svcli.Results(Path("run.h5"))
    assert results.vol()["date"].iloc[0] == "2000Q3"
    assert list(results.vol(quantiles=[95, 0.5]))[-2:] == ["q95", "q0.5"]


@pytest.mark.parametrize(
    "imports", ["import svcli", "from svcli.data.sample import Sample; import svcli.data.loading"]
)
def test_data_is_a_function_and_a_package_and_loads_no_compiler(imports):
    script = f"""{imports}
import sys
from svcli import data, fit, open_run, plot
assert len(data("builtin:nber-recessions")) == len(svcli.data("builtin:nber-recessions")) > 100
from svcli.data.sample import Sample
assert svcli.data.sample.Sample is Sample and callable(svcli.data)
print({{"numba", "scipy", "matplotlib"}} & set(sys.modules))
"""
    root = Path(svcli.__file__).parents[1]
    assert subprocess.check_output([sys.executable, "-c", script], text=True, cwd=root) == "set()\n"
