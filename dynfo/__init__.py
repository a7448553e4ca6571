"""Graph answers that stay true inside DuckDB, kept by first-order SQL."""
