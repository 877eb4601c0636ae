"""With the output column dropped, a run gives the same counts, and is as blind and as sound."""

import itertools
from collections import Counter

import numpy as np
import pytest
from qiskit.quantum_info import Statevector
from qiskit_aer import AerSimulator
from support import (
    PROOFS,
    certificate_for,
    logical_circuit,
    random_table,
    table,
    within_sampling_error,
)

import certkit
from certkit.protocol.plan import RunPlan
from certkit.protocol.rounds import Round
from certkit.protocol.rules import Rules
from certkit.protocol.scheduler import RoundBatch
from certkit.protocol.secrets import Secrets

BELL = PROOFS / "patterns/bell.cert.json"


@pytest.mark.parametrize("simulator", ["fused", "window"])
@pytest.mark.parametrize("columns", [2, 3, 5, 8, 9])
def test_the_counts_agree_with_qiskit(simulator, columns):
    pattern = random_table(3, columns, columns, input=("zero", "quantum")[columns % 2])
    options = {"shots": 1500, "tests": 100, "verify": True, "simulator": simulator, "seed": 1}
    result = certkit.run(certificate_for(pattern), drop_output=True, **options)
    assert result.traps.failed == 0 and result.public.columns == columns - 1
    for index, chance in enumerate(Statevector(logical_circuit(pattern)).probabilities()):
        assert within_sampling_error(result.counts.get(f"{index:03b}", 0), 1500, chance)


@pytest.mark.parametrize("drop_output", [False, True])
def test_every_flipped_report_is_caught_in_half_of_the_tests_and_lights_its_vertex(drop_output):
    program = certkit.load(BELL)
    for row, column in itertools.product(range(2), range(5 - drop_output)):
        options = {"shots": 0, "tests": 600, "verify": True, "seed": 5 * row + column}
        server = certkit.FlipReports(column, row)
        traps = certkit.run(program, server=server, drop_output=drop_output, **options).traps
        assert within_sampling_error(traps.failed, 600, 0.5)
        assert np.argwhere(traps.failures).tolist() == [[row, column]]
        assert traps.failures[row, column] == traps.checks[row, column] == traps.failed


class EveryDraw(Secrets):
    """Gives each round of a batch its own assignment of all the secret bits."""

    def __init__(self, rounds):
        self.left = np.arange(rounds)

    def _digit(self, shape, base):
        rows = []
        for _ in range(shape[0] if len(shape) > 1 else 1):
            self.left, digit = np.divmod(self.left, base)
            rows.append(digit)
        return np.array(rows, np.uint8).reshape(shape)

    def draw(self, shape):
        return self._digit(shape, 2)

    def pads(self, shape, alphabet):
        return self._digit(shape, alphabet), self._digit(shape, 2)


def servers_view(angles, mode, is_test, reports):
    """For each list of announced angles: the mixture of the qubits sent, over all the secrets."""
    pattern = certificate_for(table([angles], input=mode)).pattern
    plan = RunPlan(pattern, Rules((0,), 1, blind=True, tests=1), drop_output=True)
    rounds = 2 * 32**2  # the colour, and for each of two vertices a phase and two bits
    secrets = EveryDraw(rounds)
    each = Round(plan, RoundBatch(1, np.full(rounds, is_test), secrets), None)
    first, second = (each.prepare().amplitudes[0] for _ in range(2))
    announced = [each.announce()[0]]
    each.record(np.full((1, rounds), reports))
    announced.append(each.announce()[0])
    assert not secrets.left.any()
    states = np.einsum("ra,rb->rab", first, second).reshape(rounds, 4)
    mixtures = Counter()
    for key, state in zip(zip(*announced), states):
        mixtures[key] += np.outer(state, state.conj()) / rounds
    return mixtures


@pytest.mark.parametrize("reports", [0, 1])
def test_the_servers_view_is_the_same_for_all_patterns_and_for_a_test(reports):
    cases = [([0, 0], "zero", False), ([1, 3], "quantum", False), ([7, 2], "zero", True)]
    for case in cases:
        view = servers_view(*case, reports)
        assert len(view) == 64 and all(np.allclose(m, np.eye(4) / 256) for m in view.values())


def test_what_cannot_drop_its_output():
    with pytest.raises(certkit.InputError, match="only its output column"):
        certkit.run(certificate_for(table([[]])), drop_output=True)
    with pytest.raises(certkit.InputError, match="backend cannot take drop_output"):
        certkit.run(BELL, drop_output=True, backend=AerSimulator())
