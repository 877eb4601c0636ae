"""Every operator on every pair of classical types, against Microsoft's QDK and the specification.

A case that certkit accepts must have the value that `classical_model` gives. It must have QDK's
value too, unless QDK has none or the difference is in the table below.
"""

import cmath
from collections import Counter

import pytest
from classical_cases import cases
from classical_model import meaning
from classical_readers import Certkit, qdk_results

pytestmark = pytest.mark.sweep


def beyond_qdk(case):
    """QDK has no durations, and its run ends at a negative power or factor of an integer type."""
    kinds = {each.kind for each in case.operands}
    negative = [each for each in case.operands if each.kind == "int" and each.number < 0]
    if case.operator == "**" and case.right in negative:
        return case.left.kind not in ("float", "complex")
    return "duration" in kinds or bool("angle" in kinds and negative and case.operator in "*/")


def lost_width(case, ours, theirs):
    return ours.kind in ("uint", "bit") and (theirs - ours.number) % 2**ours.size == 0


def plain_mask(case, ours, theirs):
    has_literal = any(each.origin == "literal" for each in case.operands)
    is_widened = case.form in ("shifted", "inverted") and ours.kind == "bit"
    return has_literal and is_widened and lost_width(case, ours, theirs)


def unsigned_quotient(case, ours, theirs):
    divides = case.operator in ("/", "%") or case.form == "halved"
    unsigned = any(each.type == "uint[64]" for each in case.operands)
    return divides and unsigned and any(each.number.real < 0 for each in case.operands)


def lost_sign(case, ours, theirs):
    is_cast = case.form in ("cast", "store") and ours.kind == "int"
    if is_cast and (theirs - ours.number) % 2**ours.size == 0:
        return True
    return any(each.origin == "measured" and each.number < 0 for each in case.operands)


def fraction_as_bool(case, ours, theirs):
    floats = [each for each in case.operands if each.kind == "float"]
    is_literal = any(each.origin == "literal" for each in floats)
    return ours.kind == "bool" and bool(floats) and (is_literal or case.form == "compound")


def unrounded_angle(case, ours, theirs):
    narrowed = any(each.kind == "angle" and each.size > ours.size for each in case.operands)
    return ours.kind == "angle" and narrowed and abs(theirs - ours.value) <= cmath.pi / 2**ours.size


def joined_registers(case, ours, theirs):
    return case.operator == "+" and all(each.kind == "bit" and each.width for each in case.operands)


KNOWN_DIFFERENCES = {
    plain_mask: "QDK makes an int of `c | 1`. Qiskit writes this for a register, and means one.",
    lost_width: "QDK holds every integer in 64 signed bits. In the specification, an unsigned "
    "integer or a register has its own width, and bits that leave it are lost.",
    unsigned_quotient: "QDK divides by value. The specification takes C99's conversions, which "
    "make a negative operand unsigned beside a uint[64].",
    lost_sign: "QDK's int[n](x) has no width or sign bit. The specification has two's complement "
    "for an x of n bits. For a wider x each tool must document its choice: ours is the low bits.",
    fraction_as_bool: "QDK cuts off the fraction before it makes a bool of a float literal, or in "
    "an assignment such as `+=`. The specification follows C99, where only 0 is false.",
    unrounded_angle: "QDK keeps all the bits of an angle that is stored in a narrower one. The "
    "specification allows rounding or truncating, and certkit rounds.",
    joined_registers: "QDK's `+` joins two registers, for which the specification has `++`. "
    "certkit adds their numbers, as Qiskit does.",
}


def is_close(number, other, *, tolerance):
    if isinstance(number, int) and isinstance(other, int):
        return number == other
    return cmath.isclose(number, other, rel_tol=tolerance, abs_tol=1e-12)


@pytest.fixture(scope="module")
def accepted():
    reader = Certkit()
    results = ((case, reader.result(case)) for case in cases())
    return {case: result for case, result in results if result is not None}


def test_each_accepted_case_follows_the_specification(accepted):
    def is_right(case, ours):
        try:
            return is_close(ours.value, meaning(case).value, tolerance=1e-12)
        except (AssertionError, TypeError):  # it has no meaning
            return False

    assert [f"{case}: {ours}" for case, ours in accepted.items() if not is_right(case, ours)] == []


def test_each_accepted_case_agrees_with_qdk_or_differs_for_a_known_reason(accepted):
    asked = [(case, ours.kind) for case, ours in accepted.items() if not beyond_qdk(case)]
    agreed, explained, misread = Counter(), Counter(), []
    for (case, _), theirs in zip(asked, qdk_results(asked), strict=True):
        ours = accepted[case]
        if theirs is None:
            continue
        # QDK holds every float in 64 bits.
        if is_close(ours.value, theirs, tolerance=1e-7 if ours.type == "float[32]" else 1e-12):
            agreed["measured" if case.measured else "known"] += 1
        elif reason := next((f for f in KNOWN_DIFFERENCES if f(case, ours, theirs)), None):
            explained[reason] += 1
        else:
            misread.append(f"{case}: {ours.type} {ours.value}, but QDK gives {theirs}")
    assert misread == []
    assert explained.keys() == KNOWN_DIFFERENCES.keys()
    assert agreed["known"] >= 14_000 and agreed["measured"] >= 4_800


def test_enough_is_accepted(accepted):
    assert len(accepted) >= 27_000
    tried = Counter((case.form, case.operator) for case in cases() if not case.measured)
    taken = Counter((case.form, case.operator) for case in accepted if not case.measured)
    assert [key for key in tried if taken[key] < 0.4 * tried[key]] == []
