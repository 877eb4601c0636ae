"""Build solutions from parity networks, which suit circuits with rotations on many pairs of qubits.

They follow the "parity twine" of Klaver et al. (arXiv:2408.10907). Two opposite CNOTs take (a, b)
to (a + b, a), and are one brick. A chain of them carries a down the line and leaves a + b, a + c,
... behind, where rotations on those pairs fire. Chains follow each other two layers apart, so a
triangle of them shows every pair of n rows in 2n layers.

The entry point is `laying.by_networks`. `events` reads a problem as rotations on one or two qubits,
`pair_queue` keeps their order, and `line` lays triangles. `planner` chooses those, and `laying`
makes columns of them, with the beam between.
"""
