"""Feed tasks to a cluster, a few at a time, and outlive its workers."""

import itertools
import queue
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from typing import Any, TypeVar

from distributed import Client, Future, KilledWorker
from distributed.client import ClosedClientError
from distributed.comm import CommClosedError

from freightsweep.errors import Finding, InputError
from freightsweep.running.clusters import cannot_run
from freightsweep.running.observer import Observer

# Enough waiting tasks that no thread idles, and that an adaptive cluster sees reason to grow.
TASKS_PER_THREAD = 4
POLL_SECONDS = 1.0
KILLED = "It killed every worker that tried it, perhaps for want of memory."

Task = TypeVar("Task")


def dispatch(
    client: Client,
    tasks: Iterable[Task],
    call: Callable[[Task], tuple[Any, ...]],
    land: Callable[[Task, Any], None],
    observer: Observer,
) -> list[Task]:
    """Run the tasks, and return those whose workers died every time.

    `call` gives a task's function and then its arguments, and `land` is handed its result.
    """
    waiting, threads = iter(tasks), _threads(client, observer)
    flying: dict[Future, Task] = {}
    landed: queue.SimpleQueue[Future] = queue.SimpleQueue()
    fatal: list[Task] = []
    try:
        while True:
            room = TASKS_PER_THREAD * max(next(threads), 1) - len(flying)
            for task in itertools.islice(waiting, max(room, 0)):
                function, *arguments = call(task)
                key = f"{function.__name__.strip('_')}-{uuid.uuid4().hex}"
                future = client.submit(function, *arguments, key=key)
                flying[future] = task
                future.add_done_callback(landed.put)
            if not flying:
                return fatal
            try:
                future = landed.get(timeout=POLL_SECONDS)
            except queue.Empty:
                continue
            task = flying.pop(future)
            try:
                land(task, _result(future))
            except KilledWorker:
                fatal.append(task)
    except (CancelledError, CommClosedError, ClosedClientError):
        problem = "The connection to the scheduler was lost. What was solved is kept."
        raise InputError(Finding("", problem, "Run the same command to go on.")) from None
    finally:
        for future in flying:
            future.release()


def _result(future: Future) -> Any:
    try:
        return future.result()
    except (KilledWorker, OSError, InputError, CancelledError):
        raise
    except Exception as error:
        raise InputError(Finding("The cluster", cannot_run(error))) from error
    finally:
        future.release()


def _threads(client: Client, observer: Observer) -> Iterator[int]:
    """The cluster's size, which changes as workers come and go."""
    count = None
    while True:
        before, count = count, sum(client.nthreads().values())
        if count == 0 != before:
            observer.say("Waiting for workers to join the cluster.")
        until = time.monotonic() + POLL_SECONDS
        yield count
        while time.monotonic() < until:
            yield count
