"""Other processes for tests, started as svcli starts its workers on this system."""

import multiprocessing
import os
import subprocess
import sys
from pathlib import Path

import pytest

import svcli
from svcli.runs.workers.executors import START_METHOD

PROCESSES = multiprocessing.get_context(START_METHOD)
KILLS = 20 if START_METHOD == "fork" else 8  # a spawned process takes seconds to start
ON_WINDOWS = sys.platform == "win32"
POSIX = pytest.mark.skipif(ON_WINDOWS, reason="it needs the links, limits or pipes of Unix")
FORKING = pytest.mark.skipif(START_METHOD != "fork", reason="test_spawning.py has its twin")
WINDOWS = pytest.mark.skipif(not ON_WINDOWS, reason="runs on Windows, in `make portability`")


def python(*arguments, variables=(), **options):
    """Run to its end. The output is in bytes."""
    environment = os.environ | {
        "PYTHONPATH": str(Path(svcli.__file__).parents[1]),
        **dict(variables),
    }
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, env=environment, capture_output=True, timeout=900, **options)
