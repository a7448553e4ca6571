"""Benchmarks. `python -m benchmarks FOLDER` runs them all."""
