"""The sections of a spec that say which series to read, and how."""

import os
from collections.abc import Mapping
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from svcli.errors import listing
from svcli.spec.section import Section, unknown_key

# In the order of FRED-MD's codes 1 to 7.
FRED_TRANSFORMS = ("level", "diff", "diff2", "log", "dlog", "d2log", "dpct")
_TRANSFORMS = (*FRED_TRANSFORMS, "yoy")


def _as_text(value: Any) -> Any:
    plain = isinstance(value, int | float | date | os.PathLike) and not isinstance(value, bool)
    return str(value) if plain else value


def _as_list(value: Any) -> Any:
    if value is None:
        return ()
    return value if isinstance(value, list | tuple) else (value,)


def _lowered(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _transform_name(value: Any) -> Any:
    name = _lowered(_as_text(value))
    if not isinstance(name, str) or name in _TRANSFORMS:
        return name
    codes = {str(code): known for code, known in enumerate(FRED_TRANSFORMS, 1)}
    if name not in codes:
        raise ValueError(
            f"'{value}' is neither a transform nor a FRED code from 1 to 7. "
            f"Choose from: {listing(_TRANSFORMS)}."
        )
    return codes[name]


Text = Annotated[str, Field(min_length=1), BeforeValidator(_as_text)]
Frequency = Annotated[
    Literal["annual", "quarterly", "monthly", "weekly", "daily"], BeforeValidator(_lowered)
]
Transform = Annotated[
    Literal["level", "diff", "diff2", "log", "dlog", "d2log", "dpct", "yoy"],
    BeforeValidator(_transform_name),
]
Texts = Annotated[tuple[Text, ...], BeforeValidator(_as_list)]


class Source(Section):
    """A data file. Only `path` is needed unless the file is ambiguous."""

    path: Text = Field(description="A file, a URL, builtin:NAME, or - for standard input.")
    name: Text | None = Field(
        default=None, description="What a variable's `source` calls this file."
    )
    member: Text | None = Field(default=None, description="The file to read in a zip archive.")
    sheet: Text | None = Field(
        default=None,
        description="A workbook's sheet or an R file's object, by name or number from 1.",
    )
    table: Text | None = Field(
        default=None,
        description="One of several tables, by number from 1 or by words of its title.",
    )
    layout: Literal["wide", "long", "across", "calendar"] | None = Field(
        default=None,
        description="A column per series, a row per observation, a column per date, or a row per "
        "year with a column per month or quarter.",
    )
    date_column: Texts = Field(
        default=(), description="The column of dates, or the year and the month or quarter columns."
    )
    date_format: Text | None = Field(
        default=None,
        description="month-first, day-first, year-month, year-quarter, year.month, "
        "decimal-year, fiscal-year, excel, matlab, or a pattern such as %d/%m/%Y.",
    )
    first_date: Text | None = Field(
        default=None, description="The date of the first row, for a file without dates."
    )
    frequency: Frequency | None = Field(
        default=None,
        description="The rows to read where a file mixes frequencies; default: the finest.",
    )
    skipped_dates: Literal["refuse", "missing"] = Field(
        default="refuse", description="Whether a date without a row is an error or a missing value."
    )
    name_column: Texts = Field(
        default=(), description="The columns that name the series in a long or dates-across file."
    )
    value_column: Text | None = Field(
        default=None, description="The column of values in a long file."
    )
    missing: Texts = Field(default=(), description="More marks or codes that mean a missing value.")
    dash: Literal["missing", "zero"] | None = Field(
        default=None,
        description="What a cell with only a dash means; default: what the file's notes say, "
        "else missing, with a warning.",
    )
    decimal: Literal[".", ","] | None = Field(default=None, description="The decimal mark.")
    separator: Text | None = Field(
        default=None,
        description="What separates the cells of a text file: a character, tab or space.",
    )
    encoding: Text | None = Field(
        default=None, description="A text file's encoding, such as cp1252."
    )

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, value: Any) -> Any:
        return {"path": value} if isinstance(value, str | os.PathLike) else value


class DataSpec(Section):
    """Where the series come from, and which dates to use."""

    source: Annotated[tuple[Source, ...], BeforeValidator(_as_list)] = Field(
        min_length=1, description="A data file, or a list of them, joined by date."
    )
    start: Text | None = Field(
        default=None, description="First row after transformation; default: the first complete one."
    )
    end: Text | None = Field(
        default=None, description="Last row; default: the last with any value."
    )
    frequency: Frequency | None = Field(
        default=None, description="A coarser frequency than a file's averages within the period."
    )
    standardize: bool = Field(
        default=True, description="Fit to standardized series. Results keep the series' own units."
    )
    center: bool | None = Field(
        default=None,
        description="Whether that takes off the means, which acts as an intercept; default: yes, "
        "unless `intercept_variance` is 0 in a model other than svm-var.",
    )

    @model_validator(mode="before")
    @classmethod
    def _from_source(cls, value: Any) -> Any:
        for key in value if isinstance(value, Mapping) else ():
            if key in Source.model_fields and key not in cls.model_fields:
                option = "" if key == "path" else f", {key}: ..."
                hint = f"It goes under `source`, as in `data: {{source: {{path: FILE{option}}}}}`."
                raise unknown_key(key, hint)
        return {"source": value} if isinstance(value, str | os.PathLike | list) else value


class Variable(Section):
    """One series: a column or a formula, then a transform, then a multiplier."""

    column: Text | None = Field(
        default=None, description="The column; default: the variable's name."
    )
    formula: Text | None = Field(
        default=None, description="Arithmetic on columns, such as GS10 - TB3MS."
    )
    transform: Transform | None = Field(
        default=None, description="A name or FRED code; default: the file's own code, else level."
    )
    scale: float = Field(default=1.0, description="A multiplier, applied after the transform.")
    source: Text | None = Field(
        default=None,
        description="The source to read it from: its name, file name or number from 1.",
    )

    @model_validator(mode="before")
    @classmethod
    def _from_transform(cls, value: Any) -> Any:
        return {"transform": value} if value is None or isinstance(value, str | int) else value

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.column and self.formula:
            raise ValueError("give `column` or `formula`, not both")
        if self.scale == 0:
            raise ValueError("`scale` cannot be 0")
        return self


def _by_name(value: Any) -> Any:
    """A list of names, or of one-entry mappings, as a mapping."""
    if isinstance(value, Mapping):
        return value
    named: dict[str, Any] = {}
    for item in _as_list(value):
        for name, entry in item.items() if isinstance(item, Mapping) else [(item, None)]:
            if not isinstance(_as_text(name), str):
                raise ValueError("each entry must be the name of a series")
            if str(name) in named:
                raise ValueError(f"'{name}' is listed twice")
            named[str(name)] = entry
    return named


def _by_dates(value: Any) -> Any:
    """A dummy without a name is called by its dates."""
    if isinstance(value, Mapping):
        return value
    return _by_name(
        [item if isinstance(item, Mapping) else {str(item): item} for item in _as_list(value)]
    )


Variables = Annotated[dict[Text, Variable], BeforeValidator(_by_name)]


def _as_column(value: Any) -> Any:
    return {"column": value} if isinstance(value, str) else value


class SampleSpec(Section):
    """All that is needed to build a sample."""

    data: DataSpec = Field(description="The data files and the dates to use.")
    variables: Variables | None = Field(
        default=None,
        description="Names, or a mapping of names to transforms; default: every series.",
    )
    exogenous: Variables = Field(
        default_factory=dict, description="Regressors that are not modelled, written as variables."
    )
    dummies: Annotated[dict[Text, Texts], BeforeValidator(_by_dates)] = Field(
        default_factory=dict,
        description="Dates or FIRST..LAST ranges, each a 0/1 regressor; or a mapping of names "
        "to one or several of them.",
    )
    anchors: dict[Text, Annotated[Variable, BeforeValidator(_as_column)]] = Field(
        default_factory=dict,
        description="By variable, a column that measures its local mean, in the same units; or a "
        "mapping, as for a variable. It may have gaps.",
    )
