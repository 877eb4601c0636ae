"""From a circuit to a short pattern. Untrusted: the kernel checks each result.

The entry points are `compiler.compile_source`, `alike.compile_alike` and `template.find_shape`.
`angles/` fits a circuit to an alphabet, `problem` writes it as rotations, `pipeline` searches for a
short solution, and `replay` makes that a pattern. docs/search.md explains the terms.
"""
