"""Rounds as circuits for a real device: on a Qiskit backend, or through files.

The entry points are `backends.BackendRun` and `files.save_rounds`.
"""
