"""The short summary of each claim that `certkit prove` prints: `summary_of`.

A headline is true only with the facts below it, so it says "under these conditions" where it needs
them. `check` and `show` print the kernel's full sentence instead.
"""

from certkit.kernel.claims import TargetClaim
from certkit.kernel.store.certificate import Certificate
from certkit.prove.conditions import circuit_conditions
from certkit.prove.records import NamedClaim, Summary, record_of


def summary_of(certificate: Certificate, file: str | None = None) -> Summary:
    """A proved claim in short. `file` is the user's name for a target that is not built in."""
    claim = certificate.meaning
    words = argument = file or "the circuit"
    if isinstance(claim, TargetClaim) and isinstance(certificate["target"], str):
        words, argument = str(claim.subject), certificate["target"]
    summarise = record_of(certificate).summary
    if summarise is None:
        raise LookupError(f"no `prove` command makes the claim {claim.name!r}")
    headline, facts = summarise(NamedClaim(certificate, words, argument))
    return Summary(headline, [*facts, *circuit_conditions(claim)])
