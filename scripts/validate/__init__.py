"""Tests `builtin:us` against real FAF data, and writes docs/validation.md."""
