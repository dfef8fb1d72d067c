"""The options that the analyses share, and the tables that they print."""

import math
import textwrap
from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Annotated, Any

import typer

from freightsweep.commands.console import parse_settings, stderr
from freightsweep.commands.formatting import number, print_notes, print_table, say
from freightsweep.errors import counted, name_of
from freightsweep.vocabulary import CLASSES

if TYPE_CHECKING:
    from pandas import DataFrame
    from xarray import Dataset

ValueOption = Annotated[
    list[str] | None,
    typer.Option("--value", metavar="CLASS=WORTH", help="The worth of an hour. Repeatable."),
]
PenaltyOption = Annotated[
    list[str] | None,
    typer.Option(
        "--penalty", metavar="[CLASS=]COST", help="The cost of one unserved unit. Repeatable."
    ),
]
AppraisalOption = Annotated[
    list[str] | None,
    typer.Option(
        "--appraisal", metavar="KEY=VALUE", help="Such as discount_rate=0.03. Repeatable."
    ),
]

GAP_NOTE = "~ within the worst error that the solver's gap allows."
TIE_NOTE = "~ a tie: the cost does not change."
DEMAND_NOTE = "The demand differs, so a change in cost is neither a saving nor a harm."
PENALTY_NOTE = "! rests on a penalty for unserved demand that looks too low."
FREE_NOTE = "* never congests, so its load may move between routes that cost the same."


def parse_values(worths: list[str] | None, penalties: list[str] | None) -> dict[str, Any]:
    """As a study's `values`. A penalty with no class is for all that have none of their own."""
    named = parse_settings((text for text in penalties or () if "=" in text), "--penalty")
    general = [text for text in penalties or () if "=" not in text]
    rest = dict.fromkeys(CLASSES, general[-1]) if general else {}
    return {**parse_settings(worths, "--value"), "unserved": rest | named}


def working() -> AbstractContextManager[object]:
    """A spinner on a terminal, since solving close scenarios again can take a while."""
    return stderr.status("Reading the store, and solving any close scenarios again")


def print_comparison(tables: Mapping[str, "DataFrame"], result: "Dataset", top: int) -> None:
    before, after = result.attrs["before"], result.attrs["after"]
    differing = {axis: label for axis, label in after.items() if label != before[axis]}
    say(f"From {name_of(before)}\nto   {name_of(differing)}")
    classes = tables["classes"].set_index("demand_class")
    rows = [
        [f"{name} {part}", *_sides(row, part)]
        for part in ("travel", "penalty")
        for name, row in classes.iterrows()
        if row[f"{part}_before"] or row[f"{part}_after"]
    ]
    rows += [[f"all {part}", *_sides(classes.sum(), part)] for part in ("travel", "penalty")]
    rows.append(["cost", *_sides(classes.sum(), "cost")])
    rows[-1][-1] = _marks(result) + rows[-1][-1]
    _table([result.attrs["unit"], "before", "after", "change"], rows)
    _note(TIE_NOTE if result["tied"] else GAP_NOTE, bool(result["within_gap"]))
    _note(PENALTY_NOTE, bool(result["low_penalty"]))
    _note(DEMAND_NOTE, bool(result["changes_demand"]))

    links = tables["links"]
    is_moved = links["load_change"].abs() > 1e-9 * links["load_before"]
    links = links[is_moved].head(top)
    rows = [
        [_link(row), *_sides(row, "load")[1:], _cell(row["travel_time_change"], "+")]
        for _, row in links.iterrows()
    ]
    _table(["link", "load after", "change", "time change"], rows, "No link's load changes.")
    _note(FREE_NOTE, not links["unique"].all())

    pairs = tables["pairs"]
    is_changed = pairs["od_cost_change"].abs() > 1e-9 * pairs["od_cost_before"]
    rows = []
    for _, row in pairs[is_changed | (pairs["pair_unserved_change"] != 0)].head(top).iterrows():
        cells = _sides(row, "od_cost")
        for at, side in enumerate(("before", "after")):
            if stranded := row[f"pair_unserved_{side}"]:
                cells[at] = f"{number(stranded)} unserved"
        rows.append(["{pair_class} {pair_origin} to {pair_destination}".format(**row), *cells])
    otherwise = "No pair's cost changes." if pairs["od_cost_before"].notna().any() else ""
    _table(["cost of a trip", "before", "after", "change"], rows, otherwise)
    print_assumptions(result.attrs)


def print_ranking(table: "DataFrame", top: int) -> None:
    attrs, cases = table.attrs, counted(table["cases"].max(), "case")
    say(f"{attrs['axis']} against {attrs['baseline']}, over {cases} of the other axes")
    alike, others = table[~table["changes_demand"]], table[table["changes_demand"]]
    if len(alike) > 1:
        _print_savings(alike, top)
    if len(others):
        changes = (_cell(-benefit, "+") for benefit in others["benefit"][:top])
        _columns({"changes demand": others["option"][:top], f"{attrs['unit']} a day": changes})
        _more(len(others), top)
        say(DEMAND_NOTE)
    print_assumptions(attrs)


def _print_savings(table: "DataFrame", top: int) -> None:
    from freightsweep.analysis import standings

    is_harm = standings.is_mostly_harm(table)
    order = ", the most harmful first" if is_harm else ""
    say(f"{table.attrs['unit']} saved a day{order}")
    shown = table.sort_values("benefit", ascending=is_harm, kind="stable").head(top)
    benefits = [_marks(row) + (_cell(row["benefit"]) or "unranked") for _, row in shown.iterrows()]
    spread = {name: map(_cell, shown[name]) for name in ("worst", "best", "regret")}
    first = ("" if math.isnan(share) else f"{share:.0%}" for share in shown["first_share"])
    _columns({"option": shown["option"], "benefit": benefits, **spread, "first": first})
    _more(len(table), top)
    for note in standings.mark_notes(table, shown):
        say(note)
    _note(PENALTY_NOTE, shown["low_penalty"].any())

    parts = {"from travel": "travel_benefit", "from penalty": "penalty_benefit"}
    columns = {header: [*map(_cell, shown[name])] for header, name in parts.items()}
    if "cost" in shown:
        # Costs in millions would leave a column of zeros.
        scale = 1e6 if table["cost"].max() >= 1e6 else 1
        columns["cost"] = [*map(_cell, shown["cost"])]
        header = "per million" if scale > 1 else "per cost"
        columns[header] = [
            "free" if math.isinf(ratio) else _cell(ratio * scale)
            for ratio in shown["benefit_per_cost"]
        ]
    _columns({"option": shown["option"], **columns})


def print_appraisal(table: "DataFrame", top: int) -> None:
    attrs, shown = table.attrs, table.head(top)
    cases = counted(table["cases"].max(), "case")
    say(f"{attrs['axis']} against {attrs['baseline']}, in {attrs['unit']}, over {cases}")
    names = {"cost": "cost", "NPV": "npv", "B/C": "benefit_cost_ratio"}
    names |= {"5%": "npv_low", "95%": "npv_high"}
    columns = {header: [*map(_cell, shown[name])] for header, name in names.items()}
    _columns({"option": shown["option"], **columns})
    _more(len(table), top)
    for sentence in attrs["terms"]:
        say(textwrap.fill(sentence, 80))
    print_assumptions(attrs)


def print_sensitivity(
    tables: Mapping[str, "DataFrame"], attrs: Mapping[str, Any], top: int
) -> None:
    say(f"{attrs['outcome']}: mean {number(attrs['mean'])}, std {number(attrs['std'])}")
    shares = tables["shares"]
    if shares["share"].any():
        headers = {"share": "share", "travel_share": "of travel", "penalty_share": "of penalty"}
        columns = {
            header: [f"{share:.1%}" if shares[name].any() else "-" for share in shares[name][:top]]
            for name, header in headers.items()
            if name in shares
        }
        _columns({"variance due to": shares["term"][:top], **columns})
        _more(len(shares), top)
    else:
        say(f"It is the same in all {attrs['grid_size']:,} scenarios that were compared.")

    links = tables["links"]
    varying = links[links["load_std"] > 1e-9 * links["load_mean"]].head(top)
    rows = [
        [_link(row), *(number(row[f"load_{part}"]) for part in ("mean", "std", "min", "max"))]
        for _, row in varying.iterrows()
    ]
    _table(["loads that vary most", "mean", "std", "lowest", "highest"], rows, "No load varies.")
    _note(FREE_NOTE, not varying["unique"].all())

    over = tables["bottlenecks"]
    years = {"first_year": "first year", "first_year_baseline": "baseline"}
    years = {name: header for name, header in years.items() if name in over}
    rows = [
        [
            row["link"],
            *("-" if math.isnan(row[name]) else f"{row[name]:.0f}" for name in years),
            f"{row['peak_volume_capacity']:.2f}",
            f"{row['over_capacity_share']:.0%}",
        ]
        for _, row in over.head(top).iterrows()
    ]
    headers_over = ["over capacity", *years.values(), "peak v/c", "scenarios"]
    _table(headers_over, rows, "No link exceeds its capacity.")
    _more(len(over), top)
    print_assumptions(attrs)


def print_screening(table: "DataFrame", top: int) -> None:
    from freightsweep.analysis.screening import is_significant

    attrs, matters = table.attrs, table[is_significant(table)]
    say(f"{name_of(attrs['scenario']) or 'One scenario'}, at a gap of {attrs['gap']:.1e}")
    say(f"{attrs['unit']} saved a day by one more unit of capacity, and by 1% more")

    def show(title: str, part: "DataFrame", otherwise: str = "") -> None:
        rows = [
            [r.link, number(r.value), number(r.value_of_percent), f"{r.volume_capacity:.2f}"]
            for r in part.itertuples()
        ]
        _table([title, "value", "of 1%", "v/c"], rows, otherwise)

    gains = matters[matters["value"] > 0]
    show("link", gains.head(top), "More capacity saves nothing here.")
    # A train of capacity is worth hundreds of trucks of it, so one mode can fill the first table.
    for mode, part in gains.groupby("mode", sort=False):
        if mode not in set(gains["mode"].head(top)):
            show(f"best {mode} links", part.head(3))
    show("more capacity harms (Braess)", matters[matters["value"] < 0][::-1].head(3))
    print_assumptions(attrs)


def print_export(head: "DataFrame", out: str | None) -> None:
    rows = counted(head.attrs["rows"], "row")
    say(f"Wrote {rows} to {out}." if out else f"{rows}. Give --out FILE to write them.")
    cells = [
        [name, *(_cell(cell) if isinstance(cell, float) else cell for cell in column[:1])]
        for name, column in head.items()
    ]
    _table(["column", "first row"][: len(cells[0])], cells)
    print_assumptions(head.attrs)


def print_assumptions(attrs: Mapping[str, Any]) -> None:
    if sentences := attrs.get("prices"):
        say("\n" + "\n".join(sentences).replace(". One", ".\nOne").replace(" (by", "\n(by"))
    for sentence in attrs.get("precision", ()):
        say(textwrap.fill(sentence, 80))
    print_notes(attrs["notes"])


def _marks(result: Any) -> str:
    """For a row of `rank`, or the dataset of `compare`."""
    closeness = "~" if result["within_gap"] else "=" if result["tied"] else ""
    return f"!{closeness}" if result["low_penalty"] else closeness


def _more(count: int, top: int) -> None:
    _note(f"... and {count - top:,} more; --top shows them.", count > top)


def _note(text: str, applies: bool) -> None:
    if applies:
        say(text)


def _table(headers: list[str], rows: list[list[str]], otherwise: str = "") -> None:
    if rows:
        print_table(headers, rows, "l".ljust(len(headers), "r"))
    elif otherwise:
        say(f"\n{otherwise}")


def _columns(columns: Mapping[str, Iterable[str]]) -> None:
    _table(list(columns), [list(row) for row in zip(*columns.values(), strict=True)])


def _link(row: Any) -> str:
    return str(row["link"]) if row["unique"] else f"{row['link']} *"


def _sides(row: Any, name: str) -> list[str]:
    before, after, change = (row[f"{name}_{side}"] for side in ("before", "after", "change"))
    return [_cell(before), _cell(after), _cell(change, "+")]


def _cell(value: float, sign: str = "") -> str:
    """Millions keep four digits, so that a row of them fits 80 columns."""
    if math.isnan(value):
        return ""
    size, suffix = next(
        (s for s in ((1e12, ""), (1e9, "B"), (1e6, "M")) if abs(value) >= s[0]), (1, "")
    )
    text = f"{value / size:#.4g}".rstrip(".") + suffix if suffix else number(value + 0.0)
    return sign + text if value > 0 else text
