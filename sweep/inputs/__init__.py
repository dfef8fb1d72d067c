"""Readers: files in, a checked `Network` and `Demand` out."""

from sweep.inputs.cells import id_keys, match_ids, normal_header, normal_ids, parse_numbers
from sweep.inputs.demand import Demand
from sweep.inputs.native import add_links
from sweep.inputs.network import Network
from sweep.inputs.reading import read_demand, read_inputs, read_network
from sweep.inputs.sniffing import sniff
from sweep.inputs.table import read_table

__all__ = [
    "Demand",
    "Network",
    "add_links",
    "id_keys",
    "match_ids",
    "normal_header",
    "normal_ids",
    "parse_numbers",
    "read_demand",
    "read_inputs",
    "read_network",
    "read_table",
    "sniff",
]
