"""A file of sign and zero restrictions on impulse responses."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from svcli import limits
from svcli.spec.data import Text
from svcli.spec.section import Section

_SIGNS = {"+": "positive", "1": "positive", "-": "negative", "-1": "negative", "0": "zero"}


def _horizons(value: Any) -> Any:
    """A number, FIRST..LAST, or a list of them."""
    horizons: list[int] = []
    for item in value if isinstance(value, list | tuple) else [value]:
        ends = str(item).split("..")
        if len(ends) > 2 or not all(end.strip().isdecimal() for end in ends):
            raise ValueError(f"'{item}' is neither a horizon nor a range such as 0..5")
        if not int(ends[0]) <= int(ends[-1]) <= limits.MAX_HORIZON:
            raise ValueError(f"'{item}' must run upward, to at most {limits.MAX_HORIZON:,}")
        horizons += range(int(ends[0]), int(ends[-1]) + 1)
    return sorted(set(horizons))


Horizons = Annotated[tuple[int, ...], Field(min_length=1), BeforeValidator(_horizons)]


class Restriction(Section):
    sign: Annotated[
        Literal["positive", "negative", "zero"],
        BeforeValidator(lambda sign: _SIGNS.get(str(sign), sign)),
    ] = Field(description="+ (or 1), - (or -1) or 0; or the word.")
    horizons: Horizons | None = Field(None, description="Default: the file's; 0 for a zero.")
    cumulated: bool = Field(
        False, description="Restrict the response summed as by --cumulate, and at least once."
    )

    @model_validator(mode="before")
    @classmethod
    def _from_sign(cls, value: Any) -> Any:
        return value if isinstance(value, dict) else {"sign": value}


OnResponse = Annotated[
    tuple[Restriction, ...], BeforeValidator(lambda v: v if isinstance(v, list | tuple) else [v])
]


class Restrictions(Section):
    shocks: dict[Text, Annotated[dict[Text, OnResponse], Field(min_length=1)]] = Field(
        min_length=1, description="For each named shock, its restrictions by response."
    )
    horizons: Horizons = Field((0,), description="Where signs hold unless they say otherwise.")
    tries: int = Field(1000, ge=1, le=10**6, description="Rotations to try for each draw.")
    seed: int | None = Field(None, ge=0, description="Of the rotations; default: the run's.")
