"""Classical values, the operators on them, and a template's parameters.

`conditions` has Boolean functions of measured bits. `values`, `promotion` and `operators` follow
OpenQASM 3's types. For a template, `tape` records how angles follow from parameters, `parameters`
puts Qiskit's expressions on it, and `variables` lets a gate's angle refer to it.
"""
