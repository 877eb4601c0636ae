"""Admit a pattern and run it, on the simulator or on a Qiskit backend."""

from __future__ import annotations

import json
import logging
import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from certkit.circuit.text import files_behind
from certkit.devices.backends import BackendRun, JobFailed
from certkit.devices.server import Server, server_of
from certkit.devices.session import Settings, run_rounds
from certkit.devices.state_run import run_on_state
from certkit.file_kinds import FileKind
from certkit.kernel.errors import InputError
from certkit.kernel.store.certificate import Certificate, PathLike
from certkit.libraries import naming_libraries
from certkit.outputs import Outputs
from certkit.parallel import executor
from certkit.protocol.plan import Plan
from certkit.protocol.rules import ANY_SERVER, CIRCUIT_FAULTS, Threat, Verification
from certkit.protocol.verdict import RunResult, require_confidence
from certkit.solve.interrupts import plain_interrupts

from .certificate import for_each
from .plans import Request, verification_of, with_warning
from .programs import admitted
from .soundness import Chance

if TYPE_CHECKING:
    from certkit.circuit.reader import Readable

_log = logging.getLogger("certkit")


Result = TypeVar("Result")


def threat_on(backend: Any) -> Threat:
    return ANY_SERVER if backend is None else CIRCUIT_FAULTS


def execution(
    plan: Plan, settings: Settings, backend: Any, jobs: int = 1, scheduler: str | None = None
) -> Callable[[], RunResult]:
    """The call that runs a plan. After a JobFailed, calling it again runs what is left."""

    def simulate() -> RunResult:
        if scheduler is not None and plan.rules.blind:
            _log.warning("the cluster simulates the client too, so it sees the angles and secrets")
        with executor(jobs, scheduler) as pool, plain_interrupts():
            return run_rounds(plan, settings, pool.map)

    if backend is None:
        return simulate
    simulated = type(settings.server), settings.simulator, settings.transcript, jobs, scheduler
    if simulated != (Server, "fused", False, 1, None):
        raise InputError("a backend takes no server, simulator, transcript, jobs or scheduler")
    return BackendRun(plan, backend).finish


def resumable(call: Callable[[], Result]) -> Result:
    """Make the call, and let a failed job offer it again."""
    try:
        return call()
    except JobFailed as failure:
        failure.resume = partial(resumable, call)
        raise


@for_each
@naming_libraries()
def run(
    program: Certificate | Readable,
    *,
    shots: int | None = None,
    seed: int | None = None,
    blind: bool = False,
    verify: bool | Verification = False,
    soundness: Chance | None = None,
    test_failure: Chance = 0,
    confidence: float | None = None,
    tests: int | None = None,
    traps: str | None = None,
    error: Chance | None = None,
    tolerance: float | None = None,
    server: Server | str | None = None,
    simulator: str = "fused",
    backend: Any = None,
    transcript: bool | PathLike = False,
    force: bool = False,
    epsilon: float | None = None,
    alphabet: int | str | None = None,
    drop_idle: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
) -> RunResult:
    """Admit a pattern, and run it from |0...0>.

    Args:
        program: A certificate, or a circuit to compile.
        shots: The computation rounds, by default 1,024.
        seed: Repeats a run. It makes the secrets predictable, so it is for simulation only.
        blind: Hide the angles from the server.
        verify: Run blind, among test rounds. It may be a `Verification`.
        soundness: Verify, with the fewest rounds for this soundness error.
        test_failure: With that, the share of tests that an honest server fails.
        confidence: Verify, and make this the default of the result's `intervals`.
        tests, traps, error, tolerance: As in `Verification`, where `traps` is `layout`.
        server: A `Server`, or text as on the command line.
        simulator: "fused", or the reference "window".
        backend: A Qiskit backend or sampler. Its circuits hold the client's part, so the figures
            hold against faults that ignore their parameters, and not against an operator who reads
            them.
        transcript: Keep the server's view. It may name a file to write.
        force: Let the transcript replace a file of another kind.
        epsilon, alphabet, drop_idle, jobs, scheduler: As in `compile`.

    >>> certkit.run("proofs/patterns/grover2.cert.json", soundness=1e-6).majority
    '11'
    """
    if confidence is not None:
        require_confidence(confidence)
        verify = verify or True
    if given := verification_of(tests=tests, layout=traps, error=error, tolerance=tolerance):
        if isinstance(verify, Verification):
            raise InputError("give tests, traps, error and tolerance or a Verification, not both")
        if not verify and soundness is None:
            raise InputError("--tests, --traps, --error and --tolerance need --verify")
        verify = given
    if confidence is not None and isinstance(verify, Verification) and verify.layout != "colouring":
        raise InputError("--confidence needs --traps colouring")
    request = Request(shots, blind, verify, soundness, test_failure, seed, threat_on(backend))
    settings = Settings(server_of(server), simulator, bool(transcript))
    file = transcript if isinstance(transcript, str | os.PathLike) else None
    if file:
        outputs = Outputs(files_behind(program), force=force)
        outputs.require(file, FileKind.TRANSCRIPT)
    require_width = settings.require_width if shots != 0 and backend is None else None
    ready = admitted(
        program, require_width, epsilon=epsilon, alphabet=alphabet, drop_idle=drop_idle
    )
    finish = execution(request.plan(ready), settings, backend, jobs, scheduler)
    result = resumable(lambda: with_warning(replace(finish(), confidence=confidence)))
    if file:
        view = json.dumps(result.transcript, separators=(",", ":"))
        outputs.write(file, FileKind.TRANSCRIPT, view.encode())
    return result


@for_each
@naming_libraries()
def run_state(
    program: Certificate | Readable,
    state: ArrayLike | None = None,
    *,
    seed: int | None = None,
    blind: bool = False,
    simulator: str = "fused",
) -> NDArray[Any]:
    """Run one round on a state vector, and return the corrected output, up to a global phase.

    Args:
        program, seed, blind, simulator: As in `run`.
        state: The input, by default |0...0>. Qubit 0 is the least significant bit of an index.

    >>> abs(certkit.run_state("proofs/patterns/bell.cert.json", [0, 0, 1, 0])).round(2).tolist()
    [0.0, 0.71, 0.71, 0.0]
    """
    try:
        vector = None if state is None else np.asarray(state, complex)
    except (TypeError, ValueError):
        raise InputError("the input state is not a vector of numbers") from None
    request = Request(1, blind, seed=seed)
    settings = Settings(Server(), simulator)
    ready = admitted(program, settings.require_amplitudes, input_mode="quantum")
    return run_on_state(ready, request.plan(ready), vector, settings)
