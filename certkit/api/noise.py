"""`plan_noise` works out how many rounds a verified run needs on a noisy device."""

from __future__ import annotations

import re
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

from certkit.devices.ideal import Ideal
from certkit.kernel import limits
from certkit.kernel.chance.attacks import threshold
from certkit.kernel.errors import InputError, Unresolved
from certkit.kernel.quantum.angles import rounded_up
from certkit.kernel.store.certificate import Certificate
from certkit.libraries import naming_libraries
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
        rows, columns, error: What was planned for.
        test_failure, threshold: The share of tests that fails, and what it must stay below.
        highest_noise: The noise at which those meet.
        certificate, rounds: None if the limit on rounds is not enough.

    >>> certkit.plan_noise("3x98", 0.01).rounds is None
    True
    """

    rows: int
    columns: int
    error: float
    test_failure: float
    threshold: float
    highest_noise: Noise
    certificate: Certificate | None

    @property
    def rounds(self) -> int | None:
        plan = self.certificate
        return None if plan is None else int(plan["shots"] + plan["tests"])


@for_each
@naming_libraries()
def plan_noise(
    program: Certificate | Readable,
    noise: Noise | float,
    *,
    soundness: Chance = 1e-6,
    error: Chance | None = None,
) -> NoisePlan:
    """Predict how many tests a level of noise fails, and how many rounds a verified run then needs.

    Args:
        program: A certificate, a circuit, or a shape such as "3x98".
        noise: A `Noise`, or one number for all three of its chances.
        soundness, error: As in `run`.

    >>> certkit.plan_noise("proofs/patterns/grover2.cert.json", 1e-3).rounds < 200
    True
    """
    noise = noise if isinstance(noise, Noise) else Noise(noise, noise, noise)
    request = Request(soundness=soundness, error=error)
    if isinstance(program, str) and (shape := re.fullmatch(r"([0-9]{1,9})x([0-9]{1,9})", program)):
        rows, columns = map(int, shape.groups())
        if not (0 < rows <= limits.QUBITS and 0 < rows * columns <= limits.VERTICES):
            raise InputError(f"{program}: no pattern within the limits has this shape")
        stated = request.stated_error
        own = planned_error(ideal=None, stated=stated, epsilon=Fraction(0), is_public=True).chance
    else:
        ready = admitted(program)
        rows, columns = ready.pattern.rows, ready.pattern.columns
        own = request.shot_error(ready, Ideal(ready.source.circuit)).chance
    tests, certificate = FailureModel(rows, columns), None
    rate = tests.failure_rate(noise)
    most = float(threshold(own))
    try:
        if rate < most:
            failure = rounded_up(Fraction(rate), 4) if rate else 0
            certificate = prove_soundness(soundness=soundness, error=own, test_failure=failure)
    except Unresolved:
        certificate = None
    return NoisePlan(
        rows=rows,
        columns=columns,
        error=float(own),
        test_failure=rate,
        threshold=most,
        highest_noise=tests.highest(noise, most),
        certificate=certificate,
    )
