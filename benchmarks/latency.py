"""What a user waits for, on the default example."""

import tempfile
from collections.abc import Iterator
from typing import Any

from benchmarks.timing import command, row, settings
from replications.workshop import ROOT, Workshop

SPEC = ROOT / "specs" / "us-macro.yaml"


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    run = workshop.folder / "run.h5"
    fit, instant = ["fit", SPEC, "-o", run, "--force"], settings(chains=1, warmup=0, draws=1)
    yield row("`--help`, s", 0.5, min(command("--help").seconds for _ in range(3)))
    with tempfile.TemporaryDirectory() as cache:
        first, *later = (command(*fit, *instant, SVCLI_CACHE_DIR=cache).seconds for _ in range(3))
    yield row("Compiling, first `fit` only, s", 45, first - min(later))
    yield row("A later `fit` of one sweep, start to end, s", 2, min(later))
    short = {"warmup": 500, "draws": 500, "thin": 2}
    one = command(*fit, *settings(chains=1, **short), cores=2)
    two = command(*fit, *settings(chains=2, **short), cores=2)
    yield row("Two chains over one, on two cores", 1.15, two.seconds / one.seconds)
    whole = command(*fit, cores=2)
    yield row("`fit`, s", "", whole.seconds)
    yield row("Peak memory of a process: 500 draws, MB", 500, two.megabytes)
    yield row("Peak memory of a process: 1,000 draws, MB", 500, whole.megabytes)
    for name, target in (("irf", 3), ("forecast", 3), ("vol", ""), ("summary", ""), ("fevd", "")):
        yield row(f"`{name}`, s", target, command(name, run, cores=2).seconds)
