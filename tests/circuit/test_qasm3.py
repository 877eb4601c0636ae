"""OpenQASM 3 means what its specification says, or is refused with a line and a name."""

import math
import random
import re

import openqasm3
import pytest
from programs import program
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator
from support import HEADER3, SHARED, cli, distribution, operator, seeds, unitary_part

import certkit
from certkit.circuit.formats.qasm3.parsing import Unparsable, plain_call
from certkit.circuit.reader import read_source

CASES = SHARED / "cases/programs"


@pytest.mark.parametrize("first", seeds(10, quick=1, step=20))
@pytest.mark.sweep
def test_generated_programs_mean_their_circuits(write, first):
    for seed in range(first, first + 20):
        made = program(seed)
        path = write(f"{seed}.qasm", made.gates + made.measurements)
        circuit = read_source(path, alphabet=None).circuit
        assert Operator(unitary_part(circuit)).equiv(made.matrix, atol=1e-6), path.read_text()
        assert list(circuit.decoder) == made.decoder and circuit.deferred is None


def half(*outcomes):
    return dict.fromkeys(outcomes, 1 / len(outcomes))


@pytest.mark.parametrize(
    ("body", "outcomes"),
    [
        ("gate g(theta, phi) a { rx(theta) a; rz(phi) a; } qubit q; g(pi, 0) q;", "1"),
        ("qubit[3] q; x q[-2:-1];", "110"),
        ("qubit[3] q; x q[2:-1:1];", "110"),
        ("qubit[5] q; x q[0:2:5]; x q[:1]; x q[4:];", "00110"),
        ("qubit[2] q; bit[2] c; x q[0]; c[0:-1] = measure q[1:-1:0];", "10"),
        ("const int n = 3; qubit q; rx((n/2)*pi) q;", "1"),
        ("qubit[2] q; rx(3/3*pi) q[3/2];", "10"),
        ("int n = 2; qubit q; rx(pi * 2**(-n) * 4) q;", "1"),
        ("const angle[2] a = 7*pi/8; qubit q; rx(a) q;", "1"),
        ("angle[2] a = pi/4; angle[2] b = 3*pi/4; qubit[2] q; rx(a) q[0]; rx(b) q[1];", "10"),
        ("angle[4] a = 7*pi/8; uint[4] n = a / angle[4](pi/8); qubit[8] q; x q[n];", "10000000"),
        ("uint[2] n = 3; n += 1; n[1] = 1; qubit[3] q; x q[n];", "100"),
        ("qubit[2] q; const uint n = 1; rx(-n*pi) q[0]; for uint i in [0:0] x q[i - 1];", "11"),
        (
            "qubit[3] q; pow(pow(3, 1)) @ x q[pow(2, mod(3, 2))]; rx(pow(1/4, 1/2) * tau) q[0];",
            "101",
        ),
        ("qubit q; bit[0] none; bit c; x q; c = measure q;", "1"),
        ("qubit[1] a; qubit t; x t;", "10"),
        ("qubit q; rx(2*arccos(0)) q;", "1"),
        ("x $2; cx $2, $0;", "101"),
        ("qubit[2] q; x q[0]; end; x q[1];", "01"),
        ("qubit[2] q; for int i in {0} x q[i]; x q[1];", "11"),
        ("qubit[2] q; for int i in {0, 0} x q[i]; x q[1];", "10"),
        ("qubit[2] q; if (false) x q[0]; x q[1];", "10"),
        ("qubit[2] q; if (false) x q[0]; else if (false) x q; else x q[1]; h q[0];", "10 11"),
        (
            'bit[3] m = "110"; qubit[3] q; int i = 0; for bit b in m { if (b) x q[i]; i += 1; }',
            "110",
        ),
        ("qubit q; int n = 0; { int n = 1; } rx(n * pi) q;", "0"),
        ("qubit q; stretch s; box [1ms] { delay[2 * s + 1ns] q; x[20dt] q; nop q; } barrier;", "1"),
        ("qubit[2] q; bit c; output bit d; x q[0]; c = measure q[1]; d = measure q[0];", "1"),
        ("qubit[2] q; x q[1]; measure q;", "10"),
        ("qubit q; h q; measure q; h q;", "0 1"),
        ('qubit q; bit[2] c = "10"; x q; c[0] = measure q;', "11"),
        ("def f(qubit a) -> bit { x a; return measure a; } qubit[2] q; bit c = f(q[1]);", "1"),
        (
            "def f(int n) -> int { if (n < 2) return 1; return n * f(n - 1); }"
            "qubit[7] q; x q[f(3)];",
            "1000000",
        ),
        (
            "def f(mutable array[int, #dim=1] a) { a[sizeof(a) - 1] = 2; }"
            "array[int, 2] b = {0, 1}; f(b); qubit[3] q; for int i in b { x q[i]; }",
            "101",
        ),
        (
            "array[int, 2] a = {0, 1}; a[0:1] = a[1:-1:0]; qubit[2] q; x q[a[0]]; x q[a[1] + 1];",
            "00",
        ),
        ("qubit q; h q; pow(1024) @ p(pi/1024) q; h q;", "1"),
        ("qubit q; h q; pow(1/2) @ p(3*pi/2) q; t q; h q;", "0"),
        ("qubit q; h q; pow(1/2) @ inv @ z q; sdg q; h q;", "0"),
        ("qubit q; h q; negctrl @ pow(2) @ gphase(pi/2) q; h q;", "1"),
        ("qubit q; /* x q; */ // x q;\n@a.b c; x q;\npragma x q;\ninv\n@ x q;", "1"),
    ],
)
def test_programs_give_their_outcomes(write, body, outcomes):
    found = distribution(write("a.qasm", HEADER3 + body))
    assert found == pytest.approx(half(*outcomes.split()))


def test_a_certificate_for_z_is_not_one_for_x(write):
    swapped = "gate g(theta, phi) a { rx(theta) a; rz(phi) a; } qubit q; g(pi, 0) q;"
    certificate = write(
        "z.cert.json", bytes(certkit.compile(write("z.qasm", HEADER3 + "qubit q; z q;")))
    )
    assert not certkit.check(certificate, circuit=write("x.qasm", HEADER3 + swapped))


def test_the_phase_of_u_is_the_specifications_and_comes_with_a_warning(write, caplog):
    quiet = "qubit[2] q; U(1, 2, 3) q; inv @ U(1, 2, 3) q; ctrl @ U(0, 0, pi) q[0], q[1];"
    assert distribution(write("a.qasm", HEADER3 + quiet)) and not caplog.text
    body = "qubit[2] q; h q[0]; x q[1];\nctrl @ {}(2*pi, 0, 0) q[0], q[1]; h q[0];"
    assert distribution(write("a.qasm", HEADER3 + body.format("u"))) == pytest.approx({"11": 1})
    assert distribution(write("a.qasm", HEADER3 + body.format("U"))) == pytest.approx({"10": 1})
    assert re.search(r"a\.qasm:4: .*specification and Qiskit differ", caplog.text)


def test_a_float_has_its_width(write):
    path = write("a.qasm", HEADER3 + "const float[32] a = pi/4; qubit q; rz(a) q;")
    with pytest.raises(certkit.InputError, match=r"2.2e-08 from pi/4"):
        read_source(path)


def doubling(levels):
    steps = "".join(f"gate g{n + 1} a {{ g{n} a; g{n} a; }} " for n in range(levels))
    return f"gate g0 a {{ t a; }} {steps} g{levels} q[0];"


def doubling_subroutines(levels):
    steps = "".join(f"def f{n + 1}(qubit a) {{ f{n}(a); f{n}(a); }} " for n in range(levels))
    return f"def f0(qubit a) {{ t a; }} {steps} f{levels}(q[0]);"


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("rz(0.3) q[0];", "--epsilon"),
        ("rz(1.5708) q[0];", "3.7e-06 from pi/2.*`--epsilon 1e-5`"),
        ("h q[0] h;", "syntax error at 'h'"),
        ("h q[0]", "the end of the file"),
        ("h q[0]; ?", "not allowed here|not valid"),
        ("/* open", "never closed"),
        ("foo q;", "'foo' is not defined"),
        ("gate g a { foo a; }", "'foo' is not defined"),
        ("gate g a { g a; }", "'g' is not defined"),
        ("gate g a { } gate g a { }", "already defined"),
        ("gate g a { x q; } g q;", "'q' is not visible"),
        ("gate g a { x a[0]; } g q;", "more indices"),
        ("gate g a { reset a; }", "only gates|not allowed"),
        ("int n; def f() -> int { return n; } f();", "'n' is not visible"),
        ("qubit q;", "'q' is already declared"),
        ("if (true) { qubit r; }", "top level"),
        ("cx q[0], q[0];", "duplicate"),
        ("def f(qubit a, qubit b) { } f(q[0], q[0]);", "duplicate"),
        ("def f(qubit a) { } f(q);", "takes 1 qubit"),
        ("qubit[3] r; cx q, r;", "same size"),
        ("rx q;", "takes 1 parameter"),
        ("ctrl @ x q;", "takes 2 qubit"),
        ("x c;", "expected qubits"),
        ("x q[2];", "index 2 is out of range"),
        ("x q[-3];", "index -3 is out of range"),
        ("x q[0:2];", "index 2 is out of range"),
        ("x q[-3:1];", "index -3 is out of range"),
        ("x q[{0, 2}];", "index 2 is out of range"),
        ("x q[1:0];", "selects nothing"),
        ("x q[0:0:1];", "step 0"),
        ("x q[0.0];", "expected an integer"),
        ("let a = q ++ q[0:0];", "part of itself"),
        ("c[0] = measure q;", "differ in size"),
        ("const int n = 1; n = 2;", "read-only"),
        ("const bit[2] m = 1; let a = m; a[0] = 0;", "read-only"),
        ("int n; x q[n];", "'n' has no value"),
        ("input float a; rz(a) q[0];", "'a' has no value"),
        ("input bit b; if (b) x q;", "'b' has no value"),
        ("output int n;", "not of bits"),
        ("rz(1/0) q;", "division by zero"),
        ("rz(sqrt(-1.0)) q;", "`sqrt` is not defined for -1"),
        ("rz(1e999) q;", "not a number"),
        ("rz(1im) q;", "complex"),
        ("int[4] n = 7; n = n + int[4](1);", r"8 does not fit in int\[4\]"),
        ("int n = 2; x q[n ** 99999999];", "overflows"),
        ("float[128] a = 1;", r"float\[128\] is not supported"),
        ("x $0;", "cannot be mixed"),
        ("extern f(int) -> int; x q[f(0)];", "`extern`"),
        ("defcal x $0 { }", "`defcal`: pulses are not supported"),
        ("cal { }", "`cal`: pulses"),
        ("#pragma braket unitary([[0, 1], [1, 0]]) q[0]", "braket unitary` is not supported"),
        ("#pragma braket noise bit_flip(0.1) q[0]", "braket noise` is not supported"),
        ('if (true) { include "a.inc"; }', "not allowed|`include`"),
        ("OPENQASM 3.0;", "not allowed here"),
        ("break;", "not allowed here"),
        ("c = measure q; while (c[0]) { c = measure q; }", "`while` on a measured bit"),
        ("c = measure q; rz(pi * c[0]) q;", "on measured bits is not supported"),
        ("c = measure q; x q[int[2](c)];", "depends on a measurement"),
        ("c = measure q; int n = 0; if (c[0]) n = 1;", "'n' is assigned under an `if`"),
        ("c = measure q; for int i in [0:1] { if (c[0]) break; }", "`break`.* measured bit"),
        ("c = measure q; if (c[0]) end;", "`end` under"),
        ("qubit[999999999] big;", "limit of 512"),
        ("bit[4000] a; bit[4000] b;", "limit of 4,096"),
        ("array[int, 9999, 9999] a;", "limit"),
        ("ctrl(4000) @ x q;", "limit of 32 controls"),
        ("pow(999999999) @ x q[0];", "limit of 1,000,000"),
        ("for int i in [0:9999] { for int j in [0:9999] { x q[0]; } }", "limit of 1,000,000"),
        ("for int i in [0:99999999999999999999] { }", "limit of 1,000,000"),
        ("while (true) { }", "limit of 100,000 rounds"),
        ("for int i in [0:9999999999] { if (false) break; }", "limit of 100,000 rounds"),
        ("def f() { f(); } f();", "nest deeper"),
        ("rz(" + "(" * 100 + "1" + ")" * 100 + ") q;", "limit of 64"),
        ("rz(" + "-" * 5000 + "1) q;", "too long or too deeply nested"),
        (doubling(40), "limit of 1,000,000"),
        (doubling_subroutines(40), "limit of 1,000,000"),
    ],
    ids=lambda value: value[:30],
)
def test_faults_name_their_line_and_cause(write, body, cause):
    with pytest.raises(certkit.InputError, match=rf"a\.qasm:5: .*({cause})") as caught:
        read_source(write("a.qasm", f"{HEADER3}qubit[2] q;\nbit[2] c;\n{body}"))
    assert not re.search(r"Error|object|ast\.|certkit__|L[0-9]+:C", str(caught.value))


def test_lines_survive_comments_runs_and_blocks(write):
    text = "qubit[2] q; /*\n*/ x q; h\nq;\n#pragma a\nfor int i in [0:2] {\n x q;\n\n x q[i];\n}"
    with pytest.raises(certkit.InputError, match=r"a\.qasm:10: the index 2"):
        read_source(write("a.qasm", HEADER3 + text))


def test_the_shortcut_gives_the_reference_parsers_tree():
    rng, taken = random.Random(0), 0
    names = ["h", "rz", "_g1", "qubit", "reset", "U", "gphase", "pi", "measure"]
    arguments = ["", "", "(0.25)", "(pi/2, 3)", " ( 1.5e-3 )", "()", "(1,)", "(a b)", "(2.)"]
    operands = ["q[0]", "q", "$1", "r [ 12 ]", "q[007]", "$0[1]", "in", "q[1_0]"]
    for _ in range(400):
        listed = rng.choice([",", " , "]).join(rng.choices(operands, k=rng.randint(1, 2)))
        source = f"{rng.choice(names)}{rng.choice(arguments)} {listed};"
        try:
            ours = plain_call(source)
        except Unparsable:
            with pytest.raises(openqasm3.parser.QASM3ParsingError):
                openqasm3.parse(source)
            continue
        if ours is not None:
            taken += 1
            assert [ours] == openqasm3.parse(source).statements, source
    assert taken > 40


def test_the_parser_never_holds_a_long_run(write, monkeypatch):
    sizes, parse = [], openqasm3.parse
    monkeypatch.setattr(
        openqasm3, "parse", lambda text: sizes.append(len(text.split())) or parse(text)
    )
    gates = "".join(f"rz({i}.5) a; inv @ s a;\n" for i in range(3000))
    path = write("a.qasm", f"{HEADER3}gate g a {{ {gates} }} qubit a; g a; {gates}")
    assert len(read_source(path, alphabet=None).circuit.gates) == 12_000 and max(sizes) < 30


def test_our_own_export_reads_back(write):
    circuit = QuantumCircuit(1)
    circuit.h(0)
    circuit.t(0)
    circuit.h(0)
    exported = write("a.qasm", certkit.to_qasm3(certkit.compile(circuit)))
    one = math.sin(math.pi / 8) ** 2
    assert distribution(exported) == pytest.approx({"0": 1 - one, "1": one})


@pytest.mark.skipif(not CASES.is_dir(), reason="the shared folder is absent")
def test_the_shared_programs():
    outcomes = {
        **dict.fromkeys(("param_order", "int_division", "angle_width"), "1"),
        **dict.fromkeys(("cirq_sxdg", "function", "leading_reset", "pragma"), "0 1"),
        **dict.fromkeys(("braket_ghz", "tket_hqs_ghz"), "000 111"),
        **dict.fromkeys(("pl_cy", "register_named_t"), "00 10"),
        **{"slice_negative_end": "110", "slice_reverse": "111", "slice_measure": "10"},
        **{"ctrl_U": "10", "pyzx3_tof": "000 001", "gate_after_measure": "01"},
        "teleport": "100 101 110 111",
    }
    for name, wanted in outcomes.items():
        assert distribution(CASES / f"{name}.qasm") == pytest.approx(half(*wanted.split())), name
    turn, ring, root, toffoli = QuantumCircuit(1), *(QuantumCircuit(n) for n in (3, 2, 3))
    turn.t(0)
    ring.cx([0, 1, 2], [1, 2, 0])
    root.csx(0, 1)
    toffoli.ccx(0, 1, 2)
    names = "power_operator.qasm", "modulo.qasm", "sqrt_cx.qasm", "toffoli.qc"
    for name, wanted in zip(names, (turn, ring, root, toffoli)):
        assert read_source(CASES / name) and operator(CASES / name).equiv(Operator(wanted))
    for name, cause in (
        ("slice_out_of_range", ":4: .*out of range"),
        ("few_digits", "3.4e-09 from pi/4.*--epsilon 1e-8"),
        ("defcal", ":5: .*pulses are not supported"),
    ):
        done = cli("compile", CASES / f"{name}.qasm", "-o", "/dev/null")
        assert done.returncode == 2 and re.search(cause, done.stderr)
