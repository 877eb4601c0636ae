"""The beam search's inner loops, which numba compiles.

A state says where each tracked Pauli (an item) stands now, one bit an item: line 2r holds the
items with an X on row r, line 2r+1 those with a Z, and the last line those still pending. One
extra row stays empty, as the partner of a row without one. Items are numbered by slot:

    [0, 2n)   the qubits' X and Z at the input, from which any other item is computed
    [2n, 4n)  the X and Z that the circuit ends with, qubit by qubit
    [4n, 6n)  the circuit's own tableau a little way ahead
    [6n, ...) a window of rotations

`window` keeps the slots, `scoring` rates every move of every brick, `children` makes the next
layer's states, and `ending` looks for a last layer. `firing` serves the second and the last.
Indices in inner loops are unsigned, which spares numba a test for negative ones.
"""
