"""The PostgreSQL back end: the steps are statements of PL/pgSQL functions that triggers call."""
