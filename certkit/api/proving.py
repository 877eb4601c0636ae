"""The public functions that prove claims: one `prove_*` for each claim, and `prove_all`.

A target is a built-in name, a circuit file or a Qiskit circuit.
"""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import certkit
from certkit.circuit.formats.pattern_json import read_table
from certkit.circuit.targets import read_target
from certkit.file_kinds import FileKind
from certkit.kernel import limits
from certkit.kernel.errors import InputError, Rejected, Unresolved
from certkit.kernel.kinds.hcount import QUOTIENTS
from certkit.kernel.kinds.l2 import CLASSES
from certkit.kernel.kinds.nogo import FAMILIES
from certkit.kernel.quantum.pattern import Pattern
from certkit.kernel.quantum.targets import Target
from certkit.kernel.store.certificate import PathLike
from certkit.kernel.store.document import SUFFIX
from certkit.libraries import naming_libraries
from certkit.outputs import Outputs
from certkit.parallel import executor
from certkit.prove.records import all_records
from certkit.work import progress

from . import DEFAULT_BUDGET, require_budget, require_choice
from .certificate import Certificate, public

if TYPE_CHECKING:
    from certkit.circuit.reader import Readable

Table = PathLike | Pattern | Certificate | dict[str, Any]


def _small_target(target: Readable, wires: int) -> Target:
    """Read a target, and refuse one that is too long for the kernel to multiply out as an exact
    matrix.
    """
    result = read_target(target, wires)
    most = limits.DENSE_WORK // 4**wires // 2
    if len(result.circuit.operations()) > most:
        raise Unresolved(
            f"{result} is past the limit of {most:,} operations for an exact matrix; try "
            "`certkit compile --optimal`, which gives bounds for longer circuits"
        )
    return result


@naming_libraries()
def prove_nogo(
    cells: int | None = None,
    *,
    columns: int | None = None,
    target: Readable = "ccz",
    start: int | None = None,
    family: str = "gadget",
    budget: int = DEFAULT_BUDGET,
) -> Certificate:
    """Decide whether a window is too short for a target. See the result's `verdict`.

    Args:
        cells: The window's length, in cells of eight columns.
        columns: Or, for the family "all", in columns.
        target: A built-in name or a circuit.
        start: The first column. The default is both 5 and 7, or 0 with `columns`.
        family: The patterns covered: "gadget", "rotation" or "all".
        budget: The solver conflicts that it may spend.

    >>> certkit.prove_nogo(2).verdict
    'proved'
    """
    require_choice("family", family, (*FAMILIES, "all"))
    if (cells is None) == (columns is None):
        raise InputError("give the window's length once, as --cells or as --columns")
    if family == "all":
        from certkit.prove import any_angles

        subject = read_target(target, 3)
        budget = require_budget(budget)
        return public(any_angles.prove_nogo(subject, cells, columns, start, budget))
    if cells is None:
        raise InputError("--columns needs --family all; the other families count --cells")
    from certkit.prove import nogo

    subject = _small_target(target, 3) if family == "gadget" else read_target(target)
    return public(nogo.prove_nogo(subject, cells, start, family, require_budget(budget)))


@naming_libraries()
def prove_floor(target: Readable, *, start: int = 5, cap: int = limits.FLOOR_CELLS) -> Certificate:
    """A three-wire target's least number of cells in the phase-gadget family.

    Args:
        target: A built-in name or a circuit.
        start: The first column, 5 or 7.
        cap: The most cells to try.

    >>> certkit.prove_floor("tc")["floor"]
    2
    """
    from certkit.prove import floor

    return public(floor.prove_floor(_small_target(target, 3), start, cap))


def _table(table: Table | None) -> Pattern | None:
    """Read the user's table of angles, if there is one. It must hold multiples of pi/4."""
    given = None if table is None else read_table(table)
    if given is not None and given.alphabet != 8:
        raise InputError("this claim takes a table of multiples of pi/4; try `certkit compile`")
    return given


@naming_libraries()
def prove_cells(
    target: Readable,
    *,
    table: Table | None = None,
    start: int | None = None,
    family: str = "gadget",
    budget: int = DEFAULT_BUDGET,
) -> Certificate:
    """Join a family's floor with a witness in that family: an exact number of cells.

    Args:
        target, start, budget: As in `prove_nogo`.
        table: The witness, as in `prove_witness`.
        family: "gadget" or "all".

    >>> certkit.prove_cells("ccz")["cells"]
    3
    """
    if require_choice("family", family, ("gadget", "all")) == "all":
        from certkit.prove.any_angles import prove_cells as prove
    else:
        from certkit.prove.floor import prove_cells as prove
    given = _table(table)
    return public(prove(_small_target(target, 3), given, start, require_budget(budget)))


@naming_libraries()
def prove_witness(
    target: Readable, *, table: Table | None = None, budget: int = DEFAULT_BUDGET
) -> Certificate:
    """Check a table of angles exactly, and find its frame.

    Args:
        target, budget: As in `prove_nogo`.
        table: A pattern, its fields or a file. With none, use the paper's or search.

    >>> certkit.prove_witness("t", table={"angles": [[7, 0]]}).pattern.columns
    3
    """
    from certkit.prove import witness

    given = _table(table)
    subject = read_target(target, given.rows if given else None)
    try:
        return public(witness.prove_witness(subject, given, require_budget(budget)))
    except Rejected as error:
        raise Rejected(
            f"{table}: {error}" if isinstance(table, str | Path) else str(error)
        ) from None


@naming_libraries()
def prove_ledger(wires: int = 3) -> Certificate:
    """The ledger's kernel, and whether the syndrome is an invariant.

    Args:
        wires: From 1 to 6.

    >>> certkit.prove_ledger(2)["syndrome_invariant"]
    True
    """
    from certkit.prove import ledger

    return public(ledger.prove_ledger(wires))


@naming_libraries()
def prove_hcount(target: Readable, *, modulo: str = "frame") -> Certificate:
    """A one-wire target's least number of Hadamards.

    Args:
        target: A built-in name or a circuit.
        modulo: Count up to a Pauli "frame", or a "phase" only.

    >>> certkit.prove_hcount("h")["h_count"]
    1
    """
    from certkit.prove import hcount

    require_choice("modulo", modulo, tuple(QUOTIENTS))
    return public(hcount.prove_hcount(_small_target(target, 1), modulo))


@naming_libraries()
def prove_filtration() -> Certificate:
    """What one-wire words with up to six Hadamards reach.

    >>> certkit.prove_filtration()["up_to_frame"][:3]
    [4, 20, 52]
    """
    from certkit.prove import hcount

    return public(hcount.prove_filtration())


@naming_libraries()
def prove_l2(target: Readable) -> Certificate:
    """A two-wire target's CNOT cost, and its floor.

    Args:
        target: A built-in name or a circuit.

    >>> certkit.prove_l2("swap")["cnot_cost"]
    3
    """
    from certkit.prove import l2

    return public(l2.prove_l2(_small_target(target, 2)))


@naming_libraries()
def prove_l2_class(name: str) -> Certificate:
    """Witnesses and refutations for every member of a class of two-wire targets.

    Args:
        name: "clifford" or "t-context".

    >>> len(certkit.prove_l2_class("t-context")["members"])
    162
    """
    from certkit.prove import l2

    return public(l2.prove_class(require_choice("class", name, tuple(CLASSES))))


@naming_libraries()
def prove_closure() -> Certificate:
    """The local identities and tracker rules behind branch-frame closure.

    >>> certkit.prove_closure().verdict
    'proved'
    """
    from certkit.prove import closure

    return public(closure.prove_closure())


def _stored_calls() -> dict[str, tuple[str, Mapping[str, Any]]]:
    """Map each stem that `prove_all` writes to a public function's name and its arguments."""
    groups = [record.stored for record in all_records() if record.stored]
    return {
        stem: (group.function, arguments)
        for group in sorted(groups, key=lambda group: group.place)
        for stem, arguments in group.arguments.items()
    }


_STORED = _stored_calls()


def _stored(name: str) -> Certificate:
    """Prove the stored certificate that has this stem."""
    function, arguments = _STORED[name]
    certificate: Certificate = getattr(certkit, function)(**arguments)
    return certificate


@naming_libraries()
def prove_all(
    folder: PathLike, *, force: bool = False, jobs: int = 1, scheduler: str | None = None
) -> dict[Path, Certificate]:
    """Write a certificate for each result of the paper, and return them by path.

    Args:
        folder: Where they go.
        force: Write over files there that are no certificates.
        jobs, scheduler: As in `compile`.

    >>> written = certkit.prove_all("again")
    >>> [path.name for path, each in written.items() if each.verdict == "refuted"]
    ['nogo-ccz-3.cert.json']
    """
    outputs = Outputs(force=force)
    paths = [outputs.require(Path(folder, name + SUFFIX), FileKind.CERTIFICATE) for name in _STORED]
    written = {}
    with executor(jobs, scheduler) as pool:
        for path, certificate in zip(paths, pool.map(_stored, _STORED)):
            certificate.save(path, force=force)
            written[path] = certificate
            progress("claims proved", len(written), len(_STORED), depth=0)
    return written
