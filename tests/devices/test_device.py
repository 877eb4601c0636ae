"""A laboratory's control code can be rehearsed on a `Device`, and survives an exception."""

import subprocess
import sys

import numpy as np
import pytest
from qiskit.quantum_info import Statevector
from support import (
    EXAMPLES,
    PROOFS,
    certificate_for,
    logical_circuit,
    play_on,
    random_table,
    rung_pairs,
    within_sampling_error,
)

import certkit

GROVER = PROOFS / "patterns/grover2.cert.json"


@pytest.mark.parametrize("drop_output", [False, True])
@pytest.mark.parametrize(("rows", "mode", "alphabet"), [(1, "quantum", 8), (3, "zero", 256)])
def test_a_client_on_a_device_agrees_with_qiskit(rows, mode, alphabet, drop_output):
    table = random_table(rows, 10, rows, input=mode, alphabet=alphabet)
    client = certkit.Client(certificate_for(table), shots=1500, drop_output=drop_output, seed=1)
    device = certkit.Device(client.public, seed=2)
    for each in client.rounds(together=700):
        play_on(device, each, client.columns, drop_output)
    result = client.verdict()
    assert result.traps.failed == 0 and client.columns == 10 - drop_output
    for index, chance in enumerate(Statevector(logical_circuit(table)).probabilities()):
        assert within_sampling_error(result.counts.get(f"{index:0{rows}b}", 0), 1500, chance)


def test_a_device_takes_a_cheating_server():
    client = certkit.Client(GROVER, shots=5, seed=1)
    device = certkit.Device(client.public, server="flip:3,1")
    for each in client.rounds():
        play_on(device, each, client.columns)
    assert np.argwhere(client.verdict().traps.failures).tolist() == [[1, 3]]


def test_the_public_part_gives_the_graph():
    public = certkit.Public(5, 20, 8, 1)
    assert [public.rungs(c) for c in range(20)] == [rung_pairs(5, c) for c in range(20)]
    with pytest.raises(certkit.InputError, match="from 0 to 19"):
        public.rungs(20)


def test_a_device_refuses_calls_out_of_order_and_bad_arrays():
    client = certkit.Client(GROVER)
    device, each = certkit.Device(client.public), next(client.rounds())
    device.receive(each.prepare())
    for call, cause in [
        (lambda: device.measure([0, 0]), "column 1 has not arrived"),
        (device.read, "column 0 is not yet measured"),
        (lambda: device.receive([0, 0]), "States"),
        (lambda: device.receive(certkit.States(np.array([0, 10]))), "from 0 to 9"),
        (lambda: device.receive(each.prepare()) or device.measure([0.5, 0]), "integers"),
        (lambda: device.replace(certkit.States(np.array([0, 1])), [1, 0]), "not yet entangled"),
    ]:
        with pytest.raises(certkit.InputError, match=cause):
            call()


@pytest.mark.parametrize("with_block", [False, True])
def test_a_round_that_an_exception_leaves_comes_again(with_block):
    client = certkit.Client(GROVER, shots=1, verify=False)
    with pytest.raises(ConnectionError):
        for each in client.rounds():
            if with_block:
                with each:
                    raise ConnectionError
            each.prepare()
            raise ConnectionError
    for again in client.rounds():
        with again:
            play_on(certkit.Device(client.public), again, client.columns)
    assert client.verdict().counts == {"11": 1}
    with pytest.raises(certkit.InputError, match="the round is over"):
        each.prepare()


def test_rounds_that_are_taken_one_by_one_may_be_open_together():
    client = certkit.Client(GROVER, shots=2, verify=False)
    first = next(client.rounds())
    first.prepare()
    next(client.rounds()).prepare()
    assert first.prepare() and not list(client.rounds())


@pytest.mark.sweep
def test_the_example_with_two_processes():
    command = [sys.executable, EXAMPLES / "laboratory.py"]
    done = subprocess.run(command, capture_output=True, text=True, check=True, timeout=120)
    assert int(done.stdout.split()[0]) > 50 and "accepted: 0 of" in done.stdout
    assert "Majority: 11\n" in done.stdout and not done.stderr
