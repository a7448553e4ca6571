"""Polynomial precomputation: bulk loads, and the way back into a class of graphs."""
