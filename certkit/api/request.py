"""A user's options for a run, and the one place where they become its plan.

`run`, `Client`, `write_rounds`, `estimate` and `plan_noise` each build a `Request`.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import TypeVar

from certkit.devices.ideal import Ideal
from certkit.kernel.errors import InputError
from certkit.protocol.admission import Admitted
from certkit.protocol.plan import RunPlan, require_seed
from certkit.protocol.rules import (
    ANY_SERVER,
    COLOURING,
    HONEST_ABORT,
    Rules,
    Threat,
    Verification,
)
from certkit.protocol.verdict import RunResult, require_confidence
from certkit.work import caveat

from .failure_maps import map_as_svg
from .shot_error import DEFAULT_ERROR, ShotError, epsilon_of, planned_error, with_epsilon
from .soundness import Chance, prove_soundness, rate_of, target_of

DEFAULT_SHOTS = 1024
LEAST_DEFAULT_TESTS = 100

Value = TypeVar("Value")


def _given_once(name: str, option: Value | None, in_verification: Value | None) -> Value | None:
    """The value of an option that may be given alone or in a `Verification`, but not in both."""
    if option is not None and in_verification is not None:
        raise InputError(f"give {name} as an option or in a Verification, not both")
    return in_verification if option is None else option


def _unless_default(traps: str | None) -> str | None:
    return None if traps == COLOURING else traps


@dataclass(frozen=True, kw_only=True)
class Request:
    """The options of a run, as `run` documents them. None means that one was not given.

    Building a request checks it, so that a bad option is refused before any compile.
    """

    shots: int | None = None
    blind: bool = False
    verify: bool | Verification | None = None
    soundness: Chance | None = None
    test_failure: Chance | None = None
    abort: Chance | None = None
    confidence: float | None = None
    tests: int | None = None
    traps: str | None = None
    error: Chance | None = None
    tolerance: float | None = None
    seed: int | None = None
    drop_output: bool = False
    threat: Threat = ANY_SERVER

    def __post_init__(self) -> None:
        require_seed(self.seed)
        if self.confidence is not None:
            require_confidence(self.confidence)
        how = self.verification
        if not self.is_verified and (how != Verification() or self._abort != HONEST_ABORT):
            raise InputError("--tests, --traps, --error, --tolerance and --abort need --verify")
        if self.confidence is not None and how.layout != COLOURING:
            raise InputError("--confidence needs --traps colouring")
        has_sizes = any(each is not None for each in (self.shots, how.tests, how.tolerance))
        sets_rounds = has_sizes or how.layout != COLOURING
        if self.soundness is not None and sets_rounds:
            raise InputError(
                "--soundness picks the rounds: leave out --shots, --tests, --tolerance and --traps"
            )
        if self.soundness is None and self._test_failure:
            raise InputError("--test-failure needs --soundness")
        if self.soundness is not None:
            target_of("soundness", self.soundness)
        target_of("abort", self._abort)

    @property
    def is_verified(self) -> bool:
        return bool(self.verify) or self.soundness is not None or self.confidence is not None

    @property
    def _test_failure(self) -> Fraction:
        return rate_of("test-failure", self.test_failure or 0)

    @property
    def _abort(self) -> Fraction:
        return HONEST_ABORT if self.abort is None else target_of("abort", self.abort)

    @property
    def _given_verification(self) -> Verification:
        return self.verify if isinstance(self.verify, Verification) else Verification()

    @cached_property
    def stated_error(self) -> Fraction | None:
        """The circuit's own error, if the user gave one."""
        given = _given_once("error", self.error, self._given_verification.stated_error)
        return None if given is None else rate_of("error", given)

    @cached_property
    def verification(self) -> Verification:
        """How to test the server, from the single options and a `Verification` together."""
        given = self._given_verification
        traps = _given_once("traps", _unless_default(self.traps), _unless_default(given.layout))
        return Verification(
            tests=_given_once("tests", self.tests, given.tests),
            layout=COLOURING if traps is None else traps,
            error=None if self.stated_error is None else float(self.stated_error),
            tolerance=_given_once("tolerance", self.tolerance, given.tolerance),
        )

    def shot_error(self, program: Admitted, ideal: Ideal) -> ShotError:
        """The chance of a wrong shot to assume when picking the rounds for a soundness target."""
        return planned_error(
            ideal=ideal.error,
            stated=self.stated_error,
            epsilon=epsilon_of(program),
            is_public=program.has_declared_shape,
        )

    def _rules(self, program: Admitted, ideal: Ideal) -> Rules:
        """Fill in the defaults, and resolve the options into the rules of the run."""
        circuit, layout = program.source.circuit, program.pattern.layout_output
        reads = tuple(layout[qubit] if qubit >= 0 else -1 for qubit in circuit.decoder)
        shots = DEFAULT_SHOTS if self.shots is None else self.shots
        if not self.is_verified:
            return Rules(reads=reads, shots=shots, blind=self.blind)
        how, epsilon = self.verification, epsilon_of(program)
        tolerance = how.tolerated
        if how.tolerance is None:  # the protocol's bound falls with the detection
            tolerance *= self.threat.detection / ANY_SERVER.detection
        own_error = DEFAULT_ERROR if self.stated_error is None else self.stated_error
        rules = Rules(
            reads=reads,
            shots=shots,
            blind=True,
            tests=how.tests or max(LEAST_DEFAULT_TESTS, shots),
            layout=how.layout,
            tolerance=tolerance,
            error=with_epsilon(own_error, epsilon),
            ideal_error=ideal.error,
            epsilon=float(epsilon),
            threat=self.threat,
            abort=self._abort,
        )
        if self.soundness is None:
            return rules
        return self._with_fewest_rounds(rules, self.shot_error(program, ideal))

    def _with_fewest_rounds(self, rules: Rules, error: ShotError) -> Rules:
        """Replace the rules' rounds by the fewest that reach the soundness target."""
        fewest = prove_soundness(
            soundness=self.soundness,
            error=error.chance,
            test_failure=self._test_failure,
            abort=self._abort,
            detection=self.threat.detection,
        )
        return replace(
            rules,
            shots=fewest["shots"],
            tests=fewest["tests"],
            tolerance=fewest["tolerated"] / fewest["tests"],
            error=error.chance,
            strict=True,
            test_failure=self._test_failure,
            rounds_hint=error.hint,
        )

    def plan(self, program: Admitted) -> RunPlan:
        """Resolve the options for an admitted pattern."""
        ideal = Ideal(program.source.circuit)
        deferred = program.source.circuit.deferred
        return RunPlan(
            pattern=program.pattern,
            rules=self._rules(program, ideal),
            seed=self.seed,
            added_rows=deferred.added if deferred else None,
            ideal=ideal,
            drop_output=self.drop_output,
        )


def with_warning(result: RunResult) -> RunResult:
    """Return a result that can draw its map, after a warning if it vouches for no answer."""
    if result.doubts and result.counts:
        caveat(f"this run vouches for no answer: {'; '.join(result.doubts)}")
    return replace(result, _draw_map=map_as_svg)
