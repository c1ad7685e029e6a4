"""A dask.distributed cluster as an executor. Tasks carry all they need, so no disk is shared."""

import logging
import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager
from typing import Any

from svcli import __version__
from svcli.errors import InputError, RunError, warn

_CONNECT_SECONDS = 20
_KEPT = "What was committed is kept; run the command again with --resume."
_LOST = f"The connection to the scheduler was lost. {_KEPT}"


def _run_parcel(version: str, parcel: bytes) -> Any:
    if version != __version__:
        raise RunError(
            f"A worker has svcli {__version__}, and this command is {version}. Install the same "
            "version on every machine."
        )
    function, arguments, keywords = pickle.loads(parcel)
    return function(*arguments, **keywords)


class _Cluster(Executor):
    """Sends a task as bytes: each try, after a worker's death too, gets its own writable copy."""

    def __init__(self, client: Any) -> None:
        self._client, self._executor = client, client.get_executor(pure=False)

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        if self._client.status != "running":
            raise RunError(_LOST)
        parcel = pickle.dumps((fn, args, kwargs), protocol=4)  # 5 would keep arrays read-only
        future: Future[Any] = self._executor.submit(_run_parcel, __version__, parcel)
        return future


@contextmanager
def open_cluster(address: str) -> Iterator[Executor]:
    """The cluster outlives the context; the tasks sent to it do not."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'svcli[cluster]'.") from None
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # failures are raised here
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"--scheduler {address}: no Dask scheduler answers there ({error}). Give the address "
            "that `dask scheduler` prints, as in tcp://10.0.0.1:8786."
        ) from None
    try:
        if not client.nthreads():
            warn(f"{address} has no workers yet. The run starts when one joins.")
        yield _Cluster(client)
    except KilledWorker:
        raise RunError(
            f"One task killed several workers, perhaps for lack of memory. {_KEPT}"
        ) from None
    except CancelledError:
        raise RunError(_LOST) from None
    finally:
        client.close()
