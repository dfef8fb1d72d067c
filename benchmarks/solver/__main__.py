"""Measure the engine, print the figures as Markdown, and draw the convergence plot.

It needs the `benchmarks` extra and FREIGHTSWEEP_REFERENCE_DATA, and takes about five minutes.
"""

import itertools
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.solver.large import write_network
from benchmarks.solver.plot import draw_convergence
from benchmarks.solver.rival import RivalRun, run_aequilibrae
from benchmarks.solver.timing import measure, timed
from freightsweep import engine
from freightsweep.engine import Settings
from freightsweep.recheck import Rechecker
from freightsweep.scenarios import Plan, ProblemBuilder, load_plan
from freightsweep.store.blocks import snake

ROOT = Path(__file__).parents[2]
TIGHT = Settings(gap=1e-10)
TNTP = {
    "Sioux Falls": ("SiouxFalls/SiouxFalls", {}),
    "Barcelona": ("Barcelona/Barcelona", {}),
    "Chicago Sketch": (
        "Chicago-Sketch/ChicagoSketch",
        {"toll_weight": 0.02, "distance_weight": 0.04},
    ),
}
Row = tuple[str, ...]


def published(name: str) -> Plan:
    stem, model = TNTP[name]
    folder = Path(os.environ["FREIGHTSWEEP_REFERENCE_DATA"], "tntp")
    return load_plan({"network": folder / f"{stem}_net.tntp", "model": model})


def national(**model: float) -> dict[str, Any]:
    rate = {"truck": 0.0117, "rail": 0.0115, "intermodal": 0.0285}
    return {
        "network": "builtin:us",
        "growth": {"base_year": 2007, "rate": rate},
        "model": {"road_capacity_share": 0.3, **model},
    }


def against_the_yardstick() -> Iterator[Row]:
    for name in ("Barcelona", "Chicago Sketch"):
        run = measure(published(name), TIGHT, repeats=9)
        detail = f"{run.seconds:.3f} s, {run.solution.iterations} iterations"
        yield f"{name} to 1e-10", f"{run.passes:.1f} passes", detail, f"{run.rechecked_gap:.0e}"


def against_aequilibrae(rivals: dict[str, RivalRun]) -> Iterator[Row]:
    for name, rival in rivals.items():
        run = measure(published(name), Settings(gap=1e-6))
        yield (
            f"{name} to 1e-6, against AequilibraE",
            f"{rival.seconds / run.seconds:.0f} times faster",
            f"{run.seconds:.3f} s against {rival.seconds:.1f} s ({len(rival.gaps)} iterations)",
            f"{run.rechecked_gap:.0e} and {rival.rechecked_gap:.1e}",
        )


def warm_starts() -> Iterator[Row]:
    for study, most in (("beta", 32), ("terminals", 32), ("national", 64)):
        plan = load_plan(ROOT / "configs" / f"{study}.yaml")
        builder, rechecker = ProblemBuilder(plan), Rechecker(plan)
        # From the middle of the walk, so that a large grid is not judged by its lightest corner.
        walk = snake(plan.shape)
        first, *others = walk[(len(walk) - most) // 2 :][:most]
        solution, cold, warm, gap = (
            engine.solve(builder.problem(plan.scenario(first))),
            0.0,
            0.0,
            0.0,
        )
        for index in others:
            problem = builder.problem(plan.scenario(index))
            cold += timed(lambda: engine.solve(problem))[1]  # noqa: B023
            solution, seconds = timed(lambda: engine.solve(problem, start=solution))  # noqa: B023
            warm += seconds
            gap = max(gap, rechecker.recheck(plan.scenario(index), solution.class_flow).gap)
        yield (
            f"Warm against cold starts, {len(others)} steps through `{study}.yaml`",
            f"{cold / warm:.1f} times faster",
            f"{warm / len(others):.3f} s against {cold / len(others):.3f} s a scenario",
            f"{gap:.1e}",
        )


def stiff_problems() -> Iterator[Row]:
    plan, worst_gap, most = published("Sioux Falls"), 0.0, 0
    network = replace(plan.network, links=plan.network.links.assign(alpha=1.0, beta=15.0))
    for scale in np.linspace(0.9, 1.5, 7):
        demand = replace(plan.demand, amount=scale * plan.demand.amount)
        run = measure(
            replace(plan, table_network=network, network=network, demand=demand),
            Settings(gap=1e-12),
            1,
        )
        worst_gap, most = max(worst_gap, run.rechecked_gap), max(most, run.solution.iterations)
    name = "Sioux Falls, alpha 1, power 15, demand x 0.9 to 1.5, to 1e-12"
    yield name, f"at most {most} iterations", "7 demands", f"{worst_gap:.0e}"
    mild, steep = (measure(load_plan(national(beta=b, year=2040)), TIGHT, 3) for b in (4, 15))
    yield (
        "`builtin:us` in 2040 to 1e-10, beta 15 against beta 4",
        f"{steep.seconds / mild.seconds:.1f} times as long",
        f"{steep.seconds:.2f} s against {mild.seconds:.2f} s",
        f"{steep.rechecked_gap:.0e} and {mild.rechecked_gap:.0e}",
    )


def ten_times_larger() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        write_network(Path(folder))
        for name, study in (
            ("`builtin:us`", national()),
            ("Ten times larger", {"network": folder}),
        ):
            command = [sys.executable, "-m", "benchmarks.solver.large", json.dumps(study)]
            run = json.loads(subprocess.check_output(command, cwd=ROOT))
            road, rail = (" and ".join(f"{x:.2f}" for x in mode) for mode in run["congestion"])
            yield (
                "{} ({:,} links, {:,} pairs) to 1e-6".format(name, *run["size"]),
                f"{run['passes']:.1f} passes, {run['peak_mib']:.0f} MiB",
                f"{run['seconds']:.2f} s, {run['iterations']} iterations; road {road}, rail {rail}",
                f"{run['rechecked_gap']:.0e}",
            )


def the_papers_comparison() -> Iterator[Row]:
    plan = load_plan(national())
    for stop, algorithm in itertools.product(
        ("objective-change", "gap"), ("gradient-projection", "frank-wolfe")
    ):
        run = measure(plan, Settings(1e-4, 5000, algorithm, stop), 2)  # type: ignore[arg-type]
        figures = run.solution.iterations, f"{run.seconds:.2f}", f"{run.rechecked_gap:.0e}"
        yield algorithm, stop, *map(str, figures), f"{run.solution.normalized_objective:.4f}"


def print_table(header: Row, rows: Iterator[Row]) -> None:
    for row in itertools.chain([header, ("---",) * len(header)], rows):
        print("|", " | ".join(row), "|", flush=True)
    print()


def main() -> None:
    if "FREIGHTSWEEP_REFERENCE_DATA" not in os.environ:
        sys.exit("Set FREIGHTSWEEP_REFERENCE_DATA to the folder that holds tntp/.")
    engine.load_kernels()
    rivals = {name: run_aequilibrae(published(name), 1e-6) for name in list(TNTP)[1:]}
    rows = itertools.chain(
        against_the_yardstick(),
        against_aequilibrae(rivals),
        warm_starts(),
        stiff_problems(),
        ten_times_larger(),
    )
    print_table(("Measure", "Result", "Detail", "Rechecked gap"), rows)
    header = (
        "Algorithm",
        "Stops at 1e-4 in",
        "Iterations",
        "Seconds",
        "True gap",
        "Normalized objective",
    )
    print_table(header, the_papers_comparison())
    plans = {"Chicago Sketch": published("Chicago Sketch"), "builtin:us": load_plan(national())}
    draw_convergence(plans, rivals, ROOT / "docs" / "images" / "convergence.png")


if __name__ == "__main__":
    main()
