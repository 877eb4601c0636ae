"""Fit a pattern's angles numerically to a small circuit's whole unitary, or to its state.

`levenberg` is the numerical method, and `fitter` turns one fit into a source for the kernel.
`lengths` chooses the lengths to try, and `compiling` has the entry points.
"""
