"""From a circuit to a short pattern. Untrusted: the kernel checks each result.

The entry points are `methods.compile_task`, `alike.compile_alike` and, for templates,
`paired.template.shortest_shape`. `angles/` fits a circuit to an alphabet, `problem` writes it as
rotations, `pipeline` searches for a short solution, and `replay` makes that a pattern.
docs/search.md explains the terms.
"""
