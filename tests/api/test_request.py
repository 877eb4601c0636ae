"""Giving an option its default value changes nothing, in every way to run."""

import inspect
import json
import logging

import pytest
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator
from support import PROOFS, cli

import certkit
from certkit import Verification

GROVER = PROOFS / "patterns/grover2.cert.json"


def by_run(folder, **options):
    result = certkit.run(GROVER, **options)
    return result.rules, result.counts, result.traps, result.soundness_error


def by_backend(folder, **options):
    return by_run(folder, **options | {"backend": AerSimulator()})


def by_client(folder, **options):
    client = certkit.Client(GROVER, **options)
    return client.public, client.shots, next(client.rounds(together=9)).prepare().codes.tolist()


def by_files(folder, **options):
    folder /= str(len(list(folder.iterdir())))
    certkit.write_rounds(GROVER, folder / "rounds", folder / "key", **options)
    return (folder / "key").read_bytes()


def by_estimate(folder, **options):
    return certkit.estimate(GROVER, "XX + ZI", **options)


def by_plan(folder, **options):
    found = certkit.plan_noise(GROVER, **options)
    return found.error, found.rounds


STRICT, LOOSE = {"soundness": 0.01, "seed": 1}, {"shots": 20, "verify": True, "seed": 1}
# What the manual gives as a default where the signature has None.
SPELLED_OUT = {"traps": "colouring", "abort": 0.001, "server": "honest", "test_failure": "0"}


@pytest.mark.parametrize(
    ("function", "way", "base"),
    [
        (certkit.run, by_run, {"shots": 20, "seed": 1}),
        (certkit.run, by_run, STRICT),
        (certkit.run, by_run, LOOSE),
        pytest.param(certkit.run, by_backend, STRICT, marks=pytest.mark.sweep),
        (certkit.Client, by_client, STRICT),
        (certkit.Client, by_client, LOOSE),
        (certkit.write_rounds, by_files, STRICT),
        (certkit.estimate, by_estimate, LOOSE),
        (certkit.plan_noise, by_plan, {"noise": 1e-4}),
    ],
)
def test_a_default_value_changes_nothing(tmp_path, function, way, base):
    parameters = inspect.signature(function).parameters
    defaults = {name: p.default for name, p in parameters.items() if p.default is not p.empty}
    variants = [defaults | base]
    variants += [base | {name: value} for name, value in SPELLED_OUT.items() if name in parameters]
    if "verify" in parameters and ("soundness" in base or "verify" in base):
        fields = {n: p.default for n, p in inspect.signature(Verification).parameters.items()}
        variants += [
            base | {"verify": how} for how in (True, Verification(), Verification(**fields))
        ]
    if "verify" in base:
        variants.append(
            base
            | {"verify": Verification(tests=100, error=1 / 3, tolerance=Verification().tolerated)}
        )
    wanted = way(tmp_path, **base)
    for options in variants:
        assert way(tmp_path, **options) == wanted, options


def test_typing_a_default_changes_nothing():
    def printed(*more):
        return json.loads(cli("run", GROVER, "--seed", 1, "--json", *more).stdout)

    defaults = ["--traps", "colouring", "--test-failure", "0", "--abort", "0.001"]
    defaults += ["--server", "honest", "--simulator", "fused", "--jobs", "1"]
    for words in [], ["--verify"], ["--soundness", "1e-6"]:
        assert printed(*words, *defaults) == (plain := printed(*words))
    assert plain["rounds"] == 85


def test_an_error_that_is_given_is_used_wherever_it_stands():
    counts = [
        certkit.Client(GROVER, soundness=1e-6, **options).public.rounds
        for options in ({"error": "1/3"}, {"verify": Verification(error=1 / 3)})
    ]
    assert counts == [353, 353] and Verification().error == 1 / 3
    with pytest.raises(certkit.InputError, match="not both"):
        certkit.run(GROVER, error=0.1, verify=Verification(error=0.2))


@pytest.mark.parametrize(
    ("angle", "hidden"), [(0.7853981633974483, True), (0.79, True), (0.9, False)]
)
def test_under_one_error_the_rounds_are_one_number_or_there_is_a_warning(caplog, angle, hidden):
    circuit = QuantumCircuit(1)
    circuit.rx(angle, 0)
    made = certkit.compile(circuit, epsilon=0.08, effort="fast")
    plan = certkit.prove_soundness(soundness=1e-6, error=0.25)
    with caplog.at_level(logging.WARNING):
        rounds = certkit.Client(made, soundness=1e-6, error=0.25).public.rounds
    assert (rounds == plan["shots"] + plan["tests"]) == hidden == ("hints" not in caplog.text)
