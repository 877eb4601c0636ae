"""A journalled run goes on after a crash: each round counts once, and no pad is used twice."""

import os
import random
import shutil
import signal
import subprocess
import sys
import traceback
import warnings

import numpy as np
import pytest
from qiskit_aer.primitives import SamplerV2
from support import PROOFS, ROOT, play_on, seeds

import certkit
from certkit.protocol.journal import Journal

GROVER = PROOFS / "patterns/grover2.cert.json"
OPTIONS = {"shots": 7, "verify": certkit.Verification(11), "seed": 5}


@pytest.fixture(scope="module")
def program():
    return certkit.load(GROVER)


def played(client, most=None, together=None):
    device, sent = certkit.Device(client.public), []
    for each in client.rounds(together):
        sent.append(play_on(device, each, client.columns))
        if len(sent) == most:
            break
    return sent


def is_test(codes):
    return bool((codes[1] >= 8).any())


def crash_in_a_child(program, path, log, rng):
    """Run the client in a fork that SIGKILL ends within a round, or in the middle of a write."""
    calls, in_write = rng.randrange(1, 25), rng.random() < 0.5
    with warnings.catch_warnings(action="ignore"):  # about threads, which the child does not use
        child = os.fork()
    if child:
        return os.waitpid(child, 0)[1]

    def torn(journal, data, append=Journal._append):
        if rng.random() < 0.3:
            journal._file.truncate(journal._size)  # as `_append` does first
            journal._file.seek(journal._size)
            journal._file.write(data[: rng.randrange(len(data) + 1)])
            os.kill(os.getpid(), signal.SIGKILL)
        append(journal, data)

    class Dying(certkit.Device):
        def receive(self, states):
            nonlocal calls
            if not in_write and (calls := calls - 1) == 0:
                os.kill(os.getpid(), signal.SIGKILL)
            super().receive(states)

    try:
        Journal._append = torn if in_write else Journal._append
        client = certkit.Client(program, journal=path, **OPTIONS)
        for each in client.rounds():
            with open(log, "a") as file:
                print(each._batch.secrets._origin, int(each._batch.is_test[0]), file=file)
            play_on(Dying(client.public), each, client.columns)
        os._exit(0)
    finally:
        traceback.print_exc()
        os._exit(1)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it needs fork")
@pytest.mark.parametrize("seed", seeds(6, quick=1))
def test_a_client_that_is_killed_again_and_again(program, tmp_path, seed):
    path, log, rng, kills = tmp_path / "journal", tmp_path / "log", random.Random(seed), 0
    while status := crash_in_a_child(program, path, log, random.Random(rng.random())):
        assert status == signal.SIGKILL
        kills += 1
    result = certkit.Client(program, journal=path, **OPTIONS).verdict()
    assert kills > 2 and result.counts == {"11": 7} and result.traps.failed == 0
    assert (result.traps.checks[:, :-1].sum(axis=0) == 11).all()  # one trap in a column of two
    streams = [line.rpartition(" ")[0] for line in log.read_text().splitlines()]
    assert len(set(streams)) == len(streams) > 18


def test_a_round_that_had_begun_keeps_its_kind_and_gets_new_pads(program, tmp_path):
    options = OPTIONS | {"seed": None}
    for _ in range(18):
        first = certkit.Client(program, journal=tmp_path / "journal", **options)
        begun = next(first.rounds())
        before = np.array([begun.prepare().codes for _ in range(first.columns)])
        first.close()
        second = certkit.Client(program, journal=tmp_path / "journal", **options)
        (after,) = played(second, most=1)
        second.close()
        assert is_test(before) == is_test(after) and (before != after).any()
    assert second.verdict().counts == {"11": 7}


def test_a_journal_cut_at_any_byte_keeps_its_whole_records(program, tmp_path):
    client = certkit.Client(program, journal=(path := tmp_path / "journal"), **OPTIONS)
    sizes = [path.stat().st_size]
    for _ in range(2):
        played(client, most=1)
        sizes.append(path.stat().st_size)
    client.close()
    whole = path.read_bytes()
    for size in range(len(whole) + 1):
        path.write_bytes(whole[:size])
        journal = Journal(path, client._plan, np.arange(18) < 11)
        journal.close()
        assert len(journal.finished) == sum(size >= end for end in sizes[1:])


def test_damage_before_the_last_record_is_refused(program, tmp_path):
    client = certkit.Client(program, journal=(path := tmp_path / "journal"), **OPTIONS)
    played(client, most=2)
    end = path.stat().st_size
    played(client, most=1)
    client.close()
    whole = path.read_bytes()
    for place in range(end):
        path.write_bytes(damaged := whole[:place] + bytes([whole[place] ^ 4]) + whole[place + 1 :])
        with pytest.raises(certkit.InputError, match="journal"):
            Journal(path, client._plan, np.arange(18) < 11)
        assert path.read_bytes() == damaged


def test_both_kinds_of_round_write_the_same_number_of_bytes(program, tmp_path):
    client = certkit.Client(program, journal=(path := tmp_path / "journal"), **OPTIONS)
    growth = set()
    while client.remaining:
        before = path.stat().st_size
        (sent,) = played(client, most=1)
        growth.add((is_test(sent), path.stat().st_size - before))
    assert len(growth) == 2 and len({size for _, size in growth}) == 1
    assert path.stat().st_mode & 0o777 == 0o600


def test_a_journal_belongs_to_one_run(program, tmp_path, write):
    client = certkit.Client(program, journal=(path := tmp_path / "journal"), **OPTIONS)
    with pytest.raises(certkit.InputError, match="another run has this journal open"):
        certkit.Client(program, journal=path, **OPTIONS)
    client.close()
    before = path.read_bytes()
    others = [{"shots": 8}, {"seed": 6}, {"drop_output": True}, {"error": 0.1}]
    for other, change in [
        (PROOFS / "patterns/bell.cert.json", {}),
        *((program, o) for o in others),
    ]:
        with pytest.raises(certkit.InputError, match="another certificate, or for other options"):
            certkit.Client(other, journal=path, **OPTIONS | change)
    with pytest.raises(certkit.InputError, match="this is a journal"):
        program.save(path)
    assert path.read_bytes() == before
    with pytest.raises(certkit.InputError, match="no journal"):
        certkit.Client(program, journal=(mine := write("mine.qasm", "qreg q[1];")))
    assert mine.read_text() == "qreg q[1];"
    played(certkit.Client(program, journal=path, **OPTIONS))
    with pytest.raises(certkit.InputError, match="another run has gone on"):
        played(client)


@pytest.mark.sweep
def test_another_process_cannot_open_it(program, tmp_path):
    client = certkit.Client(program, journal=tmp_path / "journal")
    script = f"import certkit; certkit.Client({str(GROVER)!r}, journal='journal')"
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert b"another run has this journal open" in done.stderr and client.remaining


def test_a_backend_goes_on_from_its_finished_jobs(program, tmp_path, monkeypatch):
    class Crashing(SamplerV2):
        jobs = 0

        def run(self, pubs, *, shots=None):
            self.jobs += 1
            if self.jobs == 3:
                raise KeyboardInterrupt
            return super().run(pubs, shots=shots)

    monkeypatch.setattr("certkit.devices.hardware.targets.ROUNDS_A_JOB", 5)
    options = OPTIONS | {"backend": Crashing(), "journal": tmp_path / "journal"}
    with pytest.raises(KeyboardInterrupt):
        certkit.run(program, **options)
    result = certkit.run(program, **options)
    assert options["backend"].jobs == 4 + 1 and result.counts == {"11": 7}
    assert result.traps.failed == 0 and result.traps.failures is None
    assert certkit.run(program, **options) == result and options["backend"].jobs == 5


def test_the_released_journal_opens(program, tmp_path):
    path = shutil.copy(ROOT / "tests/released/journal1.bin", tmp_path)
    released = certkit.load(ROOT / "tests/released/journal1.cert.json")
    client = certkit.Client(released, journal=path, **OPTIONS)
    assert client.remaining == 18 - 9
    played(client)
    assert client.verdict().counts == {"11": 7} and client.verdict().traps.failed == 0
