"""The options that a client settles before the first round.

`Verification` is what a user asks for, and `Rules` is what the run then follows.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from certkit.kernel.chance.attacks import TWO_COLOURS, Rounds
from certkit.kernel.errors import InputError

COLOURING = "colouring"
LAYOUTS = (COLOURING, "reference")
MOST_ROUNDS = 100_000_000
NEGLIGIBLE = Fraction(1, 10**9)  # an error that counts as none
HONEST_ABORT = Fraction(1, 1000)  # by default, the most that an honest run may be refused


class Threat(NamedTuple):
    """What a run's tests guard against, and the chance that they notice it in one round."""

    words: str
    detection: Fraction
    flaw: str = ""  # why the tests guard against nothing, where the detection is 0


ANY_SERVER = Threat("any server", TWO_COLOURS)
CIRCUIT_FAULTS = Threat(
    "Pauli, readout and feed-forward faults that ignore the parameters of one fixed circuit "
    "(not an operator who reads them)",
    Fraction(1, 4),
)


def no_fault(flaw: str) -> Threat:
    """The threat model of tests that a harmful fault may pass, for the reason `flaw`.

    Their figures hold only for a perfect device.
    """
    return Threat("a device with no fault", Fraction(0), flaw)


@dataclass(frozen=True, init=False)
class Verification:
    """How to test the server. Pass it as `verify`.

    Args:
        tests: The test rounds. The default is the number of shots, and at least 100.
        layout: "colouring", or the paper's "reference".
        error: The computation's own chance of a wrong answer. If it is not given, it reads as 1/3,
            and a run with `soundness` computes it where it can.
        tolerance: The share of tests that may fail. The default is half the protocol's bound.

    >>> how = certkit.Verification(tests=200)
    >>> certkit.run("proofs/patterns/grover2.cert.json", verify=how).traps.tests
    200
    """

    tests: int | None
    layout: str
    error: float
    tolerance: float | None
    stated_error: float | None = field(init=False, repr=False)  # None if `error` was not given

    def __init__(
        self,
        tests: int | None = None,
        layout: str = COLOURING,
        error: float | None = None,
        tolerance: float | None = None,
    ) -> None:
        settle = partial(object.__setattr__, self)  # the class is frozen
        settle("tests", tests)
        settle("layout", layout)
        settle("error", 1 / 3 if error is None else error)
        settle("tolerance", tolerance)
        settle("stated_error", error)
        if self.layout not in LAYOUTS:
            raise InputError(f"--traps must be one of {', '.join(LAYOUTS)}")
        if self.tests is not None and self.tests < 1:
            raise InputError("--tests must be at least 1")
        if not 0 <= self.error < 0.5:
            raise InputError("--error must be at least 0 and below 0.5")
        if not 0 <= self.tolerated < self.bound:
            raise InputError(
                f"--tolerance must be at least 0 and below {self.bound:.4g} at this --error"
            )

    @property
    def bound(self) -> float:
        """The share of failed tests below which the protocol is sound, at this `error`."""
        return (2 * self.error - 1) / (2 * self.error - 2) / 2  # the brickwork has two colours

    @property
    def tolerated(self) -> float:
        """The share of tests that may fail: `tolerance`, or else half of `bound`."""
        return self.bound / 2 if self.tolerance is None else self.tolerance


@dataclass(frozen=True)
class Rules:
    """The resolved options of a run: its rounds, and what its verdict assumes."""

    reads: tuple[int, ...]  # the row of each classical bit, or -1
    shots: int
    blind: bool = False
    tests: int = 0
    layout: str = COLOURING
    tolerance: float = 0
    error: Fraction = Fraction(1, 3)  # p: the circuit's own error, and epsilon
    ideal_error: float | None = None  # the circuit's chance of any but its likeliest answer
    epsilon: float = 0  # from the pattern to the circuit
    strict: bool = False  # whether a run aborts if it has no majority, or its counts refute p
    threat: Threat = ANY_SERVER
    test_failure: Fraction | None = None  # the noise that the rounds were planned for
    abort: Fraction = HONEST_ABORT
    rounds_hint: str = ""  # in words, if the number of rounds follows the circuit's own error

    def __post_init__(self) -> None:
        if self.shots < 0 or not 0 < self.shots + self.tests <= MOST_ROUNDS:
            raise InputError(
                f"--shots must be at least 1, with at most {MOST_ROUNDS:,} rounds in all"
            )

    @property
    def own_error(self) -> Fraction:
        """The chance of a wrong answer allowed to the circuit itself: `error` less `epsilon`."""
        epsilon = Fraction(repr(self.epsilon))
        return max(Fraction(0), self.error - epsilon) if epsilon > NEGLIGIBLE else self.error

    @property
    def rounds(self) -> Rounds:
        """The numbers of shots, tests and tolerated failures, as the kernel's bound takes them."""
        near = int(self.tolerance * self.tests)
        fits = (w for w in (near + 1, near, near - 1) if w / self.tests <= self.tolerance)
        return Rounds(self.shots, self.tests, next(fits), self.threat.detection)
