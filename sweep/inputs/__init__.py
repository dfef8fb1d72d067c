"""Readers: files in, a checked `Network` and `Demand` out."""
