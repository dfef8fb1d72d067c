"""Freight Analysis Framework tonnage in, daily trucks, trains and containers out."""

from sweep.faf.convert import Conversion, convert_faf

__all__ = ["Conversion", "convert_faf"]
