"""Lay a circuit with real angles straight onto the brickwork, two CZs to a brick.

On each of its rows a brick is Rz Rx Rz, CZ, Rx, CZ. So any two CZs on one pair of rows take one
brick, whatever one-qubit gates lie between them: their Rz parts pass through the CZs.

`pairs` finds the runs of gates on two qubits, and their forms with the fewest CZs. `route` puts
those on a line. `bricks` chooses each vertex's angle, and the replaced blocks that certify it.
`laid` joins these steps. The entry points are `laying.Laying` and `template.shortest_shape`.
"""
