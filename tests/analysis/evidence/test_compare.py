"""The `compare` command."""

import numpy as np
import pytest

from svcli import fit
from svcli.analysis.evidence import marginal
from svcli.analysis.evidence.bridge import Bridge
from tests.runs.make_fixtures import FOLDER
from tests.small_specs import small_spec

KEPT = FOLDER / "v2"
FIXED = {"coefficients": {"type": "conjugate", "tightness": 0.3}}


def conjugate(name, *overrides):
    fit(small_spec("bvar", priors=FIXED), name, overrides=overrides, jobs=1)
    return name


def test_runs_are_compared_on_shared_dates_and_in_the_datas_units(svcli):
    runs = [
        conjugate("one.h5", "lags=1", "data.standardize=false", "data.center=true"),
        conjugate("three.h5", "lags=3", "data.end=2018-06"),
        conjugate("cut.h5", "lags=1", "data.start=2014-03", "data.end=2018-06", "ordering=reverse"),
    ]
    outcome = svcli("compare", *runs)
    table = outcome.table.set_index("run")
    assert list(table) == ["model", "lags", "log_ml", "error"] and not table["error"].any()
    assert "the 51 dates from 2014-04 to 2018-06" in outcome.err and " leads " in outcome.err
    alone = svcli("compare", "cut.h5").table["log_ml"][0]
    assert table["log_ml"]["cut.h5"] == alone != table["log_ml"]["three.h5"]
    assert table["log_ml"]["one.h5"] == pytest.approx(alone, abs=0.05)


def test_a_level_and_its_difference_are_the_same_data_and_a_scale_is_not(svcli):
    runs = conjugate("log.h5"), conjugate("dlog.h5", "variables.long.transform=dlog")
    assert np.isfinite(svcli("compare", *runs).table["log_ml"]).all()
    outcome = svcli("compare", runs[0], conjugate("scaled.h5", "variables.long.scale=100"))
    assert outcome.status == 2 and "different values of long" in outcome.err


@pytest.mark.parametrize(
    ("overrides", "cause"),
    [
        (["variables=[INDPRO, UNRATE]"], "Only one of"),
        (["data.start=2000-01", "data.end=2005-01"], "share no modelled date"),
        (["data.frequency=quarterly"], "is quarterly"),
        (["priors.coefficients.stationary=true"], "`stationary: true`"),
        (["priors.coefficients=minnesota", "model={type: bvar, mean: local}"], "`mean: local`"),
    ],
)
def test_runs_that_cannot_be_compared_are_refused(svcli, overrides, cause):
    outcome = svcli("compare", KEPT / "bvar.h5", conjugate("other.h5", *overrides))
    assert outcome.status == 2 and cause in outcome.err


def test_another_model_and_too_few_draws_are_refused(svcli):
    assert "it is a tvp-var run" in svcli("compare", KEPT / "tvp-var.h5").err
    assert "give from 200" in svcli("compare", KEPT / "bvar.h5", "--draws", 5).err


def test_a_doubtful_estimate_has_a_warning_and_no_verdict(svcli, monkeypatch):
    line = "compare", KEPT / "conjugate.h5", FOLDER / "v1" / "bvar.h5", "--draws", 200
    sound = svcli(*line)
    assert (sound.table["error"] < 0.3).all() and "trusted" not in sound.err
    monkeypatch.setattr(marginal, "bridge", lambda *_: Bridge(0.0, 0.4, 2.0))
    doubtful = svcli(*line).err
    assert "bvar.h5 cannot be trusted" in doubtful and " leads " not in doubtful
