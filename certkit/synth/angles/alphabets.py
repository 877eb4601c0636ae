"""Bring a circuit onto an alphabet: exactly if it lies there, or else within an error.

An alphabet of N holds the multiples of 2 pi / N. The entry points are `Fitting` and
`parse_alphabet`.
"""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import replace
from fractions import Fraction
from functools import cache, cached_property, reduce

from certkit.circuit.expressions.variables import at_zero, variables_of
from certkit.kernel.errors import InputError
from certkit.kernel.quantum import angles
from certkit.kernel.quantum.circuit import Circuit
from certkit.kernel.quantum.operations import TURN
from certkit.kernel.quantum.replacement import replaced
from certkit.kernel.quantum.source import Passes, Source
from certkit.synth.angles.approximate import approximated, require_epsilon

from ..phases import operations_of
from ..problem import Problem

_WORD_PRICE = 30  # about the T gates in one word
_WORTH_AN_ERROR = Fraction(3, 4)  # of the rotations, for an exact circuit to give way


def parse_alphabet(option: int | str) -> int | None:
    """Read the value of `--alphabet` as a number of angles, or None for "auto"."""
    text = str(option).replace(" ", "").replace("**", "^").lower()
    spellings = {s: n for n in angles.ALPHABETS for s in (str(n), f"2^{n.bit_length() - 1}")}
    if text != "auto" and text not in spellings:
        raise InputError(f"--alphabet takes auto or a power of two from 8 to 2^32, not {option!r}")
    return spellings.get(text)


def worst_rounding(variables: int, alphabet: int) -> Fraction:
    """Bound the error of rounding so many angles to an alphabet, whatever their values.

    Half a step is pi / alphabet, which moves a gate by half of that.
    """
    return variables * Fraction(15708, 10000 * alphabet)


def whole_error(source: Source) -> Fraction:
    """The kernel's bound on a source's error: its approximation, and its angles' rounding."""
    return source.error_bound() + source.circuit.rounding(source.alphabet).error


def shortened(circuit: Circuit, passes: Passes) -> Circuit:
    """The circuit after each pass has replaced its blocks."""
    return reduce(replaced, passes, circuit)


def _longest_path(source: Source) -> int:
    """Estimate the circuit's depth in columns, at about one for each T gate.

    Words on different rows fire side by side, so fewer words can still take more columns.
    """
    circuit = source.stages[-1]
    free = [0] * circuit.qubits
    for name, qubits, angle in circuit.gates:
        if angle in source.inexact_angles:
            length = _WORD_PRICE
        elif len(qubits) > 1:
            length = 4
        else:
            length = int(name in ("t", "tdg"))
        end = max(free[q] for q in qubits) + length
        for qubit in qubits:
            free[qubit] = end
    return max(free)


class Fitting:
    """Fits one circuit to alphabets, within the total error `epsilon`.

    `smallest` chooses an alphabet, and `source` fits the circuit to one. Variables are 0 in every
    source that this gives. `where` names the circuit in error messages.
    """

    def __init__(self, source: Source, epsilon: float | None, where: str) -> None:
        self._approximated = None  # a source that is approximated already, and nearly enough
        if source.epsilon is not None:
            epsilon = float(source.epsilon) if epsilon is None else epsilon
            self._approximated = source if float(source.epsilon) <= epsilon else None
            source = Source(source.circuit)
        self._circuit, self._epsilon, self._where = source.circuit, epsilon, where
        self._source = replace(source, circuit=at_zero(source.circuit))
        self._variables = len(variables_of(source.circuit))
        self._budget = Fraction(0) if epsilon is None else require_epsilon(epsilon)
        self._alternatives = cache(self._shortened)

    @cached_property
    def _exact_on(self) -> int | None:
        """The smallest alphabet that holds every angle exactly, or None."""
        needed = [angles.own_alphabet(angle) for angle in self._source.circuit.inexact_angles()]
        return None if None in needed else max(filter(None, needed), default=8)

    def _shortened(self, price: int) -> list[Passes]:
        """List ways to shorten the circuit, if a rotation by any angle costs `price` T gates."""
        from .shortening import Prices, Shortener

        count = self._source.circuit.inexact_angles().total() + self._variables
        tolerance = float(self._budget) / (32 * (count + 16))
        return Shortener(Prices(price, tolerance)).alternatives(self._circuit)

    def _with(self, passes: Passes, alphabet: int) -> Source:
        """The source with these passes on this alphabet, before any angle gets a word.

        An original pattern that is approximated becomes just a circuit.
        """
        rounded = Source(
            self._source.circuit,
            epsilon=repr(self._epsilon),
            words={},
            alphabet=alphabet,
            passes=passes,
        )
        exact = not passes and not rounded.inexact_angles
        return replace(self._source, alphabet=alphabet) if exact else rounded

    def _serves(self, passes: Passes, alphabet: int, reserved: Fraction, whole: bool) -> bool:
        """Whether rounding stays within the error, of which `reserved` is kept for variables.

        Only `whole` counts the replaced blocks' errors too, which are slow to bound.
        """
        source = self._with(passes, alphabet)
        error = source.error_bound() if whole else source.angle_error()
        return error + source.circuit.rounding(alphabet).error + reserved <= self._budget

    def smallest(self) -> int:
        """The least alphabet that needs no word, whatever values the variables get."""
        if self._approximated:
            return self._approximated.alphabet
        if self._epsilon is None or (self._exact_on == 8 and not self._variables):
            return self._exact_on or TURN
        ways, sizes = self._alternatives(1), angles.ALPHABETS

        def serves(alphabet: int, whole: bool = False) -> bool:
            reserved = worst_rounding(self._variables, alphabet)
            return any(self._serves(way, alphabet, reserved, whole) for way in ways)

        for alphabet in sizes[bisect_left(sizes, True, key=serves) :]:
            if serves(alphabet, whole=True):
                return alphabet
        raise InputError(
            f"{self._where}: no alphabet up to 2^32 rounds within {self._epsilon}; raise "
            "--epsilon, or name an alphabet, on which words then serve the rest"
        )

    def _rotations(self, passes: Passes, alphabet: int) -> int:
        """Count the rotations that are left after these passes and after merging."""
        circuit = shortened(self._circuit, passes)
        operations = operations_of(circuit, {}, alphabet)
        return len(Problem(circuit.qubits, operations, start=0, entry=None, exit_=None).rotations)

    def source(self, alphabet: int) -> Source:
        """Fit the circuit to an alphabet: exactly, by rounding, or with Clifford+T words."""
        if self._approximated and self._approximated.alphabet == alphabet:
            return self._approximated
        exact = (self._exact_on or 2 * TURN) <= alphabet
        if self._epsilon is None and not exact:
            raise InputError(
                f"{self._where}: its angles are not all multiples of {angles.step_name(alphabet)}; "
                "give a larger --alphabet, or --epsilon"
            )
        if self._epsilon is None:
            return self._with((), alphabet)
        reserved = worst_rounding(self._variables, alphabet)
        reserved = reserved if reserved < self._budget else self._budget / 2
        if exact and alphabet == 8:
            return approximated(self._with((), 8), self._epsilon, self._where)
        counts = {way: self._rotations(way, alphabet) for way in self._alternatives(1)}
        for way in sorted(counts, key=counts.__getitem__):
            worthwhile = not (way and exact) or counts[way] <= _WORTH_AN_ERROR * counts[()]
            if worthwhile and all(self._serves(way, alphabet, reserved, w) for w in (False, True)):
                return approximated(self._with(way, alphabet), self._epsilon, self._where)
        return self._with_words(alphabet, reserved)

    def _with_words(self, alphabet: int, reserved: Fraction) -> Source:
        """Shorten the circuit in the cheapest way, and approximate its angles by words."""

        def price(way: Passes) -> int:
            source = self._with(way, alphabet)
            total = _WORD_PRICE * source.inexact_angles.total() + self._rotations(way, alphabet)
            return total + source.rows * _longest_path(source)

        ways = sorted(self._alternatives(_WORD_PRICE), key=price)
        sources = (self._with(way, alphabet) for way in ways)
        best = next(each for each in sources if each.block_error() <= self._budget / 4)
        return approximated(best, float(self._epsilon or 0), self._where, reserved)
