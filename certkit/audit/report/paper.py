"""Where the paper states each kind of result."""

from certkit.kernel.store.certificate import Certificate

# By the claim's name and family
_IN_THE_PAPER = {
    ("nogo", "all"): "The paper rules out two cells for CCZ in the phase-gadget family only. It "
    "leaves the case of all patterns open.",
    (
        "cells",
        "all",
    ): "The paper proves that CCZ takes three cells in the phase-gadget family only.",
    ("nogo", "gadget"): "For CCZ and two cells, this is the theorem 'Phase-gadget two-cell no-go'.",
    ("cells", "gadget"): "For CCZ, this follows from the theorems 'Phase-gadget two-cell no-go' "
    "and 'Three-cell witness'.",
    ("floor", "gadget"): "This is the corollary 'Parity coverage' of the theorem 'Supply-Demand "
    "Floor'.",
    ("hcount", "all"): "This is the corollary 'Hadamard grading'.",
    ("filtration", "all"): "This is the enumeration behind the corollary 'Hadamard grading'.",
    ("l2", "all"): "This is the corollary 'Entangling grading'.",
    ("l2-class", "rotation"): "This is one of the finite classes in the corollary 'Entangling "
    "grading'.",
    ("ledger", None): "On three qubits, this is the lemma 'Necessity: the odd-support syndrome'.",
    ("closure", None): "This is the theorem 'Branch-frame closure'.",
    ("soundness", None): "The paper inherits soundness from the protocol, and gives no number.",
}


def in_the_paper(certificate: Certificate) -> str:
    """A sentence on the paper's counterpart of a claim, or "" if it has none."""
    claim = certificate.meaning
    return _IN_THE_PAPER.get((claim.name, claim.scope.family), "")
