"""`fetch` waits for a job's result, and tells apart the ways in which that can fail.

The difference is money: only a job that failed on the device may be sent again unasked.
"""

from __future__ import annotations

import logging
import time
from typing import Any

PAUSES = (0.5, 2.0, 5.0)  # in seconds, before a job is asked again

_COST_CAP = "RuntimeJobMaxTimeoutError"  # IBM's, by name, since its package is optional

_log = logging.getLogger("certkit")


class JobTrouble(Exception):
    """A job gave no result. The message says why, and the subclass what may be done."""


class FailedOnDevice(JobTrouble):
    """The job ended with an error, so its rounds may be sent again."""


class Stopped(JobTrouble):
    """Sending the rounds again would override the user, or might pay for them twice."""


class Unreachable(JobTrouble):
    """A poll or a download failed. The job may be running or done, so it is kept."""


def cancel(job: Any) -> None:
    """Cancel a job, if its provider can."""
    try:
        job.cancel()
    except Exception as error:  # a provider may raise anything, and must not hide the cause
        _log.debug("the job was not cancelled: %s", error)


def _name_of(job: Any) -> str:
    try:
        return f"job {job.job_id()}"
    except Exception:  # not every provider's jobs have one
        return "the job"


def _status_of(job: Any) -> str | None:
    """A job's status by Qiskit's name for it, or None if the provider does not answer."""
    if not hasattr(job, "status"):
        return "ERROR"  # such a job speaks only through `result`
    try:
        status = job.status()
    except Exception:  # a provider may raise anything
        return None
    return str(getattr(status, "name", status)).upper()


def _is_cost_cap(error: Exception) -> bool:
    return any(kind.__name__ == _COST_CAP for kind in type(error).__mro__)


def _ask(job: Any, *, has_failed: bool = False) -> Any:
    """Return a job's result, or raise the `JobTrouble` that fits."""
    name = _name_of(job)
    try:
        result = job.result()
    except Exception as error:  # a provider may raise anything
        if _is_cost_cap(error):
            raise Stopped(f"{name} reached its max_execution_time, and is not resent") from error
        if has_failed:
            raise FailedOnDevice(f"the backend failed: {error}") from error
        status = _status_of(job)
        if status == "CANCELLED":
            raise Stopped(f"{name} was cancelled, and is not resent") from error
        if status == "ERROR":
            # This error may be the network's, and IBM gives a cost cap the same status.
            return _ask(job, has_failed=True)
        raise Unreachable(f"{name} could not be fetched: {error}") from error
    if result is None:
        raise Unreachable(f"{name} could not be fetched: the download was empty")
    if not getattr(result, "success", True):
        if _status_of(job) == "CANCELLED":
            raise Stopped(f"{name} was cancelled, and is not resent")
        raise FailedOnDevice(f"the backend failed: {getattr(result, 'status', 'with no reason')}")
    return result


def fetch(job: Any) -> Any:
    """Wait for a job's result. After a failed poll or download, ask the same job again."""
    for pause in PAUSES:
        try:
            return _ask(job)
        except Unreachable as trouble:
            _log.warning("%s; asking again", trouble)
        time.sleep(pause)
    return _ask(job)
