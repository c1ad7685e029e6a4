"""Files as their publishers issue them. They are not part of the project."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from svcli.data.loading import load_sample, read_table
from svcli.paths import bundled
from svcli.spec.data import SampleSpec, Source

FOLDER = Path(__file__).resolve().parents[3] / "shared" / "data"
pytestmark = [
    pytest.mark.skipif(not FOLDER.is_dir(), reason="the published files are not in ../shared/data"),
    pytest.mark.filterwarnings("ignore::svcli.errors.SvcliWarning"),
]
# How pandas finds each file's figures, once it is told where they are; and the first date.
FILES = {
    "fredmd_2026-01.csv": ({"skiprows": [1]}, "1959-01"),
    "fredqd_2022-02.csv": ({"skiprows": [1, 2]}, "1959Q1"),
    "fred_NFCI_weekly.csv": ({}, "1971-01-02/1971-01-08"),
    "french_5industry_202212.csv": ({"skiprows": 11, "nrows": 1158}, "1926-07"),
    "french_momentum_202602.csv": ({"skiprows": 13, "nrows": 1190}, "1927-01"),
    "jln_macro_uncertainty_202402.xlsx": ({}, "1960-07"),
    "shiller_house_prices_Fig3-1.xls": (
        {"sheet_name": "Data", "skiprows": 69, "usecols": [0, 1, 8]},
        "1953-01",
    ),
    "layouts/brazil_ipca_semicolon_decimal_comma.csv": (
        {"sep": ";", "decimal": ",", "thousands": "."},
        "1994-01",
    ),
    "layouts/dates_1948Q2_blank_header.csv": ({}, "1948Q2"),
    "layouts/ecb_data_portal_quarterly.csv": ({}, "1999Q1"),
    "layouts/fredgraph_dot_missing.csv": ({"na_values": "."}, "1947Q2"),
    "layouts/ons_ABMI_gdp.csv": ({"skiprows": 83}, "1955Q1"),
    "layouts/semicolon_bom_year_quarter.csv": ({"sep": ";", "usecols": [0, 2]}, "1954Q3"),
    "layouts/worldbank_pinksheet_1960M01_title_rows.xlsx": (
        {"sheet_name": "Monthly Prices", "skiprows": 6, "na_values": ["\u2026", ".."]},
        "1960-01",
    ),
    "layouts/year_month_columns_bloom2009.csv": ({"usecols": range(1, 10)}, "1962-07"),
}


def frame(name):
    return read_table(Source(path=name), [FOLDER]).frame


@pytest.mark.parametrize("name", FILES)
def test_figures_match_pandas(name):
    options, first = FILES[name]
    if ".xls" in name:
        expected = pd.read_excel(FOLDER / name, index_col=0, engine="calamine", **options)
    else:
        expected = pd.read_csv(FOLDER / name, index_col=0, **options)
    expected = expected.select_dtypes("number").dropna(how="all").dropna(how="all", axis=1)
    found = frame(name)
    assert str(found.index[0]) == first
    np.testing.assert_allclose(found, expected)


def test_the_long_file_matches_its_pivot():
    wide = frame("oecd_cpi_20.csv")
    np.testing.assert_allclose(frame("layouts/oecd_long_format.csv").reindex_like(wide), wide)


@pytest.mark.parametrize(
    ("name", "options", "first"),
    [
        ("worldbank_wide_inflation.csv", {"index_col": [0, 1, 2, 3]}, "1960"),
        ("eurostat_irt_lt_mcby_m.tsv", {"index_col": 0, "sep": "\t"}, "1980-01"),
    ],
)
def test_dates_across_match_pandas(name, options, first):
    cells = pd.read_csv(FOLDER / "layouts" / name, dtype=str, **options).T
    figures = cells.map(lambda cell: str(cell).split()[0].replace(":", "nan")).astype(float)
    found = frame(f"layouts/{name}")
    assert str(found.index[0]) == first
    np.testing.assert_allclose(found, figures.dropna(how="all").dropna(how="all", axis=1))


CASES = FOLDER.parent / "cases" / "files"


@pytest.mark.parametrize("expected", sorted(CASES.glob("*.expected.csv")), ids=lambda f: f.name)
def test_small_cases_read_as_expected(expected):
    (file,) = set(CASES.glob(expected.name.replace("expected.csv", "*"))) - {expected}
    if file.suffix.lower() in (".rds", ".rdata"):
        pytest.importorskip("rdata")
    options = {"dash": "zero"} if file.name.startswith("dash-zero") else {}
    found = read_table(Source(path=file, **options), []).frame.rename(index=str)
    right = pd.read_csv(expected, index_col=0, dtype={"date": str}).rename_axis(None)
    pd.testing.assert_frame_equal(found, right.astype(float), check_index_type=False)


@pytest.mark.parametrize(("name", "count"), [("dhk-ccm-30", 29), ("dhk-oi-tvc", 42)])
def test_replication_samples_are_complete(name, count):
    text = (bundled("specs") / "replication" / f"{name}.yaml").read_text(encoding="utf-8")
    written = yaml.safe_load(text)
    spec = SampleSpec.model_validate({key: written[key] for key in ("data", "variables")})
    sample = load_sample(spec, [FOLDER])
    assert sample.values.shape == (742, count) and np.isfinite(sample.values).all()
    assert sorted(sample.names) == sorted(n for block in written["blocks"].values() for n in block)
