"""A certificate says which idle qubits were left out of its circuit."""

import pytest
from support import HEADER, document, edited, rejection

import certkit

PROGRAM = HEADER + "qreg q[3]; creg c[3]; x q[2]; measure q -> c;"


@pytest.fixture
def made(write):
    return certkit.compile(write("a.qasm", PROGRAM), drop_idle=True, input="quantum", effort="fast")


def test_the_statement_names_measured_qubits_that_were_dropped(made):
    assert "dropping 2 idle qubits, with 2 measured qubits taken as 0" in made.statement
    assert made["format"] == 4 and made["circuit"]["dropped"]["kept"] == [2]
    assert "dropping 2 idle qubits" in certkit.compile(made, pad=9, effort="fast").statement


def test_a_given_circuit_decides_what_was_dropped(made, write):
    wider = write("b.qasm", PROGRAM.replace("creg", "qreg more[2]; creg"))
    assert "dropping 4 idle qubits" in certkit.check(made, circuit=wider, drop_idle=True)[0].text


@pytest.mark.parametrize(
    ("field", "value"),
    [("qubits", 1), ("kept", [3]), ("kept", [0, 1]), ("measured", 3), ("transpiled", 1), ("a", 1)],
)
def test_a_forged_mark_is_rejected(made, field, value):
    assert "circuit.dropped" in rejection(
        edited(document(made), ["circuit", "dropped", field], value)
    )


def test_an_older_format_cannot_hold_it(made):
    assert "format 3" in rejection(document(made) | {"format": 3})
