"""Run Grover-2 on FakeTorino, and compare its failed tests with what `plan_noise` predicts."""

import logging
import time
from functools import cached_property

from common import ROOT, print_header, print_row
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel
from qiskit_aer.noise.device import basic_device_gate_errors, basic_device_readout_errors
from qiskit_ibm_runtime.fake_provider import FakeTorino

import certkit
from certkit.devices.hardware.calibration import Calibration
from certkit.devices.hardware.circuits import as_qiskit
from certkit.devices.hardware.layout import best_line
from certkit.devices.hardware.prediction import failure_rate

GROVER = ROOT / "proofs/patterns/grover2.cert.json"
TESTS, SOUNDNESS = 1000, 0.01


class Torino(FakeTorino):
    """FakeTorino, simulated with the noise of only those qubits that a job uses.

    The other qubits' noise changes no outcome, and makes every circuit slow to simulate.
    """

    @cached_property
    def errors(self):
        target = self.target
        return basic_device_gate_errors(target=target), basic_device_readout_errors(target=target)

    def run(self, circuits, **options):
        first, (of_gates, of_readout), model = circuits[0], self.errors, NoiseModel()
        used = {first.find_bit(qubit).index for item in first.data for qubit in item.qubits}
        for name, qubits, error in of_gates:
            if used.issuperset(qubits):
                model.add_quantum_error(error, name, qubits)
        for qubits, error in of_readout:
            if used.issuperset(qubits):
                model.add_readout_error(error, qubits)
        return AerSimulator(noise_model=model).run(circuits, **options)


def main() -> None:
    logging.disable(logging.WARNING)
    device = Torino()
    hardware = Calibration(device, as_hardware=True)
    print_header(["layout", "qubits", "predicted", "failed", "predicted with waiting"])
    for name, layout in (("chosen", None), ("given", [0, 1, 2])):
        options = {"backend": device, "initial_layout": layout}
        plan = certkit.plan_noise(GROVER, soundness=SOUNDNESS, **options)
        result = certkit.run(GROVER, shots=0, verify=True, tests=TESTS, seed=0, **options)
        waiting = failure_rate(hardware, result.qubits, result.public)
        rates = plan.test_failure, result.traps.detection_rate, waiting
        print_row([name, result.qubits, *(f"{rate:.1%}" for rate in rates)])
    line = best_line(hardware, as_qiskit(result.public))
    print(f"\nbest with waiting: {line}, {failure_rate(hardware, line, result.public):.1%}")
    plan = certkit.plan_noise(GROVER, device, soundness=SOUNDNESS)
    print(f"planned: {plan.rounds} rounds", flush=True)
    began, rate = time.perf_counter(), plan.certificate["test_failure"]
    result = certkit.run(GROVER, soundness=SOUNDNESS, test_failure=rate, backend=device, seed=0)
    print(*result.in_words(), f"vouched: {result.vouched}", sep="\n")
    print(f"{result.public.rounds:,} rounds in {time.perf_counter() - began:.0f} s")


if __name__ == "__main__":
    main()
