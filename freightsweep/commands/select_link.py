"""`select-link`."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Annotated, Any

import typer

from freightsweep.commands.console import (
    SetOption,
    StoreArgument,
    TopOption,
    parse_settings,
    reporting_errors,
    stderr,
)
from freightsweep.commands.formatting import number, print_notes, print_table, say
from freightsweep.errors import Finding, InputError, counted, name_of
from freightsweep.vocabulary import UNIT_OF_CLASS

if TYPE_CHECKING:
    from pandas import DataFrame

    from freightsweep.link_users import LinkUsers


FREE_NOTE = "* never congests, so its load is not unique. This is its most likely one."


def _table_file(what: str) -> Any:
    return typer.Option(metavar="FILE", help=f"Write {what} as .csv or .parquet.")


def _map_file(flag: str, what: str) -> Any:
    return typer.Option(flag, metavar="FILE", help=f"Draw {what} as .png or .svg.")


def select_link(
    store: StoreArgument,
    links: Annotated[
        list[str],
        typer.Option("--link", metavar="ID", help="A link; ID:r is a road's way back. Repeatable."),
    ],
    all_links: Annotated[
        bool, typer.Option("--all-links", help="Count freight that crosses all of them, not any.")
    ] = False,
    settings: SetOption = None,
    after: Annotated[
        list[str] | None,
        typer.Option(
            "--to", metavar="AXIS=VALUE", help="How a second scenario differs. Repeatable."
        ),
    ] = None,
    top: TopOption = 5,
    out: Annotated[str | None, _table_file("every pair that crosses")] = None,
    out_links: Annotated[str | None, _table_file("the links of their routes")] = None,
    out_changes: Annotated[str | None, _table_file("the links that gain and lose")] = None,
    route_map: Annotated[str | None, _map_file("--map", "their routes")] = None,
    change_map: Annotated[str | None, _map_file("--change-map", "where they go instead")] = None,
) -> None:
    """Show whose freight crosses a link, and where it goes in another scenario."""
    with reporting_errors():
        from freightsweep import engine, link_users
        from freightsweep.running.observer import COMPILING
        from freightsweep.tabular.writers import format_of, write_table

        for name in filter(None, (out, out_links, out_changes)):
            format_of(name)
        for name in filter(None, (route_map, change_map)):
            format_of(name, (".png", ".svg"))
        if (out_changes or change_map) and not after:
            flag = "--out-changes" if out_changes else "--change-map"
            raise InputError(Finding(flag, "There is no second scenario.", "Add --to AXIS=VALUE."))
        at, second = parse_settings(settings), parse_settings(after, "--to")
        engine.load_kernels(lambda: stderr.print(COMPILING, soft_wrap=True))
        with stderr.status("Solving again tightly, and finding the most likely routes"):
            users = link_users.select_link(store, links, at=at, after=second, all_links=all_links)
        for path, table in (
            (out, users.pairs),
            (out_links, users.links),
            (out_changes, users.changes),
        ):
            if path:
                write_table([table], path)
        for path, draw in ((route_map, users.route_map), (change_map, users.change_map)):
            if path:
                draw().save(path)
        _print_users(users, top)
    raise typer.Exit(int(not users.attrs["is_exact"]))


def _print_users(users: "LinkUsers", top: int) -> None:
    attrs, pairs = users.attrs, users.pairs
    say(f"Freight a day that crosses {attrs['subject']}")
    if attrs["before"]:
        say(f"in {name_of(attrs['before'])}")
    _print_chosen(users.chosen)
    if pairs.empty:
        say("\nNo freight does.")
    else:
        by_class = pairs.groupby("demand_class", sort=False)
        totals = by_class.sum(numeric_only=True).reset_index()
        sizes = (f"{size:,}" for size in by_class.size())
        _print({"class": totals["demand_class"], "pairs": sizes, **_amounts(totals)})
        for end, zones in (("origin", users.origins), ("destination", users.destinations)):
            shown = zones.head(top)
            used = [unit for unit in (*UNIT_OF_CLASS.values(), "tons") if any(zones.get(unit, ()))]
            amounts = {unit: map(number, shown[unit]) for unit in used}
            _print({end: _zones(shown, "zone", "name"), **amounts, "share": _shares(shown)})
            _more(len(zones), top)
        shown = pairs.head(top)
        ends = {end: _zones(shown, end, f"{end}_name") for end in ("origin", "destination")}
        _print({**ends, **_amounts(shown), "of pair": _shares(shown)}, left=2)
        _more(len(pairs), top)
        if users.changes is not None:
            _print_changes(pairs, users.changes, attrs, top)
    say(
        "\nnote: These are the most likely routes, those of greatest entropy. Solving again, to a "
        f"gap of {attrs['gap']:.0e}, moved the store's loads by {attrs['drift']:.3%} in all. "
        "The store is unchanged."
    )
    print_notes(attrs["notes"])


def _print_chosen(chosen: "DataFrame") -> None:
    loads = {
        "load": map(number, chosen["load"]),
        "in the store": map(number, chosen["stored_load"]),
    }
    _print({"link": _links(chosen), **loads, "unit": chosen["unit"]})
    if not chosen["unique"].all():
        say(FREE_NOTE)
    for row in chosen.itertuples():
        if not row.open:
            say(f"{row.link} is closed, or not built, in this scenario.")
        if row.opposite:
            way = f"from {row.from_node} to {row.to_node}"
            say(f"{row.link} is one direction, {way}. The other is {row.opposite}.")


def _print_changes(
    pairs: "DataFrame", changes: "DataFrame", attrs: Mapping[str, Any], top: int
) -> None:
    differing = {a: label for a, label in attrs["after"].items() if label != attrs["before"][a]}
    say(f"\nThe same {counted(len(pairs), 'pair')} with {name_of(differing)}")
    totals = pairs.groupby("demand_class", sort=False).sum(numeric_only=True)
    _print(
        {
            "unit": totals.index.map(UNIT_OF_CLASS),
            "crossed": map(number, totals["flow"]),
            "now cross": map(number, totals["flow_after"]),
            "change in demand": map(_signed, totals["demand_after"] - totals["demand_before"]),
            "unserved": map(number, totals["unserved_after"]),
        }
    )
    if changes.empty:
        say("\nTheir routes do not change.")
    for word, sign in (("gain", 1), ("lose", -1)):
        some = changes[sign * changes["change"] > 0]
        if len(shown := some.head(top)):
            sides = {side: map(number, shown[f"flow_{side}"]) for side in ("before", "after")}
            sides["change"] = map(_signed, shown["change"])
            _print({f"links that {word}": _links(shown), **sides, "unit": shown["unit"]})
            _more(len(some), top)
            if not shown["unique"].all():
                say(FREE_NOTE)


def _amounts(table: "DataFrame") -> dict[str, Iterable[str]]:
    units = table["demand_class"].map(UNIT_OF_CLASS)
    flows = (f"{number(flow)} {unit}" for flow, unit in zip(table["flow"], units, strict=True))
    return (
        {"flow": flows, "tons": map(number, table["tons"])} if "tons" in table else {"flow": flows}
    )


def _zones(table: "DataFrame", zone: str, name: str) -> Iterable[str]:
    for id_, title in zip(table[zone], table[name], strict=True):
        yield id_ if title.casefold() in ("", id_.casefold()) else f"{id_} {title}"


def _links(table: "DataFrame") -> Iterable[str]:
    return table["link"].where(table["unique"], table["link"] + " *")


def _shares(table: "DataFrame") -> Iterable[str]:
    return (f"{share:.1%}" for share in table["share"])


def _signed(value: float) -> str:
    return f"+{number(value)}" if value > 0 else number(value)


def _more(count: int, top: int) -> None:
    if count > top:
        say(f"... and {count - top:,} more; --top shows them.")


def _print(columns: Mapping[str, Iterable[str]], left: int = 1) -> None:
    rows = zip(*columns.values(), strict=True)
    print_table(list(columns), rows, ("l" * left).ljust(len(columns), "r"))
