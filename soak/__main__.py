"""`python -m soak 0..78` or `python -m soak 5 21`: a line for each spec, then a count."""

import sys
import tempfile
import time
from pathlib import Path

from soak.checks import NOT_CONVERGED, faults
from soak.specs import make_case


def main(words: list[str]) -> int:
    ends = [[int(end) for end in word.split("..")] for word in words or ["0..78"]]
    results = []
    for number in (number for span in ends for number in range(span[0], span[-1] + 1)):
        case, began = make_case(number), time.monotonic()
        with tempfile.TemporaryDirectory() as folder:
            results.append(faults(case, Path(folder)))
        outcome = "; ".join(results[-1]) or "sound"
        print(f"{number} ({case.label}) {time.monotonic() - began:.0f} s: {outcome}", flush=True)
    sound, slow = results.count([]), results.count([NOT_CONVERGED])
    print(f"Of {len(results)}: {sound} sound, {slow} only not converged.")
    return int(sound < len(results))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
