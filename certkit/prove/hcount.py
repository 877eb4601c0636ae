"""The least number of Hadamards in a one-wire unitary."""

from collections.abc import Sequence

from certkit.kernel.kinds.hcount import filtration, lower_bound
from certkit.kernel.quantum.operations import Operation
from certkit.kernel.quantum.targets import Target
from certkit.kernel.store.certificate import Certificate

from . import certify


def _reduced(operations: Sequence[Operation]) -> tuple[list[int], bool]:
    """A word with only odd phases between its Hadamards, and whether an X follows it."""
    word, flipped = [0], False
    for name, _, k in operations:
        if name == "x":
            flipped = not flipped
        elif name == "p":
            word[-1] += -k if flipped else k
        elif len(word) == 1 or word[-1] % 2:
            word.append(4 * flipped)  # H X = Z H
            flipped = False
        elif word[-1] % 4:  # H S H = S-dagger H S-dagger, up to phase
            word[-2] -= word[-1]
            word[-1], flipped = 4 * flipped - word[-1], False
        else:  # H H = 1 and H Z H = X
            was_z = word.pop() % 8 == 4
            word[-1] += 4 * flipped
            flipped = was_z
    return word, flipped


def shortest_word(operations: Sequence[Operation], modulo: str) -> list[int]:
    word, flipped = _reduced(operations)
    if flipped and len(word) > 1:  # X moves back through the last Hadamard, and becomes Z
        word[-2:] = word[-2] + 4, -word[-1]
    elif flipped and modulo == "phase":
        word += [4, 0]
    return [k % 8 for k in word]


def prove_hcount(target: Target, modulo: str) -> Certificate:
    operations = target.circuit.operations()
    word = shortest_word(operations, modulo)
    return certify(
        "hcount",
        target=target.to_json(),
        modulo=modulo,
        h_count=len(word) - 1,
        floor=len(word) // 2,
        exponent=lower_bound(operations, modulo)[0],
        word=word,
    )


def prove_filtration() -> Certificate:
    return certify("filtration", **filtration())
