"""The published files that the studies and benchmarks read, and where to get each."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from replications import conversions

_FRED = "https://www.stlouisfed.org/research/economists/mccracken/fred-databases"
_FRENCH = "https://mba.tuck.dartmouth.edu/pages/faculty/ken.french/data_library.html"
_LUDVIGSON = "https://www.sydneyludvigson.com/macro-and-financial-uncertainty-indexes"
_BVARSV = "https://github.com/FK83/bvarsv"
_OECD = (
    "https://sdmx.oecd.org/public/rest/data/OECD.SDD.TPS,DSD_PRICES@DF_PRICES_ALL,1.0/"
    ".Q.N.CPI.IX._T.N._Z?startPeriod=1960-Q1&format=csvfile"
)
_REVISED = "It is revised with each release, so a later one moves the figures a little."
_SCRIPT = "With that R package installed, `Rscript replications/bvarsv.R FOLDER` writes it."


@dataclass(frozen=True)
class Published:
    publisher: str
    vintage: str  # the one behind the figures in the docs
    address: str
    how: str
    # A download under another name, and the function that makes this file from it.
    made_from: tuple[str, Callable[[Path, Path], None]] | None = None


def _fred(database: str, vintage: str) -> Published:
    how = f"Take {vintage} from the historical vintages of {database}."
    return Published("Federal Reserve Bank of St. Louis", vintage, _FRED, how)


def _french(name: str, vintage: str) -> Published:
    return Published("Kenneth French", vintage, _FRENCH, f"Unzip {name}_CSV.zip. {_REVISED}")


def _ludvigson(authors: str, index: str) -> Published:
    return Published(
        authors, "2024-02", _LUDVIGSON, f"Unzip {index}UncertaintyToCirculate.xlsx. {_REVISED}"
    )


CATALOGUE = {
    "cky_20.csv": Published(
        "Chan, Koop and Yu", "FRED-MD 2021-11", "https://joshuachan.org/code.html",
        "Put FRED_MD_20vars.csv of the paper's code in the folder, and it is given dates and "
        "names. Our copy is rebuilt from FRED-MD and that file's ISM column, and agrees with it "
        "where sampled.",
        ("FRED_MD_20vars.csv", conversions.label_cky),
    ),
    "fredmd_2016-05.csv": _fred("FRED-MD", "2016-05"),
    "fredmd_2022-02.csv": _fred("FRED-MD", "2022-02"),
    "fredqd_2022-02.csv": _fred("FRED-QD", "2022-02"),
    "french_3factors_202212.csv": _french("F-F_Research_Data_Factors", "2022-12"),
    "french_5industry_202212.csv": _french("5_Industry_Portfolios", "2022-12"),
    "french_25portfolios_202506.csv": _french("25_Portfolios_5x5", "2025-06"),
    "french_momentum_202602.csv": _french("F-F_Momentum_Factor", "2026-02"),
    "shiller_house_prices_Fig3-1.xls": Published(
        "Robert Shiller", "to 2026-04", "https://shillerdata.com",
        f"Take the US home prices, Fig3-1.xls. {_REVISED}",
    ),
    "jln_macro_uncertainty_202402.xlsx": _ludvigson("Jurado, Ludvigson and Ng", "Macro"),
    "lmn_financial_uncertainty_202402.xlsx": _ludvigson("Ludvigson, Ma and Ng", "Financial"),
    "jln_macro_uncertainty_to_2018-06.csv": Published(
        "Jurado, Ludvigson and Ng", "to 2018-06", _LUDVIGSON,
        "Save the macro index with the columns date and h=1. We know of no archive of this "
        "vintage: if the page lacks it, ask its authors. A later one runs, with other figures.",
    ),
    "fred_NFCI_weekly.csv": Published(
        "Federal Reserve Bank of Chicago", "2023-02", "https://fred.stlouisfed.org/series/NFCI",
        f"Download the weekly series as CSV. {_REVISED}",
    ),
    "gz_ebp_2024-07.csv": Published(
        "Federal Reserve Board", "2024-07",
        "https://www.federalreserve.gov/econres/notes/feds-notes/ebp_csv.csv", _REVISED,
    ),
    "oecd_cpi_20.csv": Published(
        "OECD", "to 2023Q2", _OECD,
        "Save the quarterly all-items index as oecd_cpi.csv in the folder, and it is given a "
        "column for each country. Ours is from the OECD's former site, so some series may differ.",
        ("oecd_cpi.csv", conversions.pivot_oecd),
    ),
    "applications/chan_5.csv": Published(
        "Joshua Chan", "1971Q1 to 2024Q4", "https://joshuachan.org/code.html",
        "Save his five-variable quarterly data with the columns date, UNRATE, PCECTPI, FEDFUNDS, "
        "NFCI and GDPC1; prices and output are in 400 log changes. Ours is rebuilt from FRED-QD.",
    ),
    "applications/glp_2015.csv": Published(
        "Giannone, Lenza and Primiceri", "1959Q1 to 2008Q4", "https://doi.org/10.1162/REST_a_00483",
        "Save the medium model's data from the paper's replication files, with the columns date, "
        "gdp, deflator, consumption, investment, hours and real_wage in 4 log, and ffr / 100.",
    ),
    "applications/villani_2009.csv": Published(
        "Mattias Villani", "1980Q1 to 2005Q4", "https://doi.org/10.1002/jae.1065",
        "Save the paper's data with the columns date, gdp_f, infl_f, rate_f, gdp, infl, rate and "
        "rer. Growth and inflation are in percent a quarter, and the exchange rate is in logs.",
    ),
    "applications/fredqd_2026-02.csv": _fred("FRED-QD", "2026-02"),
    "primiceri.csv": Published("Fabian Krueger", "bvarsv 1.1", _BVARSV, _SCRIPT),
    "reference/bvarsv_residual_sd.csv": Published(
        "Fabian Krueger", "bvarsv 1.1", _BVARSV,
        f"{_SCRIPT} It is that package's output, so yours differs by Monte Carlo error.",
    ),
}  # fmt: skip

_DHK = (
    "fredmd_2022-02.csv", "french_3factors_202212.csv", "french_5industry_202212.csv",
    "french_25portfolios_202506.csv", "french_momentum_202602.csv",
    "shiller_house_prices_Fig3-1.xls",
)  # fmt: skip
_CKY, _JLN = "cky_20.csv", "jln_macro_uncertainty_202402.xlsx"
_OLD_JLN = "jln_macro_uncertainty_to_2018-06.csv"
_MD, _QD, _NFCI = "fredmd_2016-05.csv", "fredqd_2022-02.csv", "fred_NFCI_weekly.csv"
_SWEDEN = "applications/villani_2009.csv"

# By module. One that is not here reads only bundled or simulated data.
NEEDS: dict[str, tuple[str, ...]] = {
    "replications.chan": ("applications/chan_5.csv",),
    "replications.accuracy": ("applications/fredqd_2026-02.csv", _SWEDEN, "oecd_cpi_20.csv"),
    "replications.cky": (_CKY,),
    "replications.cky_code": (_CKY,),
    "replications.cky_forecasts": (_CKY,),
    "replications.cky_tvp": (_CKY,),
    "replications.dhk": (*_DHK, _JLN, "lmn_financial_uncertainty_202402.xlsx"),
    "replications.endogenous_bivariate": (_QD, _OLD_JLN, _JLN),
    "replications.endogenous_economy": (_QD, _MD, _OLD_JLN),
    "replications.dhk_small": (*_DHK, _MD),
    "replications.global_inflation": ("oecd_cpi_20.csv",),
    "replications.glp": ("applications/glp_2015.csv",),
    "replications.labour_market": (_QD, "fredmd_2022-02.csv", _NFCI, "gz_ebp_2024-07.csv"),
    "replications.primiceri": ("primiceri.csv", "reference/bvarsv_residual_sd.csv"),
    "replications.us_indexes": ("fredmd_2022-02.csv",),
    "replications.villani": (_SWEDEN,),
    "benchmarks.against_peer": (_CKY, *_DHK),
    "benchmarks.conjugate": ("applications/glp_2015.csv",),
    "benchmarks.endogenous": (_MD, _OLD_JLN),
    "benchmarks.index": ("oecd_cpi_20.csv",),
    "benchmarks.mixing": (_CKY,),
    "benchmarks.steps": (_CKY, *_DHK, _MD, _OLD_JLN, "oecd_cpi_20.csv", "primiceri.csv"),
    "benchmarks.time_varying": ("primiceri.csv", _QD, _NFCI),
    "benchmarks.uncertainty": _DHK,
}


def missing(module: str, folder: Path) -> list[str]:
    """The module's files that are not in `folder`, after making those whose download is there."""
    names = NEEDS.get(module, ())
    for name in names:
        if (recipe := CATALOGUE[name].made_from) and not (folder / name).exists():
            download, convert = recipe
            if (folder / download).is_file():
                convert(folder / download, folder / name)
    return [name for name in names if not (folder / name).is_file()]


def describe(name: str) -> str:
    file = CATALOGUE[name]
    return f"{name}: {file.publisher}, {file.vintage}\n    {file.address}\n    {file.how}"
