import warnings

import pytest

import freightsweep
from tests.analysis.builders import network
from tests.reporting.pages import Page

# A's trucks leave by `town` and `edge`, then take the long `corridor`. C's pass through A's anchor.
LINKS = """
    town,r1,r2,road,yes,5,0.1,100,,
    edge,r2,r3,road,yes,5,0.1,100,,
    corridor,r3,r4,road,yes,400,7,100,,
    feeder,r0,r1,road,yes,400,7,,,
    tie_a,A,r1,road,yes,1,0.1,,,
    tie_b,B,r4,road,yes,1,0.1,,,
    tie_c,C,r0,road,yes,1,0.1,,,
"""


def swept(folder, links, demand, **study):
    grid = {"plan": {"none": [], "widen": [{"scale": {"link_id": "town"}, "capacity": 1.2}]}}
    with warnings.catch_warnings(action="ignore", category=freightsweep.ResultWarning):
        freightsweep.run(
            network(folder, links, demand, grid=grid, **study), folder / "s", workers=1
        )
    return folder / "s"


def flagged(store):
    result = freightsweep.sensitivity(store)
    return set(result["link_id"].values[result["at_anchor"].values])


@pytest.mark.parametrize(
    ("links", "demand", "expected"),
    [
        (LINKS, "A,B,150,0,0", {"town", "edge"}),
        (LINKS, "A,B,90,0,0", set()),  # within capacity
        (LINKS, "A,B,30,0,0 C,B,90,0,0", set()),  # mostly through traffic
        (LINKS, "A,B,900,0,0 C,B,150,0,0", set()),  # over capacity without A
        (f"{LINKS} second_tie,A,r2,road,yes,9,0.9,,,", "A,B,150,0,0", set()),
    ],
)
def test_only_a_zones_own_freight_at_its_one_anchor_is_an_artefact(
    tmp_path, links, demand, expected
):
    assert flagged(swept(tmp_path, links, demand)) == expected


def test_a_zone_that_is_itself_a_junction_is_its_own_anchor(tmp_path):
    links = LINKS.replace("tie_a,A,r1,road,yes,1,0.1,,,", "").replace(",r1,", ",A,")
    assert flagged(swept(tmp_path, links, "A,B,150,0,0", cross_centroids=True)) == {"town", "edge"}


def test_the_report_flags_the_links_and_a_project_that_widens_one(tmp_path):
    text = Page(swept(tmp_path, LINKS, "A,B,150,0,0"), tmp_path).text
    assert (
        "2 of them, the fullest included, may be full only for lying beside the one point" in text
    )
    assert "The saving from “Widen” may be overstated." in text
    assert ("town †" in text, "corridor †" in text) == (True, False)


@pytest.mark.parametrize(("trucks", "is_doubted"), [(190, False), (250, True)])
def test_the_report_doubts_a_saving_on_a_link_at_twice_its_capacity(tmp_path, trucks, is_doubted):
    text = Page(swept(tmp_path, LINKS, f"C,B,{trucks},0,0"), tmp_path).text
    assert ("may be overstated" in text) == is_doubted
    assert ("which the model loads to as much as 250% of capacity" in text) == is_doubted
