"""Run a study's whole grid into its store."""

import contextlib
import os
from typing import TYPE_CHECKING

from freightsweep import engine
from freightsweep.arguments import checked
from freightsweep.errors import Finding, InputError, warn
from freightsweep.running.observer import COMPILING, Observer, Silent
from freightsweep.running.tasks import Job, this_version
from freightsweep.scenarios import Plan, ProblemBuilder, load_plan
from freightsweep.store import lease, open_store
from freightsweep.store.folder import LocalFolder, open_folder
from freightsweep.store.layout import lay_out
from freightsweep.store.store import JOURNAL, Store
from freightsweep.store.survey import Survey
from freightsweep.store.updates import StoreUpdate, apply, review
from freightsweep.study import Config

if TYPE_CHECKING:
    from distributed import Client
    from xarray import Dataset

Location = str | os.PathLike[str]

# Beyond a few threads the GIL limits a sweep, and a long one repays the start of processes.
MOST_THREADS = 4
LONG_SWEEP = 1000


@checked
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

    A scenario that fails, does not converge or strands demand does not stop the run. It gives a
    `ResultWarning`, and shows in the dataset's `status` and `unserved`.

    Args:
        config: A study's file, or a mapping with the same keys.
        out: The store's folder or URL, in place of the study's `output`.
        workers: The number of local workers. By default there is one for each core.
        scheduler: A Dask scheduler's address, or its scheduler file, to use instead.
        client: A Dask client to use instead.
        overwrite: Discard the results that the store holds.

    Returns:
        The store's dataset, with a dimension for each axis. Its variables are read when used.

    Example:
        >>> ds = freightsweep.run("study.yaml")
        >>> ds.flow.dims
        ('beta', 'year', 'disruption', 'projects', 'link')
    """
    check_cluster_choice(workers, scheduler, client)
    plan = load_plan(config)
    warn(*plan.warnings)
    update = review_store(plan, out, overwrite)
    store, _ = finish(update, Silent(), workers, scheduler, client)
    warn(*Survey(store).warnings())
    return open_store(store.folder.url)


def review_store(plan: Plan, out: Location | None, overwrite: bool) -> StoreUpdate:
    folder = open_folder(plan.study.output if out is None else out)
    return review(folder, lay_out(plan, ProblemBuilder(plan).pairs), overwrite)


def finish(
    update: StoreUpdate,
    observer: Observer,
    workers: int | None = None,
    scheduler: Location | None = None,
    client: "Client | None" = None,
) -> tuple[Store, int]:
    """The store with every scenario tried, and how many this call tried."""
    folder = update.folder
    is_idle = not any(folder.read_many([lease.LEASE, JOURNAL]))
    if update.old and is_idle and not update.is_needed and not update.left_to_solve:
        return update.old, 0

    from freightsweep.running import clusters, unfinished  # Dask takes a second to import

    with contextlib.ExitStack() as stack:
        if scheduler is not None:
            client = stack.enter_context(clusters.connect(os.fspath(scheduler)))
        held = stack.enter_context(lease.holding(folder))
        job = Job(folder.url, held.token, this_version())
        if client is not None:
            clusters.check_workers(client, job)
        update = update.again()
        count = update.left_to_solve
        if count and client is None:
            engine.load_kernels(lambda: observer.say(COMPILING))
        store = apply(update, observer.say)
        if count:
            if client is None:
                workers = workers or default_workers()
                is_long = workers > MOST_THREADS and count >= LONG_SWEEP
                # After a crash, in case a scenario caused it and would do so again.
                apart = held.inherited or (is_long and isinstance(folder, LocalFolder))
                start = clusters.local_processes if apart else clusters.local_threads
                client = stack.enter_context(start(min(workers, count)))
            unfinished.Finisher(client, store, job, observer).finish_store()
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
