"""The speed of the engine on one core: `python -m benchmarks.solver`."""
