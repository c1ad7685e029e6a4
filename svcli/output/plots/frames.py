"""Taking a tidy frame apart into panels and lines."""

import pandas as pd

from svcli.arrays import Array


def parts(frame: pd.DataFrame, column: str | None) -> dict[str, pd.DataFrame]:
    """The rows for each label of `column`, in order of first appearance."""
    if column is None:
        return {"": frame}
    groups = frame.groupby(column, sort=False, observed=True, dropna=False)
    return {_name(part[column].iloc[0]): part for _, part in groups}


def labels(frame: pd.DataFrame, column: str | None) -> list[str]:
    """The keys of `parts`."""
    return [""] if column is None else [_name(label) for label in frame[column].unique()]


def _name(label: object) -> str:
    return "" if pd.isna([label]).all() else str(label)


def places(frame: pd.DataFrame, column: str | None) -> Array:
    """For each row, the position of its label among `labels`."""
    column_values = pd.Series(0, frame.index) if column is None else frame[column]
    return pd.factorize(column_values, use_na_sentinel=False)[0].astype(float)


def numbers(frame: pd.DataFrame, column: str) -> Array:
    """A column as floats, with NaN for whatever cannot be drawn."""
    values = frame[column].to_numpy(float, na_value=float("nan"), copy=True)
    values[abs(values) == float("inf")] = float("nan")
    return values
