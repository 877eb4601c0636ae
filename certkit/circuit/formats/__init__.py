"""A reader or a writer for each circuit format.

The readers are `qasm2`, `qasm3`, `qc`, `qpy`, `from_qiskit`, `from_graphix` and `pattern_json`;
`circuit.reader` chooses among them. `to_qasm3` and `to_graphix` write patterns.
"""
