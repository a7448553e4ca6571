"""Mutation of the generated steps, to show that the harness can fail."""
