"""From a spec to a sample, and back to levels."""

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from svcli import limits
from svcli.data.dates import format_dates
from svcli.data.sample import Sample
from svcli.data.transforms import INTEGRATION_ORDER, known_sums, to_levels
from svcli.errors import InputError
from svcli.spec.data import SampleSpec

X, Y = np.exp(np.random.default_rng(0).normal(size=(2, 36)))


def csv(code="M", **columns):
    frame = pd.DataFrame(columns)
    frame.index = format_dates(pd.period_range("2000-01-01", periods=len(frame), freq=code))
    return frame.to_csv(lineterminator="\n", index_label="date")


def replaced(values, rows, value=np.nan):
    values = values.copy()
    values[rows] = value
    return values


def test_a_spec_is_normalized_and_reads_back():
    spec = SampleSpec.model_validate(
        {
            "data": {"source": ["a.csv", {"path": "b.xlsx", "sheet": 2}], "start": 1960},
            "variables": {"a": "5", "b": 2, "NO": None, "c": {"formula": "a-b", "scale": "1e2"}},
            "exogenous": ["oil"],
            "dummies": ["2020-03..2020-05", {"strikes": ["1970", "1984"]}],
        }
    )
    assert [v.transform for v in spec.variables.values()] == ["dlog", "diff", None, None]
    assert SampleSpec.model_validate(spec.model_dump(mode="json")) == spec


@pytest.mark.parametrize(
    "variables", [["a", "a"], {"a": "dlg"}, {"a": 8}, {"a": {"column": "b", "formula": "b"}}]
)
def test_bad_variables(variables):
    with pytest.raises(ValidationError):
        SampleSpec.model_validate({"data": "a.csv", "variables": variables})


def test_fred_codes_apply_unless_overridden(load):
    text = csv(x=X, y=Y).replace("y\n", "y\nfactors,1,0\nTransform:,7,5\n")
    sample = load(text, variables={"X": None, "y": "yoy"})
    np.testing.assert_allclose(sample.values[:, 0], np.diff(X[1:] / X[:-1])[10:])
    np.testing.assert_allclose(sample.values[:, 1], 100 * (Y[12:] / Y[:-12] - 1))


def test_gaps_and_a_ragged_end_stay_missing(load):
    sample = load(csv(x=replaced(X, [0, 9, 35]), y=Y))
    assert sample.frame()["date"].iloc[[0, -1]].tolist() == ["2000-02", "2002-12"]
    assert np.flatnonzero(np.isnan(sample.values[:, 0])).tolist() == [8, 34]


@pytest.mark.parametrize("transform", INTEGRATION_ORDER)
@pytest.mark.parametrize("missing", [[], [29], [27, 28]])
def test_levels_come_back(load, transform, missing):
    variables = {"x": {"transform": transform, "scale": 100}}
    whole = load(csv(x=X), variables=variables, data={"start": "2001"})
    past = load(csv(x=replaced(X, missing)), variables=variables, data={"start": "2001"})
    paths, filled = (np.stack([part] * 2) for part in np.split(whole.values, [18])[::-1])
    np.testing.assert_allclose(to_levels(past.window(0, 18), paths, filled)[1, :, 0], X[30:])


@pytest.mark.parametrize("transform", ["diff", "dlog", "diff2", "d2log"])
@pytest.mark.parametrize("missing", [[9], [9, 10, 11], [9, 11], [9, 12, 20]])
def test_known_sums_are_true_and_complete(load, transform, missing):
    variables = {"y": "d2log", "x": {"transform": transform, "scale": 100}}
    truth = load(csv(x=X, y=Y), variables=variables).values[:, 1]
    sample = load(csv(x=replaced(X, missing), y=Y), variables=variables)
    blank, sums = np.isnan(sample.values[:, 1]), known_sums(sample)
    matrix = np.zeros((len(sums), len(truth)))
    for line, (variable, rows, weights, value) in zip(matrix, sums, strict=True):
        assert variable == 1 and blank[rows].all()
        assert weights @ truth[rows] == pytest.approx(value)
        line[rows] = weights
    assert np.linalg.matrix_rank(matrix) == len(sums) == blank.sum() - len(missing)
    assert not known_sums(sample.window(0, 8))


@pytest.mark.parametrize("transform", ["dpct", "yoy"])
@pytest.mark.parametrize("missing", [[15], [15, 16, 17], [15, 17], [14, 26], [45]])
def test_known_sums_of_growth_rates_hold_to_first_order(load, transform, missing):
    levels = np.exp(np.random.default_rng(1).normal(0.02, 0.01, 60).cumsum())
    variables = {"x": {"transform": transform, "scale": 10}, "y": "level"}
    truth = load(csv(x=levels, y=levels), variables=variables).values[:, 0]
    sample = load(csv(x=replaced(levels, missing), y=levels), variables=variables)
    blank, sums = np.isnan(sample.values[:, 0]), known_sums(sample)
    assert len(sums) == blank.sum() - len(missing)
    for _, rows, weights, value in sums:
        assert blank[rows].all()
        assert weights @ truth[rows] == pytest.approx(value, abs=0.02 * truth.std())


def test_a_change_of_sign_across_a_gap_says_nothing_of_the_growth_rates(load):
    levels = replaced(X * np.where(np.arange(36) < 9, 1, -1), [9])
    assert not known_sums(load(csv(x=levels, y=Y), variables={"x": "dpct", "y": "level"}))


def test_joins_average_complete_periods_first(load):
    files = csv(x=X[:35]), csv("Q", x=Y[:12])
    variables = {"m": {"formula": "2 * x", "source": "1.csv", "transform": "log"}}
    variables["q"] = {"column": "x", "source": 2}
    with pytest.raises(InputError, match=r"data\.frequency: quarterly"):
        load(*files, variables=variables)
    sample = load(*files, variables=variables, data={"frequency": "quarterly"})
    means = replaced(X.reshape(12, 3).mean(axis=1), -1)
    np.testing.assert_allclose(sample.values, np.column_stack([np.log(2 * means), Y[:12]]))
    with pytest.raises(InputError, match="`source`"):
        load(*files, variables=["x"], data={"frequency": "quarterly"})


def test_days_and_weeks_average_to_whole_months(load):
    days = pd.Series(np.arange(100.0), pd.bdate_range("2000-01-03", periods=100), name="x")
    days["2000-02-21"] = np.nan
    monthly = {"frequency": "monthly"}
    expected = days.groupby(days.index.month).mean()[:4]
    np.testing.assert_allclose(
        load(days.to_csv(lineterminator="\n"), data=monthly).values[:, 0], expected
    )
    weeks = load(csv("W-SAT", x=X[:11]), data=monthly)
    np.testing.assert_allclose(weeks.values[:, 0], [X[:5].mean(), X[5:9].mean()])


def test_regressors_run_past_the_end(load):
    dummies = {"d": ["2000-03", "2001-12..2002-01"]}
    sample = load(csv(x=X, y=Y), data={"end": "2001"}, exogenous=["y"], dummies=dummies)
    assert (sample.names, sample.exogenous_names) == (("x",), ("y", "d"))
    assert np.flatnonzero(sample.exogenous[:, 1]).tolist() == [2, 23, 24]
    assert sample.window(3, 10).exogenous[:, 0].tolist() == Y[3:].tolist()
    assert len(load(csv(x=X), dummies=["2000Q2"]).exogenous) == 36 + limits.MAX_HORIZON


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"variables": ["Mkt-FR"]}, r"variables\.Mkt-FR: .*1\.csv.*Did you mean 'Mkt-RF'"),
        ({"variables": {"z": {"formula": "Mkt-RF"}}}, "backticks"),
        ({"variables": {"zero": "dlog"}}, r"'zero' \(1\.csv\): the value in 2000-01 is 0"),
        ({"variables": {"z": {"formula": "1 / zero"}}}, "no value in 2000-01"),
        ({"variables": {"x": None, "z": {"formula": "x / x"}}}, "'z' .* constant"),
        ({"variables": ["x", "zero", {"z": {"formula": "2*x+1"}}]}, "collinear with 'x' from"),
        ({"variables": ["x"], "exogenous": ["gap"]}, "missing in 2000-06"),
        ({"variables": ["x"], "dummies": ["1990"]}, "is 0 throughout"),
        ({"variables": ["x"], "dummies": {"a": "2001", "b": "2001"}}, r"dummies\.b: .*collinear"),
        ({"variables": {"x": "diff"}, "data": {"start": "2000-01"}}, "from 2000-02 to 2002-12"),
        ({"data": {"end": "2003-01"}}, "`end` is 2003-01"),
        ({"variables": [f"x{i}" for i in range(limits.MAX_VARIABLES + 1)]}, "limit"),
    ],
)
def test_refusals(load, sections, message):
    text = csv(x=X, zero=replaced(Y, 0, 0), gap=replaced(X * Y, 5), **{"Mkt-RF": X / Y})
    with pytest.raises(InputError, match=message):
        load(text, **sections)


def test_faults_outside_the_sample_do_not_matter(load):
    text = csv(x=replaced(X, 0, -1), y=[*Y[1:], "soon"])
    assert len(load(text, variables={"x": "dlog"}, data={"start": "2000-03"}).values) == 34


def test_a_series_answers_to_its_key(load):
    text = csv(**{"Loans (QSA.Q.AT)": X, "Loans (QSA.Q.BE)": Y})
    assert load(text, variables=["qsa.q.be"]).values[:, 0].tolist() == Y.tolist()


def test_the_digest_covers_the_sample_only():
    sample = Sample.from_array(X[:, None], exogenous=Y)
    assert sample.window(0, 9).digest() == Sample.from_array(X[:9, None], exogenous=Y[:9]).digest()
    assert sample.digest() != Sample.from_array(X[:, None], exogenous=X).digest()
