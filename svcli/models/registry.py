"""Model names, and the way from a spec to a model."""

from collections.abc import Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from svcli.data.loading import load_sample
from svcli.data.sample import Sample
from svcli.errors import InputError, suggestion
from svcli.models.core.model import Model
from svcli.spec.document import Document
from svcli.spec.schema import Spec

FAMILIES = {
    "oi-var-sv": "var_sv.constant.OrderInvariantVar",
    "cs-var-sv": "var_sv.constant.TriangularVar",
    "svm-var": "svm.model.UncertaintyVar",
    "endogenous": "endogenous.model.EndogenousUncertainty",
    "oi-tvp-var-sv": "var_sv.drifting.OrderInvariantTvpVar",
    "tvp-var-sv": "tvp.model.TvpVarSv",
    "tvp-var": "tvp.model.TvpVar",
    "mai": "index.model.Mai",
    "mai-sv": "index.model.MaiSv",
    "mai-svcv": "index.model.MaiSvcv",
    "mai-ar": "index.model.MaiAr",
    "mai-ar-sv": "index.model.MaiArSv",
    "cvar-sv": "benchmarks.classic.CvarSv",
    "bvar": "benchmarks.classic.Bvar",
    "ar": "benchmarks.classic.Ar",
    "ar-sv": "benchmarks.classic.ArSv",
    "rw": "benchmarks.random_walk.RandomWalk",
    "common-sv-var": "var_sv.common.CommonVolatilityVar",
    "factor-sv-var": "factor.model.FactorVolatilityVar",
}


def family(name: str) -> type[Model]:
    module, _, member = FAMILIES[name].rpartition(".")
    found: type[Model] = getattr(import_module(f"svcli.models.{module}"), member)
    return found


def validate_spec(document: Document | Mapping[str, Any]) -> Spec:
    """Check a spec against the schema of the model that it names."""
    if not isinstance(document, Document):
        document = Document("spec", dict(document))
    choice = document.tree.get("model")
    name = choice.get("type") if isinstance(choice, dict) else choice
    if not isinstance(name, str) or name not in FAMILIES:
        problem = f"unknown model '{name}'" if name else "no `model` is named"
        hint = suggestion(str(name or ""), FAMILIES)
        raise InputError(f"{document.locate(('model',))}: {problem}. {hint}")
    return document.validate(family(name).schema)


def build_model(spec: Spec, sample: Sample) -> Model:
    return family(spec.model.type)(spec, sample)


def load_model(document: Document, data_folders: Sequence[Path] = ()) -> Model:
    """Validate the spec, read its data and build its model."""
    spec = validate_spec(document)
    sample = load_sample(spec, [document.folder, *data_folders], document.locate)
    try:
        return build_model(spec, sample)
    except InputError as error:
        raise InputError(f"{document.name}: {error}") from None
