"""Feed a store's unfinished blocks to a cluster, a few at a time, and outlive its workers."""

import itertools
import queue
import time
import uuid
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from distributed import Client, Future, KilledWorker
from distributed.client import ClosedClientError
from distributed.comm import CommClosedError

from sweep.errors import Finding, InputError
from sweep.running.clusters import cannot_run
from sweep.running.observer import Observer
from sweep.running.tasks import Job, mark_failed, solve_block
from sweep.store.arrays import Index
from sweep.store.store import Store
from sweep.store.survey import is_solved

# Enough waiting tasks that no thread idles, and that an adaptive cluster sees reason to grow.
TASKS_PER_THREAD = 4
POLL_SECONDS = 1.0


class Task(NamedTuple):
    position: Index
    scenarios: int
    only: Index | None = None


@dataclass(frozen=True, eq=False)
class Dispatcher:
    client: Client
    store: Store
    job: Job
    observer: Observer

    def finish_store(self) -> None:
        unsolved = ~is_solved(self.store.read("status"))
        self.observer.begin(unsolved.size, unsolved.size - int(unsolved.sum()))
        # Axes mostly rise, and congestion with them. Starting from the far end leaves quick blocks
        # for last, so that no worker waits long for another.
        blocks = reversed(list(self.store.blocks()))
        tasks = (Task(at, int(unsolved[region].sum())) for at, region in blocks)
        for task in self._attempt(task for task in tasks if task.scenarios):
            self._isolate(task)

    def _isolate(self, task: Task) -> None:
        """Dask blames every task that was on a worker when it died, so a suspect runs alone.

        It runs whole first, because an innocent block then gives the same bits as ever.
        """
        self.observer.say("Workers died on a block of scenarios. Trying it again on its own.")
        if task.scenarios > 1 and not self._attempt([task]):
            return
        for place in np.argwhere(~is_solved(self.store.read("status", task.position))):
            within = tuple(map(int, place))
            if self._attempt([Task(task.position, 1, within)]):
                reason = "It killed every worker that tried it, perhaps for want of memory."
                mark_failed(self.store, task.position, within, reason)
                self.observer.advance(1)

    def _attempt(self, tasks: Iterable[Task]) -> list[Task]:
        """Run the tasks, and return those whose workers died every time."""
        waiting, threads = iter(tasks), self._threads()
        flying: dict[Future, Task] = {}
        landed: queue.SimpleQueue[Future] = queue.SimpleQueue()
        fatal: list[Task] = []
        try:
            while True:
                room = TASKS_PER_THREAD * max(next(threads), 1) - len(flying)
                for task in itertools.islice(waiting, max(room, 0)):
                    future = self._submit(task)
                    flying[future] = task
                    future.add_done_callback(landed.put)
                if not flying:
                    return fatal
                try:
                    future = landed.get(timeout=POLL_SECONDS)
                except queue.Empty:
                    continue
                task = flying.pop(future)
                if self._survived(future):
                    self.observer.advance(task.scenarios)
                else:
                    fatal.append(task)
        except (CancelledError, CommClosedError, ClosedClientError):
            problem = "The connection to the scheduler was lost. What was solved is kept."
            raise InputError(Finding("", problem, "Run the same command to go on.")) from None
        finally:
            for future in flying:
                future.release()

    def _submit(self, task: Task) -> Future:
        key = f"solve_block-{uuid.uuid4().hex}"
        return self.client.submit(solve_block, self.job, task.position, task.only, key=key)

    def _survived(self, future: Future) -> bool:
        try:
            if future.status not in ("finished", "lost"):  # either way, its block is written
                future.result()
        except KilledWorker:
            return False
        except (OSError, InputError, CancelledError):
            raise
        except Exception as error:
            raise InputError(Finding("The cluster", cannot_run(error, self.job))) from error
        finally:
            future.release()
        return True

    def _threads(self) -> Iterator[int]:
        """The cluster's size, which changes as workers come and go."""
        count = None
        while True:
            before, count = count, sum(self.client.nthreads().values())
            if count == 0 != before:
                self.observer.say("Waiting for workers to join the cluster.")
            until = time.monotonic() + POLL_SECONDS
            yield count
            while time.monotonic() < until:
                yield count
