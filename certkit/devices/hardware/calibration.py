"""`Calibration` reads a device's error rates and times from its Qiskit target."""

from __future__ import annotations

from collections import defaultdict
from typing import Any, NamedTuple

MID_MEASURE = "measure_2"  # the name under which a device lists IBM's `MidCircuitMeasure`

_SIMULATORS = ("qiskit_aer", "qiskit_ibm_runtime.fake_provider", "qiskit.providers.fake_provider")


def is_simulated(device: Any) -> bool:
    """Whether a backend is Aer, or a fake device that runs on it."""
    return any(kind.__module__.startswith(_SIMULATORS) for kind in type(device).__mro__)


class QubitErrors(NamedTuple):
    """One qubit's calibration. Whatever the device does not report is 0."""

    gate: float  # the average error of a one-qubit gate
    readout: float  # at the end of a circuit
    mid_readout: float
    reset: float
    mid_seconds: float  # that others decay for, while this one is measured and reset
    relaxation: float  # 1 / T1
    dephasing: float  # 1 / T2


class Calibration:
    """A device's qubits and couplers, with their errors.

    Aer applies no noise to a qubit that waits, so a simulated device is read without that decay.
    With `as_hardware` it is read as the device that it imitates.

    Attributes:
        qubits: The `QubitErrors` of each.
        couplers: For each qubit, its neighbours and the two-qubit gate's error. Dead couplers,
            which devices report with an error of 1, are left out.
        is_complete: Whether any two qubits can interact, with no figures given for the pairs.
    """

    def __init__(self, device: Any, *, as_hardware: bool = False) -> None:
        self.name, self._target = device.name, device.target
        self._is_simulated = is_simulated(device) and not as_hardware
        self.qubits = [self._errors_of(qubit) for qubit in range(device.num_qubits)]
        self.is_complete = self._target.build_coupling_map() is None
        self.couplers = defaultdict[int, dict[int, float]](dict)
        for name in self._target.operation_names:
            for pair in self._target.qargs_for_operation_name(name) or ():
                if len(pair) == 2:
                    self._add_coupler(name, *pair)

    def _figure(self, name: str, qubits: tuple[int, ...], field: str = "error") -> float:
        properties = self._target[name].get(qubits) if name in self._target else None
        return float(getattr(properties, field, None) or 0)

    def _add_coupler(self, gate: str, a: int, b: int) -> None:
        error = max(self._figure(gate, (a, b)), self._figure(gate, (b, a)))
        if error < self.couplers[a].get(b, 1):
            self.couplers[a][b] = self.couplers[b][a] = error

    def _errors_of(self, qubit: int) -> QubitErrors:
        on, mid, listed = (qubit,), self.mid_measure(qubit), self._target.qubit_properties
        t1, t2 = (getattr(listed[qubit] if listed else None, name, None) for name in ("t1", "t2"))
        relaxation, dephasing = (1 / time if time else 0 for time in (t1, t2))
        seconds = self._figure(mid, on, "duration") + self._figure("reset", on, "duration")
        # No gate is better than its qubit's coherence allows.
        least = self._figure("sx", on, "duration") * (relaxation + 2 * dephasing) / 6
        return QubitErrors(
            gate=max(least, *(self._figure(name, on) for name in ("sx", "rx", "r", "u"))),
            readout=self._figure("measure", on),
            mid_readout=self._figure(mid, on),
            reset=self._figure("reset", on),
            mid_seconds=0 if self._is_simulated else seconds,
            relaxation=relaxation,
            dephasing=dephasing,
        )

    def mid_measure(self, qubit: int) -> str:
        """The name of the instruction that measures this qubit in the middle of a circuit."""
        # A fake device lists the real one's instruction, but Aer cannot run it.
        if not self._is_simulated and self._target.instruction_supported(MID_MEASURE, (qubit,)):
            return MID_MEASURE
        return "measure"

    def joins(self, a: int, b: int) -> bool:
        """Whether a working coupler joins two qubits."""
        return self.is_complete or b in self.couplers[a]
