"""The soundness error of given rounds, or the fewest rounds for a target.

`prove_rounds` does the first, and `prove_fewest` the second.
"""

from fractions import Fraction
from functools import lru_cache

from certkit.facts import Fact
from certkit.kernel import limits
from certkit.kernel.chance.attacks import (
    TWO_COLOURS,
    Rounds,
    honest_abort,
    threshold,
    wrong_majority,
)
from certkit.kernel.errors import InputError, Unresolved
from certkit.kernel.kinds.soundness import figure
from certkit.kernel.quantum.angles import rounded_up
from certkit.kernel.store.certificate import Certificate
from certkit.kernel.store.document import Json
from certkit.kernel.wording import counted

from . import certify
from .phrases import (
    CONDITIONS,
)
from .records import (
    ClaimRecord,
    Explanation,
    Group,
    NamedClaim,
    Result,
    StoredProofs,
    Summary,
    term_number,
)


def spelled(chance: Fraction) -> str:
    """Write a chance as a decimal where that is short and exact, and else as a fraction."""
    short = chance.denominator < 10**20 and Fraction(figure(chance)) != chance
    return str(chance) if short else figure(chance)


def prove_rounds(rounds: Rounds, error: Fraction, test_failure: Fraction) -> Certificate:
    """Bound the chances that given rounds accept a wrong majority, and abort an honest server."""
    if min(rounds.shots, rounds.tests) < 1 or not 0 <= rounds.tolerated <= rounds.tests:
        raise InputError(
            "--shots and --tests must be at least 1, and --tolerated from 0 to --tests"
        )
    if rounds.shots + rounds.tests > limits.ROUNDS:
        raise Unresolved(f"that is past the limit of {limits.ROUNDS:,} rounds in all; try fewer")
    chances = {"error": spelled(error), "test_failure": spelled(test_failure)}
    error, test_failure = map(Fraction, chances.values())
    given = rounds._asdict() | {"detection": str(rounds.detection)}
    if rounds.detection == TWO_COLOURS:
        del given["detection"]
    return certify(
        "soundness",
        **given,
        **chances,
        soundness_error=figure(wrong_majority(rounds, error).chance),
        honest_abort=figure(honest_abort(rounds, error, test_failure)),
    )


@lru_cache(32)  # planning takes about a second, and a script may make many runs of one plan
def prove_fewest(
    soundness: Fraction,
    error: Fraction,
    test_failure: Fraction,
    abort: Fraction,
    detection: Fraction,
) -> Certificate:
    """Certify the fewest rounds that the planner finds for a soundness error.

    If the exact figures miss a target that the planner's estimate met, it tries again with 1% more
    rounds.
    """
    from .planner import RoundPlanner

    if test_failure >= threshold(error, detection):
        raise Unresolved(
            f"no number of rounds is enough: at this --error, fewer than "
            f"{float(threshold(error, detection)):.4g} of the tests may fail; try a lower "
            "--error or --test-failure"
        )
    planner = RoundPlanner(
        float(soundness), float(error), float(test_failure), float(abort), detection
    )
    rounds = planner.fewest()
    while rounds is not None:
        found = prove_rounds(rounds, error, test_failure)
        figures = Fraction(found["soundness_error"]), Fraction(found["honest_abort"])
        if figures[0] <= soundness and figures[1] <= abort:
            return found
        total = rounds.shots + rounds.tests
        rounds = planner.fewest(total + 1 + total // 100) if total < 0.99 * limits.ROUNDS else None
    raise Unresolved(
        f"no plan was found within the limit of {limits.ROUNDS:,} rounds; try a higher "
        "--soundness, or a lower --error or --test-failure"
    )


def _at_most(chance: object) -> str:
    """Write a chance with two digits, rounded up."""
    exact = Fraction(str(chance))
    return f"{float(rounded_up(exact, 2)):g}" if exact else "0"


def _soundness_summary(claim: NamedClaim) -> Summary:
    terms = claim.certificate.terms
    rounds = (
        f"{counted(claim.number('shots'), 'shot')} among {counted(claim.number('tests'), 'test')}"
    )
    trusted = "the protocol's theorem on what a server can do, and a client with exact states"
    if "detection" in terms:
        trusted = f"rounds look alike, and an attacked test fails with chance {terms['detection']}"
    honest = f"a server that fails {terms['test_failure']} of the tests is aborted with chance"
    return Summary(
        f"a wrong majority is accepted with chance {_at_most(terms['soundness_error'])} at most, "
        + CONDITIONS,
        [
            Fact("Rounds", f"{rounds}, of which {claim.number('tolerated'):,} may fail"),
            Fact("Assumes", f"an undisturbed shot is wrong with chance {terms['error']} at most"),
            Fact("Trusted", trusted),
            Fact("If honest", f"{honest} {_at_most(terms['honest_abort'])} at most"),
        ],
    )


def _soundness_result(certificate: Certificate) -> Result:
    terms = certificate.terms
    shots = counted(term_number(certificate, "shots"), "shot")
    tests = counted(term_number(certificate, "tests"), "test round")
    trusted = (
        "a client that prepares its states exactly; and the twirl, unless you check the theorem "
        "in Coq"
    )
    if "detection" in terms:
        trusted = (
            "rounds cannot be told apart, and an attacked test fails with a chance of at least "
            f"{terms['detection']}"
        )
    conditions = [
        Fact("Rounds", f"{shots} and {tests}; {terms['tolerated']} of the tests may fail"),
        Fact("Assumes", f"an undisturbed shot is wrong with a chance of at most {terms['error']}"),
        Fact("Trusted", trusted),
    ]
    chance = f"with a chance of at most {terms['soundness_error']}"
    return Result(
        group=Group.LEMMAS,
        rank=0,
        target="a wrong majority",
        verb="is accepted",
        length=chance,
        conditions=conditions,
    )


def _figures(certificate: Certificate) -> Json:
    counts = {name: certificate[name] for name in ("shots", "tests", "tolerated")}
    chances = {name: float(certificate[name]) for name in ("soundness_error", "honest_abort")}
    return counts | chances | {"rounds": certificate["shots"] + certificate["tests"]}


def _with_detection(found: Explanation, certificate: Certificate) -> Explanation:
    """Narrow the attacks covered, if the certificate states its own rate of detection."""
    if "detection" not in certificate:
        return found
    return found._replace(family="Attacks that the tests detect at the stated rate.")


RECORDS = (
    ClaimRecord(
        name="soundness",
        explanation=Explanation(
            title="How sure an accepted majority is",
            family="All servers, with any deviation.",
            not_claimed="It is not claimed that fewer rounds would not do, nor anything about the "
            "reference layout or about a circuit whose own error is higher.",
            evidence="The checker finds the best attack's chance again, in integers that are "
            "rounded up.",
        ),
        summary=_soundness_summary,
        result=_soundness_result,
        in_the_paper="The paper inherits soundness from the protocol, and gives no number.",
        figures=_figures,
        refine=_with_detection,
        terms={
            "shots": "computation rounds",
            "detection": "the chance that an attacked test fails, at least; 1/2 "
            "where it is not given",
            "tolerated": "test rounds that may fail",
            "error": "the circuit's own chance of a wrong answer, at most",
            "soundness_error": "the chance that a wrong majority is accepted, at most",
            "test_failure": "the share of tests that an honest server is taken to fail",
            "honest_abort": "the chance that such a server is aborted, at most",
        },
        stored=StoredProofs(
            function="prove_soundness",
            place=14,
            arguments={
                "soundness": {"shots": 1024, "tests": 1024, "tolerated": 64},
                # The rounds of the README's run.
                "soundness-grover3": {"shots": 30, "tests": 66, "tolerated": 0, "error": "0.05469"},
            },
        ),
    ),
)
