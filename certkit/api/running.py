"""Admit a pattern and run it, on the simulator or on a Qiskit backend: `run` and `run_state`."""

from __future__ import annotations

import json
import logging
import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from certkit.circuit.text import files_behind
from certkit.devices.hardware.backends import BackendRun, JobFailed
from certkit.devices.server import Server, is_honest, server_of
from certkit.devices.session import Settings, play_rounds
from certkit.devices.state_run import run_on_state
from certkit.file_kinds import FileKind
from certkit.kernel.errors import InputError
from certkit.kernel.store.certificate import Certificate, PathLike
from certkit.libraries import naming_libraries
from certkit.outputs import Outputs
from certkit.parallel import executor
from certkit.protocol.plan import RunPlan
from certkit.protocol.rules import ANY_SERVER, CIRCUIT_FAULTS, Threat, Verification
from certkit.protocol.verdict import RunResult, Verdict
from certkit.solve.interrupts import plain_interrupts

from .certificate import for_each
from .programs import admitted
from .request import Request, with_warning
from .soundness import Chance

if TYPE_CHECKING:
    from certkit.circuit.reader import Readable

_log = logging.getLogger("certkit")


Result = TypeVar("Result")


def threat_on(backend: Any) -> Threat:
    """What test rounds guard against: any server in simulation, and only faults on a backend."""
    return ANY_SERVER if backend is None else CIRCUIT_FAULTS


def execution(
    plan: RunPlan,
    settings: Settings,
    backend: Any,
    *,
    journal: PathLike | None = None,
    initial_layout: Any = None,
    jobs: int = 1,
    scheduler: str | None = None,
) -> Callable[[], Verdict]:
    """Return the call that runs a plan's rounds. After `JobFailed`, calling it again resumes."""

    def simulate() -> Verdict:
        if scheduler is not None and plan.rules.blind:
            _log.warning("the cluster simulates the client too, so it sees the angles and secrets")
        with executor(jobs, scheduler) as pool, plain_interrupts():
            return play_rounds(plan, settings, pool.map)

    if backend is None:
        if journal is not None:
            raise InputError("a journal is for a backend or a `Client`; a simulation needs none")
        if initial_layout is not None:
            raise InputError("initial_layout needs a backend")
        return simulate
    simulated = settings.simulator, settings.transcript, jobs, scheduler
    if not is_honest(settings.server) or simulated != ("fused", False, 1, None):
        raise InputError("a backend takes no server, simulator, transcript, jobs or scheduler")
    return BackendRun(plan, backend, journal=journal, initial_layout=initial_layout).play


def resumable(call: Callable[[], Result]) -> Result:
    """Make the call. If a job fails, the error's `resume` makes the call again."""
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
    abort: Chance | None = None,
    confidence: float | None = None,
    tests: int | None = None,
    traps: str | None = None,
    error: Chance | None = None,
    tolerance: float | None = None,
    server: Server | str | None = None,
    simulator: str = "fused",
    backend: Any = None,
    initial_layout: Sequence[int] | None = None,
    journal: PathLike | None = None,
    drop_output: bool = False,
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
        seed: Repeats a run. It makes the secrets predictable, so it is for simulation only. On a
            sampler it repeats only the secrets, and not the outcomes.
        blind: Hide the angles from the server.
        verify: Run blind, among test rounds. It may be a `Verification`.
        soundness: Verify, with the fewest rounds for this soundness error.
        test_failure: With that, the share of tests that an honest server fails.
        abort: The most that an honest run may be refused, by default 0.001.
        confidence: Verify, and make this the default of the result's `intervals`.
        tests, traps, error, tolerance: As in `Verification`, where `traps` is `layout`.
        server: A `Server`, or text as on the command line.
        simulator: "fused", or the reference "window".
        backend: A Qiskit backend or sampler. Its circuits hold the client's part, so the figures
            hold against faults that ignore their parameters, and not against an operator who reads
            them.
        initial_layout: The backend's qubits to use: rows + 1 of them, in a line. By default, the
            best line by its calibration.
        journal: With a backend, a secret file that keeps the finished rounds. After a crash, the
            same call goes on from them.
        drop_output: The server builds one column fewer, and measures every vertex on the equator.
        transcript: Keep the server's view. It may name a file to write.
        force: Let the transcript replace a file of another kind.
        epsilon, alphabet, drop_idle, jobs, scheduler: As in `compile`.

    >>> certkit.run("proofs/patterns/grover2.cert.json", soundness=1e-6).majority
    '11'
    """
    request = Request(
        shots=shots, blind=blind, verify=verify, soundness=soundness, test_failure=test_failure,
        abort=abort, confidence=confidence, tests=tests, traps=traps, error=error,
        tolerance=tolerance, seed=seed, drop_output=drop_output, threat=threat_on(backend),
    )  # fmt: skip
    settings = Settings(server_of(server), simulator=simulator, transcript=bool(transcript))
    file = transcript if isinstance(transcript, str | os.PathLike) else None
    if file:
        outputs = Outputs(files_behind(program), force=force)
        outputs.require(file, FileKind.TRANSCRIPT)
    require_width = settings.require_width if shots != 0 and backend is None else None
    ready = admitted(
        program, require_width, epsilon=epsilon, alphabet=alphabet, drop_idle=drop_idle
    )
    play = execution(
        request.plan(ready), settings, backend, journal=journal, initial_layout=initial_layout,
        jobs=jobs, scheduler=scheduler,
    )  # fmt: skip

    def finish() -> RunResult:
        verdict = play()
        return with_warning(replace(verdict(), confidence=confidence))

    result = resumable(finish)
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
    request = Request(shots=1, blind=blind, seed=seed)
    settings = Settings(Server(), simulator)
    ready = admitted(program, settings.require_amplitudes, input_mode="quantum")
    return run_on_state(ready, request.plan(ready), vector, settings)
