"""A pattern's epsilon, and every other rounding, counts in what is said of it."""

import json
import random
import re
from fractions import Fraction

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import SparsePauliOp, Statevector
from support import (
    EXAMPLES,
    ROOT,
    certificate_for,
    cli,
    document,
    edited,
    logical_circuit,
    random_table,
    rejection,
    true_error,
)

import certkit
from certkit import Verification
from certkit.api.programs import admitted
from certkit.protocol.statistics.figures import above, below, outward_sum, shown_interval
from certkit.synth.bases import measured_in


def three_phases(angle):
    """It gives 1 with a chance of sin(3 angle / 2)^2."""
    circuit = QuantumCircuit(3, 1)
    circuit.h(0)
    circuit.cx([0, 1], [1, 2])
    circuit.rz(angle, range(3))
    circuit.cx([1, 0], [2, 1])
    circuit.h(0)
    circuit.measure(0, 0)
    return circuit


def test_a_majority_that_rounding_turns_is_not_vouched_for():
    options = {"alphabet": 32, "epsilon": 0.15, "seed": 0}
    with pytest.raises(certkit.InputError, match=r"epsilon of 0\.15, an error of 0\.4631 reaches"):
        certkit.run(three_phases(0.499), soundness=1e-6, **options)
    for error in 1 / 3, 0.47:
        result = certkit.run(three_phases(0.499), verify=Verification(error=error), **options)
        assert result.majority == "1" and not result.vouched and result.soundness_error == 1
    assert result.ideal["1"] == pytest.approx(np.sin(1.5 * 0.499) ** 2)


def test_epsilon_is_added_to_the_circuits_own_error():
    program = certkit.compile(three_phases(0.15), alphabet=32, epsilon=0.1, effort="fast")
    own = np.sin(1.5 * 0.15) ** 2
    strict = certkit.run(program, soundness=1e-3, seed=0)
    loose = certkit.run(program, shots=200, verify=Verification(error=0.06), seed=0)
    for result, error in (strict, own + 0.1), (loose, 0.16):
        shots, tests, tolerated, _ = result.rules.rounds
        proved = certkit.prove_soundness(shots=shots, tests=tests, tolerated=tolerated, error=error)
        assert result.soundness_error == pytest.approx(float(proved["soundness_error"]), rel=0.01)
        assert result.vouched and "epsilon of 0.1 is counted in" in result.in_words()[-1]
    assert certkit.plan_noise(program, 0).error == pytest.approx(own + 0.1, abs=1e-4)
    assert certkit.plan_noise(program, 0, error=0.2).error == 0.2  # both are known to fit in it
    assert certkit.plan_noise(program, 0, error=0.06).error == pytest.approx(0.16)
    with pytest.MonkeyPatch.context() as patch, pytest.raises(certkit.InputError, match="reaches"):
        patch.setattr("certkit.devices.ideal.Ideal.error", None)
        certkit.run(program, soundness=1e-3, verify=Verification(error=0.4))


@pytest.mark.parametrize("columns", range(1, 11))
def test_a_change_of_bases_after_any_column(columns):
    given = random_table(3, columns, columns, alphabet=16, input=("zero", "quantum")[columns % 2])
    ready, bases = (
        admitted(certificate_for(given)),
        "".join(random.Random(columns).sample("XYZ", 3)),
    )
    turned = measured_in(bases, ready.source, ready.pattern, ready.options)
    before, after = (Statevector(logical_circuit(each)) for each in (given, turned["pattern"]))
    for mask in range(1, 8):
        label = "".join(letter if mask >> at & 1 else "I" for at, letter in enumerate(bases))
        in_z = label.replace("X", "Z").replace("Y", "Z")
        wanted = before.expectation_value(SparsePauliOp(label))
        assert after.expectation_value(SparsePauliOp(in_z)) == pytest.approx(wanted)


def test_a_printed_interval_holds_the_value():
    done = cli("estimate", EXAMPLES / "bell.qasm", "--observable", "-7500.123*II + 0.001*ZZ")
    low, high = (Fraction(end) for end in re.search(r"from (\S+) to (\S+),", done.stdout).groups())
    assert low < Fraction("-7500.122") <= high < low + Fraction("0.001")


def test_bounds_round_outward():
    rng = random.Random(0)
    for _ in range(500):
        low = rng.uniform(-1, 1) * 10 ** rng.randint(-20, 20)
        high = low + abs(low) * rng.choice([0, 1, 1e-5, 1e-11, 1e-15])
        _, shown_low, shown_high = map(float, shown_interval(low, low, high))
        assert (
            shown_low
            <= low
            <= high
            <= shown_high
            <= shown_low + 1.1 * (high - low) + abs(low) / 1e14
        )
        assert float(below(low, 3)) <= low <= float(above(low, 3))
        terms = [low, rng.random(), -rng.random()]
        assert (
            outward_sum(terms, -np.inf) <= sum(map(Fraction, terms)) <= outward_sum(terms, np.inf)
        )


@pytest.fixture(scope="module")
def approximate():
    """It reads two of its three qubits, in the other order, and has an idle row."""
    circuit = QuantumCircuit(3, 2)
    circuit.x(2)
    circuit.ry(0.2, 1)
    circuit.cx(1, 0)
    circuit.measure([2, 0], [0, 1])
    return circuit, certkit.compile(circuit, alphabet=64, epsilon=0.05, pad="4x33", effort="fast")


@pytest.mark.parametrize(
    ("options", "epsilon"),
    [
        ({}, "0.05"),
        ({"layout": "fixed", "epsilon": 0.1}, "0.05"),
        ({"pad": "5x41", "layout": "fixed"}, "0.05"),
        ({"alphabet": 1024}, "0.05"),
        ({"alphabet": "auto", "epsilon": 1e-4}, "0.0001"),
    ],
)
def test_shortening_keeps_the_circuit_its_error_and_its_bits(approximate, options, epsilon):
    circuit, padded = approximate
    shorter = certkit.compile(padded, effort="fast", **options)
    assert shorter.terms["epsilon"] == epsilon and "exactly" not in shorter.statement
    assert 0 < true_error(shorter, circuit) <= float(epsilon)
    assert certkit.check(shorter, circuit=circuit)
    assert certkit.run(shorter, shots=50, seed=0).majority == "01"
    assert ("pad" in options) == (shorter.pattern.columns >= 33)
    assert certkit.compile(shorter, effort="fast").terms["target"] == padded.terms["target"]


def test_shortening_an_exact_certificate_keeps_its_bits(write):
    circuit = QuantumCircuit(2, 3)
    circuit.x(1)
    circuit.measure(1, 0)
    path = write("a.cert.json", bytes(certkit.compile(circuit, pad=17, effort="fast")))
    fields = json.loads(cli("compile", path, "--json", cwd=path.parent).stdout)
    assert fields["columns"] < fields["original_columns"] == 17
    assert certkit.run(path.parent / fields["path"], shots=3).counts == {"001": 3}


def test_a_shortened_certificate_cannot_be_forged(approximate):
    real = document(certkit.compile(approximate[1], effort="fast"))
    assert real["format"] == 3 and "format 2 does not have" in rejection(real | {"format": 2})
    for path, value in (
        (("original", "pattern", "angles", 0, 0), lambda k: k ^ 16),
        (("original", "pattern"), random_table(2, 33, 0)),
        (("original", "pattern"), random_table(5, 33, 0)),
        (("pattern", "angles", 0, 0), lambda k: k ^ 16),
        (("circuit", "gates", 0), "y 0"),
        (("circuit", "decoder"), [0, 2]),
        (("approximation", "epsilon"), "1e-9"),
    ):
        assert rejection(edited(real, path, value))
    for dropped in "approximation", "circuit", "original":
        assert rejection({name: value for name, value in real.items() if name != dropped})
    with pytest.raises(certkit.InputError, match="above epsilon"):
        certkit.compile(edited(real, ("approximation", "epsilon"), "1e-9"))


def test_format_3_is_released():
    claims = (ROOT / "tests/released/format3-claims.txt").read_text().splitlines()
    assert claims and certkit.check(ROOT / "tests/released/format3.zip", require=claims)


@pytest.mark.parametrize(
    ("options", "served"),
    [
        (["--alphabet", 8], "values whose angles lie on the alphabet"),
        (
            ["--alphabet", 16, "--epsilon", 0.01],
            "values whose angles round to the alphabet within 0.01",
        ),
        (["--epsilon", 0.01], "any values"),
    ],
)
def test_a_template_says_which_values_it_serves(options, served, tmp_path):
    done = cli("template", EXAMPLES / "qaoa.qasm", "--effort", "fast", *options, cwd=tmp_path)
    assert f"  Serves:      {served}" in done.stdout
    template = certkit.load_template(tmp_path / "qaoa.template.json")
    assert template.serves_all_values == (served == "any values")
    if not template.serves_all_values:
        with pytest.raises(certkit.InputError):
            template.bind([0.1, 0.3])


@pytest.mark.parametrize("hook", ["offset", "report"])
@pytest.mark.parametrize("bad", [np.nan, np.inf, 1j, "x", np.zeros(7), [[np.nan], [0]]])
def test_a_server_that_answers_with_no_number(hook, bad):
    server = certkit.Server()
    setattr(server, hook, lambda column, given: bad)
    with pytest.raises(certkit.InputError, match="the server"):
        certkit.run(certificate_for(random_table(2, 3, 0)), shots=1, server=server)
