"""Every gate class of Qiskit's library with its options, and every way to modify a gate."""

import inspect
from functools import partial

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import ControlledGate, Gate, Operation, Parameter
from qiskit.circuit import library as lib
from qiskit.quantum_info import (
    Pauli,
    SparseObservable,
    SparsePauliOp,
    random_clifford,
    random_statevector,
    random_unitary,
)
from qiskit.synthesis import LieTrotter, MatrixExponential, QDrift, SuzukiTrotter

# They have no unitary. Other tests read them.
NOT_GATES = {"Measure", "Reset", "Barrier", "PauliProductMeasurement"}
ANGLES = 0.3, 1.1, -0.7, 0.5


def library_classes():
    classes = (each for _, each in inspect.getmembers(lib, inspect.isclass))
    return {each.__name__ for each in classes if issubclass(each, Operation)} - NOT_GATES


def of(*gates, qubits=None):
    circuit = QuantumCircuit(qubits or max(1, *(gate.num_qubits for gate in gates)))
    for gate in gates:
        circuit.append(gate, range(gate.num_qubits))
    return circuit


def _standard():
    for gate in lib.get_standard_gate_name_mapping().values():
        if isinstance(gate, Gate):
            make = partial(gate.base_class, *ANGLES[: len(gate.params)])
            yield make
            if isinstance(gate, ControlledGate):
                yield partial(make, ctrl_state=gate.ctrl_state - 1)


def _with_options(kind, *arguments, **options):
    """The gate with its defaults, and with each option alone."""
    yield partial(kind, *arguments)
    for name, values in options.items():
        yield from (partial(kind, *arguments, **{name: value}) for value in values)


def own_gate(angle=0.4):
    body = QuantumCircuit(1, global_phase=0.2, name="mine")
    body.rx(angle, 0)
    body.t(0)
    return body.to_gate()


class Subclass(lib.RXGate):
    """A user's class, of which a file can hold only the definition."""


def _others():
    one = [random_unitary(2, seed).data for seed in range(4)]
    state, two = random_statevector(4, 1).data, random_unitary(4, 1).data
    commuting = SparsePauliOp(["II", "XX", "ZZ"], [1, 2, 3])
    formulas = [LieTrotter(reps=2), SuzukiTrotter(), MatrixExponential(), QDrift(seed=1)]
    turns = {"basis": "XZ"}
    each = _with_options
    yield from each(own_gate)
    yield from each(Subclass, 0.3)
    yield from each(random_clifford, 2, 1)
    yield from each(lib.AndGate, 2, flags=[[1, -1], [0, 1]])
    yield from each(lib.OrGate, 2, flags=[[1, -1], [0, 1]])
    yield from each(lib.BitwiseXorGate, 2, 1)
    yield from each(lib.InnerProductGate, 1)
    for kind in lib.BitFlipOracleGate, lib.PhaseOracleGate:
        yield from each(kind, "a & ~b", var_order=[["b", "a"]])
    yield from each(lib.C3XGate, ctrl_state=[2])
    yield from each(lib.C4XGate, ctrl_state=[2])
    yield from each(lib.DiagonalGate, np.exp(1j * np.array(ANGLES)).tolist())
    yield from each(lib.ExactReciprocalGate, 2, 0.25, neg_vals=[True])
    for kind in lib.FullAdderGate, lib.HalfAdderGate, lib.ModularAdderGate:
        yield from each(kind, 1)
    yield from each(lib.MultiplierGate, 1, num_result_qubits=[1])
    yield from each(lib.GraphStateGate, np.array([[0, 1], [1, 0]]))
    yield from each(lib.HamiltonianGate, two + two.conj().T, 0.3)
    yield from each(lib.IntegerComparatorGate, 2, 1, geq=[False])
    for columns, zero, dirty in (1, 0, 0), (2, 0, 0), (4, 0, 0), (2, 1, 0), (2, 0, 1):
        yield from each(lib.Isometry, two[:, :columns], zero, dirty)
    amplitude = lib.LinearAmplitudeFunctionGate, 1, 1, 0, (0, 1), (0, 1)
    yield from each(*amplitude, rescaling_factor=[0.5])
    yield from each(lib.LinearFunction, [[1, 1], [0, 1]], validate_input=[True])
    yield from each(lib.LinearPauliRotationsGate, 1, slope=[0.3], offset=[0.2], **turns)
    yield from each(lib.PolynomialPauliRotationsGate, 1, coeffs=[[0.1, 0.3]], **turns)
    yield from each(lib.PiecewiseLinearPauliRotationsGate, 1, [0], [0.3], [0.1], **turns)
    yield from each(lib.PiecewisePolynomialPauliRotationsGate, 1, [0, 2], [[0.1, 0.3]], **turns)
    yield from each(lib.PiecewiseChebyshevGate, np.sin, 1, degree=[2])
    for base in lib.HGate(), lib.XGate(), lib.RYGate(0.3), own_gate():
        yield from each(lib.MCMTGate, base, 1, 2, ctrl_state=[0])
    yield from each(lib.MCMTGate, lib.ZGate(), 2, 1, ctrl_state=[1])
    for kind in lib.MCPhaseGate, lib.MCU1Gate:
        yield from each(kind, 0.3, 2, ctrl_state=[1])
    for kind in lib.MCXGate, lib.MCXGrayCode, lib.MCXRecursive, lib.MCXVChain:
        for controls in 1, 2, 3:
            yield from each(kind, controls, ctrl_state=[0])
    yield from each(lib.MCXGate, 5, ctrl_state=[6])
    yield from each(lib.MCXRecursive, 5)
    yield from each(lib.MCXGrayCode, 5, ctrl_state=[6])
    yield from each(lib.MCGupDiag, one[0], 1, 0, 0)
    yield from each(lib.MCXVChain, 3, True, relative_phase=[True], action_only=[True])
    yield from each(lib.MCXVChain, 2, True, relative_phase=[True], action_only=[True])
    yield from each(lib.MSGate, 2, 0.3)
    yield from each(lib.PauliEvolutionGate, commuting, 0.3, synthesis=formulas)
    yield from each(lib.PauliEvolutionGate, [commuting, SparsePauliOp("YY")], 0.3)
    yield from each(lib.PauliEvolutionGate, SparsePauliOp(["XI", "ZZ"]), 0.3, synthesis=formulas)
    yield from each(lib.PauliEvolutionGate, SparseObservable("1+"), 0.3)
    yield from each(lib.PauliGate, "XY")
    for label in "XY", "-ZI":
        yield from each(lib.PauliProductRotationGate, Pauli(label), 0.3)
    yield from each(lib.PermutationGate, [1, 2, 0])
    yield from each(lib.QFTGate, 2)
    yield from each(lib.QuadraticFormGate, 2, [[1]], linear=[[1]], offset=[1])
    yield from each(lib.QuadraticFormGate, 2, None, [1])
    yield from each(lib.RVGate, *ANGLES[:3], basis=["ZYZ"])
    for kind in lib.StatePreparation, lib.Initialize:
        yield from each(kind, state)
        yield partial(kind, [1, 2j], normalize=True)
        yield from each(kind, "r-")
        yield from each(kind, 1, num_qubits=[2])
    yield from each(lib.StatePreparation, "1+", inverse=[True])
    yield from each(lib.StatePreparation, state, inverse=[True], label=["mine"])
    yield partial(lib.StatePreparation, state, inverse=True, label="mine")
    for blocks in one[:1], one[:2], one, one[:2] * 2, [one[0], one[0], one[1], one[1]]:
        yield from each(lib.UCGate, blocks, up_to_diagonal=[True], mux_simp=[False])
    for axis in "XYZ":
        yield from each(lib.UCPauliRotGate, [0.3, 1.1], axis)
        yield from each(getattr(lib, f"UCR{axis}Gate"), [0.3, 1.1])
    yield from each(lib.UniformSuperpositionGate, 3, num_qubits=[3])
    yield from each(lib.UnitaryGate, one[0], label=["mine"])
    yield from each(lib.UnitaryGate, two)
    yield from each(lib.WeightedSumGate, 1, weights=[[2]])


def _named(make):
    def shown(value):
        return repr(value) if isinstance(value, int | float | str) else type(value).__name__

    words = [*map(shown, make.args), *(f"{k}={shown(v)}" for k, v in make.keywords.items())]
    return f"{make.func.__name__}({', '.join(words)})", make


def makers():
    """By name, a function that makes the gate anew, since Qiskit's gates keep definitions."""
    named = map(_named, (*_standard(), *_others()))
    return {f"{index} {name}": make for index, (name, make) in enumerate(named)}


def _bound_later(gate, annotated):
    body = of(gate)
    body.rz(Parameter("turn"), 0)
    controlled = of(body.to_gate().control(1, annotated=annotated))
    return controlled.assign_parameters([0.9]).data[0].operation


def _relabelled(gate):
    gate = gate.to_mutable()
    gate.label = "label"
    return gate


MODIFIERS = {
    "plain": lambda gate: gate,
    "inverse": lambda gate: gate.inverse(),
    "lazy inverse": lambda gate: gate.inverse(annotated=True),
    "control": lambda gate: gate.control(1, annotated=False),
    "open control": lambda gate: gate.control(1, ctrl_state=0, annotated=False),
    "lazy open control": lambda gate: gate.control(1, ctrl_state=0, annotated=True),
    "inverse, control": lambda gate: gate.inverse().control(1, annotated=False),
    "inverse, lazy control": lambda gate: gate.inverse().control(1, annotated=True),
    "square": lambda gate: gate.power(2),
    "lazy root": lambda gate: gate.power(0.5, annotated=True),
    "inverse in a definition": lambda gate: of(gate.inverse()).to_instruction(),
    "labelled inverse": lambda gate: _relabelled(gate.inverse()),
    "bound after a control": partial(_bound_later, annotated=False),
    "bound after a lazy control": partial(_bound_later, annotated=True),
}
