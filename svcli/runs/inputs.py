"""The spec and the sample inside a file, so that it needs nothing else."""

import json
import platform
from importlib import import_module
from typing import Any

import h5py
import numpy as np

from svcli import __version__
from svcli.data.dates import format_dates, frequency_name, read_formatted
from svcli.data.sample import Sample
from svcli.errors import InputError, warn
from svcli.models.core.model import Model
from svcli.models.registry import build_model, validate_spec
from svcli.runs.hdf5 import add_array, add_dimension, read_texts
from svcli.runs.migration import with_format_1_defaults
from svcli.runs.same_data import rounded_as, same_data
from svcli.spec.document import Document
from svcli.spec.schema import Spec

# Where the data came from does not matter, since the data themselves are compared.
_NOT_COMPARED = ("data.source", "data.start", "data.end", "variables", "exogenous", "dummies")


def write_inputs(file: h5py.File, spec: Spec, sample: Sample) -> None:
    versions = {name: import_module(name).__version__ for name in ("numpy", "numba", "h5py")}
    file.attrs.update(
        spec=spec.model_dump_json(),
        model=spec.model.type,
        seed=spec.sampler.seed,
        data_sha256=sample.digest(),
        sources=json.dumps(sample.sources),
        svcli_version=__version__,
        versions=json.dumps({"python": platform.python_version(), **versions}),
    )
    observed = file.create_group("observed_data")
    observed.attrs["frequency"] = frequency_name(sample.dates)
    add_dimension(observed, "row", format_dates(sample.dates))
    add_dimension(observed, "series", sample.names)
    add_array(observed, "y", ("row", "series"), sample.values)
    constant = file.create_group("constant_data")
    add_dimension(constant, "series", sample.names)
    add_dimension(constant, "level_row", np.arange(-sample.lead, len(sample.values)))
    add_array(constant, "levels", ("level_row", "series"), sample.levels)
    add_array(constant, "transform", ("series",), list(sample.transforms))
    add_array(constant, "multiplier", ("series",), sample.multipliers)
    if sample.anchors is not None:
        add_dimension(constant, "row", format_dates(sample.dates))
        add_array(constant, "anchors", ("row", "series"), sample.anchors)
    if sample.exogenous_names:
        add_dimension(constant, "exogenous_row", np.arange(len(sample.exogenous)))
        add_dimension(constant, "exogenous_series", sample.exogenous_names)
        add_array(constant, "exogenous", ("exogenous_row", "exogenous_series"), sample.exogenous)


def read_spec(file: h5py.File) -> Spec:
    spec = validate_spec(Document(file.filename, json.loads(file.attrs["spec"])))
    return with_format_1_defaults(spec) if file.attrs["format_version"] == 1 else spec


def read_sample(file: h5py.File) -> Sample:
    observed, constant = file["observed_data"], file["constant_data"]
    values = observed["y"][:]
    regressors = "exogenous" in constant
    return Sample(
        dates=read_formatted(read_texts(observed["row"]), observed.attrs["frequency"]),
        names=read_texts(observed["series"]),
        values=values,
        transforms=read_texts(constant["transform"]),
        multipliers=constant["multiplier"][:],
        levels=constant["levels"][:],
        exogenous_names=read_texts(constant["exogenous_series"]) if regressors else (),
        exogenous=constant["exogenous"][:] if regressors else np.empty((len(values), 0)),
        sources=tuple((name, digest) for name, digest in json.loads(file.attrs["sources"])),
        anchors=constant["anchors"][:] if "anchors" in constant else None,
    )


def _flattened(tree: Any, prefix: str = "") -> dict[str, Any]:
    if not isinstance(tree, dict) or not tree:
        return {prefix[:-1]: tree}
    leaves = {k: v for key in tree for k, v in _flattened(tree[key], f"{prefix}{key}.").items()}
    return leaves | ({"the order of blocks": list(tree)} if prefix == "blocks." else {})


def _difference(stored: Spec, spec: Spec, free: tuple[str, ...]) -> str | None:
    old, new = (_flattened(each.model_dump(mode="json")) for each in (stored, spec))
    for key in new | old:
        ignored = key.startswith(_NOT_COMPARED + free) and key != "exogenous_blocks"
        if old.get(key) != new.get(key) and not ignored:
            return f"it has {key} = {old.get(key)}, and this spec has {new.get(key)}"
    return None


def model_to_resume(file: h5py.File, model: Model, free: tuple[str, ...] = ()) -> Model:
    """Refuse to continue a file under another model or other data. `free` keys may differ.

    A file that was begun under the defaults of format 1 goes on under them.
    """
    stored, advice = read_spec(file), "Use another file name, or --force to start again."
    earlier = with_format_1_defaults(model.spec)
    now, then = (_difference(stored, spec, free) for spec in (model.spec, earlier))
    if now and then:
        difference = then if file.attrs["format_version"] == 1 else now
        raise InputError(f"{file.filename} cannot be resumed: {difference}. {advice}")
    sample = model.sample
    if file.attrs["data_sha256"] != sample.digest():
        if not same_data(fitted := read_sample(file), sample):
            raise InputError(
                f"{file.filename} cannot be resumed: it was fitted to other data. {advice}"
            )
        sample = rounded_as(sample, fitted)
    if not now:
        return model if sample is model.sample else build_model(model.spec, sample)
    warn(
        f"{file.filename} was begun under an earlier release's default priors and length, and "
        "goes on under them. For today's, fit again with --force."
    )
    return build_model(earlier, sample)
