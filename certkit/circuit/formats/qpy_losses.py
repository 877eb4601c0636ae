"""Refuse the instructions of a QPY file that are not known to survive saving and loading.

QPY stores a gate of Qiskit's library as its class and its `params`, and loses any other setting.
The loaded gate is then a different one, and nothing is left to compare it with.

The entry point is `Losses`.
"""

from __future__ import annotations

import math
import re
import struct
from collections.abc import Iterator
from typing import Any, NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation, ControlledGate, Gate, Instruction
from qiskit.qpy import common

from ..gates.definitions import is_wait
from ..refusal import TOO_DEEP, Refusal
from ..text import NESTING

# Beside the standard gates. tests/circuit/test_library_gates.py shows that each one survives.
SURVIVORS = frozenset({
    "C3SXGate", "C3XGate", "C4XGate", "CCXGate", "CCZGate", "CHGate", "CPhaseGate", "CRXGate",
    "CRYGate", "CRZGate", "CSGate", "CSXGate", "CSdgGate", "CSwapGate", "CU1Gate", "CU3Gate",
    "CUGate", "CXGate", "CYGate", "CZGate", "Clifford", "DiagonalGate", "GraphStateGate",
    "HamiltonianGate", "Initialize", "LinearFunction", "MCPhaseGate", "MCU1Gate", "MCXGate",
    "MCXGrayCode", "MCXRecursive", "PauliEvolutionGate", "PauliGate", "PauliProductRotationGate",
    "PermutationGate", "QFTGate", "RVGate", "UCRXGate", "UCRYGate", "UCRZGate",
    "UniformSuperpositionGate", "UnitaryGate",
    "Measure", "PauliProductMeasurement", "Reset", "Store", "BreakLoopOp", "ContinueLoopOp",
})  # fmt: skip

_WITH_DEFINITION = Gate, ControlledGate, Instruction  # the file holds their definitions
_MANY_CONTROLS = ["MCPhaseGate", "MCU1Gate", "MCXGate", "MCXGrayCode", "MCXRecursive", "MCXVChain"]
_OWN_LABEL = "State Preparation"
_HEADER = struct.Struct("!HHHIIBHqII")  # of an instruction, just before its class name and label
_WAY_OUT = "Pass the circuit object itself, or decompose or transpile it before saving"


class _Saved(NamedTuple):
    """An instruction as the file has it, with what Qiskit's loader may drop."""

    label: str
    has_open_control: bool


def _saved(data: bytes, kind: str) -> Iterator[_Saved]:
    """Scan a QPY file's bytes for the instructions whose class is named `kind`."""
    for match in re.finditer(kind.encode(), data):
        if match.start() >= _HEADER.size:
            fields = _HEADER.unpack_from(data, match.start() - _HEADER.size)
            name_size, label_size, *_, controls, state = fields
            if name_size == len(kind):
                label = data[match.end() : match.end() + label_size].decode(errors="replace")
                yield _Saved(label, has_open_control=state.bit_count() != controls)


def _is_own_inverse(preparation: Any) -> bool:
    """Tell whether a state preparation is certainly its own inverse.

    Those of an integer, or of a label such as "01+", are X and H gates on separate qubits.
    """
    values = preparation.params
    if isinstance(values[0], str):
        return set(values) <= set("01+")
    return len(values) == 1


class Losses:
    """Refuses the instructions of one loaded file that may not be the ones that were saved."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self._preparations = {each.label for each in _saved(data, "StatePreparation")}
        self._intact: dict[int, Any] = {}  # by the id of the operation that it holds

    def require_kept_controls(self) -> None:
        """Refuse a file whose multi-controlled gates have lost their open controls in loading.

        Qiskit has two loaders, and the older one closes the controls of these gates.
        """
        if self._data[6] >= getattr(common, "QPY_RUST_READ_MIN_VERSION", math.inf):
            return
        for kind in _MANY_CONTROLS:
            if any(each.has_open_control for each in _saved(self._data, kind)):
                raise Refusal(
                    f"Qiskit loses the open controls of an {kind} when it loads this file, of QPY "
                    f"version {self._data[6]}. {_WAY_OUT}"
                )

    def require_intact(self, item: Any, depth: int = 0) -> None:
        """Refuse an instruction if it, or any inside it, may have changed in saving or loading."""
        if item.is_standard_gate() or is_wait(item):
            return
        if depth > 2 * NESTING + 8:  # blocks of control flow, and definitions inside them
            raise Refusal(TOO_DEEP)
        if item.is_control_flow():
            for block in item.operation.blocks:
                self._require_all(block, depth)
        elif id(operation := item.operation) not in self._intact:
            self._require_operation(operation, item.label, depth)
            self._intact[id(operation)] = operation

    def _require_all(self, circuit: QuantumCircuit, depth: int) -> None:
        for item in circuit.data:
            self.require_intact(item, depth + 1)

    def _require_operation(self, operation: Any, label: str | None, depth: int) -> None:
        kind = getattr(operation, "base_class", type(operation))
        if kind is AnnotatedOperation:
            base = QuantumCircuit(operation.base_op.num_qubits, operation.base_op.num_clbits)
            base.append(operation.base_op, base.qubits, base.clbits, copy=False)
            if type(operation.base_op).__name__ == "StatePreparation":
                # Its label is dropped in loading, so any label in the file may be its own.
                self._require_forward(operation.base_op, labels=self._preparations)
            self._require_all(base, depth)
        elif kind in _WITH_DEFINITION:
            if operation.definition is not None:
                self._require_all(operation.definition, depth)
        elif kind.__name__ == "StatePreparation":
            self._require_forward(operation, labels={label or ""})
        elif kind.__name__ == "MCXVChain":
            if operation.num_ctrl_qubits > 2:  # with fewer, it has no ancillas
                raise Refusal(
                    f"QPY loses whether the ancillas of an MCXVChain are clean or dirty. {_WAY_OUT}"
                )
        elif kind.__name__ not in SURVIVORS:
            raise Refusal(f"QPY is not known to keep the settings of a {kind.__name__}. {_WAY_OUT}")

    @staticmethod
    def _require_forward(preparation: Any, *, labels: set[str]) -> None:
        """Refuse a state preparation that may have been saved as an inverse.

        Only Qiskit's own label shows that a state preparation was not inverted.
        """
        if labels != {_OWN_LABEL} and not _is_own_inverse(preparation):
            raise Refusal(
                "QPY loses the inversion of a StatePreparation, and the labels in this file do not "
                f"rule one out. {_WAY_OUT}"
            )
