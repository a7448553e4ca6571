"""The driver for Spark: the verbs of `Database` and `Graph` over the Spark back end."""
