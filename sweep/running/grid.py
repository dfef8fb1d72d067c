"""Run a study's whole grid into its store."""

import contextlib
import os
import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING

import engine
from sweep.errors import Finding, InputError, ResultWarning
from sweep.running.observer import COMPILING, Observer, Silent
from sweep.running.tasks import Job, this_version
from sweep.scenarios import Plan, ProblemBuilder, load_plan
from sweep.store import lease, open_store
from sweep.store.folder import LocalFolder, open_folder
from sweep.store.layout import lay_out
from sweep.store.preparing import Change, apply, review
from sweep.store.publishing import JOURNAL
from sweep.store.store import Store
from sweep.store.survey import Survey
from sweep.study import Config

if TYPE_CHECKING:
    from distributed import Client
    from xarray import Dataset

Location = str | os.PathLike[str]

# Beyond a few threads the GIL limits a sweep, and a long one repays the start of processes.
MOST_THREADS = 4
LONG_SWEEP = 1000


def run(
    config: Config,
    out: Location | None = None,
    *,
    workers: int | None = None,
    scheduler: Location | None = None,
    client: "Client | None" = None,
    overwrite: bool = False,
) -> "Dataset":
    """Solve every scenario of a study that its store does not yet hold, and open the store.

    `config` is a study file or a mapping, and `out` replaces its `output`. The work is done by
    `workers` local workers (by default one for each core), by the cluster at `scheduler` (an
    address or a scheduler file), or by a Dask `client`. `overwrite` discards the old results.

    Bad input raises `InputError`. Scenarios that fail, do not converge or strand demand do not stop
    the run: they give a `ResultWarning`, and show in the dataset's `status` and `unserved`.
    """
    check_cluster_choice(workers, scheduler, client)
    plan = load_plan(config)
    warn(plan.warnings)
    change = review_store(plan, out, overwrite)
    store, _ = finish(change, Silent(), workers, scheduler, client)
    warn(Survey(store).warnings())
    return open_store(store.folder.url)


def warn(messages: Iterable[object]) -> None:
    for message in messages:
        warnings.warn(str(message), ResultWarning, stacklevel=3)


def review_store(plan: Plan, out: Location | None, overwrite: bool) -> Change:
    folder = open_folder(plan.study.output if out is None else out)
    return review(folder, lay_out(plan, ProblemBuilder(plan).pairs), overwrite)


def finish(
    change: Change,
    observer: Observer,
    workers: int | None = None,
    scheduler: Location | None = None,
    client: "Client | None" = None,
) -> tuple[Store, int]:
    """The store with every scenario tried, and how many this call tried."""
    folder = change.folder
    is_idle = not any(folder.read_many([lease.LEASE, JOURNAL]))
    if change.old and is_idle and not change.is_needed and not change.left_to_solve:
        return change.old, 0

    from sweep.running import clusters, dispatching  # Dask takes a second to import

    with contextlib.ExitStack() as stack:
        if scheduler is not None:
            client = stack.enter_context(clusters.connect(os.fspath(scheduler)))
        held = stack.enter_context(lease.holding(folder))
        job = Job(folder.url, held.token, this_version())
        if client is not None:
            clusters.check_workers(client, job)
        change = change.again()
        count = change.left_to_solve
        if count and client is None:
            engine.load_kernels(lambda: observer.say(COMPILING))
        store = apply(change, observer.say)
        if count:
            if client is None:
                workers = workers or default_workers()
                is_long = workers > MOST_THREADS and count >= LONG_SWEEP
                # After a crash, in case a scenario caused it and would do so again.
                apart = held.inherited or (is_long and isinstance(folder, LocalFolder))
                start = clusters.local_processes if apart else clusters.local_threads
                client = stack.enter_context(start(min(workers, count)))
            dispatching.Dispatcher(client, store, job, observer).finish_store()
    return store, count


def default_workers() -> int:
    from dask.system import CPU_COUNT  # it heeds a container's limits

    return CPU_COUNT


def check_cluster_choice(workers: int | None, scheduler: object, client: object = None) -> None:
    choices = {"workers": workers, "scheduler": scheduler, "client": client}
    given = [name for name, choice in choices.items() if choice is not None]
    if len(given) > 1:
        raise InputError(Finding(" and ".join(given), "Each chooses the cluster.", "Give one."))
    if workers is not None and workers < 1:
        raise InputError(Finding("workers", f"{workers} is too few.", "Give 1 or more."))
