"""Run tasks here, on several cores or on a Dask cluster, and get their results in order."""

import os
import signal
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from typing import Any

from delaytime_model.support import checks, version
from delaytime_model.support.errors import DelayTimeError, InputError

Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], Iterator[Any]]
"""A function like `map`. It takes tasks only as workers are ready for them, so there may be any number."""

_WATCH_SECONDS = 0.5
"""A worker looks this often to see whether its parent is still alive."""
_TASKS_PER_THREAD = 4
"""This many tasks are sent ahead for each thread of a cluster, so that none waits for its next."""
MOST_JOBS = 1024
_CONNECT_SECONDS, _WORKER_SECONDS = 10, 60


@contextmanager
def workers(jobs: int = 1, scheduler: str | None = None) -> Iterator[Mapper]:
    """Give a mapper that runs on `jobs` processes (-1 for one on each core), or on a Dask scheduler's workers."""
    jobs = checks.whole("jobs", jobs, least=-1, most=MOST_JOBS)
    if not jobs:
        raise checks.refuse("jobs", jobs, "it must be at least 1, or -1 for all cores")
    if scheduler is None and jobs == 1:
        yield map
    elif scheduler is None:
        yield partial(_on_cores, jobs)
    elif jobs != 1:
        raise InputError("{key} cannot be combined with scheduler; the cluster's workers do the work.", "jobs")
    else:
        with _connected(checks.text("scheduler", scheduler)) as client:
            yield partial(_on_cluster, client)


def _serve(parent: int) -> None:
    """Set a worker up: it leaves interrupts to its parent, and ends when its parent does, however that is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(_WATCH_SECONDS)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":  # elsewhere a process is not told that its parent has gone
        threading.Thread(target=watch, daemon=True).start()


def _on_cores(jobs: int, function: Callable[[Any], Any], tasks: Iterable[Any]) -> Iterator[Any]:
    import joblib

    with joblib.parallel_config(backend="loky", initializer=_serve, initargs=(os.getpid(),)):
        results = joblib.Parallel(jobs, return_as="generator", batch_size=1)(map(joblib.delayed(function), tasks))
    try:
        for result in results:  # noqa: UP028 (`yield from` would close it before the warning is silenced)
            yield result
    finally:
        with warnings.catch_warnings(action="ignore"):  # joblib warns of tasks that an interrupt leaves undone
            results.close()


def _version() -> str:
    return version.__version__


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    try:
        import distributed
    except ImportError:
        raise InputError(
            '{key} needs Dask. In the project\'s folder, run: pip install ".[dask]"', "scheduler"
        ) from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise checks.refuse("scheduler", address, f"no Dask scheduler answers there ({error})") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise checks.refuse(
                "scheduler", address, "it has no workers; start one with: dask worker ADDRESS"
            ) from None
        # A worker that is lost during this roll call does no harm.
        answers = client.run(_version, on_error="return").values()
        if any(isinstance(each, ImportError) or (isinstance(each, str) and each != _version()) for each in answers):
            raise checks.refuse("scheduler", address, f"every worker must have delaytime {_version()} installed")
        yield client


def _on_cluster(client: Any, function: Callable[[Any], Any], tasks: Iterable[Any]) -> Iterator[Any]:
    """Dask reruns the tasks of a worker that dies; a task depends only on its input, so nothing changes."""
    from concurrent.futures import CancelledError

    from distributed import KilledWorker

    waiting = iter(tasks)
    ahead = _TASKS_PER_THREAD * max(sum(client.nthreads().values()), 2)
    pending: deque[Any] = deque()
    try:
        while True:
            pending.extend(client.submit(function, task, pure=False) for task in islice(waiting, ahead - len(pending)))
            if not pending:
                return
            yield pending.popleft().result()
    except (CancelledError, KilledWorker, OSError) as error:
        raise DelayTimeError(f"the Dask cluster was lost before the work was done ({error}).") from None
