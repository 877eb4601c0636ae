"""What follows from a device's calibration: its qubits, its measurements, and the prediction."""

import pytest
from qiskit.providers import BackendV2, Options
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap, InstructionProperties, QubitProperties
from qiskit_aer import AerSimulator
from qiskit_aer.primitives import SamplerV2
from qiskit_ibm_runtime.circuit import MidCircuitMeasure
from qiskit_ibm_runtime.fake_provider import FakeManilaV2, FakeTorino
from support import PROOFS, within_sampling_error

import certkit
from certkit.devices.hardware.circuits import as_qiskit
from certkit.devices.hardware.targets import BackendAdapter, most_rounds_a_job

GROVER = PROOFS / "patterns/grover2.cert.json"
SHAPE = certkit.Public(2, 6, 8, 1000)


class Hardware(BackendV2):
    """A line of seven equal qubits that is no simulator, and whose coupler 2-3 is dead."""

    max_circuits = run = None
    target = property(lambda self: self._target)
    _default_options = classmethod(lambda cls: Options())

    def __init__(self):
        super().__init__(name="line")
        line = CouplingMap.from_line(7)
        gates = ["cz", "rz", "sx", "x"]
        self._target = GenericBackendV2(7, gates, coupling_map=line, control_flow=True).target
        self._target.qubit_properties = [QubitProperties(t1=1e-3, t2=1e-3)] * 7
        for name in ("sx", "cz", "measure", "reset"):
            for qubits in self._target[name]:
                self.set(name, qubits, 1 if set(qubits) == {2, 3} else 1e-3)

    def set(self, name, qubits, error):
        self._target.update_instruction_properties(name, qubits, InstructionProperties(1e-6, error))


def line_on(device, **options):
    return BackendAdapter(device, SHAPE, None, **options).qubits


def test_the_line_avoids_bad_readout_short_coherence_and_dead_couplers():
    device = Hardware()
    device.set("measure", (0,), 0.1)
    device.set("cz", (5, 6), 0.05)
    assert set(line_on(device)) == {3, 4, 5}
    device.target.qubit_properties = [
        QubitProperties(t1=1e-3, t2=1e-5 if qubit == 3 else 1e-3) for qubit in range(7)
    ]
    assert set(line_on(device)) == {4, 5, 6}
    assert certkit.plan_noise("2x6", device).qubits == line_on(device)
    with pytest.raises(certkit.InputError, match="no line of working couplers"):
        BackendAdapter(device, certkit.Public(4, 6, 8, 1), None)


def test_a_given_line_is_used():
    assert line_on(Hardware(), initial_layout=[6, 5, 4]) == (6, 5, 4)
    done = certkit.transpile_round(as_qiskit(SHAPE), Hardware(), initial_layout=range(3))
    assert done.layout.initial_index_layout(filter_ancillas=True) == [0, 1, 2]
    result = certkit.run(GROVER, shots=2, backend=AerSimulator(), initial_layout=[4, 2, 7])
    assert result.qubits == (4, 2, 7) and result.counts == {"11": 2}


@pytest.mark.parametrize(
    "layout", [[0, 1], [0, 1, 0], [5, 6, 7], [-1, 0, 1], [0, 2, 1], [1, 2, 3], "012", 3, [0.5] * 3]
)
def test_a_faulty_layout(layout):
    with pytest.raises(certkit.InputError, match="initial_layout"):
        line_on(Hardware(), initial_layout=layout)


@pytest.mark.parametrize("backend", [None, SamplerV2()])
def test_a_layout_needs_a_device(backend):
    with pytest.raises(certkit.InputError, match="initial_layout needs"):
        certkit.run(GROVER, backend=backend, initial_layout=[0, 1, 2])


def test_a_devices_own_mid_circuit_measurement_is_used():
    device = Hardware()
    device.target.add_instruction(MidCircuitMeasure(), {(qubit,): None for qubit in range(7)})
    counts = certkit.transpile_round(as_qiskit(SHAPE), device).count_ops()
    assert (counts["measure_2"], counts["measure"]) == (10, 2)


@pytest.mark.sweep
def test_a_round_with_too_many_broadcasts_is_refused():
    with pytest.raises(certkit.InputError, match=r"2,560 measured bits.*2,400 broadcasts"):
        most_rounds_a_job(FakeManilaV2(), as_qiskit(certkit.Public(8, 321, 8, 1)))


def test_a_plan_for_a_backend():
    device = Hardware()
    plan = certkit.plan_noise(GROVER, device, soundness=0.5)
    assert plan.test_failure == certkit.plan_noise("2x6", backend=device, error=0.49).test_failure
    assert plan.threshold == 0.125 and plan.rounds and plan.highest_noise is None
    for options, message in [
        ({}, "either"),
        ({"noise": 0.01, "backend": device}, "either"),
        ({"backend": device, "drop_output": True}, "cannot take drop_output"),
        ({"backend": AerSimulator()}, "no calibration"),
    ]:
        with pytest.raises(certkit.InputError, match=message):
            certkit.plan_noise("2x6", **options)


@pytest.mark.sweep
def test_torinos_best_line_is_within_the_limit_and_its_first_qubits_are_not():
    device = FakeTorino()
    best = certkit.plan_noise("2x6", device, error=0.49)
    first = certkit.plan_noise("2x6", device, error=0.49, initial_layout=[0, 1, 2])
    assert best.test_failure < 0.1 and first.test_failure > 0.2


@pytest.mark.sweep
def test_a_fake_device_fails_as_many_tests_as_predicted():
    device = FakeManilaV2()
    plan = certkit.plan_noise(GROVER, device, soundness=0.5)
    result = certkit.run(GROVER, shots=0, verify=True, tests=300, backend=device, seed=0)
    assert result.qubits == plan.qubits
    assert within_sampling_error(result.traps.failed, 300, plan.test_failure)
