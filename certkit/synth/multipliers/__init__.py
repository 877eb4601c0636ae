"""Build solutions for products of polynomials, such as those in GF(2^n), by a systolic schedule.

Such a product is n^2 Toffolis on registers a, b and c. Each b_j pairs the a's with a basis of
parities of the c's, and the next basis is this one shifted by a place. On a line of cells (a, c),
Horner's rule therefore alternates two waves: a b crosses the cells, and then the top c does.

The entry point is `laying.by_systolic_schedule`. `parities` reads a problem's rotations as parities
of qubits, `products` finds the product in them, and `waves` lists its CNOTs. `laying` adds the
phases and makes columns.
"""
