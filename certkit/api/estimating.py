"""`estimate`: the expectation of a Pauli sum, with an interval that verified runs back."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING, Any

from certkit.circuit.reader import place_of
from certkit.circuit.refusal import DYNAMIC_OBSERVABLE
from certkit.devices.server import Server, server_of
from certkit.devices.session import Settings
from certkit.kernel.errors import InputError
from certkit.kernel.quantum.circuit import Circuit
from certkit.kernel.store.certificate import Certificate
from certkit.libraries import naming_libraries
from certkit.protocol.admission import Admitted, admit
from certkit.protocol.observables import Observable, groups_of
from certkit.protocol.rules import COLOURING, Verification
from certkit.protocol.secrets import key_for
from certkit.protocol.statistics.figures import shown_interval
from certkit.protocol.statistics.intervals import Interval, added
from certkit.protocol.verdict import RunResult, require_confidence
from certkit.synth.angles.alphabets import parse_alphabet
from certkit.synth.bases import measured_in

from .certificate import for_each
from .compiling import compile
from .observables import observable_on
from .programs import stored_program
from .request import Request
from .running import execution, resumable, threat_on
from .sources import Accuracy

if TYPE_CHECKING:
    from certkit.circuit.reader import Readable


@dataclass(frozen=True)
class Estimate:
    """An observable's expectation with its interval, as `estimate` returns it.

    Attributes:
        value, aborted: If a run is aborted there is no value.
        low, high, confidence: The interval. After an abort it is only what the weights allow.
        runs: A `RunResult` for each choice of bases. A server sees how many there are.
        holds_against, in_words(): As in `RunResult`.

    >>> certkit.estimate("examples/bell.qasm", "YY").low
    -1.0
    """

    value: float | None
    low: float
    high: float
    confidence: float
    runs: dict[str, RunResult]

    @property
    def aborted(self) -> bool:
        return self.value is None

    @property
    def holds_against(self) -> str | None:
        """What the runs' tests guard against. On a backend that is not any server."""
        return next((run.holds_against for run in self.runs.values()), None)

    def in_words(self) -> str:
        if self.value is None:
            bases = next(bases for bases, run in self.runs.items() if run.aborted)
            return f"aborted: too many test rounds failed in the bases {bases}."
        value, low, high = shown_interval(self.value, self.low, self.high)
        return (
            f"{value}, and from {low} to {high} with confidence {self.confidence}, for "
            f"{self.holds_against}."
        )


def _serves(stored: Admitted, wanted: Accuracy) -> bool:
    """Whether a stored pattern has the alphabet, and is within the error, that were asked for."""
    alphabet = wanted.alphabet and parse_alphabet(wanted.alphabet)
    near = wanted.epsilon is None or float(stored.source.epsilon or 0) <= wanted.epsilon
    return near and alphabet in (None, stored.pattern.alphabet)


def _program(
    program: Certificate | Readable, wanted: Accuracy, effort: str, check: Callable[[Circuit], None]
) -> Admitted:
    """Admit the pattern to estimate on, once `check` has accepted its circuit.

    A certificate runs as it is. For another alphabet or a lower error it is compiled again, with
    the same padding.
    """
    stored, pad = stored_program(program), None
    circuit = stored.source.circuit if stored else wanted.read(program, for_observable=True).circuit
    if stored and circuit.deferred:
        raise InputError(
            f"{place_of(program)}: {DYNAMIC_OBSERVABLE}, and a deferred circuit's certificate "
            "cannot show that; pass the circuit itself if it only begins with resets"
        )
    check(circuit)
    if stored and _serves(stored, wanted):
        return stored
    alphabet, epsilon = wanted.alphabet, wanted.epsilon
    if stored:
        alphabet = alphabet or stored.pattern.alphabet
        pad = stored.options["pad"]
        if epsilon is None and stored.source.epsilon:
            epsilon = float(stored.source.epsilon)
    return admit(compile(circuit, effort=effort, alphabet=alphabet, epsilon=epsilon, pad=pad))


def _in_z(terms: Observable) -> Observable:
    """The terms with X and Y replaced by Z, as they read once the bases have been turned."""
    return {label.replace("X", "Z").replace("Y", "Z"): weight for label, weight in terms.items()}


def _range_of(terms: Observable) -> tuple[float, float]:
    """The lowest and highest expectation that the weights alone allow."""
    parts = [
        Interval(0, -abs(weight), abs(weight)) if label.strip("I") else Interval(0, weight, weight)
        for label, weight in terms.items()
    ]
    return added(parts)[1:]


@for_each
@naming_libraries()
def estimate(
    program: Certificate | Readable,
    observable: Any,
    *,
    shots: int | None = None,
    confidence: float = 0.99,
    verify: Verification | None = None,
    alphabet: int | str | None = None,
    epsilon: float | None = None,
    effort: str = "default",
    seed: int | None = None,
    server: Server | str | None = None,
    backend: Any = None,
    initial_layout: Sequence[int] | None = None,
) -> Estimate:
    """The expectation of a Pauli sum, in the state that a circuit makes before its measurements.

    Each group of terms that share their bases is a verified run of the program's pattern with 4 or
    8 more columns. So padding and a template's shape are kept.

    Args:
        program, verify, seed, server, backend, initial_layout: As in `run`.
        observable: Text such as "0.5*ZZ - XI", with qubit 0 rightmost, or an operator of Qiskit.
        shots: For each group.
        confidence: With which the interval holds.
        alphabet, epsilon, effort: As in `compile`.

    >>> certkit.estimate("examples/bell.qasm", "XX + ZZ").value
    2.0
    """
    risk = require_confidence(confidence)
    settings = Settings(server_of(server))
    request = Request(shots=shots, verify=verify or True, seed=seed, threat=threat_on(backend))
    if shots == 0 or request.verification.layout != COLOURING:
        raise InputError("an estimate needs shots, and colouring traps")
    terms: Observable = {}

    def check(circuit: Circuit) -> None:
        if backend is None:
            settings.require_width(circuit.qubits)
        terms.update(observable_on(circuit, observable))

    ready = _program(program, Accuracy(alphabet, epsilon), effort, check)
    groups, executions = groups_of(terms), {}
    # All is ready before the first round, so that no wait between the runs depends on a secret.
    for index, bases in enumerate(groups):
        turned = admit(measured_in(bases, ready.source, ready.pattern, ready.options))
        own_seed = None if seed is None else int.from_bytes(key_for(seed, "group", index))
        plan = replace(request, seed=own_seed).plan(turned)
        executions[bases] = cache(execution(plan, settings, backend, initial_layout=initial_layout))

    def finish() -> Estimate:
        # Every group is played before any is judged: a server would see a pause, or an early end.
        verdicts = {bases: play() for bases, play in executions.items()}
        runs = {bases: verdict() for bases, verdict in verdicts.items()}
        if any(run.aborted for run in runs.values()):
            return Estimate(None, *_range_of(terms), confidence, runs)
        each = 1 - risk / len(groups)
        parts = [runs[bases].expectation(_in_z(groups[bases]), each) for bases in groups]
        return Estimate(*added(parts), confidence, runs)

    return resumable(finish)
