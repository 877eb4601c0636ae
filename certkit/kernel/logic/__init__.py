"""Formulas, and the checker of their refutations.

`cnf.Cnf` holds a formula, and `lrat.check_lrat` checks a refutation. The other modules build the
formulas, or give bounds that need no solver.
"""
