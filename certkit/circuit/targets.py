"""Read the target of a claim: a built-in name, or a circuit.

The entry points are `read_target` and `built_in_or`.
"""

from __future__ import annotations

import os
import re
from typing import TYPE_CHECKING

from certkit.kernel.errors import InputError
from certkit.kernel.quantum.targets import BUILT_IN, Target

from .reader import place_of, read_source

if TYPE_CHECKING:
    from .reader import Readable

ALIASES = {"ccx": "ccx2", "toffoli": "ccx2", "ccx-mid": "ccx1"}


def built_in_or(given: Readable) -> Readable:
    """Replace a built-in target's name by its circuit, and return any other input as it is.

    Here a file wins over a built-in name.
    """
    if not isinstance(given, str) or os.path.lexists(given):
        return given
    name = ALIASES.get(given.lower(), given.lower())
    return Target.named(name).circuit if name in BUILT_IN else given


def read_target(target: Readable, wires: int | None = None) -> Target:
    """Read a claim's Clifford+T target, from a built-in name or a circuit.

    If `wires` is given, the target must have that many. A built-in name wins over a file; write
    ./ccz for the file.
    """
    name = ALIASES.get(target.lower(), target.lower()) if isinstance(target, str) else None
    if name in ("cx", "cnot") and wires in (2, 3):
        name = "cx" if wires == 2 else "cnot"
    if name in BUILT_IN:
        result = Target.named(name)
    elif (
        isinstance(target, str) and re.fullmatch(r"\w[\w-]*", target) and not os.path.exists(target)
    ):
        raise InputError(f"{target}: no such file or built-in target ({', '.join(BUILT_IN)})")
    else:
        result = Target(read_source(target).circuit, place=place_of(target))
    if result.circuit.inexact_angles():  # only a pattern gets this far with one
        raise InputError(f"{place_of(target)}: a target must be in Clifford+T")
    found = result.circuit.qubits
    if wires not in (None, found):
        raise InputError(
            f"{place_of(target)}: this claim is about {wires} wire(s), but the target has {found}"
        )
    return result
