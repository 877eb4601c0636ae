"""The exception for a program that cannot be read, `Refusal`, and the causes that readers share."""

from certkit.kernel import limits

from .text import NESTING

TOO_MANY_GATES = f"the circuit unrolls to more than the limit of {limits.GATES:,} gates"
TOO_DEEP = f"definitions nest deeper than the limit of {NESTING}"
TEMPLATE_HINT = "`certkit template` and `compile_template` take such circuits"
DYNAMIC_OBSERVABLE = "an observable needs a circuit that is not dynamic"
UNBOUNDED_LOOP = "a `while` on a measured bit has no fixed length, so it cannot be deferred"


class Refusal(Exception):
    """The reason why a program cannot be read, still without its file and line.

    The reader that knows the place catches it, and raises an `InputError`.
    """


def require_width(qubits: int, clbits: int) -> None:
    """Refuse more qubits or classical bits than the kernel's limits allow."""
    for count, most, noun in ((qubits, limits.QUBITS, "qubits"), (clbits, limits.CLBITS, "bits")):
        if count > most:
            raise Refusal(f"{count:,} {noun} are more than the limit of {most:,}")
