"""Back ends turn a plan into something that runs: DuckDB triggers, or Spark jobs."""
