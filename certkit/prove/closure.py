"""The frame tracker's rules as tables, for the kernel to check against exact matrices."""

from itertools import product

from certkit.kernel.kinds.closure import identities
from certkit.kernel.store.certificate import Certificate

from . import certify


def prove_closure() -> Certificate:
    # An outcome adds to z, and the hop to the next column exchanges x and z.
    measurement = [
        {"x": x, "z": z, "outcome": outcome, "after": [[z ^ outcome], [x]]}
        for x, z, outcome in product((0, 1), repeat=3)
    ]
    # A rung adds each row's x to the other row's z.
    rung = [
        {"x": x, "z": z, "after": [x, [z[0] ^ x[1], z[1] ^ x[0]]]}
        for x, z in product(product((0, 1), repeat=2), repeat=2)
    ]
    return certify(
        "closure", identities=list(identities()), measurement_rule=measurement, rung_rule=rung
    )
