"""What `sweep`, `solve`, `status` and `verify` print."""

import json
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich.table import Column, Table

from sweep.commands.console import print_findings, stderr, stdout
from sweep.errors import Finding

if TYPE_CHECKING:
    from rich.progress import Progress

    from sweep.scenarios import Plan
    from sweep.store.survey import Survey

# In a log, where no bar can be drawn, a line this often.
LOG_SECONDS = 15.0
MOST_NOTES = 3


class Bar:
    """The command line's `Observer`."""

    def __init__(self, progress: "Progress", verb: str) -> None:
        self._progress, self._verb = progress, verb
        self._advanced = 0

    def say(self, message: str) -> None:
        stderr.print(message, soft_wrap=True)

    def begin(self, total: int, done: int) -> None:
        self._began = time.monotonic()
        self._progress.add_task(self._verb, total=total, completed=done, left="")
        self._log()

    def advance(self, scenarios: int) -> None:
        # Rich's own estimate is wild at first, when every worker's block lands at once.
        self._advanced += scenarios
        [task] = self._progress.tasks
        pace = (time.monotonic() - self._began) / self._advanced
        left = duration(pace * ((task.remaining or 0) - scenarios))
        self._progress.update(task.id, advance=scenarios, left=f"(about {left} left)")
        if time.monotonic() > self._logged + LOG_SECONDS:
            self._log()

    def _log(self) -> None:
        if not stderr.is_terminal:
            [task] = self._progress.tasks
            done = f"{task.completed:,.0f} of {task.total:,.0f} done"
            self.say(f"{self._verb}: {done} {task.fields['left']}".rstrip())
        self._logged = time.monotonic()


@contextmanager
def progress_bar(verb: str) -> Iterator[Bar]:
    from rich.progress import BarColumn, MofNCompleteColumn, Progress

    columns = ("{task.description}", BarColumn(), MofNCompleteColumn(), "{task.fields[left]}")
    hidden = not stderr.is_terminal
    with Progress(*columns, console=stderr, transient=True, disable=hidden) as progress:
        yield Bar(progress, verb)


def print_table(headers: Sequence[str], rows: Iterable[Sequence[str]], align: str) -> None:
    """`align` has an `l` or an `r` for each column. Only the left-aligned ones may wrap."""
    columns = (
        Column(header, overflow="fold")
        if side == "l"
        else Column(header, justify="right", no_wrap=True)
        for header, side in zip(headers, align, strict=True)
    )
    table = Table(*columns, box=None, pad_edge=False)
    for row in rows:
        table.add_row(*row)
    stdout.print()
    stdout.print(table)


def print_counts(survey: "Survey") -> None:
    from sweep.store.variables import CONVERGED, FAILED, NOT_CONVERGED, PENDING, STATUSES

    parts = [
        f"{survey.counts[status]:,} {STATUSES[status].replace('_', ' ')}"
        for status in (CONVERGED, NOT_CONVERGED, FAILED, PENDING)
        if survey.counts[status] or status == CONVERGED
    ]
    name = survey.store.attrs["study_name"]
    stdout.print(f"{name}: {plural(survey.status.size)}, {', '.join(parts)}", soft_wrap=True)


def print_ranges(survey: "Survey") -> None:
    import numpy as np

    from engine.problem import CLASSES

    demand, times, unserved = map(survey.values, ("demand", "total_time", "unserved"))
    if np.isnan(demand).all():
        return
    unit = survey.store.attrs["time_unit"]
    present = [at for at in range(len(CLASSES)) if (demand[..., at] > 0).any()]
    measures = {f"{CLASSES[at]} {unit}": times[..., at] for at in present}
    measures |= {
        f"{CLASSES[at]} unserved": unserved[..., at] for at in present if unserved[..., at].any()
    }
    measures |= {name: survey.values(name) for name in ("gap", "iterations")}
    rows = []
    for name, values in measures.items():
        low, high = np.nanmin(values), np.nanmax(values)
        highest = tuple(np.argwhere(values == high)[0])
        if high > 0 or name in ("gap", "iterations"):
            rows.append([name, number(low), number(high), survey.name(highest) * int(low < high)])
    print_table(["", "lowest", "highest", "highest at"], rows, "lrrl")


def print_closing(plan: "Plan", warnings: Iterable[str], store: object = None) -> None:
    stdout.print()
    notes = list(dict.fromkeys(plan.demand.notes + plan.network.notes))
    for note in notes[:MOST_NOTES]:
        stdout.print(f"note: {note}", soft_wrap=True)
    if rest := notes[MOST_NOTES:]:
        stdout.print(f'note: {len(rest)} more are in the dataset\'s attrs["notes"].')
    print_findings(Finding("", warning, severity="warning") for warning in warnings)
    if store is not None:
        path = json.dumps(str(store), ensure_ascii=False)
        stdout.print(f"import xarray; ds = xarray.open_zarr({path})", soft_wrap=True)


def number(value: float) -> str:
    if value == 0 or 1000 <= abs(value) < 1e13:
        return f"{value:,.0f}"
    return f"{value:.4g}" if 0.01 <= abs(value) < 1000 else f"{value:.1e}"


def duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.1f} s" if seconds < 10 else f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:,.1f} h"


def plural(count: int, noun: str = "scenario") -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
