"""Formulas, and the checker of their refutations."""
