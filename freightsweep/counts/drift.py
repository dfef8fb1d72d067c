"""How far a calibration moved the demand: its totals, its trips' lengths and its zones."""

import numpy as np
import pandas as pd

from freightsweep.running.chain import Solved
from freightsweep.vocabulary import CLASSES


def moved_totals(before: Solved, after: Solved) -> pd.DataFrame:
    """By class: the daily `demand` between zones, and its `mean_length`, before and after."""
    stages = {}
    for stage, (builder, _, problem, solution) in {"before": before, "after": after}.items():
        length = solution.pair_mean(builder.plan.network.links["length"].to_numpy(float))
        amounts = {
            "demand": problem.demand,
            "served": np.where(solution.unserved, 0, problem.demand),
            "travel": problem.demand * length,
        }
        sums = pd.DataFrame(amounts).groupby(np.take(CLASSES, problem.pairs.demand_class)).sum()
        stages[f"demand_{stage}"] = sums["demand"]
        stages[f"mean_length_{stage}"] = sums["travel"] / sums["served"]
    table = pd.DataFrame(stages).reindex(pd.Index(CLASSES, name="demand_class"))
    columns = ["demand_before", "demand_after", "mean_length_before", "mean_length_after"]
    return table.loc[table["demand_before"] > 0, columns].reset_index()


def moved_zones(before: Solved, after: Solved) -> pd.DataFrame:
    """By class and zone: departures plus arrivals, and their `factor`. The most moved are first."""
    network = before.builder.plan.network
    zones = network.zones.merge(network.nodes, "left", "node_id", suffixes=("", "_of_node"))
    table = pd.DataFrame(
        {
            "demand_class": np.repeat(CLASSES, len(zones)),
            "zone": np.tile(zones["zone"], len(CLASSES)),
            "name": np.tile(zones["name"], len(CLASSES)),
        }
    )
    for stage, solved in {"before": before, "after": after}.items():
        pairs, demand = solved.problem.pairs, solved.problem.demand
        table[stage] = sum(
            np.bincount(pairs.demand_class * len(zones) + end, demand, len(table))
            for end in (pairs.origin, pairs.destination)
        )
    table = table[table["before"] > 0].assign(factor=lambda rows: rows["after"] / rows["before"])
    return table.sort_values(
        "factor", key=lambda factor: -np.abs(np.log(factor)), kind="stable", ignore_index=True
    )
