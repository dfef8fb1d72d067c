"""`portfolio`."""

import math
import shlex
import textwrap
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Any

import typer

from freightsweep.commands.analysis_output import (
    GAP_NOTE,
    AppraisalOption,
    PenaltyOption,
    ValueOption,
    parse_values,
    print_assumptions,
)
from freightsweep.commands.console import (
    ConfigArgument,
    SetOption,
    TopOption,
    parse_settings,
    reporting_errors,
    stderr,
)
from freightsweep.commands.formatting import duration, number, print_table, say
from freightsweep.commands.progress import LOG_SECONDS
from freightsweep.errors import counted

if TYPE_CHECKING:
    from pandas import DataFrame
    from rich.status import Status


Row = Mapping[Any, Any]


def _file(text: str) -> Any:
    return typer.Option(metavar="FILE", help=text)


def portfolio(
    config: ConfigArgument,
    axis: Annotated[str, typer.Option("--axis", metavar="AXIS", help="The axis to choose from.")],
    budget: Annotated[
        list[float] | None,
        typer.Option(metavar="COST", help="The most that a set may cost, such as 2e9. Repeatable."),
    ] = None,
    worst: Annotated[
        int | None, typer.Option(metavar="K", help="Find the K outages that do most harm instead.")
    ] = None,
    settings: SetOption = None,
    value: ValueOption = None,
    penalty: PenaltyOption = None,
    terms: AppraisalOption = None,
    prove: Annotated[
        bool, typer.Option("--prove", help="Solve every allowed set, up to a million.")
    ] = False,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Then give the best sets so far.")
    ] = None,
    top: TopOption = 10,
    out: Annotated[str | None, _file("Write the sets as .csv or .parquet.")] = None,
    out_projects: Annotated[str | None, _file("Write what each project adds.")] = None,
    out_pairs: Annotated[str | None, _file("Write the pairs that interact.")] = None,
    out_runners_up: Annotated[str | None, _file("Write the next best sets.")] = None,
    chart: Annotated[str | None, _file("Draw the frontier as .png or .svg.")] = None,
    study: Annotated[str | None, _file("Write the sets as a study to sweep.")] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace that study.")] = False,
    solves: Annotated[str | None, _file("Keep solves here, not beside the store.")] = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Local workers. A long search uses every core.")
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="A Dask scheduler's address, or its scheduler file."),
    ] = None,
) -> None:
    """Choose the best set of projects for a budget, or find the worst set of outages."""
    began = time.monotonic()
    with reporting_errors():
        import pandas as pd

        from freightsweep.portfolios.choosing import answer
        from freightsweep.portfolios.question import Question
        from freightsweep.tabular.writers import format_of, write_table

        details = {"projects": out_projects, "pairs": out_pairs, "runners_up": out_runners_up}
        for named in filter(None, (out, *details.values())):
            format_of(named)  # before the work, which may be long
        question = Question(
            config,
            axis,
            budget,
            worst,
            at=parse_settings(settings),
            values=parse_values(value, penalty),
            appraisal=parse_settings(terms, "--appraisal"),
            prove=prove,
            time_limit=time_limit,
            study=study,
            chart=chart,
            overwrite=overwrite,
            solves=solves,
            workers=workers,
            scheduler=scheduler,
        )
        with _counting() as counter:
            table = answer(question, counter)
        if out:
            write_table([table], out)
        for name, path in details.items():
            if path:
                write_table([pd.DataFrame(table.attrs[name] or {"option": []})], path)
        _print_answer(table, top, time.monotonic() - began)
        if study:
            say(f"\nTo solve the sets into a store:\nfreightsweep sweep {shlex.quote(study)}")
    raise typer.Exit(int(table.attrs["failed"] > 0))


class SolveCounter:
    """An `Observer` for work whose end is not known."""

    def __init__(self, status: "Status") -> None:
        self._status, self._solves = status, 0
        self._began, self._logged = time.monotonic(), -math.inf

    def say(self, message: str) -> None:
        stderr.print(message, soft_wrap=True)

    def begin(self, total: int, done: int) -> None:
        pass

    def advance(self, scenarios: int) -> None:
        self._solves += scenarios
        now = time.monotonic()
        line = f"Searching: {counted(self._solves, 'solve')} in {duration(now - self._began)}"
        self._status.update(line)
        if not stderr.is_terminal and now > self._logged + LOG_SECONDS:
            self.say(line)
            self._logged = now


@contextmanager
def _counting() -> Iterator[SolveCounter]:
    try:
        with stderr.status("Searching") as status:
            yield SolveCounter(status)
    except KeyboardInterrupt:
        stderr.print("Interrupted. What was solved is kept: run the same command to go on.")
        raise typer.Exit(130) from None


def _print_answer(table: "DataFrame", top: int, seconds: float) -> None:
    attrs, goal = table.attrs, table.attrs["goal"]
    limit = "size" if "size" in table else "budget"
    measure = f"net present value in {attrs['unit']}"
    say(
        f"{counted(attrs['candidates'], 'option')} of {attrs['axis']} against {attrs['baseline']}, "
        f"over {counted(attrs['cases'], 'case')} of the other axes\n"
        + (measure if goal == "npv" else f"{attrs['unit']} saved a day")
    )
    rows = table.to_dict("records")
    headers = {limit: limit, "cost": "cost", goal: "NPV" if goal == "npv" else goal}
    headers = {name: header for name, header in headers.items() if name in table}
    headers[f"ranked_{goal}"] = "by ranking"
    cells = [[*(_cell(row[n]) for n in headers), "yes" if row["proven"] else "no"] for row in rows]
    print_table([*headers.values(), "proven"], cells, "r" * (len(headers) + 1))
    for row in rows:
        own = {
            name: [one for one in attrs[name] if one[limit] == row[limit]]
            for name in ("projects", "runners_up")
        }
        _print_set(row, own["projects"], top)
        _print_runners_up(own["runners_up"][:top])
    if pairs := attrs["pairs"]:
        cells = [
            [
                f"{one['option']}, {one['other']}",
                _cell(one["apart"]),
                _cell(one["together"]),
                one["relation"],
            ]
            for one in pairs[:top]
        ]
        print_table(["two on their own", "apart", "together", ""], cells, "lrrl")
        _more(len(pairs), top)
    say("")
    if any(one["within_gap"] for one in attrs["projects"] + attrs["runners_up"]):
        say(GAP_NOTE)
    kept = f", and {attrs['reused']:,} kept from before" if attrs["reused"] else ""
    say(
        f"Tried {counted(attrs['sets_solved'], 'set')} in {duration(seconds)}, with "
        f"{counted(attrs['solved'], 'solve')}{kept}."
    )
    if not table["proven"].all():
        say("A set that is not proven is the best that was found: a better one may exist.")
    for sentence in attrs["terms"]:
        say(textwrap.fill(sentence, 80))
    print_assumptions(attrs)


def _print_set(row: Row, members: list[Row], top: int) -> None:
    is_harm = "size" in row
    name = f"The worst {row['size']}" if is_harm else f"For {number(row['budget'])}"
    contents = counted(len(members), "outage" if is_harm else "project") if members else "nothing"
    ranking = "taking the worst one by one" if is_harm else "choosing by benefit per cost"
    if members and row["options"] == row["ranked_options"]:
        contents += f", the same as {ranking}"
    elif abs(row["gain"]) > 2 * row["uncertainty"]:
        more = "more harm" if is_harm else "more"
        contents += (
            f", {'doing' if is_harm else 'worth'} {number(abs(row['gain']))} {more} than {ranking}"
        )
    say("\n" + textwrap.fill(f"{name}: {contents}.", 80))
    if row["unserved"] > 0:
        say(f"It strands {number(row['unserved'])} more units a day, priced at the penalty below.")
    if members:
        names = ["alone"] if is_harm else ["cost", "alone"]
        cells = [
            [one["option"], *(_cell(one[name]) for name in names), _marked(one, "adds")]
            for one in members[:top]
        ]
        print_table(["option", *names, "adds to the rest"], cells, "l" + "r" * (len(names) + 1))
        _more(len(members), top)


def _print_runners_up(rows: list[Row]) -> None:
    if rows:
        cells = [[one["takes"] or "-", one["drops"] or "-", _marked(one, "behind")] for one in rows]
        print_table(["a runner-up takes", "and drops", "behind by"], cells, "llr")


def _cell(value: float) -> str:
    return "-" if math.isnan(value) else number(value)


def _marked(row: Row, name: str) -> str:
    return f"~{_cell(row[name])}" if row["within_gap"] else _cell(row[name])


def _more(count: int, top: int) -> None:
    if count > top:
        say(f"... and {count - top:,} more; --top shows them.")
