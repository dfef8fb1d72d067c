"""Freight Analysis Framework tonnage in, daily trucks, trains and containers out."""

from freightsweep.faf.convert import Conversion, convert_faf

__all__ = ["Conversion", "convert_faf"]
