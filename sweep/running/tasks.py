"""What a Dask worker does: solve a block of scenarios and write its chunks.

A task carries only the store's address and a block's position. Each worker process reads the
inputs from the store, once, so they need no files, outlive any worker, and reach late arrivals.
"""

import threading
import time
from dataclasses import dataclass
from functools import lru_cache

import engine
import sweep
from engine.solution import Solution
from sweep.errors import Finding, InputError
from sweep.running.measuring import measure, reason_for
from sweep.scenarios import ProblemBuilder
from sweep.store import lease
from sweep.store.arrays import Index
from sweep.store.blocks import snake
from sweep.store.folder import open_folder
from sweep.store.layout import stored_plan
from sweep.store.store import Block, Store, read_store
from sweep.store.survey import is_solved
from sweep.store.variables import FAILED

_loading = threading.Lock()


def this_version() -> str:
    return f"{sweep.__version__} (engine {engine.SOURCE_DIGEST[:8]})"


@dataclass(frozen=True)
class Job:
    url: str
    token: str  # of the run's lease
    version: str


def objection(job: Job) -> str | None:
    """Why this process cannot work on the job, and the fix."""
    if this_version() != job.version:
        return (
            f"It has freightsweep {this_version()}, and this run has {job.version}. "
            "Install the same version on every worker."
        )
    try:
        if lease.is_held(open_folder(job.url), job.token):
            return None
        cause = "it finds no store there, or another one"
    except (OSError, InputError) as error:
        cause = str(error).rstrip(".")
    return (
        f"It does not see this run's store at {job.url}: {cause}. Put the store on a file system "
        "that all workers mount at that path, or in object storage that they can all reach."
    )


def solve_block(job: Job, position: Index, only: Index | None = None) -> None:
    """Solve the block's pending and failed scenarios, each starting from the one before."""
    with _loading:
        store, builder = _load(job)
    block = _solved_part(store, position)
    had_failures = (block["status"] == FAILED).any()
    reasons = store.failures(position) if had_failures else {}
    start: Solution | None = None
    checked = time.monotonic()
    for within in snake(block["status"].shape):
        index = store.grid_index(position, within)
        if is_solved(block["status"][within]) or only not in (None, within):
            continue
        if time.monotonic() > checked + lease.RENEW_SECONDS:
            _check_lease(store, job)
            checked = time.monotonic()
        try:
            problem = builder.problem(index)
            solution = engine.solve(problem, builder.plan.study.solver, start)
            values = measure(builder, index, problem, solution)
        except Exception as error:
            values, reasons[index] = {"status": FAILED}, reason_for(error)
        else:
            start = solution
            reasons.pop(index, None)
        for name, value in values.items():
            block[name][within] = value
    _check_lease(store, job)
    if reasons or had_failures:
        store.write_failures(position, reasons)
    store.write_block(position, block)


def mark_failed(store: Store, position: Index, within: Index, reason: str) -> None:
    block = _solved_part(store, position)
    if not is_solved(block["status"][within]):
        block["status"][within] = FAILED
        reasons = store.failures(position) | {store.grid_index(position, within): reason}
        store.write_failures(position, reasons)
        store.write_block(position, block)


@lru_cache(maxsize=2)
def _load(job: Job) -> tuple[Store, ProblemBuilder]:
    if problem := objection(job):
        raise InputError(Finding("A worker that joined during the run", problem))
    engine.load_kernels()
    store = read_store(job.url)
    return store, ProblemBuilder(stored_plan(store))


def _solved_part(store: Store, position: Index) -> Block:
    """The block, less whatever an interrupted task wrote and did not vouch for."""
    block = store.blank_block(position)
    status = store.read("status", position)
    if (solved := is_solved(status)).any():
        for name, values in store.read_block(position).items():
            block[name][solved] = values[solved]
    return block | {"status": status}


def _check_lease(store: Store, job: Job) -> None:
    if not lease.is_held(store.folder, job.token):
        problem = "The store was removed, or taken over by another run, while this one was solving."
        raise InputError(Finding(str(store.folder), problem))
