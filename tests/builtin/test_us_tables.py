"""The shipped tables, read without the product."""

import json

import numpy as np
import pandas as pd
import pytest

from tests.builtin.conftest import US


def great_circle(a, b):
    lon1, lat1, lon2, lat2 = (np.radians(np.asarray(v)) for v in (a.lon, a.lat, b.lon, b.lat))
    cosine = np.sin(lat1) * np.sin(lat2) + np.cos(lat1) * np.cos(lat2) * np.cos(lon1 - lon2)
    return 3958.8 * np.arccos(cosine.clip(max=1))


def test_zones_share_out_each_contiguous_state(zones):
    assert len(zones) == 129
    assert zones.loc["061", "name"] == "Los Angeles, CA"
    assert (zones.weight > 0).all()
    assert zones.groupby("state").weight.sum().to_numpy() == pytest.approx([1] * 49, abs=1e-3)


@pytest.mark.parametrize("mode", ["road", "rail"])
def test_every_zone_reaches_every_node_of_the_mode(nodes, zones, miles, mode):
    reached = miles[mode].loc[zones.index, nodes.kind.isin([mode, "centroid"])]
    assert np.isfinite(reached).all(axis=None)


def test_links_are_labelled_and_none_is_a_loop(zones, links):
    assert links.state.isin(zones.state).all()
    assert links.name.notna().all()
    assert (links.from_node != links.to_node).all()


def test_no_line_is_shorter_than_the_great_circle(nodes, links):
    main = links[links.kind == "main"]
    straight = great_circle(nodes.loc[main.from_node], nodes.loc[main.to_node])
    assert (main.length > straight - 0.2).all()


def test_speeds_and_capacities_follow_the_papers_rules(links):
    road, rail = (links[(links.kind == "main") & (links["mode"] == m)] for m in ("road", "rail"))
    assert (road.capacity == road.lanes * road.area.map({"rural": 21000, "urban": 19500})).all()
    assert (rail.capacity == rail.tracks.map({1: 30, 2: 75, 3: 133, 4: 173, 5: 248})).all()
    assert np.allclose(rail.length / rail.free_flow_time, 60, rtol=0.01)
    assert (road.length / road.free_flow_time).between(62, 76).all()
    assert (links.capacity.isna() == (links.kind == "connector")).all()


@pytest.mark.parametrize(
    ("mode", "start", "end", "at_most"),
    [
        pytest.param("road", "pittsburgh", "hagerstown", 180, id="Breezewood"),
        pytest.param("road", "san_antonio", "mcallen", 250, id="McAllen"),
        pytest.param("road", "fargo", "sioux_falls", 250, id="I-29"),
        pytest.param("road", "rochester", "harrisburg", 260, id="US 15"),
        pytest.param("road", "albany", "montpelier", 200, id="US 4"),
        pytest.param("road", "bismarck", "mitchell", 350, id="US 12"),
        pytest.param("road", "boise", "reno", 450, id="US 95"),
        pytest.param("rail", "billings", "spokane", 650, id="Montana Rail Link"),
        pytest.param("rail", "jacksonville", "miami", 385, id="Florida East Coast"),
        pytest.param("rail", "boston", "augusta", 200, id="Maine"),
        pytest.param("rail", "springfield", "montpelier", 200, id="Vermont"),
        pytest.param("rail", "gillette", "douglas", 140, id="Powder River south"),
        pytest.param("rail", "gillette", "alliance", 245, id="Powder River east"),
        pytest.param("rail", "san_antonio", "laredo", 160, id="Laredo"),
    ],
)
def test_known_routes_need_no_detour(miles, mode, start, end, at_most):
    assert miles[mode].loc[f"{mode}_{start}", f"{mode}_{end}"] < at_most


def test_known_main_lines_have_several_tracks(links):
    tracks = links.groupby("line").tracks.min()
    assert tracks["Powder River Joint Line"] == 4
    assert tracks["UP Nebraska Triple Track"] == 3
    assert tracks["BNSF Southern Transcon"] == tracks["NS Chicago Line"] == 2


def test_demand_has_the_papers_daily_totals(demand):
    totals = demand[["truck", "rail", "intermodal"]].sum()
    assert totals.tolist() == pytest.approx([618_190, 1_415, 12_474], abs=1e-6)
    assert (demand.origin != demand.destination).all()


def test_containers_travel_500_miles_or_more(zones, demand):
    boxes = demand[demand.intermodal > 0]
    assert great_circle(zones.loc[boxes.origin], zones.loc[boxes.destination]).min() >= 500


@pytest.mark.parametrize(
    ("demand_class", "mode", "haul"),
    [("truck", "road", 450), ("rail", "rail", 800), ("intermodal", "road", 1400)],
)
def test_mean_hauls_are_the_documented_ones(demand, miles, demand_class, mode, haul):
    table = miles[mode]
    ends = table.index.get_indexer(demand.origin), table.index.get_indexer(demand.destination)
    mean = np.average(table.to_numpy()[ends], weights=demand[demand_class])
    assert mean == pytest.approx(haul, rel=0.02)


def test_wyoming_sends_the_most_trains(demand):
    assert demand.groupby("origin").rail.sum().idxmax() == "560"


def test_every_state_has_a_light_outline(zones):
    text = (US / "states.geojson").read_text()
    assert len(text) < 100_000
    assert {f["properties"]["state"] for f in json.loads(text)["features"]} == set(zones.state)


def test_zones_have_faf5s_codes_and_states(zones, reference_data):
    book = reference_data / "faf" / "zones" / "FAF5_metadata.xlsx"
    listed = pd.read_excel(book, "FAF Zone (Domestic)", engine="calamine")
    codes = {f"{code:03}" for code in listed["Numeric Label"]}
    assert set(zones.index) == codes - {"020", "151", "159"}
    assert (zones.groupby(zones.index.str[:2]).state.nunique() == 1).all()


def test_sixty_or_more_terminals_stand_near_real_ones(nodes, links, reference_data):
    real = pd.read_csv(reference_data / "terminals" / "bts_tofc_cofc_181.csv")
    real = real.rename(columns=str.lower)
    terminals = links[links["mode"] == "terminal"]
    nearest = terminals.to_node.map(lambda node: great_circle(nodes.loc[node], real).min())
    assert len(terminals) >= 60
    assert nearest[nearest > 25].to_dict() == {}
