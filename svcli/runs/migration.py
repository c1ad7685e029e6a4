"""Specs of format 1, which keep the priors and the length that they were fitted with."""

from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel

from svcli.models.registry import validate_spec
from svcli.spec.schema import Spec

# The value that reproduces format 1, for each key that it lacks or whose default was another.
_FORMAT_1 = {
    ("data", "center"): True,
    ("priors", "coefficients", "center_exogenous"): False,
    ("priors", "coefficients", "differences"): False,
    ("priors", "impact", "units"): "series",
    ("priors", "impact", "scale_variance"): 0.0,
    ("priors", "uncertainty", "level_weight"): 0.0,
    ("priors", "volatility", "floor"): 0.0,
    ("sampler", "warmup"): 1000,
    ("sampler", "thin"): 1,
}


def _unwritten(spec: Spec) -> Iterator[tuple[str, ...]]:
    """Those keys that the spec's model has, and that it left to their defaults."""
    for key in _FORMAT_1:
        section: Any = spec
        for name in key[:-1]:
            section = getattr(section, name, None)
        if isinstance(section, BaseModel):
            fields = type(section).model_fields.keys()
            if key[-1] in fields - section.model_fields_set:
                yield key


def with_format_1_defaults(spec: Spec) -> Spec:
    """What a spec meant when format 1 was written."""
    tree = spec.model_dump(mode="json")
    for key in _unwritten(spec):
        section: Any = tree
        for name in key[:-1]:
            section = section[name]
        section[key[-1]] = _FORMAT_1[key]
    return validate_spec(tree)
