"""`BackendAdapter` gives Qiskit's backends and samplers one way to submit and fetch jobs."""

from __future__ import annotations

from collections import Counter
from typing import Any

from qiskit.primitives import BaseSamplerV2
from qiskit.providers import BackendV2

from certkit.kernel.errors import InputError
from certkit.protocol import Array
from certkit.protocol.plan import Public
from certkit.protocol.secrets import key_for

from .calibration import is_simulated
from .circuits import as_qiskit
from .jobs import Stopped, fetch
from .transpiling import transpiled_for

ROUNDS_A_JOB = 300  # larger jobs queue less often, and lose more rounds when one fails

# From the "Job limits" guide of IBM Quantum. Its 10 million executions a job are never reached.
IBM_INSTRUCTIONS = 26_800_000  # of the control system, for one qubit in one job
IBM_TWO_QUBIT_GATES = 5_000_000  # in one circuit
_IBM_COSTS = {"rz": 1, "delay": 1, "sx": 2, "x": 2, "cx": 5, "cz": 5, "ecr": 5, "measure": 10}
_IBM_RESET, _IBM_START = 17, 50  # what the guide does not list is counted as a reset

# From its guide "Execute dynamic circuits". Each `if` on a new bit is one broadcast, and the limit
# is on "a job (not a circuit)", so every round of a job is counted.
IBM_BROADCASTS = 2400

# Where the samplers of Aer, Qiskit and IBM keep a simulator's seed
_SEED_PLACES = (
    "seed",
    "options.seed_simulator",
    "options.run_options.seed_simulator",
    "options.simulator.seed_simulator",
    "_backend.options.seed_simulator",
)


def _seed_of(target: Any) -> int | None:
    """The seed that the user set on a simulator or sampler, if there is one."""
    for place in _SEED_PLACES:
        found = target
        for name in place.split("."):
            found = found.get(name) if isinstance(found, dict) else getattr(found, name, None)
        if hasattr(found, "__index__"):
            return int(found)
    return None


def device_of(target: Any, *, initial_layout: Any = None) -> Any:
    """The backend to transpile for: the target itself, or the one behind a sampler.

    It is None for a sampler that does not say which backend it has. That then takes any circuit,
    and no `initial_layout`.
    """
    if isinstance(target, BackendV2):
        return target
    if not isinstance(target, BaseSamplerV2):
        raise InputError(f"expected a Qiskit backend or sampler, not a {type(target).__name__}")
    found = getattr(target, "backend", None)
    found = found() if callable(found) else found
    if isinstance(found, BackendV2):
        return found
    # Aer's sampler does not show the device that it imitates, and takes only that one's gates.
    found = getattr(target, "_backend", None)
    if isinstance(found, BackendV2) and found.coupling_map:
        return found
    if initial_layout is not None:
        raise InputError("initial_layout needs a device, and this sampler does not name one")
    return None


def _is_ibms(device: Any) -> bool:
    return any(kind.__module__.startswith("qiskit_ibm") for kind in type(device).__mro__)


def most_rounds_a_job(device: Any, circuit: Any) -> int | None:
    """The most rounds of this circuit in one job under IBM's limits, or None for other makers.

    A round that is past those limits by itself is refused.
    """
    if not _is_ibms(device):
        return None
    broadcasts = circuit.count_ops().get("if_else", 0)
    if broadcasts > IBM_BROADCASTS:
        raise InputError(
            f"one round feeds {broadcasts:,} measured bits forward, and IBM's limit is "
            f"{IBM_BROADCASTS:,} broadcasts in a job; it needs a smaller pattern"
        )
    costs, pairs = Counter[Any](), 0
    for item in circuit.data:
        pairs += len(item.qubits) == 2
        for qubit in item.qubits:
            costs[qubit] += _IBM_COSTS.get(item.name, _IBM_RESET)
    cost = _IBM_START + max(costs.values())
    if cost > IBM_INSTRUCTIONS or pairs > IBM_TWO_QUBIT_GATES:
        raise InputError(
            f"one round has {cost:,} control instructions on a qubit and {pairs:,} two-qubit "
            f"gates; IBM's limits are {IBM_INSTRUCTIONS:,} and {IBM_TWO_QUBIT_GATES:,}"
        )
    return int(min(IBM_INSTRUCTIONS // cost, IBM_BROADCASTS // max(1, broadcasts)))


class BackendAdapter:
    """A backend or sampler, with the round's circuit as it takes it.

    `size` is the most rounds in one job, and `flaw` says why the soundness bound does not cover
    the circuit, if it does not. `qubits` are those of the device, if one is known.
    """

    def __init__(
        self, given: Any, public: Public, seed: int | None, *, initial_layout: Any = None
    ) -> None:
        device = device_of(given, initial_layout=initial_layout)
        self._given, self.is_sampler = given, device is not given
        self._circuit, self.flaw, self.qubits = as_qiskit(public), None, None
        if device is not None:
            self._circuit, self.flaw, self.qubits = transpiled_for(
                device, self._circuit, initial_layout=initial_layout
            )
        self._used = [parameter.index for parameter in self._circuit.parameters]
        own_seed = _seed_of(given) if _seed_of(given) is not None else _seed_of(device)
        self._seed = own_seed if seed is None else seed
        self.size = min(ROUNDS_A_JOB, getattr(device, "max_circuits", None) or ROUNDS_A_JOB)
        limit = most_rounds_a_job(device, self._circuit)
        self.size = min(self.size, limit or self.size)
        if self.is_sampler and own_seed is not None and (limit is None or is_simulated(device)):
            self.size = public.rounds  # it would give every job the same draws

    def submit(self, values: Array, number: int) -> Any:
        """Start and return a job with one shot for each row of `values`, [round, parameter]."""
        values = values[:, self._used]
        if self.is_sampler:
            return self._given.run([(self._circuit, values)], shots=1)
        options = {}
        if self._seed is not None and hasattr(self._given.options, "seed_simulator"):
            options["seed_simulator"] = int.from_bytes(key_for(self._seed, "backend", number)[:4])
        circuits = list(map(self._circuit.assign_parameters, values))
        return self._given.run(circuits, shots=1, **options)

    def results(self, job: Any, rounds: int) -> list[str]:
        """Wait for each round's bits, or raise a `JobTrouble`."""
        result, width = fetch(job), self._circuit.num_clbits
        unreadable = f"the backend did not return one string of {width} bits for each round"
        try:
            if self.is_sampler:
                found = list(result[0].data.c.get_bitstrings())
            else:
                found = [bits for index in range(rounds) for bits in result.get_counts(index)]
        except Exception as error:  # a provider may return anything
            raise Stopped(f"{unreadable}: {error}") from error
        if len(found) != rounds or any(len(bits) != width or bits.strip("01") for bits in found):
            raise Stopped(unreadable)
        return found
