"""Where tasks run: worker processes that never outlive their parent, or a cluster."""

import copy
import ctypes
import multiprocessing
import os
import platform
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import cache, partial
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess
from multiprocessing.synchronize import Semaphore
from types import ModuleType
from typing import Any

from threadpoolctl import ThreadpoolController

from svcli.errors import RunError
from svcli.runs.workers.cluster import open_cluster

START_METHOD = "fork" if sys.platform == "linux" else "spawn"
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # options of mallopt
_hiding_main = threading.Lock()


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


def _prepare_worker(gate: Semaphore) -> None:
    keep_freed_memory()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides
    if sys.platform == "win32":
        signal.signal(signal.SIGBREAK, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    gate.acquire()


@cache
def _blas_libraries() -> ThreadpoolController:
    """Looked up once, since that takes longer than a small task."""
    import svcli.numerics.compiler.routines  # noqa: F401  (scipy has a BLAS of its own)

    return ThreadpoolController()


def one_blas_thread() -> AbstractContextManager[object]:
    """A context for sampling: more threads are far slower at these sizes."""
    limit: AbstractContextManager[object] = _blas_libraries().limit(limits=1)
    return limit


class InlineExecutor(Executor):
    """Runs each task in this process as it is submitted, on copies of its arguments."""

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_result(fn(*copy.deepcopy(args), **copy.deepcopy(kwargs)))
        return future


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
def _deaf_to_ctrl_c() -> Iterator[None]:
    """Workers inherit this, so one that is still importing prints no traceback."""
    if sys.platform == "win32":
        ignore = partial(ctypes.windll.kernel32.SetConsoleCtrlHandler, None)
        ignore(True)
        restore = partial(ignore, False)
    else:
        before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        restore = partial(signal.pthread_sigmask, signal.SIG_SETMASK, before)
    try:
        yield
    finally:
        restore()


@contextmanager
def _without_main() -> Iterator[None]:
    """A spawned worker would run the user's script again, which would start a fit of its own."""
    if START_METHOD == "fork":
        yield
        return
    with _hiding_main:
        main, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
        try:
            yield
        finally:
            sys.modules["__main__"] = main


def _start_all(pool: ProcessPoolExecutor, jobs: int, gate: Semaphore) -> Future[int]:
    """A pool spawns a worker only while none is idle, and none is until it has passed the gate."""
    with warnings.catch_warnings(), _deaf_to_ctrl_c(), _without_main():
        warnings.simplefilter("ignore", DeprecationWarning)  # of forking beside idle threads
        first, *_ = [pool.submit(int) for _ in range(jobs)]
    for _ in range(jobs):
        gate.release()
    return first


@contextmanager
def _open_pool(jobs: int) -> Iterator[Executor]:
    context = multiprocessing.get_context(START_METHOD)
    others, gate = set(multiprocessing.active_children()), context.Semaphore(0)
    pool = ProcessPoolExecutor(jobs, context, initializer=_prepare_worker, initargs=(gate,))
    watcher = None
    try:
        first = _start_all(pool, jobs, gate)
        workers = set(multiprocessing.active_children()) - others
        watcher = threading.Thread(target=_end_together, args=(pool, workers), daemon=True)
        watcher.start()
        first.result()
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
