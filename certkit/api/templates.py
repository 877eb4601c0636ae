"""Compile a circuit with parameters once, and bind values to it many times.

The entry points are `compile_template`, `load_template` and `Template.bind`.
"""

from __future__ import annotations

import math
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from certkit.circuit.expressions.tape import Tape
from certkit.file_kinds import FileKind
from certkit.kernel.errors import InputError, Rejected
from certkit.kernel.store.certificate import PathLike, read_bytes
from certkit.kernel.store.document import Node, dumps, loads
from certkit.kernel.wording import counted
from certkit.libraries import naming_libraries
from certkit.outputs import Outputs
from certkit.parallel import executor
from certkit.synth.compiler import Options
from certkit.synth.padding import Padding
from certkit.synth.template import FORMAT, Shape

from .certificate import Certificate
from .sources import Accuracy

if TYPE_CHECKING:
    from certkit.circuit.reader import Readable
    from certkit.synth.paired.template import LaidShape

SUFFIX = ".template.json"


def _flattened(name: str, value: Any, index: str = "") -> Iterator[tuple[str, Any]]:
    """Yield (name, value) pairs. A list under a vector's name gives name[0], name[1], ..."""
    if isinstance(value, str) or not isinstance(value, Iterable) or not getattr(value, "ndim", 1):
        yield name + (f"[{index}]" if index else ""), value
        return
    for place, item in enumerate(value):
        yield from _flattened(name, item, f"{index},{place}" if index else str(place))


def _number(name: str, value: Any) -> float:
    try:
        if isinstance(value, str | bool | complex) or not math.isfinite(number := float(value)):
            raise ValueError
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"the value of {name} is not a finite real number") from None
    return number


def _few(names: Iterable[str]) -> str:
    """List the first eight names for a message, and count the rest."""
    listed = [name[:40] for name in names]
    shown = ", ".join(listed[:8]) or "none"
    return f"{shown} and {len(listed) - 8} more" if len(listed) > 8 else shown


class Template:
    """A compiled circuit with parameters. Every binding has the same rows, columns and alphabet.

    Attributes:
        parameters, rows, columns, alphabet, epsilon: As it was compiled.
        serves_all_values: If not, `bind` refuses values that are too far from the alphabet.
        bind(values): A verified certificate, from a list or from a mapping by parameter or name.
        save(path, force): Write it as JSON. Only `force` writes over a file that is no template.

    >>> certkit.compile_template(ansatz, epsilon=1e-3).bind({"turn": 0.3}).terms["epsilon"]
    '0.001'
    """

    def __init__(self, shape: Shape | LaidShape) -> None:
        self._shape = shape
        self.parameters = tuple(shape.tape.names)
        pattern = shape.pattern
        self.rows, self.columns, self.alphabet = pattern.rows, pattern.columns, pattern.alphabet
        self.epsilon = None if shape.epsilon is None else float(shape.epsilon)

    @property
    def serves_all_values(self) -> bool:
        """Whether any values can be bound. If not, `bind` refuses those far from the alphabet."""
        return self._shape.serves_all_values

    def __repr__(self) -> str:
        parameters = counted(len(self.parameters), "parameter")
        return f"<Template {self.rows}x{self.columns}, alphabet {self.alphabet}, {parameters}>"

    def _by_name(self, values: Mapping[Any, Any] | Iterable[float]) -> dict[str, Any]:
        """The given values by parameter name, from a mapping or from a list in order."""
        if isinstance(values, Mapping):
            named = ((str(getattr(key, "name", key)), value) for key, value in values.items())
            pairs = [pair for name, value in named for pair in _flattened(name, value)]
            if twice := [name for name, n in Counter(name for name, _ in pairs).items() if n > 1]:
                raise InputError(f"more than one value is given for {_few(twice)}")
            return dict(pairs)
        listed = list(values) if isinstance(values, Iterable) else [values]
        if len(listed) != len(self.parameters):
            wanted = counted(len(self.parameters), "value")
            raise InputError(f"the template takes {wanted}, not {len(listed):,}")
        return dict(zip(self.parameters, listed))

    def bind(self, values: Mapping[Any, Any] | Iterable[float]) -> Certificate:
        """Give the parameters values, and return a verified certificate, with no search.

        `values` maps parameters or their names to numbers, or lists the numbers in the order of
        `parameters`.
        """
        given = self._by_name(values)
        if unknown := sorted(given.keys() - set(self.parameters)):
            raise InputError(
                f"the template has no parameter {_few(unknown)}; it has {_few(self.parameters)}"
            )
        if missing := [name for name in self.parameters if name not in given]:
            raise InputError(f"no value is given for {_few(missing)}")
        return Certificate(self._shape.document([_number(n, given[n]) for n in self.parameters]))

    def save(self, path: PathLike, *, force: bool = False) -> None:
        Outputs(force=force).write(path, FileKind.TEMPLATE, dumps(self._shape.to_json()))


def _shape_in(root: Node) -> Shape | LaidShape:
    """Read a template of either format. Only a laid one needs Qiskit, which is slow to load."""
    if root["template"].integer(1, 1 << 30) == FORMAT:
        return Shape.parse(root)
    from certkit.synth.paired.template import LaidShape

    return LaidShape.parse(root)


def load_template(path: PathLike) -> Template:
    """Read a template. Its pattern is verified now, and each binding when it is made.

    Args:
        path: A file from `Template.save`.

    >>> certkit.compile_template(ansatz, alphabet=16).save("a.template.json")
    >>> certkit.load_template("a.template.json").alphabet
    16
    """
    try:
        return Template(_shape_in(Node(loads(read_bytes(path)))))
    except Rejected as error:
        raise InputError(f"{os.fspath(path)}: not a template: {error}") from None


@naming_libraries()
def compile_template(
    circuit: Readable,
    *,
    alphabet: int | str = "auto",
    epsilon: float | None = None,
    input: str | None = None,
    layout: str = "free",
    effort: str = "default",
    pad: str | int | None = None,
    drop_idle: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
) -> Template:
    """Search once for a circuit with parameters, and bind values later.

    Args:
        circuit: A Qiskit circuit with Parameters, or OpenQASM 3 with `input` angles.
        alphabet: "auto" is the smallest that serves all values within `epsilon`.
        epsilon: The error of a binding. With none, its angles must lie on the alphabet.
        input, layout, effort, pad, drop_idle, jobs, scheduler: As in `compile`.

    >>> certkit.compile_template(ansatz, epsilon=1e-3).parameters
    ('turn',)
    """
    from certkit.synth.paired.template import shortest_shape

    if epsilon is None and str(alphabet).lower() == "auto":
        raise InputError("a template needs --epsilon, or an --alphabet that its angles will lie on")
    padding = None if pad is None else Padding.parse(pad)
    options = Options(input=input, layout=layout, effort=effort, padding=padding)
    if options.is_universal:
        raise InputError(
            "a template takes no --pad universal; compile each circuit with it instead"
        )
    tape = Tape()
    task = Accuracy(alphabet, epsilon, drop_idle).task(circuit, options.rows, tape=tape)
    if task.read.original is not None:
        raise InputError(f"{task.where}: a template is made from a circuit, not from a pattern")
    with executor(jobs, scheduler) as pool:
        return Template(shortest_shape(task, tape, options, pool.map))
