"""Run one round on a state vector, and return its output state: `run_on_state`.

Here the simulation also plays the client's quantum side.
"""

from __future__ import annotations

import numpy as np

from certkit.kernel.errors import InputError
from certkit.kernel.quantum.circuit import Circuit
from certkit.protocol import Array
from certkit.protocol.admission import Admitted
from certkit.protocol.plan import RunPlan
from certkit.protocol.rounds import LocalRound
from certkit.protocol.scheduler import RoundScheduler
from certkit.protocol.states import States
from certkit.protocol.tracker import adapted, plus_pi

from .exchange import ServerSide, exchange
from .session import Settings


def _permuted(state: Array, layout: tuple[int, ...]) -> Array:
    """Move qubit i of a state vector to position layout[i]."""
    last = len(layout) - 1
    tensor = state.reshape((2,) * len(layout))
    return np.moveaxis(tensor, range(last, -1, -1), [last - row for row in layout]).reshape(-1)


def _on_each_row(state: Array, flips: Array, turns: Array, alphabet: int) -> Array:
    """Apply X^flips, then the phase 2 pi turns / alphabet, to each row of a state vector."""
    result = state.astype(complex)
    for row, (flip, turn) in enumerate(zip(flips.ravel(), turns.ravel())):
        halves = result.reshape(-1, 2, 1 << row)
        halves[:] = halves[:, ::-1] if flip else halves
        halves[:, 1] *= np.exp(2j * np.pi * int(turn) / alphabet)
    return result


def _with_added_rows(state: Array, circuit: Circuit) -> Array:
    """Extend an input state with |0> on the qubits that deferring measurements added.

    A deferred circuit stands for its program only from |0> on the added and the reset qubits, so
    any other input there is refused.
    """
    if circuit.deferred is None:
        return state
    own, size = circuit.qubits - circuit.deferred.added, 1 << circuit.qubits
    if state.shape == (1 << own,):
        state = np.concatenate([state, np.zeros(size - len(state))])
    zeroed = [*circuit.deferred.reset, *range(own, circuit.qubits)]
    stray = np.arange(size) & sum(1 << qubit for qubit in zeroed) != 0
    if state.shape == (size,) and np.linalg.norm(state[stray]) > 1e-9:
        raise InputError(f"this deferred circuit needs |0> as the input of qubit(s) {zeroed}")
    return state


def _on_rows(state: Array, admitted: Admitted) -> Array:
    """Check a user's input state, and move its qubits to the pattern's input rows."""
    pattern = admitted.pattern
    size = 1 << admitted.source.circuit.qubits
    if pattern.input != "quantum":
        raise InputError('only a pattern compiled with input="quantum" takes an input state')
    state = _with_added_rows(state, admitted.source.circuit)
    if state.shape != (size,) or not abs(np.linalg.norm(state) - 1) < 1e-6:
        raise InputError(f"the input state must be a unit vector of length {size}")
    return _permuted(np.pad(state, (0, (1 << pattern.rows) - size)), pattern.layout_input)


def run_on_state(
    admitted: Admitted, plan: RunPlan, state: Array | None, settings: Settings
) -> Array:
    """Run one round on `state`, or on the pattern's own input, and return the output state.

    The input is padded before the server gets it, and the output's pads are undone. Both vectors
    are in the order of the circuit's qubits.
    """
    pattern, n = admitted.pattern, admitted.pattern.alphabet
    settings.require_amplitudes(pattern.rows)
    placed = None if state is None else _on_rows(state, admitted)
    client = LocalRound(plan, next(RoundScheduler(plan).batches(1)), None)

    def build(first: States) -> object:
        joint = None if placed is None else _on_each_row(placed, *client.input_pads(), n)[None]
        return settings.device(first, joint)

    entangled = np.zeros(1, bool)
    side = ServerSide(
        plan.public, settings.server, separable=entangled, build=build, seed=plan.seed, stream=1
    )
    exchange(client, side, pattern.columns)
    device = side.simulator
    x, z, theta = client.output_pads()
    undoing_phase = plus_pi(adapted(n - theta, x, n), z, n)
    rows = _on_each_row(device.state()[0], flips=x, turns=undoing_phase, alphabet=n)
    output = _permuted(rows, tuple(np.argsort(pattern.layout_output).tolist()))
    return output[: 1 << admitted.source.circuit.qubits]  # idle qubits start and end in |0>
