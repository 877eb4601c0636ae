"""The evidence of a claim about all patterns, in words.

`window_in_words` words one window, and `windows_in_words` a certificate's longest ones.
"""

from collections.abc import Iterator, Sequence

from certkit.kernel.store.certificate import Certificate
from certkit.kernel.store.document import Json
from certkit.kernel.wording import counted, listed
from certkit.prove.windows import longest_windows


def _coefficient(number: Sequence[int]) -> str:
    """Write a + bw + cw^2 + dw^3 as a signed factor, leaving out a factor of 1."""
    a, b, c, d = number
    if not (b or c or d):
        return f"{a:+}".removesuffix("1") if abs(a) == 1 else f"{a:+} "
    parts = zip(number, ("", " w", " w^2", " w^3"))
    return f"+({' '.join(f'{n:+}{power}' for n, power in parts if n).removeprefix('+')}) "


def window_in_words(case: Json) -> Iterator[str]:
    """Yield the lines that say why one window cannot make the target."""
    start = f"At start {case['start']}"
    if case["test"] == "five-block":
        yield f"{start}, row {case['control']} controls the target, and needs a third block."
        return
    if case["test"] == "light-cone":
        yield f"{start}, row {case['rows'][0]} must affect row {case['rows'][1]}, and cannot."
        return
    peel, identity = case["peel"], case["identity"]
    angles = [f"({row}, {case['start'] + column})" for row, column in peel["angles"]]
    unknown = f"the angles at (row, column) {listed(angles)}" if angles else "no angle"
    yield (
        f"{start}, undoing {counted(peel['before'], 'block')} at the front and {peel['after']} at "
        f"the back leaves {unknown} unknown. Each condition in brackets must be 0, and yet:"
    )
    terms = (f"{_coefficient(number)}[{name}]" for name, number in identity["terms"].items())
    root = ", where w = exp(i pi/4)" if any(any(n[1:]) for n in identity["terms"].values()) else ""
    yield f"  {' '.join(terms).removeprefix('+')} = {identity['denominator']}{root}"
    if case["enumerated"]:
        yield f"  None of the {counted(case['enumerated'], 'case')} on the paper's alphabet passes."


def windows_in_words(certificate: Certificate) -> Iterator[str]:
    for _, case in longest_windows(certificate):
        yield from window_in_words(case)
