"""The Spark back end: each step is a Spark SQL query, and `level` is Parquet tiles."""
