"""The bound for backends is claimed only for a circuit whose fixed gates are Cliffords."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm3, transpile
from qiskit.circuit import IfElseOp, Parameter
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.providers import BackendV2, Options
from qiskit.quantum_info import Clifford, Operator
from qiskit.transpiler import Target
from qiskit_aer import AerSimulator
from support import PROOFS

import certkit
from certkit.devices.hardware import transpiling
from certkit.devices.hardware.transpiling import flaw_of

GROVER = PROOFS / "patterns/grover2.cert.json"
P, Q = Parameter("p"), Parameter("q")


def circuit_of(*gates):
    circuit = QuantumCircuit(2, 1)
    for name, *arguments in gates:
        getattr(circuit, name)(*arguments)
    return circuit


@pytest.mark.parametrize(
    ("gates", "covered"),
    [
        ([("rz", P + np.pi / 2, 0), ("sx", 0), ("ecr", 0, 1), ("rx", -Q, 1)], True),
        ([("r", np.pi, P / 2, 0), ("r", np.pi, np.pi / 4, 0), ("measure", 0, 0)], True),
        ([("t", 0), ("tdg", 0)], False),
        ([("rz", np.pi / 2, 0), ("rz", np.pi / 2 + 1e-6, 0)], False),
        ([("rzz", 0.3, 0, 1)], False),
        ([("rz", P + 0.3, 0)], False),
        ([("rz", P / 2, 0)], False),
        ([("rz", P, 0), ("rz", P, 1)], False),
        ([("rz", P + Q, 0)], False),
        ([("r", P, 0.3, 0)], False),
        ([("cp", P, 0, 1)], False),
    ],
)
def test_which_circuits_are_covered(gates, covered):
    assert (flaw_of(circuit_of(*gates)) is None) == covered


def test_a_gate_under_a_condition_is_checked():
    circuit = circuit_of(("measure", 0, 0))
    with circuit.if_test((circuit.clbits[0], 1)):
        circuit.t(1)
    assert "fixed t gate" in flaw_of(circuit)


class Device(BackendV2):
    """A device with the given gates, which keeps what it is sent."""

    max_circuits = None

    def __init__(self, *gates):
        super().__init__(name="device")
        self._target, self.sent = Target(num_qubits=3), []
        for name in (*gates, "measure", "reset"):
            self._target.add_instruction(get_standard_gate_name_mapping()[name])
        self._target.add_instruction(IfElseOp, name="if_else")

    target = property(lambda self: self._target)
    _default_options = classmethod(lambda cls: Options())

    def run(self, circuits, **options):
        self.sent += circuits
        return AerSimulator().run([each.decompose("iswap") for each in circuits], **options)


def test_a_transpilation_that_breaks_the_bound_is_not_used():
    device = Device("r", "iswap")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(transpiling, "_LEVELS", (1,))
        with pytest.raises(certkit.InputError, match="no soundness error can be given"):
            certkit.run(GROVER, soundness=0.5, backend=device)
        assert not device.sent
        loose = certkit.run(GROVER, shots=3, tests=3, verify=True, backend=device)
        assert loose.majority == "11" and not loose.vouched and loose.soundness_error == 1
        assert "not a Clifford" in loose.doubts[0] and loose.intervals()["11"] == (1, 0, 1)
    device.sent.clear()
    result = certkit.run(GROVER, shots=3, tests=3, verify=True, backend=device)
    assert result.majority == "11" and result.soundness_error < 1
    for item in device.sent[0].data:  # Grover-2's own angles are Clifford too
        if item.is_standard_gate():
            Clifford.from_operator(Operator(item.operation))


@pytest.mark.sweep
def test_a_table_is_transpiled_for_a_device_on_which_qiskits_default_fails(tmp_path):
    from qiskit_ibm_runtime.fake_provider import FakeSherbrooke

    files = certkit.write_rounds(GROVER, tmp_path / "r", tmp_path / "key", shots=1, table=True)
    circuit, device = qasm3.load(files[0]), FakeSherbrooke()
    assert "not a Clifford" in flaw_of(transpile(circuit, device, seed_transpiler=0))
    done = certkit.transpile_round(circuit, device)
    fixed = [i.params[0] for i in done if i.name == "rz" and not i.is_parameterized()]
    assert np.allclose(np.sin(2 * np.array(fixed)), 0) and done.parameters == circuit.parameters
    with pytest.raises(certkit.InputError, match="before any value is bound"):
        certkit.transpile_round(circuit.assign_parameters([0] * circuit.num_parameters), device)
