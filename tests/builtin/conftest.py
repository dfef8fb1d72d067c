from importlib.resources import files

import pandas as pd
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

US = files("freightsweep") / "builtin" / "us"


@pytest.fixture(scope="session")
def nodes():
    return pd.read_csv(US / "nodes.csv", dtype={"node_id": str}, index_col="node_id")


@pytest.fixture(scope="session")
def zones(nodes):
    return nodes[nodes.kind == "centroid"]


@pytest.fixture(scope="session")
def links():
    return pd.read_csv(US / "links.csv", dtype={"from_node": str}, index_col="link_id")


@pytest.fixture(scope="session")
def demand():
    return pd.read_csv(US / "demand.csv", comment="#", dtype={"origin": str, "destination": str})


@pytest.fixture(scope="session")
def miles(nodes, links):
    """By mode, the shortest distance between any two nodes."""
    tables = {}
    for mode in ("road", "rail"):
        rows = links[links["mode"] == mode]
        ends = nodes.index.get_indexer(rows.from_node), nodes.index.get_indexer(rows.to_node)
        graph = csr_array((rows.length, ends), shape=(len(nodes),) * 2)
        tables[mode] = pd.DataFrame(dijkstra(graph, directed=False), nodes.index, nodes.index)
    return tables
