"""Fit a pattern's angles numerically to a small circuit's whole unitary, or to its state.

`levenberg` is the numerical method, and `fitter` turns one fit into a source for the kernel.
`lengths` has the entry points: `shortest_fit` for `--fit`, and `universal_fit` for
`--pad universal`.
"""
