"""Programs of one's own, and a script, which the docs walk through."""
