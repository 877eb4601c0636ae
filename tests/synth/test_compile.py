import itertools
import json
import signal
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest
import stim
from qiskit import QuantumCircuit, qasm2
from qiskit.quantum_info import Operator, random_clifford
from support import (
    CORPUS,
    EXAMPLES,
    cli,
    cli_process,
    corpus,
    document,
    edited,
    implements,
    logical_circuit,
    needs_corpus,
    random_circuit,
    random_table,
    rejection,
    seeds,
    stored,
    table,
)

import certkit
from certkit.circuit.reader import read_source
from certkit.kernel.quantum.circuit import Circuit
from certkit.kernel.quantum.plan import plain_columns
from certkit.prove.l2 import cliffords
from certkit.synth.closing import aligned, completed
from certkit.synth.plain import plain_lowering
from certkit.synth.problem import Candidate, Problem
from certkit.synth.replay import to_pattern
from certkit.synth.routing import route_and_tile

FIXED = {"input": "quantum", "layout": "fixed"}


def loaded(path):
    return qasm2.load(path, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)


@pytest.mark.parametrize(
    ("name", "start", "columns"),
    [
        ("bell", 0, 5),
        ("grover2", 0, 6),
        ("ccz", 0, 24),
        ("ccz", 5, 23),
        ("toffoli0", 0, 24),
        ("toffoli1", 0, 23),
        ("toffoli1", 5, 22),
        ("toffoli2", 0, 23),
    ],
)
@pytest.mark.sweep
def test_the_examples_reach_their_optimum_by_default(name, start, columns):
    certificate = certkit.compile(EXAMPLES / f"{name}.qasm", start=start, **FIXED)
    assert certificate.pattern.columns == columns
    assert implements(certificate["pattern"], loaded(EXAMPLES / f"{name}.qasm"))
    assert stored(f"patterns/{name}{'-start5' * bool(start)}")["lower_bound"]["columns"] == columns


@pytest.mark.parametrize(("name", "start"), [("ccz", 7), ("toffoli0", 5)])
@pytest.mark.sweep
def test_a_short_pattern_is_searched_whole(name, start):
    assert certkit.compile(EXAMPLES / f"{name}.qasm", start=start, **FIXED).pattern.columns == 22


def test_grover_3_with_another_marked_state():
    text = (
        (EXAMPLES / "grover3.qasm")
        .read_text()
        .replace("\nmark q[0],q[1],q[2];", "\nx q[1]; mark q[0],q[1],q[2]; x q[1];")
    )
    circuit = qasm2.loads(text)
    certificate = certkit.compile(circuit, **FIXED)
    assert certificate.pattern.columns <= 56 and implements(certificate["pattern"], circuit)


def test_the_stored_middle_toffoli_takes_three_start_5_cells():
    pattern = stored("patterns/toffoli1-three-cells")["pattern"]
    assert (pattern["columns"], pattern["start"]) == (25, 5)
    assert implements(pattern, loaded(EXAMPLES / "toffoli1.qasm"))


@pytest.mark.parametrize(
    ("mode", "layout"), list(itertools.product(("zero", "quantum"), ("free", "fixed")))
)
def test_random_circuits_agree_with_qiskit(mode, layout):
    for seed in range(60):
        circuit = random_circuit(1 + seed % 3, seed % 14, f"{mode}{layout}{seed}")
        start = seed % 8 if seed % 5 == 0 else 0
        certificate = certkit.compile(
            circuit, input=mode, layout=layout, effort="fast", start=start
        )
        assert implements(certificate["pattern"], circuit)
        assert certificate.pattern.in_place or layout == "free"
        assert start or certificate.pattern.columns <= certificate["plan"]["before"]["columns"]


@pytest.mark.parametrize("seed", seeds(12, quick=3))
def test_wide_random_circuits_agree_with_qiskit(seed):
    circuit = random_circuit(4 + seed % 6, 40, seed)
    layout = ("free", "fixed")[seed % 2]
    certificate = certkit.compile(circuit, layout=layout, effort="fast", start=seed % 9)
    assert implements(certificate["pattern"], circuit)


@pytest.mark.parametrize("seed", seeds(24, quick=6))
def test_the_fallbacks_are_right_on_their_own(seed):
    qubits = 1 + seed % 7
    circuit, rows = random_circuit(qubits, 30, seed), tuple(range(qubits)) if seed % 2 else None
    operations = read_source(circuit).operations
    routed = route_and_tile(Problem(qubits, operations, seed % 9, rows, rows), seed).solution
    plain = plain_lowering(qubits, operations, "quantum")
    assert implements(to_pattern(routed, "quantum").to_json(), circuit)
    assert plain.columns == plain_columns(operations)
    assert qubits > 4 or implements(plain.to_json(), circuit)


def stim_tableau(circuit):
    tableau = stim.Tableau(circuit.num_qubits)
    for item in circuit.decompose("permutation").data:
        name = {"sdg": "S_DAG"}.get(item.name, item.name.upper())
        if name == "P":
            name = ("I", "S", "Z", "S_DAG")[round(item.params[0] / (np.pi / 2)) % 4]
        tableau.append(
            stim.Tableau.from_named_gate(name), [circuit.find_bit(q).index for q in item.qubits]
        )
    return tableau


@pytest.mark.parametrize("qubits", [5, 24, 40])
@pytest.mark.sweep
def test_closing_ends_in_linear_depth_and_agrees_with_stim(qubits):
    circuit, rows = random_clifford(qubits, seed=qubits).to_circuit(), tuple(range(qubits))
    problem = Problem(qubits, read_source(circuit).operations, 0, rows, rows)
    closed = completed(aligned(Candidate.empty(problem, rows)), None, problem.last.wires(), rows)
    assert closed.columns <= 4 * (5 * qubits + 2) + 1
    pattern = logical_circuit(to_pattern(closed, "quantum").to_json())
    pattern.data = [item for item in pattern.data if item.name != "permutation"]
    assert stim_tableau(pattern) == stim_tableau(circuit)


@pytest.mark.sweep
def test_every_small_clifford_gets_its_shortest_length():
    def columns(qubits, gates):
        return certkit.compile(Circuit.of(qubits, gates), effort="fast", **FIXED).pattern.columns

    lengths = Counter(columns(2, gates) for gates in cliffords())
    assert lengths == {1: 1, 2: 4, 3: 16, 4: 36, 5: 139, 6: 180, 7: 308, 11: 36}
    words = ("", "h 0", "s 0", "h 0; s 0", "s 0; h 0", "h 0; s 0; h 0")
    assert sorted(columns(1, gates) for gates in words) == [1, 2, 2, 3, 3, 3]


@pytest.mark.parametrize("seed", seeds(10, quick=3))
def test_three_qubit_cliffords_need_at_most_19_columns(seed):
    circuit = random_clifford(3, seed=seed).to_circuit()
    assert certkit.compile(circuit, **FIXED).pattern.columns <= 19


@pytest.mark.parametrize("pad", ["4L+1", "bfk09", "pow2", "16L", 61])
@pytest.mark.parametrize("qubits", [1, 3, 10])
def test_padding(qubits, pad):
    circuit = random_circuit(qubits, 8, qubits, "h t s cx")
    certificate = certkit.compile(circuit, effort="fast", pad=pad)
    columns = certificate.pattern.columns
    allowed = {"4L+1": columns % 4 == 1, "bfk09": columns % 8 == 5, "16L": columns % 16 == 0}
    assert allowed.get(pad, columns.bit_count() == 1 if pad == "pow2" else columns == pad)
    assert implements(certificate["pattern"], circuit)


def test_padding_knows_that_lengths_are_not_monotone():
    for columns in (5, 6, 9):
        assert certkit.compile(QuantumCircuit(3), pad=columns, **FIXED).pattern.columns == columns
    for columns in (7, 8):
        with pytest.raises(certkit.Unresolved):
            certkit.compile(QuantumCircuit(3), pad=columns, **FIXED)


@pytest.mark.parametrize("layout", ["free", "fixed"])
@pytest.mark.parametrize("mode", ["zero", "quantum"])
def test_an_existing_pattern_gets_shorter(layout, mode):
    original = random_table(3, 30, 1, input=mode, start=5 * (mode == "zero"))
    original["angles"] = [
        [k & 6 | (c % 11 == 0) for c, k in enumerate(row)] for row in original["angles"]
    ]
    certificate = certkit.compile(original, layout=layout, effort="fast")
    pattern, plan = certificate["pattern"], certificate["plan"]
    assert pattern["columns"] < 30 and (pattern["start"], pattern["input"]) == (
        original["start"],
        mode,
    )
    assert Operator(logical_circuit(pattern)).equiv(Operator(logical_circuit(original)))
    assert layout == "free" or pattern["layout"] == original["layout"]
    assert plan["before"] == {"rows": 3, "columns": 30, "vertices": 90, "measured_vertices": 87}
    assert plan["status"] == ("witness" if original["start"] else "validated")
    rejection(
        edited(document(certificate), ("original", "pattern", "angles", 0, 3), lambda k: k ^ 2)
    )


def test_a_pattern_that_cannot_be_shortened_is_kept():
    original = table([[1, 3, 5, 7, 1]])
    assert certkit.compile(original)["pattern"] == original


@pytest.mark.sweep
def test_the_kernel_agrees_with_dense_simulation_on_mutated_patterns():
    from certkit.circuit.formats.pattern_json import read_table
    from certkit.kernel.quantum.rotation_form import check_implements

    rng, verdicts = np.random.default_rng(0), Counter()
    for seed in range(6):
        circuit = random_circuit(2 + seed % 2, 10, seed)
        real = certkit.compile(circuit, effort="fast", pad="8L+1")["pattern"]
        operations = read_source(circuit).operations
        for _ in range(60):
            row, pattern = rng.integers(real["rows"]), real
            for column in rng.integers(real["columns"] - 1, size=rng.integers(1, 3)):
                shift = int(rng.choice([4, 4, 4, 1, 2, 7]))
                pattern = edited(
                    pattern, ("angles", row, column), lambda k, shift=shift: (k + shift) % 8
                )
            if rng.random() < 0.6:
                pattern = edited(
                    pattern, ("frame", rng.choice(["x", "z"]), row), lambda bit: 1 - bit
                )
            try:
                check_implements(read_table(pattern), real["rows"], operations)
                accepted = True
            except certkit.Rejected:
                accepted = False
            assert accepted == implements(pattern, circuit)
            verdicts[accepted] += 1
    assert min(verdicts[True], verdicts[False]) > 5


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (("circuit", "gates", 0), "x 0"),
        (("circuit", "gates", 1), "cx 1,0"),
        (("circuit", "gates", 1), "cx 0,0"),
        (("circuit", "gates"), lambda gates: [*gates, "t 0"]),
        (("circuit", "gates"), lambda gates: [*gates, "rz(0.00000001) 0"]),
        (("circuit", "qubits"), 3),
        (("circuit", "decoder"), [1, 0]),
        (("pattern", "input"), "zero"),
        (("pattern", "start"), 4),
        (("pattern", "layout", "input"), [1, 0]),
        (("plan", "before", "columns"), 500),
        (("plan", "after", "vertices"), 9),
        (("plan", "decoder"), [1, 0]),
        (("plan", "frame", "x", 0), lambda bit: 1 - bit),
        (("plan", "status"), "witness"),
        (("options", "layout"), "free"),
        (("lower_bound", "family"), "all"),
        (("lower_bound", "columns"), 6),
        (("lower_bound", "refutations"), lambda proofs: proofs[:-1]),
        (("lower_bound", "refutations"), lambda proofs: [*proofs[:-1], proofs[0]]),
    ],
)
def test_forged_pattern_certificate(path, value):
    rejection(edited(stored("patterns/bell"), path, value))


@pytest.mark.sweep
def test_output_is_reproducible_and_reports_its_baselines(tmp_path):
    runs = [
        cli_process("compile", EXAMPLES / "toffoli1.qasm", "-o", tmp_path / name, "--json")
        for name in "ab"
    ]
    fields = json.loads(runs[0].stdout)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
    assert (
        fields["rows"] == 3
        and fields["columns"] < fields["plain_columns"]
        and not fields["optimal"]
    )


def test_the_output_never_replaces_the_input(write):
    path = write("bell.qasm", (EXAMPLES / "bell.qasm").read_text())
    assert cli("compile", path, "-o", path).returncode == 2
    assert path.read_text() == (EXAMPLES / "bell.qasm").read_text()


@pytest.mark.parametrize(
    ("options", "cue"),
    [
        (["--effort", "best"], "column"),
        (["--effort", "fast", "--optimal", "--budget", 10**9], "refuted"),
    ],
)
@pytest.mark.sweep
def test_ctrl_c_keeps_the_best_pattern(write, options, cue):
    # A Clifford has no floor, so its lengths are refuted one by one, with a line for each.
    circuit = random_circuit(12, 200, 0, "h s cx" if "--optimal" in options else "h t s cx ccx")
    path = write("long.qasm", qasm2.dumps(circuit))
    command = [sys.executable, "-m", "certkit", "compile", path, *map(str, options)]
    with subprocess.Popen(
        command, cwd=path.parent, stderr=subprocess.PIPE, text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:  # fmt: skip
        next(line for line in process.stderr if cue in line)
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == 130
    assert certkit.check(path.with_name("long.cert.json"), circuit=path)[0].verified


@needs_corpus
@pytest.mark.parametrize("row", corpus("clifford_t", 12), ids=lambda row: row[0])
@pytest.mark.sweep
def test_the_corpus(row):
    certificate = certkit.compile(CORPUS / row[0], input="quantum", effort="fast")
    assert certificate.pattern.columns <= int(row[4]) + 8
    assert int(row[3]) > 120 or implements(certificate["pattern"], loaded(CORPUS / row[0]))


def test_an_interrupt_that_numba_wraps_is_still_an_interrupt(monkeypatch):
    def wrapped(*_):
        raise SystemError from KeyboardInterrupt()

    monkeypatch.setattr("certkit.synth.search.loops.children.select", wrapped)
    with pytest.raises(certkit.Interrupted) as interrupted:
        certkit.compile(EXAMPLES / "grover3.qasm")
    assert implements(interrupted.value.certificate["pattern"], loaded(EXAMPLES / "grover3.qasm"))


@pytest.mark.parametrize("layout", ["free", "fixed"])
def test_padding_a_certificate_starts_from_its_own_pattern(layout):
    original = certkit.compile(random_circuit(9, 60, 1), effort="fast")["pattern"]
    padded = certkit.compile(original, effort="fast", layout=layout, pad=original["columns"] + 8)
    assert padded.pattern.columns == original["columns"] + 8
