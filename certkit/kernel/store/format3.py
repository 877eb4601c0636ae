"""Claims as bundles of formats 2 and 3 spelled them, before `reading_error` was a term.

The entry point is `manifest_claim`.
"""

from ..claims import TargetClaim, Terms, claim_line
from .certificate import Certificate


def manifest_claim(certificate: Certificate) -> tuple[str, Terms]:
    """Return the claim line and terms that a format 2 or 3 manifest holds for a certificate.

    Use them only to match a manifest: a bound's `epsilon` counts an error that it does not cover.
    """
    claim, terms = certificate.meaning, certificate.terms
    if not isinstance(claim, TargetClaim) or "reading_error" not in terms:
        return certificate.claim, terms
    # Where a bound has no `rounding` today, the former one must still follow `epsilon`.
    former: Terms = {}
    for key, value in terms.items():
        if key == "epsilon":
            former |= claim.subject.terms()
        elif key != "reading_error":
            former.setdefault(key, value)
    return claim_line(claim.name, former), former
