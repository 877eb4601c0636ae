"""Verified rounds on Qiskit backends and samplers, and through files."""

import csv
import json
import re
import stat

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm3
from qiskit.primitives import BackendSamplerV2
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Statevector
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, ReadoutError, pauli_error
from qiskit_aer.primitives import SamplerV2
from support import (
    PROOFS,
    ROOT,
    certificate_for,
    cli,
    edited,
    rung_pairs,
    table,
    within_sampling_error,
)

import certkit
from certkit import Verification
from certkit.devices.hardware import targets
from certkit.devices.hardware.targets import BackendAdapter

GROVER = PROOFS / "patterns/grover2.cert.json"
RELEASED = ROOT / "tests/released"


@pytest.mark.parametrize("backend", [AerSimulator, SamplerV2])
def test_grover_2_on_aer(backend, caplog):
    result = certkit.run(GROVER, soundness=1e-6, backend=backend())
    assert result.counts == {"11": 30} and result.vouched and result.traps.failed == 0
    assert "hide nothing from its operator" in caplog.text
    for words in (result.holds_against, result.in_words()[-1].split(". ")[0], result._repr_html_()):
        assert "not an operator who reads them" in words and "any server" not in words


def test_the_figure_is_that_of_a_detection_of_a_quarter():
    result = certkit.run(GROVER, shots=20, verify=Verification(60, error=0), backend=SamplerV2())
    proved = certkit.prove_soundness(shots=20, tests=60, tolerated=3, error=0, detection="1/4")
    assert result.soundness_error == float(proved["soundness_error"])
    on_a_link = certkit.run(GROVER, shots=20, verify=Verification(60, error=0))
    assert result.intervals(0.5)["11"].low < on_a_link.intervals(0.5)["11"].low


@pytest.mark.sweep
def test_an_asymmetric_circuit_on_aer():
    circuit = QuantumCircuit(3)
    circuit.x(0)
    circuit.ry(np.pi / 4, 2)
    circuit.cry(3 * np.pi / 4, 2, 1)
    certificate = certkit.compile(circuit, alphabet="auto", effort="fast")
    verify = Verification(tests=40)
    result = certkit.run(certificate, shots=200, verify=verify, backend=AerSimulator(), seed=0)
    assert result.majority == "001" and result.traps.failed == 0
    for index, probability in enumerate(Statevector(circuit).probabilities()):
        assert within_sampling_error(result.counts.get(f"{index:03b}", 0), 200, probability)


def test_plain_shots_and_a_one_column_pattern():
    assert certkit.run(GROVER, shots=5, backend=AerSimulator()).counts == {"11": 5}
    single = certificate_for(table([[], []]))
    assert certkit.run(single, soundness=0.01, backend=SamplerV2()).majority == "00"


def test_a_noisy_fake_device_reports_its_failure_rate():
    from qiskit_ibm_runtime.fake_provider import FakeLagosV2, FakeManilaV2

    device = next(d for d in (FakeManilaV2(), FakeLagosV2()) if "if_else" in d.operation_names)
    result = certkit.run(GROVER, shots=10, verify=Verification(tests=60), backend=device, seed=0)
    assert 0 < result.traps.detection_rate < 0.9


class Spy(SamplerV2):
    """Aer's sampler, which names a device and keeps what it is sent."""

    def __init__(self, backend=None, **options):
        super().__init__(**options)
        self.backend, self.pubs = backend, []

    def run(self, pubs, *, shots=None):
        self.pubs += pubs
        return super().run(pubs, shots=shots)


@pytest.fixture(scope="module")
def fez():
    from qiskit_ibm_runtime.fake_provider import FakeFez

    return FakeFez()


@pytest.mark.parametrize(("rows", "columns"), [(4, 33), (7, 12)])
def test_on_a_heavy_hex_device_a_round_has_a_cz_for_each_edge(fez, rows, columns):
    edges = rows * (columns - 1) + sum(len(rung_pairs(rows, c)) for c in range(columns))
    circuit = BackendAdapter(Spy(fez), certkit.Public(rows, columns, 8, 1), None)._circuit
    assert circuit.count_ops()["cz"] == edges
    assert {item.name for item in circuit.data if len(item.qubits) > 1} == {"cz"}


def test_aers_sampler_of_a_device():
    from qiskit_ibm_runtime.fake_provider import FakeManilaV2

    sampler = SamplerV2.from_backend(FakeManilaV2(), seed=0)
    result = certkit.run(GROVER, shots=0, verify=Verification(tests=100), backend=sampler, seed=0)
    assert 0 < result.traps.detection_rate < 0.5


def test_jobs_stay_within_ibms_limits(fez, monkeypatch):
    public = certkit.Public(2, 6, 8, 1000)
    assert BackendAdapter(Spy(fez), public, None).size == 240  # of 10 broadcasts each
    cost = max(cost_by_qubit(BackendAdapter(Spy(fez), public, None)._circuit))
    monkeypatch.setattr(targets, "IBM_INSTRUCTIONS", 10 * cost + 1)
    assert BackendAdapter(Spy(fez), public, None).size == 10
    monkeypatch.setattr(targets, "IBM_INSTRUCTIONS", cost - 1)
    with pytest.raises(certkit.InputError, match="IBM's limits"):
        BackendAdapter(Spy(fez), public, None)
    assert BackendAdapter(AerSimulator(), public, None).size == 300


def cost_by_qubit(circuit):
    costs = {"rz": 1, "sx": 2, "cz": 5, "measure": 10, "reset": 17, "if_else": 17}
    for qubit in circuit.qubits:
        yield 50 + sum(costs[item.name] for item in circuit.data if qubit in item.qubits)


@pytest.mark.parametrize(
    "backend",
    [
        lambda: AerSimulator(seed_simulator=1),
        lambda: SamplerV2(seed=1),
        lambda: SamplerV2(options={"run_options": {"seed_simulator": 1}}),
        lambda: SamplerV2(options={"backend_options": {"seed_simulator": 1}}),
        lambda: BackendSamplerV2(backend=AerSimulator(), options={"seed_simulator": 1}),
    ],
)
def test_a_seeded_backend_does_not_repeat_its_jobs(backend, monkeypatch):
    monkeypatch.setattr(targets, "ROUNDS_A_JOB", 8)
    coins = certificate_for(table([[]] * 12, input="zero"))
    counts = certkit.run(coins, shots=32, backend=backend()).counts
    assert len(counts) > 28 and counts == certkit.run(coins, shots=32, backend=backend()).counts


class Unreliable(Spy):
    """Its jobs with these numbers raise the error while they are waited for."""

    def __init__(self, failing, error):
        super().__init__()
        self.failing, self.error, self.cancelled = failing, error, 0

    def run(self, pubs, *, shots=None):
        job = super().run(pubs, shots=shots)
        return self if len(self.pubs) in self.failing else job

    def result(self):
        raise self.error

    def cancel(self):
        self.cancelled += 1


def test_a_failed_job_is_sent_again_with_new_pads(monkeypatch, caplog):
    monkeypatch.setattr(targets, "ROUNDS_A_JOB", 10)
    sampler = Unreliable({2, 4, 5}, ConnectionError("the line is down"))
    assert certkit.run(GROVER, shots=40, blind=True, backend=sampler, seed=0).counts == {"11": 40}
    values = np.concatenate([values for _, values in sampler.pubs])
    assert len(np.unique(values, axis=0)) == 70 and "the line is down" in caplog.text


def test_finished_rounds_outlive_a_backend_that_keeps_failing(monkeypatch):
    monkeypatch.setattr(targets, "ROUNDS_A_JOB", 20)
    sampler = Unreliable(range(3, 9), RuntimeError("maintenance"))
    with pytest.raises(certkit.JobFailed, match="maintenance; 40 of 100 rounds are kept") as first:
        certkit.run(GROVER, shots=30, verify=Verification(70, error=0), backend=sampler)
    with pytest.raises(certkit.JobFailed) as second:
        first.value.resume()
    result = second.value.resume()
    assert (second.value.remaining, len(sampler.pubs)) == (60, 5 + 6)
    assert result.counts == {"11": 30} and result.traps.failed == 0


def test_an_estimate_is_resumed_and_says_what_it_holds_against():
    sampler = Unreliable({2, 3, 4}, RuntimeError("maintenance"))
    with pytest.raises(certkit.JobFailed) as failed:
        certkit.estimate(GROVER, "ZZ + XX", shots=60, confidence=0.5, backend=sampler)
    found = failed.value.resume()
    assert len(sampler.pubs) == 5 and found.low < 1 < found.high
    assert "not an operator" in found.in_words() and "any server" not in found.in_words()


def test_ctrl_c_cancels_the_job():
    sampler = Unreliable({1}, KeyboardInterrupt())
    with pytest.raises(KeyboardInterrupt):
        certkit.run(GROVER, shots=2, backend=sampler)
    assert (sampler.cancelled, len(sampler.pubs)) == (1, 1)


class NoFeedForward(AerSimulator):
    def run(self, circuits, **options):
        for circuit in circuits:
            circuit.data = [item for item in circuit.data if item.name != "if_else"]
        return super().run(circuits, **options)


def faulty(kind):
    model = NoiseModel()
    if kind == "readout":
        model.add_readout_error(ReadoutError([[1, 0], [1, 0]]), [1])
    elif kind == "cz":
        model.add_quantum_error(pauli_error([("ZI", 1)]), "cz", [1, 2])
    return NoFeedForward() if kind == "feed-forward" else AerSimulator(noise_model=model)


@pytest.mark.parametrize("kind", ["readout", "cz", "feed-forward"])
def test_an_injected_fault_is_caught(kind):
    result = certkit.run(GROVER, soundness=1e-3, backend=faulty(kind), seed=0)
    assert result.aborted and result.traps.detection_rate > 0.2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"backend": GenericBackendV2(5, control_flow=False)}, "no dynamic circuits"),
        ({"backend": GenericBackendV2(2, control_flow=True)}, "3 are needed"),
        ({"backend": "aer"}, "backend or sampler"),
        ({"backend": AerSimulator(), "server": certkit.ZAttack()}, "takes no server"),
    ],
)
def test_unfit_backends(options, message):
    with pytest.raises(certkit.InputError, match=message):
        certkit.run(GROVER, shots=1, **options)


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rounds")
    done = cli("rounds", GROVER, "--soundness", 0.01, "-o", "out", "--key", "k.json", cwd=folder)
    assert "hide nothing" in done.stderr and "one by one" in done.stderr
    files = sorted((folder / "out").iterdir())
    result = AerSimulator().run([qasm3.load(file) for file in files], shots=1).result()
    return folder / "k.json", files, result.get_counts()


@pytest.mark.sweep
def test_rounds_differ_in_their_parameters_only(written):
    key, files, _ = written
    texts = [file.read_text() for file in files]
    assert len({re.sub(r"(r[yz])\(.*?\)", r"\1", text) for text in texts}) == 1
    assert len(set(texts)) == len(texts) and "qubit[3] q;" in texts[0]
    assert {stat.S_IMODE(path.stat().st_mode) for path in (key, *files)} == {0o600}
    assert stat.S_IMODE(files[0].parent.stat().st_mode) == 0o700


def test_one_circuit_and_a_table_of_values(tmp_path, caplog):
    key = tmp_path / "k.json"
    circuit, values = certkit.write_rounds(GROVER, tmp_path / "r", key, soundness=1e-3, table=True)
    names, *rows = csv.reader(values.read_text().splitlines())
    loaded = qasm3.load(circuit)
    assert names == [each.name for each in loaded.parameters] and "one by one" not in caplog.text
    job = SamplerV2().run([(loaded, np.array(rows, float))], shots=1)
    result = certkit.decode(key, job.result()[0].data.c.get_bitstrings())
    assert result.vouched and result.majority == "11" and "k times the risk" in caplog.text


def test_what_a_sampler_returns_is_decoded(tmp_path, caplog):
    key = tmp_path / "k.json"
    circuit, values = certkit.write_rounds(
        GROVER, tmp_path / "r", key, soundness=0.01, table=True, seed=0
    )
    loaded, values = qasm3.load(circuit), np.loadtxt(values, delimiter=",", skiprows=1)
    whole = SamplerV2(seed=0).run([(loaded, values)], shots=1).result()
    array = whole[0].data.c
    strings = array.get_bitstrings()
    wanted, lists = certkit.decode(key, strings), [list(map(int, bits)) for bits in strings]
    by_register, by_round = [{"c": [b]} for b in strings], [array[i] for i in range(len(strings))]
    for form in (
        whole,
        whole[0],
        whole[0].data,
        array,
        lists,
        np.array(lists),
        by_register,
        by_round,
    ):
        assert wanted.vouched and certkit.decode(key, form) == wanted
    with pytest.raises(certkit.InputError, match=r"exactly once.*2 shots"):
        certkit.decode(key, array.concatenate_shots([array, array]))
    assert not certkit.decode(key, strings[1:] + strings[:1]).doubts
    result = certkit.decode(key, [bits[::-1] for bits in strings])
    assert result.aborted and not result.counts
    assert "reversed" in result.doubts[-1] and "reversed" in caplog.text


@pytest.mark.sweep
def test_decode_puts_the_caveat_in_its_sentences(written, write):
    results = write("r.json", json.dumps(written[2]))
    said = " ".join(cli("decode", written[0], results, "--confidence", 0.9).stdout.split())
    assert "that faults get a wrong majority" in said and "against what is covered" in said
    assert "not an operator who reads them" in said and "k tries" in said
    assert "any server" not in said


@pytest.mark.sweep
def test_results_decode_in_every_form(written, write):
    key, files, counts = written
    strings, wanted = [next(iter(each)) for each in counts], certkit.decode(key, counts)
    assert wanted.vouched and wanted.majority == "11" and wanted.soundness_error <= 0.01
    for results in (
        write("lines.txt", ("\r\n".join(strings) + "\r\n\r\n").encode("utf-16")),
        write("memory.json", json.dumps([[hex(int(bits, 2))] for bits in strings])),
        {file.name: bits for file, bits in reversed(list(zip(files, strings)))},
    ):
        assert certkit.decode(key, results) == wanted
    done = cli("decode", key, write("moved.txt", "\n".join(strings[1:] + strings[:1])), "--json")
    assert done.returncode == 1 and json.loads(done.stdout)["counts"] == {}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda lines: lines[1:], "results for"),
        (lambda lines: [lines[0], lines[1][1:], *lines[2:]], "r.txt:2: expected a string of 12"),
        (lambda lines: [json.dumps([{bits: 2} for bits in lines])], "exactly once"),
        (lambda lines: [json.dumps({"round-00": lines[0]})], "one result for each"),
        (lambda lines: ["[", *lines], "r.txt:.*not JSON"),
    ],
)
@pytest.mark.sweep
def test_bad_results(written, write, change, message):
    lines = change([next(iter(each)) for each in written[2]])
    with pytest.raises(certkit.InputError, match=message):
        certkit.decode(written[0], write("r.txt", "\n".join(lines)))


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("key", 3),
        ("rows", 3),
        ("error", [1, 2]),
        ("tolerance", "nan"),
        ("checked", []),
        ("parities", [2]),
        ("pads", ["1"]),
        ("alphabet", 12),
        ("reads", [5]),
    ],
)
@pytest.mark.sweep
def test_a_damaged_key(written, write, field, value):
    damaged = write(
        "k.json", json.dumps(edited(json.loads(written[0].read_text()), (field,), value))
    )
    with pytest.raises(certkit.InputError, match="json: not a key"):
        certkit.decode(damaged, written[2])


@pytest.mark.sweep
def test_no_key_or_round_is_overwritten(written, tmp_path):
    key, files, _ = written
    for folder, file in (
        (tmp_path / "a", key),
        (files[0].parent, tmp_path / "k"),
        (tmp_path, tmp_path / "k"),
    ):
        with pytest.raises(certkit.InputError):
            certkit.write_rounds(GROVER, folder, file, shots=1)
    assert not list(tmp_path.iterdir())


def test_a_key_of_format_1_decodes_and_vouches_for_nothing():
    key, results = RELEASED / "key1.json", (RELEASED / "key1-results.txt").read_text().split()
    result = certkit.decode(key, results)
    assert (result.counts, result.traps.failed, result.aborted) == ({"11": 2}, 0, False)
    assert not result.vouched and result.soundness_error == 1 and "format 1" in result.doubts[0]
    assert result.intervals()["11"] == (1, 0, 1) and result.expectation("ZZ") == (1, -1, 1)
    assert certkit.decode(key, results[::-1]).aborted


def test_the_released_key_of_format_2_decodes():
    result = certkit.decode(RELEASED / "key2.json", RELEASED / "key2-results.txt")
    assert result.vouched and result.majority == "11" and result.soundness_error <= 0.01
