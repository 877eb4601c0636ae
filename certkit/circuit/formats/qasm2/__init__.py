"""Read OpenQASM 2, by having Qiskit parse a text that is prepared in three steps.

`statements` cuts the file into statements, with includes in place. `rewriting` checks the limits,
and takes each `if` off its statement, since exporters write more conditions than Qiskit reads.
`gates` gives each gate a private name. So a user's definition always wins over a standard gate of
the same name, standard gates need no include, and no register name can clash with a gate.
`undeclared` holds the gates that BQSKit and PennyLane call without a definition.

`reader` then walks Qiskit's circuit, and `places` leads back from it to the user's lines.

The entry point is `reader.read_qasm2`.
"""
