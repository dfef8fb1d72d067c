"""The formats of networks and demand: files in, a checked `Network` and `Demand` out."""

from freightsweep.inputs.demand import Demand
from freightsweep.inputs.native import add_links
from freightsweep.inputs.network import Network
from freightsweep.inputs.sources import read_inputs, read_network

__all__ = ["Demand", "Network", "add_links", "read_inputs", "read_network"]
