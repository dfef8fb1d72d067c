"""The Dask cluster of a run: one started here, on loopback, or one that the user names."""

import contextlib
import json
import logging
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import dask
from distributed import Client, LocalCluster, Worker

from freightsweep.errors import Finding, InputError, listing, setting
from freightsweep.running.tasks import Job, objection, this_version

# Left to itself, Dask opens its HTTP ports on every interface, dashboard or not.
LOOPBACK = "127.0.0.1"
_ANY_PORT = f"{LOOPBACK}:0"
# Dask has glibc return freed memory at once, and each iteration would then fault its arrays back.
_KEEP_FREED_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TOP_PAD_": str(2**26)}


class _PromptWorker(Worker):
    """On Ctrl-C it does not wait for its tasks, which stop when the run gives up its lease."""

    async def close(self, *args: Any, **options: Any) -> Any:
        options["executor_wait"] = False
        return await super().close(*args, **options)


@contextlib.contextmanager
def local_threads(workers: int) -> Iterator[Client]:
    """Threads start at once and need no `__main__` guard, and the engine releases the GIL."""
    with _local_cluster(n_workers=1, threads_per_worker=workers) as client:
        yield client


@contextlib.contextmanager
def local_processes(workers: int) -> Iterator[Client]:
    """Slower to start, but a worker can die alone. They never import the caller's script."""
    with _local_cluster(n_workers=0) as client:
        address = client.scheduler_info()["address"]
        command = [
            *(sys.executable, "-m", "distributed.cli.dask_worker", address),
            *("--nworkers", str(workers), "--nthreads", "1", "--memory-limit", "0"),
            *("--host", LOOPBACK, "--no-dashboard", "--dashboard-address", _ANY_PORT),
            *("--death-timeout", "60"),
        ]
        nannies = subprocess.Popen(
            command,
            env=_KEEP_FREED_MEMORY | os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # Ctrl-C is for the run, which then ends them in order
        )
        try:
            while not client.nthreads():
                with contextlib.suppress(subprocess.TimeoutExpired):
                    code = nannies.wait(0.1)
                    raise ChildProcessError(f"Dask's workers did not start (exit {code})")
            yield client
        finally:
            nannies.terminate()
            try:
                nannies.wait(10)
            except subprocess.TimeoutExpired:
                nannies.kill()
                nannies.wait()


@contextlib.contextmanager
def _local_cluster(**workers: int) -> Iterator[Client]:
    with (
        dask.config.set({"distributed.worker.profile.enabled": False}),
        LocalCluster(
            **workers,
            processes=False,
            worker_class=_PromptWorker,
            protocol="tcp",  # the in-process protocol asks the network for this machine's address
            host=LOOPBACK,
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": _ANY_PORT},
            memory_limit=0,  # a worker that paused for want of memory would never resume
            silence_logs=logging.CRITICAL,
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def connect(scheduler: str) -> Client:
    """To an address, or to the one in a scheduler file."""
    place = setting("scheduler", scheduler)
    is_file = "://" not in scheduler and (Path(scheduler).exists() or ":" not in scheduler)
    try:
        address = _address_in(Path(scheduler)) if is_file else scheduler
        return Client(address, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        fix = "Give a running scheduler's address, such as tcp://host:8786, or its scheduler file."
        raise InputError(Finding(place, f"{str(error).rstrip('.')}.", fix)) from None


def _address_in(file: Path) -> str:
    """Dask can read the file too, but would wait for ever for one that is missing or empty."""
    content = json.loads(file.read_bytes())
    if "address" not in content:
        raise ValueError("This is not a scheduler file")
    return content["address"]


def check_workers(client: Client, job: Job) -> None:
    """Every worker must have this version of freightsweep, and see the run's store."""
    try:
        client.run_on_scheduler(this_version)  # it unpickles the tasks too
    except Exception as error:
        raise InputError(Finding("The scheduler", cannot_run(error))) from None
    by_problem: dict[str, list[str]] = {}
    for worker, answer in client.run(objection, job, on_error="return").items():
        if isinstance(answer, OSError):
            continue  # it has just left
        if isinstance(answer, Exception):
            answer = cannot_run(answer)
        if answer:
            by_problem.setdefault(answer, []).append(worker)
    if by_problem:
        raise InputError(
            *(Finding(f"Worker {listing(names, 3)}", text) for text, names in by_problem.items())
        )


def cannot_run(error: BaseException) -> str:
    fix = f"Install freightsweep {this_version()} for the scheduler and every worker."
    return f"It cannot run this version's tasks ({type(error).__name__}: {error}). {fix}"
