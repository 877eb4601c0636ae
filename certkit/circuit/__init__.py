"""Read circuits as users bring them, and unroll them to the kernel's gate list.

The entry points are `reader.read_source` and `targets.read_target`. A reader in `formats/` feeds
the builder in `deferral/`, which moves measurements to the end. `gates/` flattens Qiskit's gates,
and `expressions/` holds classical values and a template's parameters.
"""
