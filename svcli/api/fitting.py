"""What runs a spec's sampler: `check`, `fit`, `orderings` and `simulate`."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from svcli import limits
from svcli.analysis import simulation
from svcli.analysis.diagnostics.findings import warn_of_model
from svcli.analysis.diagnostics.orderings import compare_orderings, conclusion
from svcli.api.arguments import File, Texts, as_path
from svcli.api.audience import announcing_compilation, progress, public, resumable
from svcli.api.delivery import Delivery, protect_inputs
from svcli.api.inputs import Data, GivenSpec, SpecLike
from svcli.api.results import Results
from svcli.errors import InputError
from svcli.output import figures
from svcli.output.files import same_file
from svcli.runs import store
from svcli.runs.fit import checked_rehearsal
from svcli.runs.fit import fit as fit_model
from svcli.runs.plan import Plan
from svcli.runs.run import Run
from svcli.runs.workers import resources
from svcli.runs.workers.execution import Execution
from svcli.runs.workers.executors import one_blas_thread


class Simulated(NamedTuple):
    data: pd.DataFrame
    truth: pd.DataFrame


@public
def check(
    spec: SpecLike, *, data: Data = None, overrides: Texts = (), data_dir: File | None = None,
    jobs: int | None = None,
) -> dict[str, str]:  # fmt: skip
    """Validate a spec. Returns its sample, time and disk space in words, by heading."""
    model = GivenSpec.read(spec, data, overrides, data_dir).model()
    panel, sampler, sample = model.panel, model.spec.sampler, model.sample
    jobs = Execution(jobs).count_jobs(sampler.chains)
    with announcing_compilation(), one_blas_thread():
        example = checked_rehearsal(model, jobs)
        sweep = resources.seconds_per_sweep(model)
    first = Plan.first(sampler)
    lengths = sorted({first.sweeps, first.longest(sampler).sweeps})
    sweeps = " to ".join(f"{length:,}" for length in lengths)
    duration = " to ".join(
        resources.format_duration(sweep * length * sampler.chains / jobs) for length in lengths
    )
    facts = {
        "model": f"{model.spec.model.type}, {panel.size} variables, {model.spec.lags} lags",
        "sample": f"{panel.dates[0]} to {panel.dates[-1]}, {panel.periods} periods, after "
        f"{panel.first} initial rows from {sample.frame()['date'].iloc[0]}",
        "variables": ", ".join(f"{sample.names[i]} ({sample.transforms[i]})" for i in panel.order),
        "exogenous": ", ".join(sample.exogenous_names),
        "units": "standardized for the fit" if model.spec.data.standardize else "as they are",
        "sampler": f"{sampler.chains} chains of {sweeps} sweeps, keeping "
        f"{sampler.draws:,} draws each" + "; they stop once they converge" * (len(lengths) > 1),
        "time": f"about {duration} with {jobs} at once ({1000 * sweep:.3g} ms a sweep)",
        "disk": resources.format_bytes(store.file_bytes(model, example)),
        "memory": f"under {resources.format_bytes(resources.memory_bytes(model))} a chain",
    }
    return {label: text for label, text in facts.items() if text}


@public
def fit(
    spec: SpecLike, output: File | None = None, *, data: Data = None, overrides: Texts = (),
    data_dir: File | None = None, jobs: int | None = None, scheduler: str | None = None,
    resume: bool = False, force: bool = False,
) -> Results:  # fmt: skip
    """Fit a spec, a YAML file or a mapping of the same keys, into the run file `output`.

    `data`, with its dates in the index or a column, takes the place of `data.source`.
    `overrides` are texts as for `--set`. The default `output` is the spec's name with .h5, or
    run.h5.
    """
    given = GivenSpec.read(spec, data, overrides, data_dir)
    stem = given.file.stem if given.file and given.file != Path("-") else "run"
    path = Path(f"{stem}.h5") if output is None else as_path(output, "output")
    model = given.model()
    protect_inputs(path, given.files(model.sample))
    with resumable(path, "draws"), progress("Sampling", "sweeps of all chains") as update:
        fit_model(model, path, Execution(jobs, scheduler, resume, force, update))
    with Run(path) as run:
        warn_of_model(run)
    return Results(path)


@public
def orderings(
    spec: SpecLike, *, shuffles: int = 0, data: Data = None, overrides: Texts = (),
    data_dir: File | None = None, jobs: int | None = None, output: File | None = None,
    format: str | None = None, plot: File | None = None,
) -> pd.DataFrame:  # fmt: skip
    """Refit in other orders, and with a new seed. The conclusion is in `attrs["notes"]`."""
    delivery, given = (
        Delivery(output, format, plot),
        GivenSpec.read(spec, data, overrides, data_dir),
    )
    model = given.model()
    delivery.protect(given.files(model.sample))
    with progress("Refitting", "sweeps") as update:
        table = compare_orderings(model, shuffles, Execution(jobs, progress=update))
    table.attrs["notes"] = [conclusion(table)]
    return delivery.send(table, lambda table, _: figures.orderings(table))


@public
def simulate(
    spec: SpecLike, *, truth: File | None = None, prior: bool = False, periods: int | None = None,
    data: Data = None, overrides: Texts = (), data_dir: File | None = None,
    output: File | None = None, format: str | None = None, plot: File | None = None,
) -> Simulated:  # fmt: skip
    """Artificial data from a model, and the true parameters, which `truth` also saves."""
    delivery, truth_delivery = Delivery(output, format, plot), Delivery(truth)
    if truth and delivery.output and same_file(Path(truth), delivery.output):
        raise InputError(f"-o and --truth are both {truth}. Choose another name for one.")
    if periods and periods > limits.MAX_PERIODS:
        raise InputError(f"--periods {periods} is past the limit of {limits.MAX_PERIODS:,}.")
    given = GivenSpec.read(spec, data, overrides, data_dir)
    if periods or "data" not in given.document.tree:
        model, prior = simulation.model_without_data(given.document, periods), True
    else:
        model = given.model(with_notices=False)
    for each in (delivery, truth_delivery):
        each.protect(given.files(model.sample))
    with announcing_compilation():
        result = simulation.simulate(model, prior)
    truth_delivery.send(result.truth)
    return Simulated(delivery.send(result.data, figures.data), result.truth)
