"""The page's tables. Each function fills the place of its own name in page.md."""

from collections.abc import Iterator

import pandas as pd

from scripts.validate import runs
from scripts.validate.comparisons import BETAS, USUAL_BETA, Comparisons
from scripts.validate.reference import MODES, PAIR, zones

Rows = Iterator[dict[str, str]]

AIM = 0.10
WORST = 5
FAR_MILES = 200  # nearer than this, where in a zone the freight starts decides the distance
COMMODITIES = {2: "cereal grains", 7: "other foodstuffs", 15: "coal"}

# Uddin & Huynh (2015): Table 2, the daily totals, and Table 1's five links by beta.
PAPER_RATIO = {"truck": 2_172_701 / 2_817_837, "rail": 1_703_039 / 1_991_182}
PAPER_TOTALS = pd.Series([618_190, 1_415, 12_474], runs.CLASSES)
PAPER_OVERLOAD = {2: (27.3, 43.3), 4: (8.8, 29), 7: (2.1, 27), 15: (1, 19.1)}
PAPER_HOURS = {2: (2.6, 11.2), 4: (2.2, 9.5), 7: (1.9, 8.4), 15: (2.5, 39.9)}


def off(ratio: float) -> str:
    return f"{ratio - 1:+z.1%}"


def headline(compared: Comparisons) -> Rows:
    found = compared.interstate
    for mode in MODES.values():
        ratio = found.routed[mode] / found.faf[mode]
        yield {
            "mode": mode,
            "FAF4, billions": f"{found.faf[mode] / 1e9:,.0f}",
            "routed": f"{found.routed[mode] / 1e9:,.0f}",
            "difference": f"**{off(ratio)}**",
            f"within {AIM:.0%}": "yes" if abs(ratio - 1) <= AIM else "**no**",
            "before tuning": off(found.unmended[mode] / found.faf[mode]),
            "the paper's": off(PAPER_RATIO[mode]),
        }


def other_flows(compared: Comparisons) -> Rows:
    for name, found in {
        "FAF4, with the flows within a state": compared.national,
        "FAF5 farm and food, between zones": compared.farm_and_food,
    }.items():
        ratio = found.routed / found.faf
        yield {
            "flows": name,
            "truck": off(ratio["truck"]),
            "truck before tuning": off(found.unmended["truck"] / found.faf["truck"]),
            "rail": off(ratio["rail"]),
        }


def splits(compared: Comparisons) -> Rows:
    truth = next(iter(compared.splits.values()))
    for name, tons in compared.splits.items():
        row = {"million tons": name}
        for mode in MODES.values():
            misplaced = tons[mode].sub(truth[mode], fill_value=0).abs().sum()
            row[mode] = f"{tons[mode].sum() / 1e6:,.0f}"
            row[f"{mode}, error over pairs"] = f"{misplaced / 1e6:,.0f}"
        yield row


def on_shortest_routes(compared: Comparisons, mode: str) -> pd.DataFrame:
    """The mode's flows between states, with `shortest`: their ton-miles if split by weight."""
    shares = pd.get_dummies(zones().state).mul(zones().weight, axis=0)
    miles = shares.T @ compared.miles[mode].unstack(fill_value=0) @ shares
    flows = compared.state_flows[compared.state_flows["mode"] == mode]
    flows = flows.join(miles.stack().rename("miles"), on=PAIR)
    return flows.assign(shortest=flows.tons * flows.miles)


def differences(compared: Comparisons) -> Rows:
    for mode in MODES.values():
        flows = on_shortest_routes(compared, mode)
        total = flows.ton_miles.sum()
        for names, count in (
            (pd.Series("**all**", flows.index), 1),
            (flows.commodity.map(lambda code: COMMODITIES.get(code, f"SCTG {code:02}")), 2),
            ("from " + flows.origin, 2),
            (flows.origin + " to " + flows.destination, 3),
        ):
            sums = flows.groupby(names)[["ton_miles", "shortest"]].sum()
            excess = sums.shortest - sums.ton_miles
            for name in excess.abs().nlargest(count).index:
                yield {
                    "mode": mode,
                    "flows": name,
                    "share of FAF4's": f"{sums.ton_miles[name] / total:.1%}",
                    "difference": off(sums.shortest[name] / sums.ton_miles[name]),
                    "points of the whole": f"{100 * excess[name] / total:+.1f}",
                }


def distance_ratios(miles: pd.Series, faf_miles: pd.Series) -> pd.Series:
    return (miles / faf_miles[faf_miles > FAR_MILES]).dropna()


def distances(compared: Comparisons) -> Rows:
    now, before = compared.miles.truck, compared.unmended_miles.truck
    for name, miles, faf_miles in (
        ("network against FAF4's table", now, compared.faf4_miles),
        ("the same before tuning", before, compared.faf4_miles),
        ("network against FAF5's trucks", now, compared.faf5_miles),
        ("the same before tuning", before, compared.faf5_miles),
        ("FAF4's table against FAF5's trucks", compared.faf4_miles, compared.faf5_miles),
    ):
        ratios = distance_ratios(miles, faf_miles)
        yield {
            "miles": name,
            "pairs": f"{len(ratios):,}",
            "median": off(ratios.median()),
            "middle 90%": " to ".join(map(off, ratios.quantile([0.05, 0.95]))),
            f"within {AIM:.0%}": f"{ratios.between(1 - AIM, 1 + AIM).mean():.0%}",
        }


def worst_zones(compared: Comparisons) -> Rows:
    def median_by_zone(faf_miles: pd.Series) -> pd.Series:
        excess = (compared.miles.truck - faf_miles).dropna()
        return pd.concat([excess.droplevel(end) for end in PAIR]).groupby(level=0).median()

    faf4, faf5 = median_by_zone(compared.faf4_miles), median_by_zone(compared.faf5_miles)
    worst = [zone for errors in (faf4, faf5) for zone in errors.abs().nlargest(WORST).index]
    for zone in dict.fromkeys(worst):
        yield {
            "zone": zone,
            "anchor": zones().name[zone],
            "against FAF4's table": f"{faf4[zone]:+.0f}",
            "against FAF5's trucks": f"{faf5[zone]:+.0f}",
        }


def daily_totals(compared: Comparisons) -> Rows:
    demand = compared.demand
    for name, totals in {
        "the paper: FAF3, 2007": PAPER_TOTALS,
        "FAF4, 2015, with FHWA's truck tables": demand[runs.CLASSES].sum(),
        "of which between states": demand[runs.crosses_states(demand)][runs.CLASSES].sum(),
        "FAF4, 2015, with average payloads": compared.default_demand[runs.CLASSES].sum(),
    }.items():
        cells = (f"{totals[c]:,.0f}" for c in runs.CLASSES)
        yield {"a day": name, **dict(zip(("trucks", "trains", "containers"), cells, strict=True))}


def congestion(compared: Comparisons) -> Rows:
    for demand, results in (("FAF4", compared.real), ("synthetic", compared.synthetic)):
        rail = {f"beta {beta}": runs.segments(results[beta], "rail") for beta in BETAS}
        worst = rail[f"beta {USUAL_BETA}"].nlargest(WORST, "volume_capacity")
        for link, name in worst.name.items():
            yield {"demand": demand, "segment": name} | {
                beta: f"{lines.volume_capacity[link] - 1:+z.0%} ({lines.travel_time[link]:.1f})"
                for beta, lines in rail.items()
            }
        yield {"demand": demand, "segment": "**segments over capacity**"} | {
            beta: f"**{(lines.volume_capacity > 1).sum()}**" for beta, lines in rail.items()
        }
    yield {"demand": "the paper", "segment": "range of its five"} | {
        f"beta {beta}": "{:+.0f}% to {:+.0f}% ({} to {})".format(*over, *PAPER_HOURS[beta])
        for beta, over in PAPER_OVERLOAD.items()
    }


def agreement(compared: Comparisons) -> Rows:
    results = compared.real[USUAL_BETA], compared.synthetic[USUAL_BETA], compared.even
    for mode in ("road", "rail", "terminal"):
        real, synthetic, even = (runs.segments(result, mode) for result in results)
        tenth = len(real) // 10
        busiest = [set(lines.flow.nlargest(tenth).index) for lines in (real, synthetic)]
        over, also_over = (lines.volume_capacity > 1 for lines in (real, synthetic))
        error = real.length @ (synthetic.flow - real.flow).abs() / (real.length @ real.flow)
        yield {
            "links": mode,
            "correlation": f"{real.flow.corr(synthetic.flow):.2f}",
            "with even demand": f"{real.flow.corr(even.flow):.2f}",
            "traffic": off(real.length @ synthetic.flow / (real.length @ real.flow)),
            "mean error": f"{error:.0%}",
            "busiest tenth shared": f"{len(busiest[0] & busiest[1])} of {tenth}",
            "over capacity: FAF4, synthetic, both": (
                f"{over.sum()}, {also_over.sum()}, {(over & also_over).sum()}"
            ),
        }


def mends(compared: Comparisons) -> Rows:
    for line, pair in runs.MENDS.items():
        yield {
            "`line`": line,
            "between the zones of": " and ".join(zones().name[list(pair)]),
            "miles before": f"{compared.unmended_miles.truck[pair]:.0f}",
            "now": f"{compared.miles.truck[pair]:.0f}",
            "FAF4": f"{compared.faf4_miles[pair]:.0f}",
            "FAF5": f"{compared.faf5_miles[pair]:.0f}",
        }


TABLES = (
    headline, other_flows, differences, distances, worst_zones, daily_totals, congestion,
    agreement, mends, splits,
)  # fmt: skip
