"""`plan_noise` works out how many rounds a verified run needs on a noisy device."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from numbers import Number
from typing import TYPE_CHECKING, Any, cast

from certkit.devices.ideal import Ideal
from certkit.kernel import limits
from certkit.kernel.chance.attacks import threshold
from certkit.kernel.errors import InputError, Unresolved
from certkit.kernel.quantum.angles import rounded_up
from certkit.kernel.store.certificate import Certificate
from certkit.libraries import naming_libraries
from certkit.protocol.plan import Public, require_measured_column
from certkit.protocol.rules import ANY_SERVER, CIRCUIT_FAULTS
from certkit.protocol.statistics.noise import FailureModel, Noise

from .certificate import for_each
from .programs import admitted
from .request import Request
from .shot_error import planned_error
from .soundness import Chance, prove_soundness

if TYPE_CHECKING:
    from certkit.circuit.reader import Readable


@dataclass(frozen=True)
class NoisePlan:
    """The rounds that a verified run needs under noise, as `plan_noise` returns them.

    Attributes:
        rows, columns, error: What was planned for. The columns are those that the server builds.
        test_failure, threshold: The share of tests that fails, and what it must stay below.
        highest_noise: The noise at which those meet. It is None for a backend.
        certificate, rounds: None if the limit on rounds is not enough.
        qubits: The line of a backend's qubits that a run would take.

    >>> certkit.plan_noise("3x98", 0.01).rounds is None
    True
    """

    rows: int
    columns: int
    error: float
    test_failure: float
    threshold: float
    highest_noise: Noise | None
    certificate: Certificate | None
    qubits: tuple[int, ...] | None = None

    @property
    def rounds(self) -> int | None:
        plan = self.certificate
        return None if plan is None else int(plan["shots"] + plan["tests"])


def _shape_and_error(
    program: Certificate | Readable, request: Request
) -> tuple[int, int, Fraction]:
    """A program's rows and columns, and the chance of a wrong shot that a run would assume."""
    if isinstance(program, str) and (shape := re.fullmatch(r"([0-9]{1,9})x([0-9]{1,9})", program)):
        rows, columns = map(int, shape.groups())
        if not (0 < rows <= limits.QUBITS and 0 < rows * columns <= limits.VERTICES):
            raise InputError(f"{program}: no pattern within the limits has this shape")
        stated = request.stated_error
        own = planned_error(ideal=None, stated=stated, epsilon=Fraction(0), is_public=True)
        return rows, columns, own.chance
    ready = admitted(program)
    own = request.shot_error(ready, Ideal(ready.source.circuit))
    return ready.pattern.rows, ready.pattern.columns, own.chance


def _on_backend(
    backend: Any, rows: int, columns: int, initial_layout: Any
) -> tuple[float, tuple[int, ...]]:
    """The share of tests that a backend should fail, and the qubits that a run would take."""
    from certkit.devices.hardware.calibration import Calibration
    from certkit.devices.hardware.circuits import as_qiskit
    from certkit.devices.hardware.layout import line_for
    from certkit.devices.hardware.prediction import failure_rate
    from certkit.devices.hardware.targets import device_of, most_rounds_a_job
    from certkit.devices.hardware.transpiling import require_fit

    if (device := device_of(backend)) is None:
        raise InputError("this sampler does not name its device; pass the backend itself")
    public = Public(rows=rows, columns=columns, alphabet=8, rounds=1)  # tests ignore the alphabet
    circuit, calibration = as_qiskit(public), Calibration(device)
    require_fit(device, circuit)
    most_rounds_a_job(device, circuit)
    if not any(each.readout or each.gate for each in calibration.qubits):
        raise InputError(f"{device.name} reports no calibration to predict from")
    line = line_for(calibration, circuit, initial_layout)
    if line is None and not calibration.is_complete:
        raise InputError(f"no line of {rows + 1} qubits with working couplers on {device.name}")
    line = line or tuple(range(rows + 1))
    return failure_rate(calibration, line, public), line


@for_each
@naming_libraries()
def plan_noise(
    program: Certificate | Readable,
    noise: Noise | float | Any = None,
    *,
    backend: Any = None,
    initial_layout: Sequence[int] | None = None,
    drop_output: bool = False,
    soundness: Chance = 1e-6,
    error: Chance | None = None,
) -> NoisePlan:
    """Predict how many tests a level of noise fails, and how many rounds a verified run then needs.

    Args:
        program: A certificate, a circuit, or a shape such as "3x98".
        noise: A `Noise`, or one number for all three of its chances. A backend may stand here too.
        backend: A Qiskit backend or sampler, in place of `noise`. The prediction then comes from
            its calibration, and is for the tests that backends use.
        initial_layout, drop_output, soundness, error: As in `run`.

    >>> certkit.plan_noise("proofs/patterns/grover2.cert.json", 1e-3).rounds < 200
    True
    """
    if (noise is None) == (backend is None):
        raise InputError("give either a level of noise or a backend")
    if isinstance(noise, Number):
        noise = Noise(*[cast(float, noise)] * 3)
    elif backend is None and not isinstance(noise, Noise):
        backend = noise
    if backend is not None and drop_output:
        raise InputError("a backend cannot take drop_output: its bound needs the output column")
    if backend is None and initial_layout is not None:
        raise InputError("initial_layout needs a backend")
    rows, columns, own = _shape_and_error(program, Request(soundness=soundness, error=error))
    if drop_output:
        require_measured_column(columns)
    detection = (ANY_SERVER if backend is None else CIRCUIT_FAULTS).detection
    most = float(threshold(own, detection))
    certificate = highest = qubits = None
    if isinstance(noise, Noise):
        tests = FailureModel(rows, columns, drop_output=drop_output)
        rate, highest = tests.failure_rate(noise), tests.highest(noise, most)
    else:
        rate, qubits = _on_backend(backend, rows, columns, initial_layout)
    try:
        if rate < most:
            failure = rounded_up(Fraction(rate), 4) if rate else 0
            certificate = prove_soundness(
                soundness=soundness, error=own, test_failure=failure, detection=detection
            )
    except Unresolved:
        certificate = None
    return NoisePlan(
        rows=rows,
        columns=columns - drop_output,
        error=float(own),
        test_failure=rate,
        threshold=most,
        highest_noise=highest,
        certificate=certificate,
        qubits=qubits,
    )
