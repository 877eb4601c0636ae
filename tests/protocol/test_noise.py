"""The test failure rate against Stim, and the plans that follow from it."""

import json

import pytest
import stim
from support import PROOFS, cli, rung_pairs, within_sampling_error

import certkit
from certkit import Noise
from certkit.protocol.statistics.noise import FailureModel

GROVER = PROOFS / "patterns/grover3.cert.json"


def failures_on_stim(rows, columns, noise, colour, shots):
    circuit, vertices = stim.Circuit(), range(rows * columns)
    traps = {v for v in vertices if sum(divmod(v, rows)) % 2 == colour}
    circuit.append("H", sorted(traps))
    circuit.append("DEPOLARIZE1", vertices, noise.preparation)
    for column in range(columns):
        edges = [(column * rows + a, column * rows + b) for a, b in rung_pairs(rows, column)]
        edges += [(v, v + rows) for v in vertices[column * rows :][:rows] if column < columns - 1]
        for edge in edges:
            circuit.append("CZ", edge)
            circuit.append("DEPOLARIZE2", edge, noise.cz)
    circuit.append("MX", [v for v in vertices[:-rows] if v in traps], noise.readout)
    circuit.append("M", [v for v in vertices[-rows:] if v not in traps], noise.readout)
    return circuit.compile_sampler(seed=colour).sample(shots).any(axis=1).sum()


@pytest.mark.parametrize(("rows", "columns"), [(1, 1), (1, 2), (2, 3), (2, 6), (3, 9), (4, 23)])
@pytest.mark.parametrize(
    "noise", [Noise(0.5), Noise(0, 0.5), Noise(0, 0, 0.5), Noise(0.1, 0.3, 0.2)]
)
def test_the_failure_rate_agrees_with_stim(rows, columns, noise):
    noise = noise.times(min(0.01, 0.2 / (rows * columns)))
    failed = sum(failures_on_stim(rows, columns, noise, colour, 300_000) for colour in (0, 1))
    assert within_sampling_error(failed, 600_000, FailureModel(rows, columns).failure_rate(noise))


def test_the_simulator_fails_as_often_as_planned():
    plan = certkit.plan_noise(GROVER, Noise(preparation=5e-4), soundness=1e-2)
    verify, server = certkit.Verification(tests=20_000), certkit.Depolarising(5e-4)
    failed = certkit.run(GROVER, shots=0, verify=verify, server=server, seed=0).traps.failed
    assert within_sampling_error(failed, 20_000, plan.test_failure)
    assert plan.error == 0.05469 and float(plan.certificate["test_failure"]) >= plan.test_failure


def test_past_the_highest_noise_no_rounds_are_enough():
    short, long = (
        certkit.plan_noise(shape, Noise(0.1, 0.1, 0.1), error=0) for shape in ("3x54", "3x98")
    )
    assert short.rounds is None and short.threshold == 0.25
    assert short.highest_noise.cz / long.highest_noise.cz == pytest.approx(98 / 54, rel=0.02)
    assert FailureModel(3, 54).failure_rate(short.highest_noise) == pytest.approx(0.25)
    done = cli("plan", "3x54", "--noise", 0.1, "--readout", 0, "--json")
    assert done.returncode == 3 and json.loads(done.stdout)["highest_noise"]["readout"] == 0


@pytest.mark.parametrize("level", [-0.1, 0.6, float("nan")])
def test_bad_noise(level):
    with pytest.raises(certkit.InputError, match="noise level"):
        Noise(cz=level)


def test_the_rate_without_the_output_column():
    program, server = PROOFS / "patterns/grover2.cert.json", certkit.Depolarising(0.005)
    plan = certkit.plan_noise(program, Noise(0.005), soundness=0.5, error=0, drop_output=True)
    options = {"shots": 0, "verify": True, "tests": 300_000, "seed": 0}
    result = certkit.run(program, drop_output=True, server=server, **options)
    assert plan.columns == result.public.columns
    assert within_sampling_error(result.traps.failed, 300_000, plan.test_failure)
