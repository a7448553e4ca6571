"""The DuckDB back end: each step is a statement trigger."""
