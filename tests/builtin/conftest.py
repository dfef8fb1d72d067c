from importlib.resources import files

import pandas as pd
import pytest

US = files("sweep") / "builtin" / "us"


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
