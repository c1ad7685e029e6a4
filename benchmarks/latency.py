"""What a user waits for, on the default example."""

import tempfile
from collections.abc import Iterator
from statistics import median
from typing import Any

from benchmarks.timing import command, row, settings
from replications.workshop import ROOT, Workshop

SPEC = ROOT / "specs" / "us-macro.yaml"


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    run = workshop.folder / "run.h5"
    fit, instant = ["fit", SPEC, "-o", run, "--force"], settings(chains=1, warmup=0, draws=1)
    yield row("`--help`, s", 0.5, min(command("--help").seconds for _ in range(3)))
    with tempfile.TemporaryDirectory() as cache:
        first, *later = (command(*fit, *instant, SVCLI_CACHE_DIR=cache) for _ in range(6))
    start = median(cost.until_output for cost in later)
    yield row("Compiling, first `fit` only, s", 45, first.until_output - start)
    yield row("A later `fit`, until it samples, s", 2, start)
    short = {"warmup": 500, "draws": 500, "thin": 2}
    pairs = [
        [command(*fit, *settings(chains=chains, **short), cores=2) for chains in (1, 2)]
        for _ in range(3)
    ]
    ratio = median(two.seconds / one.seconds for one, two in pairs)
    yield row("Two chains over one, on two cores", 1.15, ratio)
    whole = command(*fit, cores=2)
    yield row("`fit`, s", "", whole.seconds)
    yield row("Peak memory of a process: 500 draws, MB", 500, pairs[0][1].megabytes)
    yield row("Peak memory of a process: 1,000 draws, MB", 500, whole.megabytes)
    for name, target in (("irf", 3), ("forecast", 3), ("vol", ""), ("summary", ""), ("fevd", "")):
        yield row(f"`{name}`, s", target, median(command(name, run).seconds for _ in range(3)))
    history = command("decompose", run, "--what", "history", "--draws", 200)
    yield row("`decompose --what history --draws 200`, s", "", history.seconds)
