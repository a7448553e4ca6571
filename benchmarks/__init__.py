"""Benchmarks. `python -m benchmarks.suite FOLDER` runs those of the DuckDB engine."""
