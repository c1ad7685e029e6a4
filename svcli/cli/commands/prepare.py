"""Commands for before a fit: `init`, `check` and `data`."""

import textwrap
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from svcli.cli import console
from svcli.cli import options as o
from svcli.cli.delivery import Delivery, source_files
from svcli.errors import InputError, suggestion
from svcli.paths import bundled

DEFAULT_EXAMPLE = "us-macro"


def examples() -> dict[str, str]:
    """The bundled specs by name. Each one's first line says what it is."""
    paths = sorted(bundled("specs").glob("*.yaml"))
    return {path.stem: path.read_text(encoding="utf-8") for path in paths}


def init(
    example: Annotated[str, Argument(help="An example's name, or its model's.")] = DEFAULT_EXAMPLE,
    list_examples: Annotated[bool, Option("--list", help="List the examples.")] = False,
    output: Annotated[Path | None, Option("--output", "-o", help="Write to this file.")] = None,
    force: o.Force = False,
) -> None:
    """Write a commented spec that runs as it is."""
    known = examples()
    if list_examples:
        for name, text in known.items():
            print(f"{name:{max(map(len, known))}}  {text.splitlines()[0].removeprefix('# ')}")
        return
    by_model = [name for name, text in known.items() if f"model: {example}" in _settings(text)]
    name = example if example in known or not by_model else min(by_model, key=len)
    if name not in known:
        raise InputError(f"There is no example '{example}'. {suggestion(example, known)}")
    if output is None:
        print(known[name], end="")
    elif output.exists() and not force:
        raise InputError(f"{output} exists. Use --force to replace it.")
    else:
        from svcli.output.files import check_target

        check_target(output, ())
        output.write_text(known[name], encoding="utf-8")
    if example == DEFAULT_EXAMPLE:
        console.say(f"Examples for `svcli init NAME`: {', '.join(known)}.")


def _settings(text: str) -> list[str]:
    return [line.split("#")[0].strip().replace("type:", "model:") for line in text.splitlines()]


def check(
    spec: o.SpecPath, overrides: o.Overrides = None, data_dir: o.DataDir = None, jobs: o.Jobs = None
) -> None:
    """Validate a spec; show its sample, time and disk space."""
    from svcli.runs import store
    from svcli.runs.fit import checked_rehearsal
    from svcli.runs.plan import Plan
    from svcli.runs.workers import resources
    from svcli.runs.workers.execution import Execution
    from svcli.runs.workers.executors import one_blas_thread

    model = o.open_model(spec, overrides, data_dir)
    panel, sampler, sample = model.panel, model.spec.sampler, model.sample
    jobs = Execution(jobs).count_jobs(sampler.chains)
    with console.announcing_compilation(), one_blas_thread():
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
    for label, text in facts.items():
        if text:
            indents = {"initial_indent": f"{label:11}", "subsequent_indent": " " * 11}
            print(textwrap.fill(console.harmless(text), 100, **indents))  # type: ignore[arg-type]


def data(
    source: Annotated[
        str,
        Argument(metavar="SPEC|FILE", help="A .yaml spec; or a data file, URL or builtin:NAME."),
    ],
    overrides: o.Overrides = None,
    data_dir: o.DataDir = None,
    output: o.Output = None,
    format: o.Format = None,
    plot: o.Plot = None,
    shade: o.Shade = None,
) -> None:
    """Show a spec's transformed sample, or a file as it was read.

    For a file, --set gives the options of a source, as in --set sheet=2.
    """
    from svcli.data.dates import format_dates
    from svcli.data.loading import load_sample, read_table
    from svcli.output import figures
    from svcli.spec.data import SampleSpec, Source
    from svcli.spec.document import Document

    delivery, folders = Delivery(output, format, plot, shade), o.data_folders(data_dir)
    if source.lower().endswith((".yaml", ".yml")) or (source == "-" and o.spec_is_piped()):
        document = o.read_spec(source, overrides)
        document.tree = {k: v for k, v in document.tree.items() if k in SampleSpec.model_fields}
        spec = document.validate(SampleSpec)
        sample = load_sample(spec, [document.folder, *folders], document.locate)
        delivery.protect(source_files(sample))
        table = sample.frame()
    else:
        document = Document(source, {"path": source})
        document.override(overrides or ())
        delivery.protect(folder / source for folder in [Path(), *folders])
        frame = read_table(document.validate(Source), [Path(), *folders]).frame
        table = frame.reset_index(drop=True).copy()
        table.insert(0, "date", format_dates(frame.index), allow_duplicates=True)  # type: ignore[arg-type]
    delivery.send(table, figures.data(table, delivery.shading) if plot else None)


def schema() -> None:
    """Print the spec's JSON Schema, for an editor's completion and checks."""
    import json

    from svcli.models.json_schema import json_schema

    print(json.dumps(json_schema(), indent=2))
