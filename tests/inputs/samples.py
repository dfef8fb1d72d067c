"""A small road-rail network, and ways to save and compare tables."""

import numpy as np
import pandas as pd
import pytest

from freightsweep import InputError

NODES = """\
node_id,kind,lon,lat,name
061,centroid,-118.243,34.052,Los Angeles
171,centroid,-87.65,41.85,Chicago
a,road,-118.1,34.1,Cañon City
b,road,-87.7,41.8,"Joliet, IL"
x,rail,-118.2,34.5,Hobart
y,rail,-87.6,41.7,Corwith
"""
LINKS = """\
link_id,from_node,to_node,mode,length,free_flow_time,capacity,two_way,state
c1,061,a,road,5,0.25,,yes,CA
c2,171,b,road,5.5,0.25,,yes,IL
h1,a,b,road,2015.5,31.125,42000,yes,AZ
r1,x,y,rail,2200,44,75,yes,NM
t1,a,x,terminal,0,6,1500,,CA
t2,y,b,terminal,,6,,no,IL
"""
DEMAND = """\
origin,destination,truck,rail,intermodal
171,061,900,8.125,0
061,171,12000.5,12,1250
"""
LINK_HEADER = "link_id,from_node,to_node,mode,length,free_flow_time,capacity"


def save(folder, **tables):
    """Write the sample's tables, or those given in their place, as CSV."""
    for stem, text in ({"nodes": NODES, "links": LINKS, "demand": DEMAND} | tables).items():
        if text is not None:
            data = text if isinstance(text, bytes) else text.encode()
            (folder / f"{stem}.csv").write_bytes(data)
    return folder


def refusal(read, *arguments, **options):
    """The errors that a reader raises, a line each."""
    with pytest.raises(InputError) as caught:
        read(*arguments, **options)
    return "\n".join(str(found) for found in caught.value.findings if found.severity == "error")


def warned(value):
    return "\n".join(map(str, value.warnings))


def by_pair(demand, network, layer=0):
    zones = network.zones.zone
    return {
        (zones[origin], zones[destination]): demand.amount[layer, :, at].tolist()
        for at, (origin, destination) in enumerate(
            zip(demand.origin, demand.destination, strict=True)
        )
    }


def assert_same(one, other):
    (network, demand), (other_network, other_demand) = one, other
    for frame in ("nodes", "links", "zones"):
        pd.testing.assert_frame_equal(getattr(network, frame), getattr(other_network, frame))
    for array in ("origin", "destination", "amount"):
        np.testing.assert_array_equal(getattr(demand, array), getattr(other_demand, array))
