"""Random OpenQASM 3 programs, each with the matrix and the bits that it must mean.

Nothing here reads a program. Each piece of text is made together with a Python function of the
variables, and the gates are matrices written from the specification.
"""

import cmath
import math
import random
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import block_diag, expm

X, Y, Z = np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])
H, SWAP = (X + Z) / math.sqrt(2), np.eye(4)[[0, 2, 1, 3]]


def phase(angle):
    return np.diag([1, cmath.exp(1j * angle)])


def rotation(pauli):
    return lambda angle: expm(-0.5j * angle * pauli)


def controlled(matrix, wanted=True):
    """A gate's first qubit is the most significant here."""
    idle = np.eye(len(matrix))
    return block_diag(idle, matrix) if wanted else block_diag(matrix, idle)


def general(theta, phi, lam):
    turn = cmath.exp(1j * theta)
    core = np.array([[1 + turn, -1j * (1 - turn)], [1j * (1 - turn), 1 + turn]]) / 2
    return phase(phi) @ core @ phase(lam)


def fixed(matrix):
    return 0, len(matrix).bit_length() - 1, lambda: matrix


# name: (parameters, qubits, matrix)
GATES = {
    **{name: fixed(m) for name, m in {"x": X, "y": Y, "z": Z, "h": H, "swap": SWAP}.items()},
    **{name: fixed(phase(k * math.pi / 4)) for name, k in {"t": 1, "s": 2, "tdg": -1}.items()},
    **{f"c{name}": fixed(controlled(m)) for name, m in {"x": X, "y": Y, "z": Z, "h": H}.items()},
    **{f"r{name}": (1, 1, rotation(m)) for name, m in {"x": X, "y": Y, "z": Z}.items()},
    "sx": fixed(H @ phase(math.pi / 2) @ H),
    "ccx": fixed(controlled(controlled(X))),
    "p": (1, 1, phase),
    "cp": (1, 2, lambda a: controlled(phase(a))),
    "crz": (1, 2, lambda a: controlled(rotation(Z)(a))),
    "U": (3, 1, general),
    "u3": (3, 1, lambda t, p, k: cmath.exp(-0.5j * (t + p + k)) * general(t, p, k)),
    "gphase": (1, 0, lambda a: np.array([[cmath.exp(1j * a)]])),
}


def power(matrix, exponent):
    values, vectors = np.linalg.eig(matrix)
    angles = np.angle(values * cmath.exp(-1e-9j)) + 1e-9  # -1 counts as +pi
    return vectors @ np.diag(np.exp(1j * exponent * angles)) @ np.linalg.inv(vectors)


class Machine:
    """A matrix that gates are applied to. Axis q is qubit q."""

    def __init__(self, qubits):
        self.qubits = qubits
        self.tensor = np.eye(1 << qubits, dtype=complex).reshape([2] * qubits + [-1])

    def apply(self, matrix, on):
        gate = matrix.reshape([2] * 2 * len(on))
        result = np.tensordot(gate, self.tensor, (list(range(len(on), 2 * len(on))), on))
        self.tensor = np.moveaxis(result, range(len(on)), on)

    def matrix(self):
        return self.tensor.reshape(1 << self.qubits, -1)


class Piece(NamedTuple):
    text: str
    run: Any  # a function of the variables; they hold the machine too


def truncated(a, b):
    return int(a / b)


class Scope(NamedTuple):
    integers: tuple = ()
    reals: tuple = ()
    registers: tuple = ()  # (name, size); a size of None is one qubit
    writable: tuple = ()


class Writer:
    def __init__(self, seed, features):
        self.rng, self.features, self.names = random.Random(seed), features, 0
        self.gates, self.subroutines, self.functions = dict(GATES), [], []
        self.constants, self.arrays = {}, []

    def has(self, feature, chance=1.0):
        return feature in self.features and self.rng.random() < chance

    def name(self):
        """Names come in no alphabetical order."""
        self.names += 1
        return f"{self.rng.choice('abcdefghjklmnopqrvw')}_{self.names}"

    def integer(self, scope, depth=2):
        rng = self.rng
        if depth == 0 or rng.random() < 0.3:
            if scope.integers and rng.random() < 0.7:
                name = rng.choice(scope.integers)
                return Piece(name, lambda v: v[name])
            n = rng.randrange(8)
            return Piece(rng.choice([str, str, hex, bin])(n), lambda v: n)
        (s, a), (t, b), n = (
            self.integer(scope, depth - 1),
            self.integer(scope, depth - 1),
            rng.randint(2, 4),
        )
        forms = [
            (f"({s} + {t})", lambda v: a(v) + b(v)),
            (f"({s} - {t} * {n})", lambda v: a(v) - b(v) * n),
            (f"(-{s} ** 2 + 1)", lambda v: -(a(v) ** 2) + 1),
        ]
        if "division" in self.features:
            forms += [
                (f"({s} / {n})", lambda v: truncated(a(v), n)),
                (f"({s} % {n})", lambda v: a(v) - n * truncated(a(v), n)),
                (f"mod({s}, {n})", lambda v: a(v) - n * truncated(a(v), n)),
                (f"int({s} * 0.75)", lambda v: int(a(v) * 0.75)),
            ]
        if "bits" in self.features:
            forms += [
                (f"({s} & {t} | 1 ^ {n})", lambda v: a(v) & b(v) | 1 ^ n),
                (f"({s} << 1 >> {n})", lambda v: a(v) << 1 >> n),
                (f"(~{s})", lambda v: ~a(v)),
                (f"int(uint[3]({s}))", lambda v: a(v) % 8),
                (f"int(int[3]({s}))", lambda v: (a(v) + 4) % 8 - 4),
                (f"int(uint[3]({s}) + uint[3]({t}))", lambda v: a(v) % 8 + b(v) % 8),
                (f"int(popcount(uint[4]({s})))", lambda v: (a(v) % 16).bit_count()),
                (f"int(rotl(uint[4]({s}), 1))", lambda v: (a(v) << 1 | a(v) % 16 >> 3) % 16),
                (f"int(rotr(uint[4]({s}), 1))", lambda v: (a(v) << 3 | a(v) % 16 >> 1) % 16),
                (f"int(uint[4]({s})[1:2])", lambda v: a(v) >> 1 & 3),
                ('int("0110")', lambda v: 6),
            ]
        if self.functions:
            name, function = rng.choice(self.functions)
            forms += [(f"{name}({s})", lambda v: function(a(v)))] * bool(scope.writable)
        return Piece(*rng.choice(forms))

    def below(self, scope, size):
        text, value = self.integer(scope)
        return Piece(f"({text} % {size} + {size}) % {size}", lambda v: value(v) % size)

    def real(self, scope, depth=2):
        rng = self.rng
        if depth == 0 or rng.random() < 0.3:
            if scope.reals and rng.random() < 0.7:
                name = rng.choice(scope.reals)
                return Piece(name, lambda v: v[name])
            x = round(rng.uniform(0, 3), 3)
            text, value = rng.choice(
                [
                    (str(x), x),
                    ("pi", math.pi),
                    ("\u03c0 / 4", math.pi / 4),
                    ("tau / 3", math.tau / 3),
                ]
            )
            return Piece(f"({text})", lambda v: value)
        (s, a), (t, b) = self.real(scope, depth - 1), self.real(scope, depth - 1)
        forms = [
            (f"({s} + {t} / 2)", lambda v: a(v) + b(v) / 2),
            (f"({s} * -{t})", lambda v: a(v) * -b(v)),
            (f"({s} / 2 ** 2 - euler)", lambda v: a(v) / 4 - math.e),
            (f"sin({s})", lambda v: math.sin(a(v))),
            (f"arccos(cos({s}) / 2)", lambda v: math.acos(math.cos(a(v)) / 2)),
            (f"arcsin(0.9 * sin({s}))", lambda v: math.asin(0.9 * math.sin(a(v)))),
            (f"tan(arctan({s}) / 2)", lambda v: math.tan(math.atan(a(v)) / 2)),
            (f"log(sqrt(1 + exp(sin({s}))))", lambda v: math.log(1 + math.exp(math.sin(a(v)))) / 2),
            (f"(floor({s} + 0.1234) - ceiling(1.5))", lambda v: math.floor(a(v) + 0.1234) - 2),
        ]
        if "division" in self.features:
            forms.append((f"(1 / 2 * {s})", lambda v: a(v) / 2))
            if scope.integers:
                n = rng.choice(scope.integers)
                forms.append((f"({n} / 2 * 0.3)", lambda v: truncated(v[n], 2) * 0.3))
        if "types" in self.features:
            forms += [
                (f"float[32]({s}) * 1.0", lambda v: float(np.float32(a(v)))),
                (
                    f"float(angle[5]({s} + 0.01) * 3)",
                    lambda v: round((a(v) + 0.01) / math.tau * 32) * 3 % 32 * math.tau / 32,
                ),
                (f"real(({s} + 2im) * ({t} - 1im))", lambda v: a(v) * b(v) + 2),
                (f"imag(exp({s} * 1im))", lambda v: math.sin(a(v))),
                (f"({s} * (500ns / 1us))", lambda v: a(v) / 2),
            ]
        if self.arrays and scope.writable:
            name, (row, i), (column, j) = (
                rng.choice(self.arrays),
                *(self.below(scope, n) for n in (2, 3)),
            )
            text = rng.choice([f"{name}[{row}, {column}]", f"{name}[{row}][{column}]"])
            forms.append((text, lambda v: v[name][i(v)][j(v)]))
        text, value = rng.choice(forms)
        return Piece(f"({text})", value)

    def condition(self, scope):
        (s, a), (t, b) = self.integer(scope), self.integer(scope)
        return Piece(
            *self.rng.choice(
                [
                    (f"{s} < {t}", lambda v: a(v) < b(v)),
                    (f"{s} >= {t} && {t} != 1", lambda v: a(v) >= b(v) and b(v) != 1),
                    (f"!({s} <= {t}) || {s} == 2", lambda v: a(v) > b(v) or a(v) == 2),
                    (f"bool({s}) == true", lambda v: a(v) != 0),
                ]
            )
        )

    def selection(self, name, size, count):
        """An index for `count` of a register's entries, and their positions."""
        rng = self.rng
        if count == size and rng.random() < 0.3:
            return rng.choice([name, f"{name}[:]"][: 1 + self.has("slices")]), list(range(size))
        if not self.has("slices", 0.7):
            chosen = rng.sample(range(size), count)
            return f"{name}[{{{', '.join(map(str, chosen))}}}]", chosen
        step = rng.choice([s for s in (1, 1, 2) if (count - 1) * s < size])
        first = rng.randrange(size - (count - 1) * step)
        chosen, sign = [first + i * step for i in range(count)], rng.choice((1, -1))
        chosen = chosen[::sign]
        start, end = (i - size * (rng.random() < 0.4) for i in (chosen[0], chosen[-1]))
        middle = "" if step * sign == 1 else f"{step * sign}:"
        return f"{name}[{start}:{middle}{end}]", chosen

    def operands(self, scope, count):
        """Different qubits, or None. They come from one register, or are all single."""
        rng, singles = self.rng, [name for name, size in scope.registers if size is None]
        wide = [(name, size) for name, size in scope.registers if (size or 0) >= max(1, count)]
        if len(singles) >= count and not (wide and rng.random() < 0.8):
            names = rng.sample(singles, count)
            return Piece(", ".join(names), lambda v: [[v[name][0] for name in names]])
        if not wide:
            return None
        name, size = rng.choice(wide)
        if count == 1 and rng.random() < 0.4:
            text, chosen = self.selection(name, size, rng.randint(1, size))
            return Piece(text, lambda v: [[v[name][i]] for i in chosen])
        if count == 2 and size >= 3 and self.has("slices", 0.3):
            return Piece(f"{name}[0], {name}[1:]", lambda v: [[v[name][0], q] for q in v[name][1:]])
        offsets, (text, base) = rng.sample(range(size), count), self.below(scope, size)
        if rng.random() < 0.5:
            indices = [offset - size * (rng.random() < 0.3) for offset in offsets]
            text = ", ".join(f"{name}[{index}]" for index in indices)
            return Piece(text, lambda v: [[v[name][index] for index in indices]])
        text = ", ".join(f"{name}[({text} + {offset}) % {size}]" for offset in offsets)
        return Piece(text, lambda v: [[v[name][(base(v) + o) % size] for o in offsets]])

    def gate_call(self, scope):
        rng, on = self.rng, None
        while on is None:
            own = [name for name in self.gates if name not in GATES]
            name = rng.choice(own if own and rng.random() < 0.4 else list(self.gates))
            count, qubits, build = self.gates[name]
            modifiers = [
                rng.choice(["inv", "ctrl", "negctrl", "ctrl(2)", "pow(2)", "pow(-3)", "pow(0)"])
                if not self.has("roots", 0.3)
                else rng.choice(["pow(1/2)", "pow(-0.3)"])
                for _ in range(rng.choice((0, 0, 1, 1, 2, 3)) * self.has("modifiers"))
            ]
            width = qubits + sum(1 + ("2" in m) for m in modifiers if "ctrl" in m)
            rooted = any(m in ("pow(1/2)", "pow(-0.3)") for m in modifiers)
            on = self.operands(scope, width) if width <= 4 - rooted else None
        angles = [self.real(scope) for _ in range(count)]

        def run(v):
            matrix = build(*(angle.run(v) for angle in angles))
            for modifier in reversed(modifiers):
                if "ctrl" in modifier:
                    for _ in range(1 + ("2" in modifier)):
                        matrix = controlled(matrix, modifier != "negctrl")
                else:
                    exponent = {"inv": "-1", "pow(1/2)": "0.5"}.get(modifier, modifier[4:-1])
                    whole = "." not in exponent
                    matrix = (
                        np.linalg.matrix_power(matrix, int(exponent))
                        if whole
                        else power(matrix, float(exponent))
                    )
            for qubits in on.run(v):
                v["machine"].apply(matrix, qubits)

        arguments = f"({', '.join(angle.text for angle in angles)})" * bool(angles)
        return Piece("".join(f"{m} @ " for m in modifiers) + f"{name}{arguments} {on.text};", run)

    def block(self, scope, depth, length=None):
        pieces = []
        for _ in range(length or self.rng.randint(1, 3)):
            piece, scope = self.statement(scope, depth)
            pieces.append(piece)
        return Piece("\n".join(p.text for p in pieces), lambda v: [p.run(v) for p in pieces])

    def loop(self, scope, depth):
        rng, name = self.rng, self.name()
        first, step, rounds = rng.randint(-2, 3), rng.choice((1, 1, 2, -1)), rng.randint(0, 3)
        values = [first + step * i for i in range(rounds)]
        header = f"[{first}:{f'{step}:' * (step != 1)}{first + step * (rounds - 1)}]"
        if values and rng.random() < 0.3:
            rng.shuffle(values)
            header = f"{{{', '.join(map(str, values))}}}"
        inner = scope._replace(integers=(*scope.integers, name))
        body, (test, stops) = self.block(inner, depth - 1), self.condition(inner)
        jump = (
            rng.choice(["break", "continue"]) if scope.writable and self.has("jumps", 0.4) else ""
        )

        def run(v):
            for v[name] in values:
                if jump and stops(v):
                    if jump == "break":
                        break
                    continue
                body.run(v)

        guard = f"if ({test}) {jump};\n" * bool(jump)
        return Piece(f"for int {name} in {header} {{\n{guard}{body.text}\n}}", run)

    def control_flow(self, scope, depth):
        (test, holds), one, other = (
            self.condition(scope),
            *(self.block(scope, depth - 1) for _ in "ab"),
        )
        (text, value), name, call = self.below(scope, 4), self.name(), self.gate_call(scope)
        forms = [
            (
                f"if ({test}) {{ {one.text}\n}} else {{ {other.text}\n}}",
                lambda v: (one if holds(v) else other).run(v),
            ),
            (f"if ({test}) {call.text}", lambda v: holds(v) and call.run(v)),
            (
                f"if ({test}) {call.text} else {{ {one.text}\n}}",
                lambda v: (call if holds(v) else one).run(v),
            ),
            (
                f"int {name} = {text};\nwhile ({name} > 1) {{ {one.text}\n{name} -= 1; }}",
                lambda v: [one.run(v) for _ in range(value(v) - 1)],
            ),
        ]
        if "switch" in self.features:
            forms.append(
                (
                    f"switch ({text}) {{ case 0, 2 {{ {one.text}\n}}"
                    f" default {{ {other.text}\n}} }}",
                    lambda v: (other if value(v) % 2 else one).run(v),
                )
            )
        return Piece(*self.rng.choice(forms))

    def alias(self, scope):
        name, (source, size) = self.name(), self.rng.choice([r for r in scope.registers if r[1]])
        text, chosen = self.selection(source, size, self.rng.randint(1, size))
        rest = [i for i in range(size) if i not in chosen]
        if rest and self.rng.random() < 0.5:
            text, chosen = f"{text} ++ {source}[{{{rest[-1]}}}]", [*chosen, rest[-1]]
        piece = Piece(
            f"let {name} = {text};", lambda v: v.update({name: [v[source][i] for i in chosen]})
        )
        return piece, scope._replace(registers=(*scope.registers, (name, len(chosen))))

    def statement(self, scope, depth):
        rng, in_gate = self.rng, not scope.writable
        if depth and rng.random() < 0.2:
            return self.loop(scope, depth), scope
        if in_gate or rng.random() < 0.5:
            call = self.gate_call(scope)
            return call._replace(
                text="@note this\n" * self.has("directives", 0.1) + call.text
            ), scope
        if depth and rng.random() < 0.4:
            return self.control_flow(scope, depth), scope
        if self.has("aliases", 0.3):
            return self.alias(scope)
        if self.subroutines and rng.random() < 0.5:
            (name, run), (source, size) = rng.choice(self.subroutines), scope.registers[0]
            (pair, chosen), (s, a), (t, b) = (
                self.selection(source, size, 2),
                self.real(scope),
                self.below(scope, 5),
            )
            text = f"{name}({s}, {pair}, {t});"
            return Piece(
                text, lambda v: run(v["machine"], a(v), [v[source][i] for i in chosen], b(v))
            ), scope
        if rng.random() < 0.5:
            name, (text, value) = self.name(), self.real(scope)
            piece = Piece(f"float {name} = {text};", lambda v: v.update({name: value(v)}))
            return piece, scope._replace(reals=(*scope.reals, name))
        name, (text, value) = rng.choice(scope.writable), self.below(scope, 5)
        sign = rng.choice([0, 1, -1])
        symbol = {0: "=", 1: "+=", -1: "-="}[sign]
        run = lambda v: v.update({name: v[name] + sign * value(v) if sign else value(v)})  # noqa: E731
        return Piece(f"{name} {symbol} {text};", run), scope

    def gate_definition(self, constants):
        name, parameters = self.name(), [self.name() for _ in range(self.rng.randint(0, 3))]
        qubits = [self.name() for _ in range(self.rng.randint(1, 2))]
        scope = constants._replace(
            reals=(*constants.reals, *parameters * 2), registers=tuple((q, None) for q in qubits)
        )
        body = self.block(scope, self.has("gate loops"))

        def build(*angles):
            variables = self.constants | dict(zip(parameters, angles))
            machine = variables["machine"] = Machine(len(qubits))
            body.run(variables | {qubit: [i] for i, qubit in enumerate(qubits)})
            return machine.matrix()

        self.gates[name] = len(parameters), len(qubits), build
        head = f"({', '.join(parameters)})" * bool(parameters)
        return f"gate {name}{head} {', '.join(qubits)} {{\n{body.text}\n}}"

    def subroutine(self, constants):
        name, angle, pair, count = (self.name() for _ in range(4))
        integers, reals = (*constants.integers, count), (*constants.reals, angle)
        body = self.block(Scope(integers, reals, ((pair, 2),), (count,)), 1)

        def run(machine, *arguments):
            body.run(self.constants | dict(zip((angle, pair, count), arguments), machine=machine))

        self.subroutines.append((name, run))
        return f"def {name}(float {angle}, qubit[2] {pair}, int {count}) {{\n{body.text}\n}}"

    def function(self, constants):
        name, argument = self.name(), self.name()
        text, value = self.below(constants._replace(integers=(argument,)), 7)
        self.functions.append((name, lambda n: -1 if n < 0 else value({argument: n})))
        return (
            f"def {name}(int {argument}) -> int {{ if ({argument} < 0) return -1; return {text}; }}"
        )

    def measurements(self, width):
        """Text that measures the register `q`, and the qubit that each output bit reads."""
        count, decoder = self.rng.randint(1, width), [-1] * width
        (bits, into), (qubits, chosen) = (self.selection(name, width, count) for name in "cq")
        for bit, qubit in zip(into, chosen):
            decoder[bit] = qubit
        text = self.rng.choice([f"{bits} = measure {qubits};", f"measure {qubits} -> {bits};"])
        if self.has("outputs", 0.5):
            return (
                f"bit spare; output bit[{width}] c; spare = measure q[0]; measure lone; {text}",
                decoder,
            )
        return f"bit[{width}] c; {text}", decoder


FEATURES = (
    "division", "bits", "types", "slices", "modifiers", "roots", "jumps", "switch", "aliases",
    "directives", "gate loops", "arrays", "subroutines", "outputs",
)  # fmt: skip


class Program(NamedTuple):
    gates: str
    measurements: str
    matrix: Any  # with qubit 0 as the least significant bit
    decoder: list


def program(seed, features=FEATURES):
    writer = Writer(seed, features)
    rng, lines, width = writer.rng, [], writer.rng.randint(2, 4)
    (whole, n), (fraction, x) = writer.below(Scope(), 7), writer.real(Scope())
    writer.constants = {"n": n({}), "theta": x({})}
    lines += [f"const int n = {whole};", f"const float theta = {fraction};"]
    lines += ["#pragma anything; at { all"] * writer.has("directives", 0.3)
    constants = Scope(("n",), ("theta",))
    lines += [writer.gate_definition(constants) for _ in range(rng.randint(0, 2))]
    if "subroutines" in features:
        lines += [writer.function(constants), writer.subroutine(constants)]
    variables = writer.constants | {"q": list(range(width)), "lone": [width], "k": 3}
    lines += [f"qubit[{width}] q;", "qubit lone;", "int k = 3;"]
    if "arrays" in features:
        rows = variables["table"] = [[rng.randint(1, 30) / 10 for _ in range(3)] for _ in range(2)]
        lines.append(f"array[float[64], 2, 3] table = {str(rows).translate({91: 123, 93: 125})};")
        writer.arrays.append("table")
    scope = Scope(("n", "k"), ("theta",), (("q", width), ("lone", None)), ("k",))
    body, machine = writer.block(scope, 2, 8), Machine(width + 1)
    body.run(variables | {"machine": machine})
    order = [int(f"{i:0{width + 1}b}"[::-1], 2) for i in range(2 << width)]
    text = "\n".join(["OPENQASM 3.0;", 'include "stdgates.inc";', *lines, body.text, ""])
    measurements, decoder = writer.measurements(width)
    return Program(text, measurements, machine.matrix()[np.ix_(order, order)], decoder)
