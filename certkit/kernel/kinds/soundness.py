"""Kind "soundness": how likely it is, at most, that test rounds let a wrong majority pass.

The entry point is `check`.
"""

import re
from dataclasses import dataclass
from fractions import Fraction

from .. import limits
from ..chance.attacks import TWO_COLOURS, Rounds, honest_abort, wrong_majority
from ..claims import ANY, Claim, Scope, Terms
from ..quantum.angles import rounded_up
from ..store.document import Node
from ..store.evidence import Evidence
from ..wording import counted

_CHANCE = re.compile(r"[0-9]{1,20}(/[1-9][0-9]{0,19}|(\.[0-9]{1,30})?(e-[0-9]{1,3})?)")


@dataclass(frozen=True)
class Soundness(Claim):
    """The claim that bounds the chances of accepting a wrong majority and of an honest abort."""

    name = "soundness"
    rounds: Rounds
    error: str
    soundness_error: str
    attacked: int  # the rounds that the best attack takes
    test_failure: str
    honest_abort: str

    def figures(self) -> Terms:
        shots, tests, tolerated, detection = self.rounds
        found: Terms = {"shots": shots, "tests": tests, "tolerated": tolerated}
        if detection != TWO_COLOURS:
            found["detection"] = str(detection)
        names = "error", "soundness_error", "test_failure", "honest_abort"
        return found | {name: getattr(self, name) for name in names}

    def headline(self) -> str:
        shots, tests, tolerated, detection = self.rounds
        premise, test, server = "the protocol's twirl holds", "two-colour test round", "any server"
        if detection != TWO_COLOURS:
            premise = (
                "rounds cannot be told apart and an attacked test fails with probability at least "
                f"{detection}"
            )
            test, server = "test round", "an attack"
        return (
            f"If {premise}, then with {counted(shots, 'computation round')} shuffled among "
            f"{counted(tests, test)}, of which {tolerated:,} may fail, and a circuit whose own "
            f"error is at most {self.error}, {server} gets a wrong majority accepted with "
            f"probability at most {self.soundness_error}"
        )

    def elaboration(self) -> str:
        trusted = (
            "the theorem of Leichtle, Music, Kashefi and Ollivier (2021) that the pads turn every "
            "deviation into a mixture of Pauli attacks; a client that prepares its states exactly, "
            "from secret and fresh randomness;"
        )
        if self.rounds.detection != TWO_COLOURS:
            trusted = "those two premises,"
        return (
            f". Trusted, and not checked here: {trusted} and the circuit's error. An honest server "
            f"whose tests fail independently at a rate of {self.test_failure} is aborted with "
            f"probability at most {self.honest_abort}."
        )


def figure(chance: Fraction) -> str:
    """Write a probability as a decimal of at most eight significant digits, rounded up."""
    if not chance:
        return "0"
    digits, exponent = rounded_up(chance, 8).split("e")
    if not -4 <= int(exponent) < 0:
        return digits if exponent == "0" else f"{digits}e{exponent}"
    return "0." + "0" * (-int(exponent) - 1) + digits.replace(".", "")


def _chance(node: Node) -> Fraction:
    node.require(_CHANCE.fullmatch(node.text()), "expected a decimal or a fraction")
    return Fraction(node.text())


def _below_half(node: Node) -> Fraction:
    chance = _chance(node)
    node.require(2 * chance < 1, "expected less than 1/2")
    node.require(chance.denominator <= 10**30, "it has more than 30 places")
    return chance


def _bounding(node: Node, derived: Fraction) -> str:
    """Return a stored probability's text, once it is seen to bound the derived one closely.

    It may be rounded up a little, so that a later release may compute it in another way.
    """
    valid = derived <= _chance(node) <= derived * (1 + Fraction(1, 10**6))
    node.require(valid, f"does not match the derived value {figure(derived)}")
    return node.text()


def check(root: Node, evidence: Evidence) -> Claim:
    """Check the two stored probabilities by deriving them again from the numbers of rounds."""
    chances = "error", "soundness_error", "test_failure", "honest_abort"
    root.only("format", "kind", *Rounds._fields, *chances)
    shots = root["shots"].integer(1, limits.ROUNDS - 1)
    tests = root["tests"].integer(1, limits.ROUNDS - shots)
    rounds = Rounds(shots, tests, root["tolerated"].integer(0, tests))
    if "detection" in root:
        rounds = rounds._replace(detection=_below_half(root["detection"]))
        root["detection"].require(rounds.detection > 0, "expected more than 0")
    error, noise = _below_half(root["error"]), _below_half(root["test_failure"])
    attack = wrong_majority(rounds, error)
    return Soundness(
        Scope(alphabet=ANY),
        rounds,
        error=root["error"].text(),
        soundness_error=_bounding(root["soundness_error"], attack.chance),
        attacked=attack.rounds,
        test_failure=root["test_failure"].text(),
        honest_abort=_bounding(root["honest_abort"], honest_abort(rounds, error, noise)),
    )
