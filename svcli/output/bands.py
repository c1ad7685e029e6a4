"""Which columns of a frame summarize a distribution."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

FAN = (5.0, 16.0, 30.0, 50.0, 70.0, 84.0, 95.0)  # the quantiles of a fan chart

_QUANTILE = re.compile(r"q(\d+(?:\.\d+)?(?:e-\d+)?)")


def percent(column: object) -> float | None:
    """The level of a quantile column such as `q2.5`, or None for any other column."""
    match = _QUANTILE.fullmatch(str(column))
    return float(match[1]) if match else None


@dataclass(frozen=True)
class Bands:
    """The column drawn as a line, and the pairs drawn around it, widest first."""

    centre: str
    pairs: tuple[tuple[str, str], ...] = ()

    @classmethod
    def among(cls, columns: Iterable[str], value: str | None = None) -> "Bands":
        """The bands among `columns`; or, given `value`, that column alone."""
        if value is not None:
            return cls(value)
        columns = list(columns)
        levels = {name: level for name in columns if (level := percent(name)) is not None}
        ordered = sorted(levels, key=levels.__getitem__)
        below = [name for name in ordered if levels[name] < 50]
        above = [name for name in reversed(ordered) if levels[name] > 50]
        pairs = [(a, b) for a in below for b in above if abs(levels[a] + levels[b] - 100) < 1e-9]
        # Quantiles with no mirror image still make a band, which the note names by its ends.
        pairs = pairs or list(zip(below, above, strict=False))
        centre = next((name for name in ("q50", "mean") if name in columns), columns[-1])
        return cls(centre, tuple(pairs))

    @property
    def columns(self) -> list[str]:
        return [self.centre, *(name for pair in self.pairs for name in pair)]

    def note(self, mark: str = "Line", spread: str = "Band") -> str:
        """What is drawn, in words."""
        centre = {"q50": "median"}.get(self.centre, self.centre.replace("_", " "))
        if not self.pairs:
            return f"{mark}: {centre}."
        ranges = [
            f"{float(high[1:]) - float(low[1:]):g}% (percentiles {low[1:]} to {high[1:]})"
            for low, high in reversed(self.pairs)
        ]
        return f"{mark}: {centre}. {spread}{'s' * (len(ranges) > 1)}: {', '.join(ranges)}."
