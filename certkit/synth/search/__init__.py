"""The searches that improve on a routed circuit.

`state` has what they share, and `efforts` what they may spend. `portfolio` has the stages that run
the `beam`. `exhaustive` and `windows` search exactly, on few rows or few columns.
"""
