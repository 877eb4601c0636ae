"""Kind "ledger": whether the parities with odd deposits are an invariant of a phase function.

A deposit is a multiple of pi/4 put as a phase on one parity of the wires. The syndrome is the set
of parities with odd deposits. The entry point is `check`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise, product
from math import gcd, prod

from .. import limits
from ..claims import Claim, Scope, Terms
from ..logic.cnf import Cnf
from ..logic.demand import demand_of
from ..quantum import exact
from ..quantum.operations import pauli
from ..quantum.targets import Target
from ..store.document import Json, Node
from ..store.evidence import Evidence
from ..wording import counted

Table = Sequence[Sequence[int]]


@dataclass(frozen=True)
class Ledger(Claim):
    """The claim that a phase function on so many wires does, or does not, fix its odd parities."""

    name = "ledger"
    wires: int
    invariant: bool
    factors: tuple[int, ...]
    kernel_order: int
    ccz: tuple[int, int] | None  # its odd parities, and the frames that keep them

    def figures(self) -> Terms:
        return {"wires": self.wires, "invariant": self.invariant}

    def headline(self) -> str:
        powers = ", ".join(f"{f} (x{self.factors.count(f)})" for f in dict.fromkeys(self.factors))
        outcome = (
            "no kernel vector is odd, so the syndrome is an invariant"
            if self.invariant
            else "an odd kernel vector exists, so the syndrome is NOT an invariant"
        )
        return (
            f"On {counted(self.wires, 'wire')} the parity-evaluation matrix has invariant factors "
            f"{powers} and a kernel mod 8 of order {self.kernel_order}; {outcome}"
        )

    def elaboration(self) -> str:
        if self.ccz is None:
            return "."
        return (
            f". As multiples of pi/4 on parities, CCZ needs an odd phase on {self.ccz[0]} of the "
            f"7, under {self.ccz[1]} of the 64 Pauli frames."
        )


def evaluation_matrix(wires: int) -> list[list[int]]:
    """Return the matrix that takes deposits on parities to the values of their phase function.

    Row x, column L holds the parity L of x; column 0 is the constant.
    """
    size = 1 << wires
    return [
        [(x & mask).bit_count() % 2 if mask else 1 for mask in range(size)] for x in range(size)
    ]


def _product(left: Table, right: Table) -> list[list[int]]:
    columns = list(zip(*right))
    return [[sum(a * b for a, b in zip(row, column)) for column in columns] for row in left]


def _is_unimodular(matrix: Table) -> bool:
    """Whether a square integer matrix has determinant 1 or -1.

    In Bareiss elimination the last pivot is the determinant, up to sign.
    """
    rows, previous = [list(row) for row in matrix], 1
    while rows:
        pivot = next((row for row in rows if row[0]), None)
        if pivot is None:
            return False
        rows.remove(pivot)
        rows = [
            [(pivot[0] * a - row[0] * b) // previous for a, b in zip(row[1:], pivot[1:])]
            for row in rows
        ]
        previous = pivot[0]
    return abs(previous) == 1


def kernel_mod_8(factors: Sequence[int], right: Table) -> Json:
    """Describe the kernel mod 8 of a matrix M, from its Smith form: its order and its generators.

    With left M right = diag(factors), each column of `right` gives a cyclic subgroup.
    """
    orders = [gcd(factor, 8) for factor in factors]
    cyclic = [(order, column) for order, column in zip(orders, zip(*right)) if order > 1]
    return {
        "order": prod(orders),
        "cyclic_orders": [order for order, _ in cyclic],
        "generators": [[8 // order * entry % 8 for entry in column] for order, column in cyclic],
    }


class OddKernelCnf(Cnf):
    """The formula "some vector mod 8 in the kernel has an odd entry outside the constant"."""

    def __init__(self, wires: int) -> None:
        super().__init__()
        self.entries = [self.vector(3) for _ in range(1 << wires)]
        self.add(*(bits[0] for bits in self.entries[1:]))
        for row in evaluation_matrix(wires):
            running, *terms = (bits for bits, used in zip(self.entries, row) if used)
            for term in terms:
                running = self._sum(running, term)
            for bit in running:
                self.add(-bit)

    def _sum(self, left: range, right: range) -> range:
        """Add the clauses of a three-bit adder, and return the bits of left + right mod 8."""
        result, carries = self.vector(3), self.vector(3)
        self.add(-carries[0])
        for bits in zip(left, right, carries, result):
            self.parity(bits, 0)
        for a, b, (c, out) in zip(left, right, pairwise(carries)):
            for (u, v), sign in product(((a, b), (a, c), (b, c)), (1, -1)):  # the majority
                self.add(-sign * u, -sign * v, sign * out)
        return result


def ccz_syndromes() -> Json:
    """CCZ's syndrome, and the number of Pauli frames that leave it unchanged."""
    ccz = exact.unitary(3, Target.named("ccz").circuit.operations())
    frames = product(product((0, 1), repeat=3), repeat=2)
    demands = [demand_of(exact.applied(ccz, pauli(x, z))) for x, z in frames]
    syndromes = [list(demand.syndrome) if demand else [] for demand in demands]
    return {"syndrome": syndromes[0], "frames_preserving": syndromes.count(syndromes[0])}


def check(root: Node, evidence: Evidence) -> Claim:
    """Check the stored Smith form, and a proof that no kernel vector is odd or one that is."""
    wires = root["wires"].integer(1, limits.LEDGER_WIRES)
    matrix = evaluation_matrix(wires)
    size = 1 << wires
    most = 1 << 64
    left, right = (
        [row.integers(-most, most, size) for row in root[side].items(size)]
        for side in ("left", "right")
    )
    factors = root["invariant_factors"].integers(1, most, size)
    root["invariant_factors"].require(all(b % a == 0 for a, b in pairwise(factors)), "not a chain")
    diagonal = [[factor if i == j else 0 for j in range(size)] for i, factor in enumerate(factors)]
    root.require(_product(_product(left, matrix), right) == diagonal, "not the Smith form")
    root.require(_is_unimodular(left) and _is_unimodular(right), "a transform is not unimodular")
    kernel = kernel_mod_8(factors, right)
    invariant = not any(entry % 2 for vector in kernel["generators"] for entry in vector[1:])
    derived: Json = {"kernel": kernel, "syndrome_invariant": invariant}
    derived |= {"ccz": ccz_syndromes()} if wires == 3 else {}
    root.expect_fields(derived)
    extra = "proof" if invariant else "odd_vector"
    root.only("format", "kind", "wires", "invariant_factors", "left", "right", *derived, extra)
    if invariant:
        evidence.refutes("odd-kernel", OddKernelCnf(wires), root["proof"])
    else:
        vector = root["odd_vector"].integers(0, 7, size)
        in_kernel = all(value % 8 == 0 for (value,) in _product(matrix, list(zip(vector))))
        odd = any(entry % 2 for entry in vector[1:])
        root["odd_vector"].require(in_kernel and odd, "not an odd kernel vector")
        evidence.satisfiable("odd-kernel", partial(OddKernelCnf, wires))
    ccz = derived.get("ccz")
    odd_in_frames = (len(ccz["syndrome"]), ccz["frames_preserving"]) if ccz else None
    return Ledger(
        Scope(),
        wires=wires,
        invariant=invariant,
        factors=factors,
        kernel_order=kernel["order"],
        ccz=odd_in_frames,
    )
