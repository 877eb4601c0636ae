"""Flatten Qiskit's gates to the kernel's, and confirm that their meaning is kept.

The entry points are `unroll.Unroller` and `confirm.confirmed`.
"""
