"""Oracles and helpers. Pattern semantics here share no code with certkit."""

import base64
import contextlib
import copy
import io
import itertools
import json
import os
import random
import subprocess
import sys
import zlib
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2
from qiskit.circuit.library import PermutationGate
from qiskit.quantum_info import Operator, Pauli, Statevector

import certkit
from certkit.circuit.reader import read_source
from certkit.cli import run_command
from certkit.kernel.logic.cnf import Cnf

ROOT = Path(__file__).resolve().parent.parent
PROOFS, EXAMPLES, SHARED = ROOT / "proofs", ROOT / "examples", ROOT.parent / "shared"
CORPUS = SHARED / "corpus"
HEADER = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
HEADER3 = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'

needs_corpus = pytest.mark.skipif(not CORPUS.is_dir(), reason="the corpus folder is absent")


def seeds(count, quick, step=1):
    """Past the first few, they belong to the sweeps."""
    marks = [()] * quick + [pytest.mark.sweep] * count
    return [pytest.param(step * index, marks=marks[index]) for index in range(count)]


def cli_process(*arguments, cwd=None):
    command = [sys.executable, "-m", "certkit", *map(str, arguments)]
    environment = os.environ | {"CERTKIT_DEBUG": "1"}
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, env=environment)
    assert "Traceback" not in done.stderr, done.stderr
    return done


def cli(*arguments, cwd=None, stdin=None):
    """The command in this process. An unexpected error fails the test."""
    words = list(map(str, arguments))
    given, out, err = (
        io.TextIOWrapper(io.BytesIO(data), "utf-8", "backslashreplace", write_through=True)
        for data in ((stdin or "").encode(), b"", b"")
    )
    with (
        contextlib.chdir(cwd or "."),
        mock.patch.multiple(sys, stdin=given, stdout=out, stderr=err, path=list(sys.path)),
        mock.patch.dict(os.environ, CERTKIT_DEBUG="1"),
        pytest.raises(SystemExit) as ended,
    ):
        run_command(words)
    printed = (stream.buffer.getvalue().decode() for stream in (out, err))
    done = subprocess.CompletedProcess(words, ended.value.code or 0, *printed)
    assert "Traceback" not in done.stderr, done.stderr
    return done


def stored(name):
    return json.loads((PROOFS / f"{name}.cert.json").read_text())


def document(certificate):
    return json.loads(bytes(certificate))


def edited(original, path, value):
    """A copy with the value at a path replaced; a callable value maps the old one."""
    result = node = copy.deepcopy(original)
    for key in path[:-1]:
        node = node[key]
    node[path[-1]] = value(node[path[-1]]) if callable(value) else value
    return result


def rejection(forged):
    with pytest.raises(certkit.Rejected) as caught:
        certkit.Certificate(json.dumps(forged).encode())
    return str(caught.value)


def formula(variables, clauses):
    cnf = Cnf()
    cnf.vector(variables)
    for clause in clauses:
        cnf.add(*clause)
    return cnf


def packed(text, size=None, trailer=b""):
    data = base64.b64encode(zlib.compress(text) + trailer).decode()
    return {"bytes": size or len(text), "zlib": data}


def corpus(kind, most_qubits=1000):
    if not CORPUS.is_dir():
        return []
    rows = [line.split("\t") for line in (CORPUS / "index.tsv").read_text().splitlines()[1:]]
    return [row for row in rows if row[2] == kind and int(row[1]) <= most_qubits]


def random_circuit(qubits, gates, seed, names="h s t tdg x y sx cx cx cz swap ccx"):
    rng, circuit = random.Random(seed), QuantumCircuit(qubits)
    arity = {"cx": 2, "cz": 2, "swap": 2, "ccx": 3}
    usable = [name for name in names.split() if arity.get(name, 1) <= qubits]
    for name in rng.choices(usable, k=gates):
        getattr(circuit, name)(*rng.sample(range(qubits), arity.get(name, 1)))
    return circuit


def unitary_part(circuit):
    return qasm2.loads(circuit.qasm()).remove_final_measurements(inplace=False)


def operator(source):
    """The matrix of what certkit reads."""
    return Operator(unitary_part(read_source(source, alphabet=None).circuit))


def distribution(source, **choices):
    """The outcomes of what certkit reads, from |0...0>, by Qiskit's simulation."""
    circuit, shares = read_source(source, alphabet=None, **choices).circuit, {}
    for basis, share in enumerate(Statevector(unitary_part(circuit)).probabilities()):
        if share > 1e-12:
            bits = "".join(str(basis >> q & 1) if q >= 0 else "0" for q in circuit.decoder[::-1])
            shares[bits] = shares.get(bits, 0) + share
    return shares


def rung_pairs(rows, column):
    if column % 8 in (2, 4):
        return [(r, r + 1) for r in range(0, rows - 1, 2)]
    return [(r, r + 1) for r in range(1, rows - 1, 2) if column % 8 in (6, 0) and column > 0]


def logical_circuit(pattern):
    """The Qiskit circuit U that a pattern object claims to implement."""
    rows, step = pattern["rows"], 2 * np.pi / pattern.get("alphabet", 8)
    circuit = QuantumCircuit(rows)
    if pattern["input"] == "zero":
        circuit.h(range(rows))
    circuit.append(PermutationGate(np.argsort(pattern["layout"]["input"])), range(rows))
    for column in range(pattern["columns"]):
        for pair in rung_pairs(rows, pattern["start"] + column):
            circuit.cz(*pair)
        for row in range(rows if column < pattern["columns"] - 1 else 0):
            circuit.p(-pattern["angles"][row][column] * step, row)
            circuit.h(row)
    for row in range(rows):
        for gate in "xz":
            if pattern["frame"][gate][row]:
                getattr(circuit, gate)(row)
    circuit.append(PermutationGate(pattern["layout"]["output"]), range(rows))
    return circuit


def implements(pattern, circuit):
    unitary = circuit.remove_final_measurements(inplace=False)
    if pattern["rows"] <= 4:
        return Operator(logical_circuit(pattern)).equiv(Operator(unitary))
    amplitudes = np.random.default_rng(0).normal(size=(1 << pattern["rows"], 2)) @ [1, 1j]
    state = Statevector(amplitudes / np.linalg.norm(amplitudes))
    return abs(state.evolve(logical_circuit(pattern)).inner(state.evolve(unitary))) > 1 - 1e-8


def true_error(certificate, circuit):
    """The operator-norm distance, at the best phase, with the identity on any idle rows."""
    found = Operator(logical_circuit(certificate["pattern"])).data
    wanted = Operator(circuit.remove_final_measurements(inplace=False)).data
    phases = np.linalg.eigvals(np.kron(np.eye(len(found) // len(wanted)), wanted).conj().T @ found)
    return 2 * np.sin(np.ptp(np.angle(phases / phases[0])) / 4)


def with_rotations(qubits, gates, seed, alphabet=None):
    """Random Cliffords and rotations, by multiples of 2 pi / alphabet or else by any angles."""
    rng, circuit = random.Random(seed), QuantumCircuit(qubits)
    for index in range(gates):
        circuit.compose(random_circuit(qubits, 1, 1000 * seed + index, "h s cx cz t"), inplace=True)
        turns = rng.randrange(alphabet) / alphabet if alphabet else rng.uniform(-1, 1)
        getattr(circuit, rng.choice(["rz", "rx", "ry"]))(2 * np.pi * turns, rng.randrange(qubits))
    return circuit


def table(angles, **fields):
    rows = len(angles)
    return {
        "rows": rows,
        "columns": len(angles[0]) + 1,
        "start": 0,
        "input": "quantum",
        "angles": [list(map(int, row)) for row in angles],
        "frame": {"x": [0] * rows, "z": [0] * rows},
        "layout": {"input": list(range(rows)), "output": list(range(rows))},
    } | fields


def random_table(rows, columns, seed, **fields):
    rng = np.random.default_rng(seed)
    frame = {part: rng.integers(0, 2, rows).tolist() for part in "xz"}
    layout = {end: rng.permutation(rows).tolist() for end in ("input", "output")}
    return table(
        rng.integers(0, fields.get("alphabet", 8), (rows, columns - 1)),
        frame=frame,
        layout=layout,
        **fields,
    )


def certificate_for(original, replacement=None, pad=None):
    """A pattern certificate for a table as it stands, with no search."""
    from certkit.circuit.formats.pattern_json import read_table
    from certkit.kernel.quantum.plan import execution_plan

    source, pattern = read_source(original), read_table(replacement or original)
    options = {"layout": "free", "effort": "fast", "pad": pad, "budget": None, "finished": True}
    plan = execution_plan(source, pattern, pad is not None)
    head = {
        "format": 1 if pattern.alphabet == 8 else 2,
        "kind": "pattern",
        "options": options,
        "plan": plan,
    }
    return certkit.Certificate({**head, "pattern": pattern.to_json(), **source.to_json()})


def within_sampling_error(count, shots, probability):
    return (
        abs(count - shots * probability)
        <= 4.5 * np.sqrt(shots * probability * (1 - probability)) + 1
    )


def feasible_lengths(goal, start, most, free):
    """Try every S bit, and every choice to fire or not, on plain vectors."""
    n, count = len(goal.first), len(goal.rotations)
    paulis = [
        Pauli(([v >> n + q & 1 for q in range(n)], [v >> q & 1 for q in range(n)]))
        for v in goal.rotations
    ]
    needs = [{i for i in range(j) if paulis[i].anticommutes(paulis[j])} for j in range(count)]
    endings = set(itertools.permutations(goal.last)) if free else {tuple(goal.last)}
    openings = itertools.permutations(goal.first) if free else [tuple(goal.first)]
    states, lengths = {(wires, frozenset()) for wires in openings}, set()
    for column in range(most):
        following = set()
        for before, fired in states:
            wires = list(before)
            for a, b in rung_pairs(n, start + column):
                wires[a], wires[b] = (
                    (before[u][0] ^ before[v][1], before[u][1]) for u, v in ((a, b), (b, a))
                )
            if len(fired) == count and tuple(wires) in endings:
                lengths.add(column + 1)
            ready = [j for j in range(count) if j not in fired and needs[j] <= fired]
            choices = [[None, *(j for j in ready if goal.rotations[j] == z)] for _, z in wires]
            for firing in itertools.product(*choices):
                for turned in itertools.product(*([(z, x), (z, x ^ z)] for x, z in wires)):
                    following.add((turned, fired | set(firing) - {None}))
        states = following
    return lengths


def pigeons(holes):
    cells = [[p * holes + h + 1 for h in range(holes)] for p in range(holes + 1)]
    apart = [(-a[h], -b[h]) for h in range(holes) for a in cells for b in cells if a < b]
    return formula(holes * (holes + 1), [*cells, *apart])


def random_formula(rng, variables, clauses, sizes=(1, 2, 3, 3, 3, 3, 3, 3)):
    def literal():
        return rng.choice((1, -1)) * rng.randint(1, variables)

    return formula(
        variables, [[literal() for _ in range(rng.choice(sizes))] for _ in range(clauses)]
    )


def play_on(device, each, columns, drop_output=False):
    """Play a client's round on a `Device`, and return the codes that were sent."""
    sent = []
    for column in range(columns):
        sent.append(each.prepare())
        device.receive(sent[-1])
        if column:
            each.record(device.measure(each.announce()))
    each.finish(device.measure(each.announce()) if drop_output else device.read())
    return np.array([states.codes for states in sent])
