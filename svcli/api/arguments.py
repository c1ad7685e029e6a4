"""Arguments, as Python values or as the text of a flag, in the form that the layers below take."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence, Sized
from datetime import date
from inspect import Signature
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from svcli import limits
from svcli.errors import InputError, warn
from svcli.output.bands import FAN

File = str | os.PathLike[str]
Names = str | Sequence[str]
Texts = Names | None
Percentages = str | float | Sequence[float]
Horizons = str | int | Sequence[int]
Date = Any  # text, a year, a `date` or a pandas Period

FAN_TEXT = ",".join(f"{quantile:g}" for quantile in FAN)

# Arguments that are whole numbers, and their least values. A horizon's range is its result's.
_COUNTS = {
    "draws": 1, "every": 1, "futures": 1, "horizon": None, "jobs": 1, "periods": 1, "rewarm": 0,
    "seed": 0, "segment": 1, "shuffles": 0, "test_lags": 0, "window": 1,
}  # fmt: skip


class CommaSeparated(tuple[str, ...]):
    """The texts of a repeated flag, each of which may list several names."""


def check_switches(arguments: Mapping[str, Any], signature: Signature) -> None:
    """A text or a list is true to Python, even "no"."""
    for name, value in arguments.items():
        if isinstance(signature.parameters[name].default, bool) and isinstance(value, Sized):
            raise InputError(f"`{name}` must be True or False, not {value!r}.")


def check_counts(arguments: Mapping[str, Any], signature: Signature) -> None:
    for name, least in _COUNTS.items():
        if name not in arguments or arguments[name] is signature.parameters[name].default:
            continue
        if not isinstance(value := arguments[name], Integral):
            raise InputError(f"`{name}` must be a whole number, not {value!r}.")
        if least is not None and value < least:
            raise InputError(f"`{name}` must be at least {least}, not {value}.")


def several(value: Any) -> list[Any]:
    """One value or several, as a list. A DataFrame is one value."""
    lone = isinstance(value, str | bytes) or not isinstance(value, Iterable)
    lone = lone or hasattr(value, "columns")
    return [value] if lone else list(value)


def as_path(value: Any, name: str) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"`{name}` must be a path, not a {type(value).__name__}.")
    return Path(value)


def as_paths(files: Any) -> list[Path]:
    """One file or several. `Results` stand for their file."""
    if not (paths := [as_path(each, "files") for each in several(files)]):
        raise InputError("`files` is empty. Give at least one.")
    return paths


def as_text(value: Any) -> str:
    """A name or a date."""
    if isinstance(value, date):
        return value.isoformat()[:10]
    if not hasattr(value, "freqstr"):
        return str(value)
    from svcli.data.dates import period_text

    return period_text(value)


def as_date(value: Date) -> str | None:
    return None if value is None else as_text(value)


def as_names(value: Any, known: Sequence[str] = ()) -> list[str]:
    """One name or several. Even from a flag, a `known` name keeps its own commas."""
    if not isinstance(value, CommaSeparated):
        return [] if value is None else [as_text(name) for name in several(value)]
    parts = [[text] if text in known else text.split(",") for text in value]
    return [name.strip() for names in parts for name in names if name.strip()]


def _shown(value: Any, items: Iterable[Any], separator: str = ",") -> str:
    return value if isinstance(value, str) else separator.join(map(str, items))


def as_percentages(value: Percentages, flag: str = "--quantiles") -> tuple[float, ...]:
    """Numbers stand as they are. A text is sorted, and holds fractions if all are below one."""
    numbers = several(value)
    if isinstance(value, str):
        try:
            numbers = sorted({float(part.strip().removeprefix("q")) for part in value.split(",")})
        except ValueError:
            numbers = [None]
    if not all(isinstance(number, Real) and 0 <= float(number) <= 100 for number in numbers):
        hint = " from 0 to 100, as in 5,50,95" if flag == "--quantiles" else ", as in 68,90"
        raise InputError(f"{flag} {_shown(value, numbers)}: give percentages{hint}.")
    if isinstance(value, str) and numbers[-1] < 1:
        return tuple(round(100 * number, 10) for number in numbers)
    if numbers and 0 < max(numbers) < 1:
        warn(f"{flag} {_shown(value, numbers)}: these are read as percentages, so 0.5 is 0.5%.")
    return tuple(map(float, numbers))


def as_horizons(value: Horizons, least: int = 1) -> tuple[int, ...]:
    """Numbers, or a text of numbers and ranges, as in 1..4,8."""
    text = _shown(value, several(value))
    horizons: list[int] = []
    for part in text.split(","):
        match = re.fullmatch(r"([0-9]{1,9})(?:(?:\.\.|-)([0-9]{1,9}))?", part.strip())
        first, last = (int(match[1]), int(match[2] or match[1])) if match else (-1, -1)
        if not least <= first <= last <= limits.MAX_HORIZON:
            raise InputError(
                f"--horizons {text}: give whole numbers from {least} to {limits.MAX_HORIZON:,}, as "
                "in 1,6,12 or 1..4."
            )
        horizons += range(first, last + 1)
    return tuple(horizons)


def as_shard(value: str | tuple[int, int]) -> tuple[int, int]:
    text = _shown(value, several(value), "/")
    match = re.fullmatch(r"([0-9]{1,9})/([0-9]{1,9})", text.strip())
    if not match or not 1 <= int(match[1]) <= int(match[2]):
        raise InputError(f"--shard {text}: give I/N, with I from 1 to N, as in 3/10.")
    return int(match[1]), int(match[2])
