"""The report's table of results: `result_of` words a row, and `HEADINGS` names the groups."""

from certkit.kernel.store.certificate import Certificate
from certkit.prove.conditions import circuit_conditions
from certkit.prove.records import Group, Result, record_of

HEADINGS = {
    Group.ALL_PATTERNS: "Lower bounds for all patterns on three rows",
    Group.COMPILED: "Compiled circuits",
    Group.ONE_FAMILY: "Lower bounds for one family of patterns",
    Group.SMALL_GATES: "Gates on one and two qubits",
    Group.WITNESSES: "Patterns that show that a length is enough",
    Group.LEMMAS: "Test rounds, and lemmas that other results use",
    Group.REFUTED: "Lower bounds that were asked for and refuted",
}


def result_of(certificate: Certificate) -> Result:
    """A certificate's claim in short, with all of its conditions."""
    result = record_of(certificate).result(certificate)
    conditions = [*result.conditions, *circuit_conditions(certificate.meaning)]
    return result._replace(conditions=conditions)
