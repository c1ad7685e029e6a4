"""A small spec of every model, on the bundled data."""

import yaml

from svcli.models.registry import FAMILIES

_INDEXES = {"blocks": {"real": ["output", "jobless"], "rates": ["rate", "long"]}}
_OWN_KEYS = {name: _INDEXES for name in FAMILIES if name.startswith("mai")} | {
    "svm-var": {
        "blocks": {"macro": ["output", "jobless"], "financial": ["long"], "unclassified": ["rate"]}
    },
    "endogenous": {"model": {"type": "endogenous", "uncertainty": "long"}},
    "tvp-var": {"model": {"type": "tvp-var", "training": 20}},
    "tvp-var-sv": {"model": {"type": "tvp-var-sv", "training": 20}},
}


def small_spec(name="oi-var-sv", **keys):
    return {
        "model": name,
        "data": {"source": "builtin:fred-md", "start": "2014-01", "end": "2018-12"},
        "variables": {
            "output": {"column": "INDPRO", "transform": "dlog", "scale": 100},
            "jobless": {"column": "UNRATE", "transform": "diff"},
            "rate": {"column": "FEDFUNDS", "transform": "diff"},
            "long": {"column": "GS10", "transform": "log"},
        },
        "lags": 2,
        "sampler": {"chains": 2, "warmup": 30, "draws": 10},
        **_OWN_KEYS.get(name, {}),
        **keys,
    }


def small_yaml(name="oi-var-sv", **keys):
    return yaml.safe_dump(small_spec(name, **keys), sort_keys=False)
