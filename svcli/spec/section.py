"""The base of every section of a spec."""

from typing import Any

from pydantic import BaseModel, ConfigDict, model_validator
from pydantic_core import PydanticCustomError

from svcli.errors import suggestion


def unknown_key(key: str, hint: str) -> PydanticCustomError:
    return PydanticCustomError("unknown_key", "unknown key. {hint}", {"key": key, "hint": hint})


class Section(BaseModel):
    """Frozen, and closed to unknown keys. Scalars arrive as the text the user typed."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, value: Any) -> Any:
        """Refuse an unknown key, with the nearest match. A key left empty takes its default."""
        if not isinstance(value, dict):
            return value
        for key in value:
            if key not in cls.model_fields:
                raise unknown_key(str(key), suggestion(str(key), cls.model_fields))
        return {key: entry for key, entry in value.items() if entry is not None}


class Choice(Section):
    """A section whose `type` may be written in its place."""

    @model_validator(mode="before")
    @classmethod
    def _from_type(cls, value: Any) -> Any:
        return {"type": value} if isinstance(value, str) else value
