"""Geometry, patterns, circuits and exact arithmetic.

`circuit.Circuit` and `pattern.Pattern` both reduce to `operations`. These are compared by
`rotation_form` at any width, or by the matrices of `exact` on a few qubits.
"""
