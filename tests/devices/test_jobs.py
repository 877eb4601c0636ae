"""No job is paid for twice. IBM's own job class runs here over a mock client."""

from unittest.mock import MagicMock

import numpy as np
import pytest
from qiskit.primitives import BaseSamplerV2
from qiskit_aer.primitives import SamplerV2
from qiskit_ibm_runtime import RuntimeJobV2
from qiskit_ibm_runtime.api.exceptions import RequestsApiError
from support import PROOFS

import certkit
from certkit.devices.hardware import jobs, targets

GROVER = PROOFS / "patterns/grover2.cert.json"
DOWN = RequestsApiError("connection reset", -1)
DONE, CAPPED = {"status": "Completed"}, {"status": "Cancelled", "reason": "L", "reason_code": 1305}


@pytest.fixture(autouse=True)
def no_pauses(monkeypatch):
    monkeypatch.setattr(jobs, "PAUSES", (0, 0))


class Provider(BaseSamplerV2):
    """Its jobs are in the given state, and Aer gives their results."""

    def __init__(self, state, *, poll=None, download=None, submit=None):
        self.api, self.sent, self.submit = MagicMock(), [], submit
        self.api.job_get.return_value = {"state": state}
        self.api.job_get.side_effect, self.api.job_results.side_effect = poll, download
        self.api.job_results.return_value = "payload"

    def run(self, pubs, *, shots=None):
        self.sent.append(pubs[0][1])
        if self.submit:
            raise self.submit
        decoder = MagicMock(decode=lambda _: SamplerV2().run(pubs, shots=shots).result())
        return RuntimeJobV2(MagicMock(), self.api, "j1", "sampler", MagicMock(), None, [decoder])

    def recover(self):
        self.api.job_get.return_value = {"state": DONE}
        self.submit = self.api.job_get.side_effect = self.api.job_results.side_effect = None


def run_on(provider, **options):
    return certkit.run(GROVER, backend=provider, verify=True, shots=2, tests=2, **options)


@pytest.mark.parametrize(
    ("state", "errors", "message", "is_kept"),
    [
        (DONE, {"download": DOWN}, "j1 could not be fetched.*same job", True),
        ({"status": "Queued"}, {"poll": DOWN}, "j1 could not be fetched.*same job", True),
        ({"status": "Cancelled"}, {}, "was cancelled", False),
        (CAPPED, {}, "max_execution_time", False),
        (CAPPED, {"download": DOWN}, "max_execution_time", False),
        (DONE, {"submit": DOWN}, "could not be submitted.*the job exists", False),
    ],
)
def test_an_error_costs_one_job(state, errors, message, is_kept):
    provider = Provider(state, **errors)
    with pytest.raises(certkit.JobFailed, match=message) as failed:
        run_on(provider)
    assert len(provider.sent) == 1 and not provider.api.job_cancel.called
    assert (failed.value.job is not None) == is_kept
    provider.recover()
    assert failed.value.resume().counts == {"11": 2}
    assert len(provider.sent) == (1 if is_kept else 2)
    assert is_kept or not np.array_equal(*provider.sent)


def test_a_download_that_fails_once_is_repeated():
    provider = Provider(DONE, download=[DOWN, "payload"])
    assert run_on(provider).counts == {"11": 2} and len(provider.sent) == 1


def test_a_job_that_fails_on_the_device_is_sent_again():
    provider = Provider({"status": "Failed", "reason": "too warm"})
    with pytest.raises(certkit.JobFailed, match="too warm"):
        run_on(provider)
    assert len({values.tobytes() for values in provider.sent}) == 3


def test_a_job_that_is_fetched_later_reaches_the_journal(tmp_path, monkeypatch):
    monkeypatch.setattr(targets, "ROUNDS_A_JOB", 2)
    provider = Provider(DONE, download=DOWN)
    with pytest.raises(certkit.JobFailed) as failed:
        run_on(provider, journal=tmp_path / "journal")
    provider.recover()
    assert failed.value.resume().counts == {"11": 2}
    assert run_on(provider, journal=tmp_path / "journal").counts == {"11": 2}
    assert len(provider.sent) == 2
