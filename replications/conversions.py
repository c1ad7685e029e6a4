"""Two downloads, put in the layout that the specs read."""

from pathlib import Path

import pandas as pd

from svcli.errors import InputError

# In the order of Chan, Koop and Yu's Table 7, which is that of their file.
CKY_SERIES = (
    "RPI", "DPCERA3M086SBEA", "CMRMTSPLx", "INDPRO", "CUMFNS", "UNRATE", "PAYEMS",
    "CES0600000007", "CES0600000008", "WPSFD49207", "PPICMM", "PCEPI", "FEDFUNDS", "HOUST",
    "S&P 500", "EXUSUKx", "T1YFFM", "T10YFFM", "BAAFFM", "NAPMNOI",
)  # fmt: skip
COUNTRIES = (
    "USA", "AUS", "AUT", "BEL", "CAN", "FIN", "FRA", "DEU", "GRC", "ITA", "JPN", "LUX", "NLD",
    "NZL", "NOR", "PRT", "ESP", "SWE", "CHE", "GBR",
)  # fmt: skip
_FORMER_NAMES = {"LOCATION": "REF_AREA", "TIME": "TIME_PERIOD", "Value": "OBS_VALUE"}


def _read(download: Path, header: int | None) -> pd.DataFrame:
    try:
        return pd.read_csv(download, header=header)
    except ValueError as error:
        raise InputError(f"{download} is not a CSV file: {error}") from None


def label_cky(download: Path, target: Path) -> None:
    """The authors' file has neither a header nor dates."""
    dates, table = pd.period_range("1959-03", "2019-12", freq="M"), _read(download, None)
    if table.shape != (len(dates), len(CKY_SERIES)):
        raise InputError(
            f"{download} has {len(table)} rows of {table.shape[1]} columns. The authors' file has "
            f"{len(dates)} of {len(CKY_SERIES)}, and no header."
        )
    table.set_axis(dates).to_csv(target, header=list(CKY_SERIES), index_label="date")


def pivot_oecd(download: Path, target: Path) -> None:
    """From a row for each country and quarter, as the OECD's present or former site gives it."""
    long = _read(download, 0).rename(columns=_FORMER_NAMES)
    area, period, value = _FORMER_NAMES.values()
    if absent := [name for name in (area, period, value) if name not in long]:
        raise InputError(f"{download} lacks the columns {', '.join(absent)}.")
    quarterly = long[period].astype(str).str.fullmatch(r"\d{4}-Q[1-4]")
    long = long[quarterly & long[area].isin(COUNTRIES)]
    if absent := sorted(set(COUNTRIES) - set(long[area])):
        raise InputError(f"{download} has no quarterly index for {', '.join(absent)}.")
    if long.duplicated([area, period]).any():
        raise InputError(f"{download} has several series for a country. Keep the all-items index.")
    wide = long.pivot(index=period, columns=area, values=value)[list(COUNTRIES)]
    wide.loc["1960-Q1":].to_csv(target, index_label="date")
