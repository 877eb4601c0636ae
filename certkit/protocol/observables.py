"""Observables as sums of Pauli strings, with qubit 0 rightmost as in Qiskit.

`observable_of` reads one, `groups_of` splits it into runs, and `value_on` evaluates it on a shot.
"""

from __future__ import annotations

import cmath
import re
from collections.abc import Iterable, Mapping
from typing import Any

from certkit.kernel.errors import InputError
from certkit.kernel.wording import listed

Observable = dict[str, float]

MOST_WEIGHT = 1e299  # of all terms together, so that a sum over every shot stays a finite float

_TERM = re.compile(r"([-+]*)((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)?\*?([IXYZ]+)")
_FORMS = 'text such as "0.5*ZZ - XI", a mapping from Pauli strings to numbers, or a SparsePauliOp'


def _terms(given: Any) -> Iterable[tuple[Any, Any]]:
    """The (Pauli string, weight) pairs of an observable in any accepted form."""
    if isinstance(given, str):
        text = re.sub(r"\s*([-+*])\s*|(?<=[0-9.])\s+(?=[IXYZ])", r"\1", given.strip())
        found = list(_TERM.finditer(text))
        if "".join(m[0] for m in found) != text or not all(m[1] for m in found[1:]):
            raise ValueError
        return [(m[3], (-1) ** m[1].count("-") * float(m[2] or 1)) for m in found]
    if type(given).__name__ == "SparseObservable":
        from qiskit.quantum_info import SparsePauliOp

        return _terms(SparsePauliOp.from_sparse_observable(given))
    if hasattr(given, "to_label"):
        return _terms(given.to_label())
    if isinstance(given, Mapping):
        return given.items()
    pairs = list(given.to_list() if hasattr(given, "to_list") else given)
    if any(isinstance(pair, str) for pair in pairs):  # "Z0" would unpack as a label and a weight
        raise ValueError
    return pairs


def observable_of(given: Any, *widths: int) -> Observable:
    """Read a user's observable as the real weight of each Pauli string.

    All strings must have the same length, which must be one of `widths`.
    """
    sums: dict[str, complex] = {}
    try:
        for label, weight in _terms(given):
            if not re.fullmatch("[IXYZ]+", label) or not cmath.isfinite(complex(weight)):
                raise ValueError
            if len(label) not in widths:
                wanted = listed(widths, "or")
                raise InputError(f"the observable's term {label[:40]} must have {wanted} letters")
            widths = (len(label),)
            sums[label] = sums.get(label, 0) + complex(weight)
        if not sums:
            raise ValueError
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"an observable is {_FORMS}") from None
    if not sum(abs(weight.real) + abs(weight.imag) for weight in sums.values()) <= MOST_WEIGHT:
        raise InputError(f"the observable's weights add up to more than {MOST_WEIGHT:g}")
    noise = 1e-12 * max(map(abs, sums.values()))
    for label, weight in sums.items():
        if abs(weight.imag) > noise:
            raise InputError(f"the observable is not Hermitian: {label} has {weight}")
    # A term that was only noise would cost a run of its own.
    return {label: weight.real for label, weight in sums.items() if weight.real or not weight.imag}


def value_on(observable: Observable, bits: str) -> float:
    """The observable's value on one shot, with each qubit measured in its terms' basis."""
    return sum(
        weight * (-1) ** sum(bit == "1" and letter != "I" for bit, letter in zip(bits, label))
        for label, weight in observable.items()
    )


def groups_of(observable: Observable) -> dict[str, Observable]:
    """Split an observable into groups that one choice of bases measures, keyed by those bases.

    The grouping is greedy: from the heaviest down, each term joins the first group with which it
    commutes qubit by qubit.
    """
    groups: list[tuple[str, Observable]] = []
    for label in sorted(observable, key=lambda each: -abs(observable[each])):
        for index, (bases, terms) in enumerate(groups):
            if all("I" in pair or pair[0] == pair[1] for pair in zip(bases, label)):
                joined = "".join(map(max, bases, label))
                groups[index] = joined, terms | {label: observable[label]}
                break
        else:
            groups.append((label, {label: observable[label]}))
    return dict(groups)
