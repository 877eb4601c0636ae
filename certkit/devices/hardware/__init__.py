"""Rounds as circuits for a real device: on a Qiskit backend, or through files."""
