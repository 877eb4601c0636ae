"""The claims as SMT-LIB, written apart from the kernel's CNFs so that each checks the other.

Where the CNF picks actions from a list, this takes any invertible 2x2 bit matrix, and it derives
its blocks from the paper's description of a cell, not from the kernel's geometry.

`scripts` gives those of any certificate, through its record.
"""

from collections.abc import Iterator, Sequence

from certkit.kernel.kinds.nogo import formula_name, parse_demands
from certkit.kernel.logic.demand import RETURN, RUNG, Demand, parity_name
from certkit.kernel.quantum.targets import Target
from certkit.kernel.store.certificate import Certificate

from .real_smtlib import three_block_script
from .records import record_of
from .windows import longest_windows

_HEADER = ["(set-option :produce-unsat-cores true)", "(set-logic QF_BV)"]
LEDGER_WIRES = 4  # past this the formula is too hard to be worth running


def _blocks(cells: int, start: int) -> list[tuple[int, bool]]:
    """The upper wire of each block, and whether the block is a single rung."""
    if start == 5 or cells == 0:
        return [(1, False), (0, False)] * cells
    return [(1, True), *([(0, False), (1, False)] * cells)[:-1], (1, True)]


def _any_of(terms: Sequence[str]) -> str:
    return f"(or false {' '.join(terms)})" if terms else "false"


def schedule_script(cells: int, start: int, demand: Demand, members: Sequence[str]) -> str:
    """Write a script that is satisfiable if a schedule meets the constraints in `members`."""
    lines = [f"; {cells} cells at start {start}: can a schedule meet the named constraints?"]
    lines += _HEADER
    wires, exposed = ["#b001", "#b010", "#b100"], []
    for step, (upper, single) in enumerate(_blocks(cells, start)):
        u, v = wires[upper : upper + 2]
        a, b, c, d = (f"m{step}{entry}" for entry in "abcd")
        lines += [f"(declare-const {entry} Bool)" for entry in (a, b, c, d)]
        lines.append(f"(assert (xor (and {a} {d}) (and {b} {c})))")
        if single:
            lines.append(f"(assert (and {a} {d}))")
        for wire, (left, right) in enumerate(((a, b), (c, d)), upper):
            wires[wire] = f"w{step}_{wire}"
            lines.append(f"(declare-const {wires[wire]} (_ BitVec 3))")
            mixed = f"(bvxor (ite {left} {u} #b000) (ite {right} {v} #b000))"
            lines.append(f"(assert (= {wires[wire]} {mixed}))")
        exposed += [u, v, f"(bvxor {u} {v})"]
    ending = " ".join(f"(= {wire} #b{parity:03b})" for wire, parity in zip(wires, demand.skeleton))
    constraints = {RETURN: f"(and {ending})", RUNG: "true" if cells else "false"}
    for parity in range(1, 8):
        constraints[parity_name(parity)] = _any_of([f"(= {e} #b{parity:03b})" for e in exposed])
    lines += [f"(assert (! {constraints[member]} :named |{member}|))" for member in members]
    return "\n".join([*lines, "(check-sat)", ""])


def ledger_script(wires: int) -> str:
    """Write a script that is satisfiable if phases on parities cancel although one is odd."""
    masks = range(1 << wires)
    lines = [f"; {wires} wires: can deposits with an odd entry add up to no phase?", *_HEADER]
    lines += [f"(declare-const c{mask} (_ BitVec 3))" for mask in masks]
    for point in masks:
        terms = [f"c{mask}" for mask in masks if bin(mask & point).count("1") % 2]
        lines.append(
            f"(assert (! (= (bvadd #b000 {' '.join(['c0', *terms])}) #b000) :named at{point}))"
        )
    odd = _any_of([f"(= ((_ extract 0 0) c{mask}) #b1)" for mask in masks[1:]])
    return "\n".join([*lines, f"(assert (! {odd} :named odd))", "(check-sat)", ""])


def three_block_scripts(certificate: Certificate) -> Iterator[tuple[str, str]]:
    """Yield a named script for each longest window that the three-block test rules out."""
    operations = Target.parse(certificate.root["target"]).circuit.operations()
    for columns, case in longest_windows(certificate):
        if case["test"] == "three-block":
            name = f"columns{columns}-start{case['start']}"
            yield name, three_block_script(operations, case, columns)


def schedule_scripts(certificate: Certificate, sizes: Sequence[int]) -> Iterator[tuple[str, str]]:
    """Yield a named script for each start and demand, at each number of cells in `sizes`."""
    _, demands = parse_demands(certificate.root["target"])
    for cells in sizes:
        for start in certificate["starts"]:
            for index, demand in enumerate(demands):
                script = schedule_script(cells, start, demand, demand.members)
                yield formula_name(cells, start, index), script


def scripts(certificate: Certificate) -> Iterator[tuple[str, str]]:
    """Yield the name and SMT-LIB text of each of a certificate's formulas that has one."""
    if write := record_of(certificate).scripts:
        yield from write(certificate)
