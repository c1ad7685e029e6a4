"""Where tasks run: worker processes that never outlive their parent, or a cluster."""

import ctypes
import multiprocessing
import os
import platform
import signal
import sys
import threading
import warnings
from collections.abc import Collection, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import cache
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess

from threadpoolctl import ThreadpoolController

from svcli.errors import RunError
from svcli.runs.workers.cluster import open_cluster

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # options of mallopt


def usable_cores() -> int:
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    if parent:
        parent.join()
        os._exit(1)


def keep_freed_memory() -> None:
    """Otherwise glibc returns a sweep's arrays to the system, and the next sweep faults them in."""
    if platform.libc_ver()[0] == "glibc":
        for option, size in ((_TRIM_THRESHOLD, 2**28), (_MMAP_THRESHOLD, 2**25)):
            ctypes.CDLL(None).mallopt(option, size)


def _prepare_worker() -> None:
    keep_freed_memory()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


@cache
def _blas_libraries() -> ThreadpoolController:
    """Looked up once, since that takes longer than a small task."""
    import svcli.numerics.compiler.routines  # noqa: F401  (scipy has a BLAS of its own)

    return ThreadpoolController()


def one_blas_thread() -> AbstractContextManager[object]:
    """A context for sampling: more threads are far slower at these sizes."""
    limit: AbstractContextManager[object] = _blas_libraries().limit(limits=1)
    return limit


def open_executor(jobs: int, scheduler: str | None = None) -> AbstractContextManager[Executor]:
    """Start `jobs` workers, or connect to a Dask `scheduler`.

    Do this before opening a file, which a forked worker would share.
    """
    return open_cluster(scheduler) if scheduler else _open_pool(jobs)


def _end_together(pool: ProcessPoolExecutor, workers: Collection[BaseProcess]) -> None:
    """Once a worker has gone, end the others, and close this process's end of their pipe.

    A worker may be killed halfway through sending a result. The pool then waits for the rest
    until every end is closed, and has no public way to close its own.
    """
    results = getattr(pool, "_result_queue", None)
    wait([worker.sentinel for worker in workers])
    for worker in workers:
        worker.kill()
    with suppress(AttributeError, OSError):
        results._writer.close()  # type: ignore[union-attr]


@contextmanager
def _open_pool(jobs: int) -> Iterator[Executor]:
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(jobs, context, initializer=_prepare_worker)
    watcher = None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # of forking beside idle threads
            pool.submit(int).result()
        workers = set(multiprocessing.active_children()) - others
        watcher = threading.Thread(target=_end_together, args=(pool, workers), daemon=True)
        watcher.start()
        yield pool
    except BrokenProcessPool:
        raise RunError(
            "A worker process died, perhaps for lack of memory. What was committed is kept; "
            "run the command again with --resume."
        ) from None
    finally:
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        if watcher:
            watcher.join()
        pool.shutdown(cancel_futures=True)
