"""The shapes of the beam's cost, a weighted sum over pending Paulis of how spread out each is.

No one shape wins on every circuit, so the search tries several. docs/search.md says how the
figures were fitted. `portfolio`, `nearest_first` and `COMMUTING` give fixed tunings, and `varied`
makes random ones near them.
"""

import random
from dataclasses import dataclass, fields, replace
from typing import Any


@dataclass(frozen=True)
class Tuning:
    """The weights of the cost by which a beam ranks its states, and how broadly it branches."""

    # The weight of a rotation
    depth_decay: float = 0.36  # for each rotation in the chain that must fire before it
    depth_floor: float = 0.008
    rank_scale: float = 3.0  # how far down the circuit the weight starts to fall
    rank_power: float = 0.9
    slack_power: float = 0.12  # how fast it falls off the longest chain
    impatience: float = 6.0  # extra for the oldest rotation, once it has waited a layer
    age_power: float = 2.3  # how that grows with further layers
    nearness: float = 0  # how fast it falls with its span; for rotations that may fire in any order
    # The cost of a Pauli
    span_power: float = 1.25
    brick_share: float = 0.08  # how far span counts the next layer's bricks instead of rows
    row_cost: float = 0.025  # for each row that it acts on
    reward: float = 0.3  # for firing, times the weight
    flat_reward: float = 0.08
    # The weight of tableaux
    guide: float = 0.08  # the circuit's own tableau
    guide_ahead: int = 4  # rotations ahead
    ending: float = 0.45  # the final tableau, once no rotation is left
    ending_scale: float = 5.0  # the rotations left at which that starts to count
    edge_bias: float = 0.05  # extra on the final tableau for each row nearer an edge
    stall_bias: float = 0.025  # what a layer without progress adds to that
    # The breadth of the search
    children: int = 2  # of one state
    lookahead: int = 100  # rotations in the window, beside four for each qubit


_NARROW = Tuning()
_NARROW_NEAR = replace(
    _NARROW, rank_scale=1.0, rank_power=0.68, impatience=1.5, flat_reward=0.11, guide=0.028,
    guide_ahead=3, ending=1.1, ending_scale=3.2, lookahead=56,
)  # fmt: skip
_WIDE = replace(
    _NARROW, depth_floor=0.013, rank_scale=4.2, rank_power=1.6, impatience=30, age_power=2.0,
    span_power=1.9, reward=1.7, flat_reward=0.02, guide=0.012, guide_ahead=1, edge_bias=0.02,
    children=12, lookahead=200,
)  # fmt: skip
_MIDDLE = replace(
    _WIDE, depth_decay=0.48, depth_floor=0.04, rank_scale=5.4, rank_power=2.0, slack_power=0.05,
    impatience=16, brick_share=0.27, reward=5.0, guide=0.04, guide_ahead=3, ending=0.2,
    ending_scale=6.0, edge_bias=0.065, stall_bias=0.15, children=18, lookahead=140,
)  # fmt: skip
# For rotations that may fire in any order: one that takes whichever is nearest, and one that keeps
# closer to the circuit's order and does better on many rows.
COMMUTING = (
    replace(
        _WIDE, rank_scale=1.75, rank_power=0.48, impatience=0.01, age_power=2.4, nearness=2.0,
        span_power=1.54, brick_share=0.0, row_cost=0.002, reward=17.5, flat_reward=0.13,
        guide=0.003, ending=0.0135, ending_scale=460.0, stall_bias=0.6, children=5, lookahead=330,
    ),
    replace(
        _WIDE, rank_scale=8.3, rank_power=1.5, impatience=1.7, age_power=1.2, nearness=0.75,
        brick_share=0.5, row_cost=0.001, reward=0.93, flat_reward=0.0, guide=0.004, ending=0.1,
        ending_scale=18.0, stall_bias=0.33, children=1, lookahead=370,
    ),
)  # fmt: skip


def portfolio(qubits: int) -> list[Tuning]:
    """The tunings that trials use on so many qubits, with the likeliest winner first."""
    if qubits <= 12:
        return [_NARROW, _NARROW_NEAR, _MIDDLE, replace(_WIDE, children=3)]
    return [_WIDE, _MIDDLE, _NARROW, replace(_WIDE, children=3)]


def nearest_first(qubits: int) -> list[Tuning]:
    """Two further tunings, which favour the rotations that span the fewest rows."""
    first, second = portfolio(qubits)[:2]
    return [
        replace(first, nearness=1.0),
        replace(second, nearness=1.5, rank_power=0.6 * second.rank_power),
    ]


def varied(tuning: Tuning, rng: random.Random) -> Tuning:
    """A tuning with each weight multiplied by a random factor. Exponents move less."""
    changes: dict[str, Any] = {}
    for field in fields(tuning):
        value = getattr(tuning, field.name)
        factor = rng.lognormvariate(0, 0.3)
        if isinstance(value, float):
            exponent = field.name.endswith(("power", "decay"))
            changes[field.name] = round(value * factor ** (0.4 if exponent else 1), 4)
    changes |= {name: min(0.9, changes[name]) for name in ("depth_decay", "brick_share")}
    return replace(tuning, **changes)
